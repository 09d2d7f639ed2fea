import math
from itertools import count

import pytest

from lbbd.backends import open_backend
from lbbd.backends.protocol import Outcome
from lbbd.io import read_problem
from lbbd.model import Component, Operation, Problem, ResourceUse
from lbbd.reference import TooLargeError, solve_milp, solving, units
from lbbd.reference.formulation import Formulation
from lbbd.reference.windows import time_windows
from lbbd.run.incumbent import Incumbent
from lbbd.run.result import Status
from tests.benders.learning import SEEDS
from tests.support.cases import FAULTS, OPTIMA, read_case
from tests.support.exhaustive import optimum, schedules
from tests.support.random_problems import random_problem


@pytest.fixture
def solver(backend):
    opened = open_backend(backend)
    yield opened
    opened.close()


def proven_optimum(problem, solver, warm_start=None):
    incumbent = Incumbent(problem)
    if warm_start:
        incumbent.offer(warm_start.events)
    solve_milp(incumbent, solver, threads=1, seed=0)
    assert incumbent.status in (Status.OPTIMAL, Status.INFEASIBLE)
    return incumbent.cost


def queue(trains, duration=1):
    """Return trains that all want one resource at time 0."""
    train = (Operation(successors=(1,), min_duration=duration, resources=(ResourceUse("a"),)), Operation())
    return Problem((train,) * trains, tuple(Component(train=i, operation=1, coeff=1) for i in range(trains)))


@pytest.mark.parametrize("name", OPTIMA)
def test_corner_case(name, solver):
    assert proven_optimum(read_case(name), solver) == OPTIMA[name]


@pytest.mark.slow
def test_agrees_with_exhaustive_search(solver):
    for seed in range(SEEDS):
        problem = random_problem(seed)
        assert proven_optimum(problem, solver) == optimum(problem), seed


@pytest.mark.slow
def test_a_warm_start_cuts_off_nothing_better(solver):
    for seed in range(150, 230):
        problem = random_problem(seed)
        found = sorted(schedules(problem), key=lambda schedule: schedule.objective_value)
        if found:
            best = found[0].objective_value
            runner_up = next((schedule for schedule in found if schedule.objective_value > best), found[0])
            assert proven_optimum(problem, solver, runner_up) == best, seed


def test_a_guess_that_is_given_up_claims_nothing(solver, monkeypatch):
    monkeypatch.setattr(solving, "GUESS_SHARE", -1)
    incumbent = Incumbent(queue(5, duration=100), time_limit=3600)
    solve_milp(incumbent, solver, threads=1, seed=0)
    assert (incumbent.cost, incumbent.bound) == (1500, 1500)


def test_a_schedule_that_comes_as_its_guess_is_given_up_does_not_end_the_solve(solver, monkeypatch):
    monkeypatch.setattr(solving, "GUESS_DIVISORS", (1,))
    problem = queue(3, duration=100)
    incumbent = Incumbent(problem)

    class StopsWithTheFirstSchedule:
        def solve(self, program, callbacks, **limits):
            if incumbent.cost is not None:
                return solver.solve(program, callbacks, **limits)
            incumbent.offer(next(iter(schedules(problem))).events)
            return Outcome(False, -math.inf, None, 0)

    solve_milp(incumbent, StopsWithTheFirstSchedule(), threads=1, seed=0)
    assert (incumbent.cost, incumbent.bound) == (600, 600)


@pytest.mark.slow
def test_coarse_units_still_give_the_exact_optimum(solver, monkeypatch):
    monkeypatch.setattr(units, "MAX_TICKS", 25)
    monkeypatch.setattr(units, "MAX_COST_COEFFICIENT", 5)
    for seed in range(230, 270):
        problem = random_problem(seed)
        assert proven_optimum(problem, solver) == optimum(problem), seed


def test_a_step_beyond_the_budget_does_not_round_the_small_weights_away():
    problem = read_problem(FAULTS / "huge_step_1.json")
    model = Formulation(problem, time_windows(problem, 48), 48, lambda: False)
    assert model.costs == units.CostScale(offset=29, unit=1)


def test_a_difference_of_one_in_a_trillion_is_found(solver):
    trains = tuple(queue(1, 10**12 + extra).trains[0] for extra in (2, 0, 1))
    assert proven_optimum(Problem(trains, queue(3).objective), solver) == 6 * 10**12 + 4


@pytest.mark.parametrize(("name", "best"), [("smi_close_4", 24225), ("smi_headway_4", 24797)])
def test_library_instance(name, best, solver, displib):
    assert proven_optimum(read_problem(displib / "problems" / f"{name}.json.gz"), solver) == best


def test_too_many_pairs_are_refused():
    with pytest.raises(TooLargeError, match="too large for the reference MILP: more than 100,000 pairs"):
        solve_milp(Incumbent(queue(500)), None, threads=1, seed=0)


def test_too_many_operations_are_refused():
    with pytest.raises(TooLargeError, match="it has 100,002 operations"):
        solve_milp(Incumbent(queue(50_001)), None, threads=1, seed=0)


def test_a_stop_while_building_claims_nothing():
    incumbent, calls = Incumbent(queue(30), math.inf), count()
    incumbent.should_stop = lambda: next(calls) > 100
    assert solve_milp(incumbent, None, threads=1, seed=0) == 0
    assert (incumbent.status, incumbent.bound) == (Status.UNKNOWN, 30)
    assert next(calls) < 110
