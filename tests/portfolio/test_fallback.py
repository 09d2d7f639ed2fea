"""A problem that plainly has a schedule gets one."""

from dataclasses import replace
from functools import partial

import pytest

import lbbd
from lbbd import Component, Operation, Problem, ResourceUse, Solution
from lbbd.kernels.compilation import compile_kernels
from lbbd.structure.serial import one_after_another
from tests.clauses.running import set_values
from tests.support.cases import OPTIMA, read_case
from tests.support.counting import growth, stop_at_look
from tests.support.random_problems import random_problem
from tests.support.runs import PATIENCE, SMALL


def train_over(resources, **entry):
    """A train that holds each resource for a second. An empty name holds nothing."""
    operations = [
        Operation(successors=(k + 1,), min_duration=1, resources=(ResourceUse(name),) if name else ())
        for k, name in enumerate(resources)
    ]
    return (replace(operations[0], **entry), *operations[1:], Operation())


def priced(*trains):
    costs = (Component(train=k, operation=len(train) - 1, coeff=1) for k, train in enumerate(trains))
    return Problem(trains, tuple(costs))


def cost_of_fallback(problem):
    events = one_after_another(problem)
    return None if events is None else lbbd.verify(problem, Solution(tuple(events)))


SHUTTLES = priced(train_over(["", *"ab" * 400]), train_over(["", *"ab" * 400]))


def test_its_schedules_are_valid():
    problems = [*map(random_problem, range(500)), *map(read_case, OPTIMA)]
    assert sum(cost_of_fallback(problem) is not None for problem in problems) > 200


def test_it_always_works_where_trains_can_wait_and_leave():
    def relaxed(train):
        operations = [replace(each, start_ub=None) for each in train]
        return (*operations[:-1], replace(operations[-1], resources=()))

    for seed in range(300):
        problem = random_problem(seed)
        assert cost_of_fallback(replace(problem, trains=tuple(map(relaxed, problem.trains)))) is not None


def test_a_train_follows_closely_and_does_not_wait_for_an_empty_line():
    assert cost_of_fallback(priced(train_over("abcde"), train_over("abcde"))) == 5 + 6


def test_trains_that_start_on_the_network_leave_in_the_order_that_works():
    behind, ahead = train_over("abc", start_ub=0), train_over("bc", start_ub=0)
    assert cost_of_fallback(priced(behind, ahead)) == 2 + 3
    assert cost_of_fallback(priced(train_over("ab", start_ub=0), train_over("ba", start_ub=0))) is None


def convoy(trains):
    return priced(*(train_over([f"b{k}", f"b{k + 1}"], start_ub=0) for k in range(trains)))


def test_a_convoy_that_must_leave_from_its_far_end_takes_work_in_proportion():
    assert cost_of_fallback(convoy(50)) == 50 * 2
    assert growth(lambda trains: partial(one_after_another, convoy(trains)), 25) < 4.5
    assert one_after_another(convoy(50), stop_at_look(60)) is None


def test_it_follows_a_schedule_of_some_trains():
    late = [lbbd.Event(10 + k, 1, k) for k in range(3)]
    events = one_after_another(priced(train_over("ab"), train_over("ab")), behind=late)
    assert [event for event in events if event.train == 1] == late
    assert [event.time for event in events if event.train == 0] == [11, 12, 13]


def test_it_gives_way_to_a_closure():
    resource = SMALL.trains[0][2].resources[0].resource
    assert cost_of_fallback(lbbd.close_resource(SMALL, resource, 100, 5000)) is not None


@pytest.mark.parametrize("method", ["auto", "search"])
@pytest.mark.slow
def test_trains_that_shuttle_get_a_schedule_long_before_the_time_limit(method, monkeypatch):
    set_values(monkeypatch, fallback=0.4)
    compile_kernels()
    stopper = type("Stopper", (lbbd.Observer,), {"on_schedule": lambda *_: True})()
    result = lbbd.solve(SHUTTLES, method=method, threads=1, time_limit=PATIENCE, observers=[stopper])
    assert result.objective == lbbd.verify(SHUTTLES, result.solution)
    assert result.runtime < PATIENCE


def test_the_search_improves_on_the_fallback(monkeypatch):
    monkeypatch.setattr("lbbd.search.construction.insert_trains", lambda *_: False)
    set_values(monkeypatch, fallback=0.001)
    result = lbbd.solve(SMALL, method="search", threads=1, iterations=2000)
    assert result.solvers == ("search", "fallback")
    assert result.objective < result.history[0].objective == cost_of_fallback(SMALL)


@pytest.mark.parametrize("method", ["auto", "benders", "clauses", "search", "milp"])
def test_every_method_but_the_baseline_falls_back_at_the_end(method, caplog):
    result = lbbd.solve(SMALL, method=method, time_limit=1e-9)
    if method == "milp":
        assert result.status == "unknown"
    else:
        assert (result.objective, result.solvers) == (cost_of_fallback(SMALL), ("fallback",))
        assert caplog.messages == ["no solver found a schedule, so the trains run one after another"]


def test_the_search_says_when_it_gives_up(caplog):
    problem = priced(train_over("ab"), train_over("ba"))
    heavy = replace(problem, objective=(*problem.objective, Component(train=0, operation=2, coeff=10**13)))
    assert lbbd.solve(heavy, method="search", time_limit=PATIENCE).status == "feasible"
    assert caplog.messages[0].startswith("the search gives up: a cost weight exceeds")
    assert lbbd.solve(read_case("deadlines_clash"), method="search", iterations=50).status == "unknown"
    assert caplog.messages[-1].startswith("the search gives up without a schedule")
