"""The JSON form of a checkpoint."""

import hashlib
import json

import pytest

from lbbd import Event, InputError, Solution
from lbbd.run.checkpoint import Checkpoint, Proof, checkpoint_bytes, fingerprint, parse_checkpoint
from lbbd.run.snapshot import SavedCube, SavedGroup, SavedRound, SavedTree, Snapshot, Split
from tests.support.cases import read_case
from tests.support.runs import SMALL, one_at_a_time

POOR = one_at_a_time(SMALL)
SNAPSHOT = Snapshot(
    groups=(
        SavedGroup((0, 1), (), 5, 7, (Event(3, 0, 0), Event(4, 1, 0)), 9),
        SavedGroup((2, 3), (), 10**18),
        SavedGroup((), (0, 1), 6, rounds=((5, 100),)),
    ),
    trees=(SavedTree((0, 1), (2,)),),
    round=SavedRound(2, 8, 50, (SavedCube(), SavedCube((Split("Ås", 0, 1, 2, 3, False),), ((0, 6),)))),
)
FULL = Checkpoint(POOR, 11, "prices", None, Proof(SNAPSHOT, True, "tree", (frozenset({0, 1}),)))


def document_of(checkpoint):
    return json.loads(checkpoint_bytes(checkpoint, fingerprint(SMALL)))


def parse(document):
    return parse_checkpoint(document, SMALL, fingerprint(SMALL))


def signed(document):
    """Set the checksum as the manual describes it."""
    content = {key: value for key, value in document.items() if key != "checksum"}
    text = json.dumps(content, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
    return content | {"checksum": hashlib.sha256(text.encode()).hexdigest()}


def places(value):
    """Yield each container in a document, with each of its keys."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


@pytest.mark.parametrize("checkpoint", [FULL, Checkpoint(), Checkpoint(None, 3, "milp", (1, 2))])
def test_all_of_it_comes_back(checkpoint):
    document = document_of(checkpoint)
    assert parse(document) == checkpoint
    assert signed(document) == document


def test_the_fingerprint_stays_the_same_from_release_to_release_and_ignores_names():
    problem = read_case("paper_example")
    assert fingerprint(problem) == "dbf889128972d3ed6d94d598769760dd0156196c12ff9f04834bac65803a0460"
    assert fingerprint(problem.with_names(["a", "b"])) == fingerprint(problem)


def test_every_edit_is_noticed():
    document = document_of(FULL)
    for container, key in places(document):
        container[key], value = 77, container[key]
        with pytest.raises(InputError, match=r"checksum|not a checkpoint|version 77"):
            parse(document)
        container[key] = value


@pytest.mark.parametrize("odd", [-1, 1.5, "x", None, {}, [[]], True, 2**63])
def test_an_odd_value_under_a_right_checksum_is_read_or_refused_but_never_crashes(odd):
    document, refused = document_of(FULL), 0
    for container, key in list(places(document)):
        container[key], value = odd, container[key]
        try:
            parse(signed(document))
        except InputError:
            refused += 1
        container[key] = value
    assert refused > 100


@pytest.mark.parametrize(
    ("checkpoint", "message"),
    [
        (FULL._replace(solution=Solution(POOR.events[1:])), "damaged: schedule: "),
        (FULL._replace(bound=POOR.objective_value + 1), "which it claims to be impossible"),
        (FULL._replace(culprits=()), "which it claims to be impossible"),
        (Checkpoint(culprits=(4,)), r"infeasible.trains\[0\]: 4 is above the limit of 3"),
        (
            Checkpoint(proof=Proof(Snapshot((SavedGroup((), (0, 1), 0),)), True, "tree", ())),
            r"proof.groups\[0\].parts\[0\]",
        ),
    ],
)
def test_what_cannot_be_true_is_refused_with_its_place(checkpoint, message):
    with pytest.raises(InputError, match=message):
        parse(document_of(checkpoint))
