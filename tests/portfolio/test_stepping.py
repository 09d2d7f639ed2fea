"""`GroupDecomposition`."""

import random
import signal

import pytest

import lbbd
from lbbd import Fixed, GroupDecomposition, InputError
from tests.clauses.running import SEEDS, proof_of, tiny_problem
from tests.support.runs import SMALL, SMALL_OPTIMUM, in_batches, one_at_a_time
from tests.support.strategies import few_schedules, keeps, random_fixed

LINE = lbbd.generate_line(9, 4, seed=1)


def paid_by(problem, schedule, trains):
    times = {event[1:]: event.time for event in schedule.events if event.train in trains}
    return sum(
        each.cost(times[key]) for each in problem.objective if (key := (each.train, each.operation)) in times
    )


@in_batches(SEEDS)
@pytest.mark.slow
def test_any_steps_give_true_bounds_and_end_in_the_optimum(seeds):
    for seed in seeds:
        problem, rng = tiny_problem(seed), random.Random(seed)
        if (every := few_schedules(problem)) is None:
            continue
        steps, trains = GroupDecomposition(problem), range(len(problem.trains))
        for _ in range(3):
            some, limit = rng.sample(trains, rng.randint(1, len(trains))), rng.choice([None, 0])
            fixed = random_fixed(rng, problem, every) if rng.random() < 0.4 else None
            if fixed or rng.random() < 0.7:
                group = steps.solve_group(some, fixed=fixed, time_limit=limit)
            else:
                group = steps.merge(some[:1], some[-1:], time_limit=limit)
            allowed = [each for each in every if fixed is None or keeps(problem, fixed, each)]
            assert all(group.bound <= paid_by(problem, each, group.trains) for each in allowed), (
                f"seed {seed}"
            )
        while collisions := steps.collisions():
            steps.merge(*rng.choice(collisions)[:2])
        best = min((each.objective_value for each in every), default=None)
        assert steps.status == proof_of(best)[0], f"seed {seed}"
        assert best is None or steps.bound == lbbd.verify(problem, steps.solution) == best


def test_taking_the_first_collision_is_what_solve_does():
    steps = GroupDecomposition(LINE)
    while collisions := steps.collisions():
        merged = steps.merge(collisions[0].a, collisions[0].b)
        assert merged.is_solved
        assert set(merged.parts) == set(collisions[0][:2])
    result = lbbd.solve(LINE, method="clauses", threads=1)
    assert (steps.bound, steps.statistics.failures) == (result.bound, result.statistics.failures)


def test_a_group_is_solved_once_and_leaves_the_partition_alone():
    steps = GroupDecomposition(LINE)
    group = steps.solve_group([4, 2, 3, 5])
    failures = steps.statistics.failures
    assert group.bound == lbbd.solve(lbbd.select_trains(LINE, [2, 3, 4, 5])).objective > 0
    assert steps.solve_group(group).bound == group.bound
    assert steps.statistics.failures == failures > 0
    assert len(steps.groups) == 9


def test_a_step_without_time_goes_on_in_the_next_call():
    steps, calls = GroupDecomposition(SMALL), 0
    with pytest.raises(TimeoutError):
        steps.collisions(time_limit=0)
    while (result := steps.solve(time_limit=0)).status != "optimal":
        calls += 1
    assert calls > 5
    assert result.objective == SMALL_OPTIMUM


def test_ctrl_c_loses_nothing():
    presses = [signal.SIGINT]

    def rule(a, b, overlap):
        if presses and len(a.trains) > 1:
            signal.raise_signal(presses.pop())
        return overlap

    steps, previous = (
        GroupDecomposition(LINE, merge=rule),
        signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        with pytest.raises(KeyboardInterrupt):
            steps.solve()
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (steps.status, steps.bound > 0) == ("unknown", True)
    assert steps.solve().objective == lbbd.solve(LINE).objective


def test_a_restricted_solve_improves_the_schedule_and_not_the_bound():
    steps = GroupDecomposition(SMALL, initial=one_at_a_time(SMALL))
    before = steps.solution.objective_value
    result = steps.solve(fixed=Fixed(steps.solution, routes=[0, 1, 2], orders=[0, 1, 2]))
    assert (result.status, result.restricted, steps.status) == ("optimal", True, "feasible")
    assert steps.bound <= SMALL_OPTIMUM < result.bound == steps.solution.objective_value < before


def test_a_mistake_is_named_and_the_next_step_works():
    steps = GroupDecomposition(SMALL)
    for trains, message in (([], "at least one train"), ([7], "no train 7"), (3, "must be a list")):
        with pytest.raises(InputError, match=message):
            steps.solve_group(trains)
    with pytest.raises(InputError, match="no operation 999"):
        steps.solve(fixed=Fixed(forbid=[(0, 999)]))
    assert steps.solve().objective == SMALL_OPTIMUM


@pytest.mark.parametrize("calls", range(12))
def test_a_merge_that_a_group_has_begun_still_counts(calls):
    steps = GroupDecomposition(lbbd.generate_line(2, 3, interval=10, seed=7))
    for _ in range(calls):
        steps.solve_group([0, 1], time_limit=0)
    assert steps.solve().status == "optimal"


def test_no_trains_have_the_empty_schedule():
    steps = GroupDecomposition(lbbd.Problem(()))
    assert (steps.collisions(), steps.solve().objective, steps.groups) == ([], 0, ())


def test_a_restricted_solve_without_time_returns_its_start():
    start = one_at_a_time(SMALL)
    result = GroupDecomposition(SMALL).solve(fixed=Fixed(start, routes=[0]), time_limit=0)
    assert (result.status, result.solution) == ("feasible", start)
