"""The bound from all trains at once."""

import random

import pytest

import lbbd
from lbbd import Component, Operation, ResourceUse
from lbbd.clauses.solver import ClauseSolver
from lbbd.portfolio.certificate_file import CertificateFile
from lbbd.run.incumbent import Incumbent
from lbbd.run.tasks import Task
from tests.clauses.running import SEEDS, feign_hardship
from tests.support.constraints import small_case
from tests.support.exhaustive import optimum, schedules
from tests.support.runs import PATIENCE
from tests.support.variants import variant


def run_the_task(problem, start, *, after=0, **options):
    """The direct tree goes first, for so much work."""
    incumbent = Incumbent(problem, PATIENCE)
    incumbent.offer(start.events)
    solver = ClauseSolver(incumbent, **options)
    while solver.work < after:
        solver.step()
    while Task.BOTTLENECK in solver.task_state().ready and not incumbent.should_stop():
        solver.step({Task.BOTTLENECK: 1})
    return incumbent, solver


def with_a_last_train(problem, rng):
    """Only this train pays, for the time from which it can keep some resources for good."""
    names = {use.resource for train in problem.trains for each in train for use in each.resources}
    names -= {use.resource for train in problem.trains for use in train[-1].resources}
    kept = tuple(ResourceUse(name) for name in sorted(names) if rng.random() < 0.7)
    train = Operation(successors=(1,)), Operation(resources=kept)
    cost = Component(train=len(problem.trains), operation=1, coeff=rng.choice([1, 3, 10**4]))
    return lbbd.Problem((*problem.trains, train), (cost,))


@pytest.mark.slow
def test_it_never_passes_the_optimum_of_exhaustive_search_and_is_certified(tmp_path):
    exact = 0
    for seed in range(SEEDS):
        problem, every = small_case(seed)
        best, start = every[0].objective_value, every[-1]
        if seed % 3:
            problem = with_a_last_train(problem, random.Random(seed))
            best, start = optimum(problem), next(schedules(problem))
        file = CertificateFile(tmp_path / "proof") if seed % 4 < 2 else None
        with pytest.MonkeyPatch.context() as patch:
            if seed % 2:
                feign_hardship(patch, seed)
            incumbent, solver = run_the_task(problem, start, write=file.write if file else None)
        assert incumbent.bound <= best <= incumbent.cost, f"seed {seed}"
        exact += 0 < incumbent.bound == incumbent.cost
        if file:
            bound, costs = solver.end_certificate()
            file.conclude(bound, costs)
            assert lbbd.check_certificate(problem, tmp_path / "proof").bound == bound, f"seed {seed}"
    assert exact > SEEDS // 10


@pytest.mark.parametrize(
    ("seed", "jobs", "machines", "after"),
    [(0, 20, 4, 0), (6, 30, 10, 4_000_000), variant(9, 30, 10, 3_000_000)],
)
@pytest.mark.slow
def test_a_makespan_is_at_least_the_load_of_the_busiest_machine(seed, jobs, machines, after):
    rng = random.Random(seed)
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
    assert run_the_task(problem, start, after=after)[0].bound >= max(loads)
