"""The master as a large-neighbourhood search."""

import pytest

import lbbd
from lbbd.clauses.groups.neighbourhoods import NeighbourhoodSearch
from lbbd.run.incumbent import Incumbent
from tests.clauses.running import SEEDS, set_values, tiny_problem
from tests.support.runs import PATIENCE, SMALL, one_at_a_time
from tests.support.strategies import few_schedules


def improve(problem, start, starts):
    incumbent = Incumbent(problem)
    incumbent.offer(start.events)
    search = NeighbourhoodSearch(incumbent, 0)
    while len(search._fresh_costs) < starts:
        search.step()
    return incumbent, search


@pytest.mark.slow
def test_it_takes_tiny_problems_from_their_worst_schedule_to_the_best_and_proves_nothing():
    for seed in range(SEEDS // 8):
        if every := few_schedules(problem := tiny_problem(seed)):
            every.sort(key=lambda each: each.objective_value)
            incumbent, _ = improve(problem, every[-1], 2)
            assert (incumbent.cost, incumbent.bound) == (every[0].objective_value, 0), f"seed {seed}"


def test_a_neighbourhood_keeps_the_schedule_that_it_is_around():
    problem = lbbd.generate_line(8, 4, seed=2)
    incumbent = Incumbent(problem)
    incumbent.offer(one_at_a_time(problem).events)
    search, answers = NeighbourhoodSearch(incumbent, 0), []
    solve = search._solve

    def watched(master, cap, work):
        found, is_exact = yield from solve(master, cap, work)
        answers.append(found is not None or not is_exact)
        return found, is_exact

    search._solve = watched
    while len(answers) < 40:
        search.step()
    assert all(answers)
    assert incumbent.cost == lbbd.solve(problem, method="clauses").objective


@pytest.mark.parametrize(
    ("fresh", "is_near"), [([], True), ([1.5], True), ([1.5] * 2, False), ([1.05] * 50, True)]
)
def test_fresh_starts_must_come_nearer_the_more_there_are(fresh, is_near):
    incumbent = Incumbent(SMALL)
    incumbent.offer(one_at_a_time(SMALL).events)
    search = NeighbourhoodSearch(incumbent, 0)
    search._fresh_costs = [each * incumbent.cost for each in fresh]
    assert search.comes_near == is_near


def test_a_default_solve_comes_to_them(monkeypatch):
    class Reached(Exception):
        pass

    def step(search):
        raise Reached

    set_values(monkeypatch, stall=0)
    monkeypatch.setattr(NeighbourhoodSearch, "step", step)
    with pytest.raises(Reached):
        lbbd.solve(lbbd.generate_line(40, 6, interval=150), threads=2, time_limit=PATIENCE)
