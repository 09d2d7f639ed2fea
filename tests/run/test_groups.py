"""Groups in a result, and the options that steer them."""

import json
import pickle
import random

import pytest

import lbbd
from lbbd import Component, Group, Groups, InputError, Operation, Problem, ResourceUse, Settings
from lbbd.cli import main
from tests.clauses.running import SEEDS, feign_hardship, proof_of, tiny_problem
from tests.support.cases import read_case
from tests.support.exhaustive import optimum
from tests.support.runs import PATIENCE, SMALL, SMALL_OPTIMUM, in_batches, one_at_a_time
from tests.support.strategies import random_strategy

LINE = lbbd.generate_line(9, 4, seed=1)
CROWDED = lbbd.generate_line(40, 6, interval=150, seed=0)


def solve(problem, **options):
    return lbbd.solve(problem, **{"method": "clauses", "threads": 1, "time_limit": PATIENCE} | options)


def with_parts(groups):
    return [each for group in groups for each in (group, *with_parts(group.parts))]


def assert_adds_up(result, problem):
    assert sorted(train for group in result.groups for train in group.trains) == [*range(len(problem.trains))]
    assert sum(group.bound for group in result.groups) == result.bound
    assert sum(group.cost for group in result.groups) == result.objective
    for group in with_parts(result.groups):
        assert min(group.gain, group.gap) >= 0
        assert not group.parts or sorted(train for part in group.parts for train in part.trains) == [
            *group.trains
        ]


@in_batches(SEEDS)
@pytest.mark.slow
def test_every_strategy_agrees_with_exhaustive_search_and_is_certified(seeds, tmp_path):
    for seed in seeds:
        problem, certificate = tiny_problem(seed), tmp_path / str(seed) if seed % 3 == 0 else None
        best, strategy = optimum(problem), random_strategy(random.Random(seed), problem)
        with pytest.MonkeyPatch.context() as patch:
            if seed % 2:
                feign_hardship(patch, seed)
            result = solve(problem, certificate=certificate, **strategy)
        assert (result.status, result.objective) == proof_of(best), f"seed {seed}"
        if best is not None:
            assert_adds_up(result, problem)
        if certificate and best != 0:
            assert lbbd.check_certificate(problem, certificate).bound == best, f"seed {seed}"


@pytest.mark.parametrize("method", ["clauses", "benders", "search", "milp"])
def test_the_groups_add_up_under_every_method(method):
    assert_adds_up(solve(SMALL, method=method, iterations=50 if method == "search" else None), SMALL)


def test_an_open_gap_is_shared_out_among_the_groups(tmp_path, capsys):
    lbbd.write_problem(CROWDED, tmp_path / "p.json")
    lbbd.write_solution(start := one_at_a_time(CROWDED), tmp_path / "s.json")
    result = solve(CROWDED, initial=start, gap=0.999)
    assert_adds_up(result, CROWDED)
    assert sum(group.gap for group in result.groups) == result.objective - result.bound > 0

    options = f"--initial {tmp_path / 's.json'} --gap 0.999 --method clauses --threads 1 -q"
    assert main(["solve", str(tmp_path / "p.json"), *options.split()]) == 0
    assert (
        f"where the gap lies: {max(group.gap for group in result.groups)} with train"
        in capsys.readouterr().err
    )


def test_the_default_rule_does_the_same_work_when_a_user_writes_it():
    def outcome(**options):
        result = solve(LINE, **options)
        return result.statistics, result.groups.to_rows()

    own = outcome(merge=lambda a, b, overlap: overlap / len(a.trains + b.trains) ** 4)
    assert outcome() == outcome(merge="overlap_per_size") == own != outcome(merge="most_overlap")


def test_a_solve_starts_from_the_groups_that_it_is_given():
    start, seen = [[0, 8, 4], [1, 2]], []
    result = solve(LINE, groups=start, merge=lambda a, b, overlap: seen.extend((a, b)) or overlap)
    assert result.objective == solve(LINE).objective
    assert {(0, 4, 8), (1, 2)} <= {group.trains for group in seen}
    assert all(len(set(group.trains) & set(each)) in (0, len(each)) for group in seen for each in start)
    assert solve(LINE, groups=result.groups).objective == result.objective


def test_the_command_line_takes_groups_and_a_rule(tmp_path, capsys):
    lbbd.write_problem(LINE, tmp_path / "p.json")
    options = "--group 0,8,4 --group 1,2 --merge fewest_trains --method clauses --threads 1 --json"
    assert main(["solve", str(tmp_path / "p.json"), *options.split()]) == 0
    report, expected = (
        json.loads(capsys.readouterr().out),
        solve(LINE, groups=[[0, 8, 4], [1, 2]], merge="fewest_trains"),
    )
    assert (report["groups"], report["parts"]) == expected.groups.to_rows()


@pytest.mark.parametrize(
    "change",
    [
        {"sums": "flat"},
        {"restart_interval": 3},
        {"cap_step": 0.5},
        {"branching": "earliest"},
        {"phase_saving": False},
        {"train_priorities": {3: 5}},
        {"resource_priorities": {"S1-S2": 5}},
    ],
    ids=str,
)
def test_each_setting_changes_the_work_and_not_the_optimum(change):
    problem = lbbd.generate_line(7, 4, interval=300, seed=1)
    usual, changed = solve(problem), solve(problem, settings=Settings(**change))
    assert (changed.status, changed.objective) == ("optimal", usual.objective)
    assert changed.statistics != usual.statistics


def test_pools_save_work_where_tracks_are_alike():
    tracks = [Operation(successors=(4,), min_duration=9, resources=(ResourceUse(name),)) for name in "abc"]
    train = (Operation(successors=(1, 2, 3)), *tracks, Operation())
    problem = Problem((train,) * 5, tuple(Component(train=i, operation=4, coeff=1 + i) for i in range(5)))
    usual, changed = solve(problem), solve(problem, settings=Settings(clause_pools=False))
    assert changed.objective == usual.objective
    assert changed.statistics.failures > usual.statistics.failures


def test_settings_of_clause_learning_go_through_a_file_and_keep_it_in_auto(tmp_path, caplog):
    (tmp_path / "s.toml").write_text(
        'cap_step = 0.1\ntrain_priorities = {2 = 3}\n[resource_priorities]\n"S1-S2" = -1'
    )
    settings = Settings.from_toml(tmp_path / "s.toml")
    assert settings == Settings.from_dict(json.loads(json.dumps(settings.to_dict())))
    assert hash(settings) != hash(Settings())
    result = lbbd.solve(SMALL, settings=settings)
    assert (result.objective, result.bound_source, caplog.text) == (SMALL_OPTIMUM, "clauses", "")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (lambda: {"groups": [[0, 7]]}, r"groups\[0\]: there is no train 7"),
        (lambda: {"groups": [[0, 1], [2, 1]]}, r"groups\[1\]: train freight 1 is in groups\[0\] too"),
        (lambda: {"groups": [0, 1]}, r"groups\[0\]: must be a list of trains"),
        (lambda: {"groups": "on"}, "groups: must be a list of lists"),
        (lambda: {"merge": "best"}, "merge: must be a function .* 'overlap_per_size'"),
        (lambda: {"merge": "most_overlap", "settings": Settings(sums="flat")}, "merge: contradicts"),
        (lambda: {"settings": Settings(train_priorities={9: 1})}, "train_priorities: there is no train 9"),
        (
            lambda: {"settings": Settings(train_priorities={0: 0.5})},
            r"train_priorities\[0\]: must be a whole",
        ),
        (lambda: {"settings": Settings(resource_priorities={"S1S2": 1})}, "did you mean `S1-S2`"),
        (lambda: {"settings": Settings(resource_priorities=3)}, "must be a mapping"),
        (lambda: {"settings": Settings(cap_step=float("nan"))}, "cap_step: must be a number from 0"),
    ],
)
def test_a_mistake_is_named(options, message):
    with pytest.raises(InputError, match=message):
        solve(SMALL, **options())


@pytest.mark.parametrize(
    ("rule", "error", "message"),
    [
        (lambda a, b, overlap: 1 / 0, ZeroDivisionError, "The merge rule raised this for the trains"),
        (lambda a, b, overlap: None, InputError, "must return a number, but gave None"),
        (lambda a, b, overlap: float("nan"), InputError, "but gave nan"),
    ],
)
def test_a_rule_that_fails_loses_no_result(rule, error, message):
    start = one_at_a_time(SMALL)
    with pytest.raises(error, match=message) as caught:
        solve(SMALL, merge=rule, initial=start)
    assert caught.value.result.objective == start.objective_value
    assert_adds_up(caught.value.result, SMALL)


def test_the_frame_has_the_groups_and_then_their_parts():
    groups = solve(LINE).groups
    frame, whole = groups.to_frame(), groups.to_frame(parts=True)
    assert frame["trains"].tolist() == [group.trains for group in groups]
    assert whole["gain"].sum() + whole["bound"][whole["size"] == 1].sum() == frame["bound"].sum()
    sizes = whole.groupby("merged_into")["size"].sum()
    assert sizes.tolist() == whole["size"][sizes.index].tolist()
    assert Groups().to_frame(parts=True).empty


def test_a_deep_tree_can_be_pickled_and_written():
    group = Group(trains=(0,), bound=0)
    for train in range(1, 1500):
        group = Group(
            trains=(*group.trains, train), bound=train, parts=(group, Group(trains=(train,), bound=0))
        )
    groups = Groups([group])
    assert json.dumps(pickle.loads(pickle.dumps(groups)).to_rows()) == json.dumps(groups.to_rows())


def test_a_result_by_hand_is_whole():
    steps = lbbd.GroupDecomposition(SMALL)
    result = steps.solve()
    assert result.history[-1][1:] == (result.objective, result.bound)
    assert len(result.history) > 2
    assert result.history[-1].time <= result.runtime
    assert result.statistics.solver_seconds.keys() == {"clauses"}
    assert steps.solve().history[-1][1:] == (result.objective, result.bound)
    assert steps.solve(fixed=lbbd.Fixed(result, routes=[0])).history[-1][1:] == (
        result.objective,
        result.bound,
    )
    assert lbbd.GroupDecomposition(read_case("deadlines_clash")).solve().reason.trains == (0, 1)
