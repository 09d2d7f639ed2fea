"""A planner gives what a fresh solve does. $LBBD_PLANNER_SEEDS makes the property test longer."""

import gc
import os
import random
from dataclasses import replace

import pytest

import lbbd
import lbbd.live.planner
from lbbd import Lag, NoGood
from lbbd.clauses.master import Master
from lbbd.kernels.compilation import compile_kernels
from tests.clauses.running import feign_hardship, force_cubes, set_values
from tests.replanning.disturbances import resources, some_span, some_time
from tests.support.constraints import random_constraints, small_case
from tests.support.runs import PATIENCE, SMALL, SMALL_OPTIMUM, in_batches

SEEDS = int(os.environ.get("LBBD_PLANNER_SEEDS", "9"))
LINE = lbbd.generate_line(8, 4, interval=300, seed=1)


@pytest.fixture(scope="module", autouse=True)
def _kernels():
    compile_kernels()


def case(seed):
    if seed % 6 < 5:
        return small_case(seed // 6 * 5 + seed % 6)[0]
    return lbbd.generate_line(4, 3, interval=200, seed=seed)


def looser(rng, problem, first):
    trains = [list(train) for train in problem.trains]
    train = rng.choice(trains)
    each = train[a := rng.randrange(len(train))]
    change = rng.choice([{"start_lb": 0}, {"start_ub": None}, {"min_duration": 0}, {"resources": ()}])
    train[a] = replace(each, **change)
    costs = problem.objective[rng.random() < 0.2 :]
    return first if rng.random() < 0.3 else lbbd.Problem(tuple(map(tuple, trains)), costs)


def tighter(rng, problem, plan):
    time, train, a = rng.choice(plan.events)
    trains = [list(each) for each in problem.trains]
    old = trains[train][a]
    latest = max(0, time - rng.choice([0, 0, 1]))
    trains[train][a] = replace(old, start_ub=latest if old.start_ub is None else min(latest, old.start_ub))
    return lbbd.Problem(tuple(map(tuple, trains)), problem.objective)


def changed(rng, kind, problem, first, plan):
    train, start, span = rng.randrange(len(problem.trains)), some_time(rng, plan), some_span(rng, plan)
    match kind:
        case "delay":
            return lbbd.delay_train(problem, train, span, rng.choice([None, rng.randrange(4)]))
        case "closure":
            return lbbd.close_resource(problem, rng.choice(resources(problem) or [""]), start, start + span)
        case "freeze":
            return lbbd.freeze(problem, plan, start)
        case "more":
            return lbbd.repeat_trains(problem, 2 if len(problem.trains) < 3 else 1, interval=(0, span))
    return tighter(rng, problem, plan) if kind == "tighter" else looser(rng, problem, first)


def check(seed, planners):
    """Take each planner, by its options, through the same steps."""
    rng, first = random.Random(seed), case(seed)
    problem, constraints, plan, parked, kind = first, [], None, [], None
    planners = [lbbd.Planner(first, time_limit=PATIENCE, **options) for options in planners]

    def compare(planners, problem, constraints):
        fresh = lbbd.solve(problem, constraints=constraints, method="clauses", threads=1)
        for planner in planners:
            result = planner.solve(near=plan if seed % 5 == 0 and kind in ("delay", "freeze") else None)
            assert (result.status, result.objective) == (fresh.status, fresh.objective), f"seed {seed}"
            if result.solution:
                assert lbbd.verify(problem, result, constraints=constraints) == fresh.objective
        return fresh.solution

    plan = compare(planners, problem, constraints)
    for _ in range(4):
        kinds = ["delay", "delay", "closure", "freeze", "freeze", "more", "tighter", "add", "copy", "looser"]
        kind = rng.choice(kinds) if plan else "looser"
        if kind == "copy":
            both = [planners, [planner.copy() for planner in planners]]
            rng.shuffle(both)
            planners, parked = both[0], [both[1], problem, list(constraints)]
            continue
        try:
            if kind == "add":
                more = random_constraints(problem, [plan], rng)[:2]
                for planner in planners:
                    planner.add(more)
                constraints += more
            else:
                new = changed(rng, kind, problem, first, plan) if plan else first
                for planner in planners:
                    for _ in range(1 + seed % 2):  # An heir that has not solved has an heir.
                        planner.update(new)
                problem = new
        except lbbd.InputError:
            continue
        plan = compare(planners, problem, constraints)
    if parked:
        plan = None
        compare(*parked)


@in_batches(SEEDS)
@pytest.mark.slow
def test_each_step_gives_the_optimum_of_a_fresh_solve(seeds):
    for seed in seeds:
        check(seed, [{"threads": 1}, {"threads": 4}])


@pytest.mark.slow
def test_so_does_it_with_every_solver_at_work(monkeypatch):
    set_values(monkeypatch, head_start=0, prices_wait=0, prices_wait_per_operation=0)
    for seed in range(min(SEEDS, 1000) // 3):
        check(seed, [{"threads": 1 + seed % 2 * 3}, {"method": "benders", "backend": "scip"}])


@pytest.mark.parametrize("hardship", [feign_hardship, force_cubes])
@pytest.mark.slow
def test_so_does_it_on_the_paths_of_hard_problems(hardship):
    for seed in range(min(SEEDS, 1000) // 2):
        with pytest.MonkeyPatch.context() as patch:
            hardship(patch, seed)
            check(seed, [{"method": "clauses", "threads": 1 + seed % 2}])


def test_a_bound_that_is_kept_after_a_looser_problem_is_caught(monkeypatch):
    def only_by_shape(old, new):
        shapes = [[[each.resources for each in train] for train in p.trains] for p in (old, new)]
        return None if shapes[0] == shapes[1] and old.objective == new.objective else "it differs"

    monkeypatch.setattr(lbbd.live.planner, "loosening", only_by_shape)
    with pytest.raises((AssertionError, RuntimeError), match=r"seed|a proof is invalid"):
        for seed in range(500):
            check(seed, [{"threads": 1}])


@pytest.mark.parametrize(
    "change",
    [
        lambda plan: lbbd.delay_train(LINE, 7, 60),
        lambda plan: lbbd.delay_train(lbbd.freeze(LINE, plan, 300), 7, 60),
        lambda plan: lbbd.close_resource(LINE, resources(LINE)[0], 10**4, 10**4 + 60),
    ],
)
def test_a_stricter_problem_takes_less_work_and_gives_no_notice(change, caplog):
    planner = lbbd.Planner(LINE, threads=1, method="clauses")
    planner.update(problem := change(plan := planner.solve()))
    assert planner.problem == problem
    assert planner.copy().solve(time_limit=0).bound == plan.bound
    fresh, result = lbbd.solve(problem, threads=1, method="clauses"), planner.solve()
    assert (result.objective, caplog.messages) == (fresh.objective, [])
    assert result.statistics.work < fresh.statistics.work


def test_a_looser_problem_starts_afresh_and_says_where(caplog):
    planner = lbbd.Planner(lbbd.delay_train(SMALL, 2, 600))
    planner.solve()
    planner.update(SMALL)
    assert caplog.messages == ["the planner starts afresh, as train local 2 may come earlier to operation 1"]
    assert planner.solve().objective == SMALL_OPTIMUM
    planner.update(other := lbbd.read_problem("instances/head_on.json"))
    assert planner.solve().objective == lbbd.solve(other).objective


def test_a_refused_change_leaves_the_planner_as_it_was():
    planner = lbbd.Planner(SMALL, constraints=[Lag((3, 0), (3, 1), at_least=0)])
    with pytest.raises(lbbd.InputError, match=r"^constraints\[0\]: there is no train 3"):
        planner.update(lbbd.select_trains(SMALL, [0]))
    with pytest.raises(lbbd.InputError, match=r"^constraints\[1\]: there is no train 9"):
        planner.add([NoGood(), NoGood(uses=[(9, 0)])])
    assert (planner.problem, planner.solve().objective) == (SMALL, SMALL_OPTIMUM)


def test_a_name_that_moves_takes_its_constraint_along(caplog):
    problem = lbbd.read_problem("instances/head_on.json")
    planner = lbbd.Planner(problem.with_names(["a", "b"]), constraints=[NoGood([("a", "b", "A")])])
    assert planner.solve().objective == 16
    planner.update(problem.with_names(["b", "a"]))
    assert (planner.solve().objective, len(caplog.messages)) == (10, 1)


def test_it_goes_on_after_an_error_and_under_a_limit_on_moves():
    answers = [None, ZeroDivisionError]

    def subproblem(solution):
        if len(answers) > 1:
            raise answers.pop()

    planner = lbbd.Planner(SMALL, subproblem=subproblem)
    with pytest.raises(ZeroDivisionError):
        planner.solve()
    assert planner.solve().objective == SMALL_OPTIMUM
    planner = lbbd.Planner(LINE, method="search", iterations=20, threads=1)
    assert [planner.solve().statistics.moves for _ in range(2)] == [20, 20]


def test_old_masters_are_freed():
    planner, problem = lbbd.Planner(SMALL, threads=1), SMALL
    gc.collect()
    before = sum(type(each) is Master for each in gc.get_objects())
    for step in range(12):
        planner.update(problem := lbbd.delay_train(problem, step % 4, 30))
        planner.solve()
    gc.collect()
    assert sum(type(each) is Master for each in gc.get_objects()) == before + 1


@pytest.mark.parametrize("name", ["certificate", "checkpoint", "scheduler"])
def test_what_speaks_of_one_problem_is_refused(name, tmp_path):
    with pytest.raises(lbbd.InputError, match=f"^{name}: it speaks of one problem"):
        lbbd.Planner(SMALL, **{name: str(tmp_path / "file")})
