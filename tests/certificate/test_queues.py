"""Overloads, queues, jumps, pools and crowds: each condition is checked, and no forgery proves too much."""

import random
from contextlib import suppress
from dataclasses import replace

import pytest

from lbbd import CertificateError, Component, InputError, Operation, Problem, ResourceUse
from tests.certificate.forgeries import (
    HEADER,
    OVERLOAD_EXAMPLE,
    QUEUE_EXAMPLE,
    certify,
    check,
    mutated,
    overclaiming,
    relaxed,
)
from tests.certificate.test_random_problems import SEEDS
from tests.clauses.running import look_for_overloads_at_once, look_for_queues_at_once
from tests.support.exhaustive import optimum
from tests.support.queue_problems import equal_trains, queue_problem

STATION_TRAIN = (
    Operation(successors=(1, 2)),
    Operation(successors=(3,), min_duration=60, resources=(ResourceUse("one"),)),
    Operation(successors=(3,), min_duration=60, resources=(ResourceUse("other"),)),
    Operation(),
)
STATION = Problem((STATION_TRAIN,) * 3)
CROWD = [HEADER, "g 0 1", "h 0 1 0", "h 1 1 0", "h 2 1 0"]
CROWD += ["o 11 12", "o 12 11", "o 11 13", "o 13 11", "o 12 13", "o 13 12"]  # These are 14 to 19.


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof"


def test_the_examples_of_the_manual_hold(path):
    assert check(equal_trains(3, deadline=170), OVERLOAD_EXAMPLE.splitlines(), path).infeasible
    assert check(equal_trains(3), QUEUE_EXAMPLE.splitlines(), path).bound == 360


@pytest.mark.parametrize(
    ("forged", "reason"),
    [
        ("v 0 0 180 1 60 3 60 5 60", "the stays need 180, and the window has room for 180"),
        ("v 0 0 180 1 61 3 60 5 60", "1 need not block 'track' for 61"),
        ("v 0 0 100 1 60 3 60 5 0", "5 need not block 'track' for 0"),
        ("v 0 0 100 1 60 4 60", "4 need not block 'track' for 60"),
        ("v 0 0 100 1 60 1 60", "a train has two stays"),
        ("v 0 0 100 1 60 7 60", "7 is not the start of an operation"),
        ("v 1 0 100 1 60 3 60", "there is no resource number 1"),
        ("q 0 12 361 1 60 7 3 60 8 5 60 9", "claims the bound 361, but proves only 360"),
        ("q 0 11 360 1 60 7 3 60 8 5 60 9", "9 is no charge of 11"),
        ("q 0 12 360 1 60 7 1 60 7", "7 is no charge of 12, or is listed twice"),
        ("q 0 12 360 1 60 11", "11 is no charge of 12"),
        ("q 0 12 360 1 60 8", "1 and the operation of 8 are not milestones in order"),
        ("q 0 12 360 1 60 7 1 59 7", "a train has two stays"),
        ("q 0 12 360 1 61 7", "1 need not block 'track' for 61"),
        ("q 0 2 360 1 60 7", "2 is not a cost"),
        ("j 2 1", "not milestones in order"),
        ("j 1 4", "not milestones in order"),
        ("j 1 7", "not milestones in order"),
        ("g 0 0", "pools must come before"),
    ],
)
def test_a_forged_count_is_refused(forged, reason, path):
    with pytest.raises(CertificateError, match=f"line 4: .*{reason}"):
        check(equal_trains(3), [HEADER, "s 7 8", "s 11 9", forged, "b 0"], path)


def test_a_jump_may_not_start_where_a_route_need_not_pass(path):
    with pytest.raises(CertificateError, match="not milestones in order"):
        check(STATION, [HEADER, "j 2 4", "b 0"], path)


def test_a_crowd_is_a_no_good(path):
    lemma = "l -14 0 -15 0 -16 0 -17 0 -18 0 -19 0 : 20"
    assert check(STATION, [*CROWD, "c 14 15 16 17 18 19", lemma, "b 0"], path).lemmas == 1


@pytest.mark.parametrize(
    ("forged", "reason"),
    [
        ("c 14 15 16 17 18", "lacks an order"),
        ("c 14 15 16 17 18 18", "lacks an order"),
        ("c 14 15", "has a track for each visit"),
        ("c 14 15 16 17 18 -18", "-18 is not an order"),
        ("c 11", "11 is not an order"),
        ("d -14 6 2 14 3 5", "-14 is not a side of an order"),
        ("l -14 0 -2 0 : 5 6 14", "no contradiction"),  # Two may be on a pool at once.
        ("v 0 0 90 2 60 5 60 8 60", "the window has room for 180"),
        ("v 1 0 10 2 60 5 60", "2 need not block 'other'"),
    ],
)
def test_a_pool_has_room_for_a_train_on_each_track(forged, reason, path):
    with pytest.raises(CertificateError, match=f"line {len(CROWD) + 1}: .*{reason}"):
        check(STATION, [*CROWD, forged, "b 0"], path)


def station_with(index, **changes):
    train = (*STATION_TRAIN[:index], replace(STATION_TRAIN[index], **changes), *STATION_TRAIN[index + 1 :])
    return Problem((STATION_TRAIN, train))


@pytest.mark.parametrize(
    ("problem", "line", "reason"),
    [
        (STATION, "g 0 0", "is in a pool already"),
        (STATION, "g 0 2", "there is no resource number 2"),
        (station_with(2, min_duration=59), "g 0 1", "not interchangeable"),
        (station_with(1, start_lb=1), "g 0 1", "not interchangeable"),
        (station_with(1, start_ub=1), "g 0 1", "not interchangeable"),
        (station_with(1, resources=(ResourceUse("one", 1),)), "g 0 1", "not interchangeable"),
        (station_with(1, successors=(2, 3)), "g 0 1", "not interchangeable"),
        (station_with(2, resources=()), "g 0 1", "not interchangeable"),
        (station_with(3, resources=(ResourceUse("one"),)), "g 0 1", "two operations on 'one'"),
        (station_with(1, resources=(ResourceUse("one"), ResourceUse("x"))), "g 0 1", "another resource"),
        (replace(STATION, objective=(Component(train=0, operation=1, coeff=1),)), "g 0 1", "has a cost"),
    ],
)
def test_tracks_that_differ_are_no_pool(problem, line, reason, path):
    with pytest.raises(CertificateError, match=f"line 2: .*{reason}"):
        check(problem, [HEADER, line, "b 0"], path)


@pytest.mark.parametrize("line", ["g 0 1", "c 1", "j 1 2", "v 0 0 1 1 60", "q 0 7 0"])
def test_version_1_has_none_of_these_lines(line, path):
    with pytest.raises(InputError, match="needs version 2"):
        check(equal_trains(3), ["lbbd-certificate 1", line, "b 0"], path)


@pytest.mark.slow
def test_no_mutant_and_no_easier_problem_gets_a_false_bound(path, monkeypatch):
    look_for_overloads_at_once(monkeypatch)
    look_for_queues_at_once(monkeypatch)
    tried = 0
    for seed in range(SEEDS // 2):
        problem, rng = queue_problem(seed), random.Random(seed)
        result, lines = certify(problem, path)
        cases = [(relaxed(problem, rng), lines) for _ in range(4)]
        counting = [at for at, line in enumerate(lines) if line[0] in "gcvqj"]
        for at in rng.choices(counting, k=10) if counting and result.bound is not None else ():
            mutant = overclaiming(lines, result.bound)
            mutant[at : at + 1] = mutated([HEADER, mutant[at], "i"], rng)[1:-1]
            cases.append((problem, mutant))
        for other, forged in cases:
            tried += 1
            with suppress(CertificateError, InputError):
                proven, best = check(other, forged, path), optimum(other)
                assert best is None or (not proven.infeasible and proven.bound <= best), (seed, forged)
    assert tried > 2 * SEEDS
