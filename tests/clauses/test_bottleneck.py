"""The bound from all trains at once."""

import random

import pytest

import lbbd
from lbbd import Component, Operation, ResourceUse
from lbbd.clauses.solver import ClauseSolver
from lbbd.run.incumbent import Incumbent
from lbbd.run.tasks import Task
from tests.clauses.running import SEEDS, feign_hardship
from tests.support.constraints import small_case
from tests.support.runs import PATIENCE


def bound_of_the_task(problem, start):
    incumbent = Incumbent(problem, PATIENCE)
    incumbent.offer(start.events)
    solver = ClauseSolver(incumbent)
    while Task.BOTTLENECK in solver.task_state().ready and not incumbent.should_stop():
        solver.step({Task.BOTTLENECK: 1})
    return incumbent


@pytest.mark.slow
def test_it_never_passes_the_optimum_of_exhaustive_search():
    exact = 0
    for seed in range(SEEDS):
        problem, every = small_case(seed)
        with pytest.MonkeyPatch.context() as patch:
            if seed % 2:
                feign_hardship(patch, seed)
            incumbent = bound_of_the_task(problem, every[-1])
        assert incumbent.bound <= every[0].objective_value <= incumbent.cost, f"seed {seed}"
        exact += 0 < incumbent.bound == incumbent.cost
    assert exact > SEEDS // 10


def test_a_makespan_is_at_least_the_load_of_the_busiest_machine():
    rng, jobs, machines = random.Random(0), 20, 4
    tokens, trains, loads = [ResourceUse(f"job {job}") for job in range(jobs)], [], [0] * machines
    for token in tokens:
        train = [Operation(successors=(1,), start_ub=0, resources=(token,))]
        for machine in rng.sample(range(machines), machines):
            loads[machine] += (duration := rng.randint(5, 99))
            held = token, ResourceUse(f"machine {machine}")
            train.append(Operation(successors=(len(train) + 1,), min_duration=duration, resources=held))
        trains.append((*train, Operation()))
    trains.append((Operation(successors=(1,), start_ub=0), Operation(resources=tuple(tokens))))
    problem = lbbd.Problem(tuple(trains), (Component(train=jobs, operation=1, coeff=1),))
    start = lbbd.solve(problem, method="search", iterations=50, threads=1).solution
    assert bound_of_the_task(problem, start).bound >= max(loads)
