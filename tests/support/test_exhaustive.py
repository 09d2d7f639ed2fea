from dataclasses import replace
from itertools import permutations

import pytest

from lbbd.model import Operation, Problem, ResourceUse, verify
from tests.support.cases import OPTIMA, read_case
from tests.support.exhaustive import optimum, schedules
from tests.support.random_problems import random_problem


@pytest.mark.parametrize("name", OPTIMA)
def test_corner_case(name):
    assert optimum(read_case(name)) == OPTIMA[name]


def test_every_schedule_is_valid_and_the_cheapest_is_the_optimum():
    for seed in range(150):
        problem = random_problem(seed)
        found = list(schedules(problem))
        assert all(verify(problem, schedule) == schedule.objective_value for schedule in found), seed
        assert optimum(problem) == min((schedule.objective_value for schedule in found), default=None), seed


def test_each_resource_order_is_yielded_once():
    train = (Operation(successors=(1,), min_duration=1, resources=(ResourceUse("a"),)), Operation())
    found = schedules(Problem((train,) * 4))
    orders = [tuple(event.train for event in schedule.events if event.operation == 0) for schedule in found]
    assert sorted(orders) == list(permutations(range(4)))


def test_random_problems_are_often_infeasible_or_contested():
    infeasible = contested = 0
    for seed in range(200):
        problem = random_problem(seed)
        best = optimum(problem)
        infeasible += best is None
        contested += best is not None and best > sum(optimum(alone) for alone in each_train_alone(problem))
    assert 20 <= infeasible <= 40
    assert contested > (200 - infeasible) / 2


def each_train_alone(problem):
    for number, train in enumerate(problem.trains):
        parts = (replace(part, train=0) for part in problem.objective if part.train == number)
        yield Problem((train,), tuple(parts))
