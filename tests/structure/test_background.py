"""Obstacles, on examples and against every schedule of tiny problems."""

import math
import os

import pytest

from lbbd.model import Operation, Problem, ResourceUse
from lbbd.structure.background import Obstacle, background
from lbbd.structure.closures import Closure
from tests.support.disturbed_problems import disturbed_problem
from tests.support.exhaustive import schedules

SEEDS = int(os.environ.get("LBBD_PRICE_SEEDS", 30))
TRACK = (ResourceUse("track"),)


def test_a_closure_is_an_obstacle():
    problem = Problem((Closure("track", 10, 25).as_train(),))
    assert background(problem) == [Obstacle("track", 10, 25, 0, (0,))]


def test_a_later_deadline_makes_a_stay_of_two_operations_compulsory():
    train = (
        Operation(successors=(1,), min_duration=4, resources=TRACK),
        Operation(successors=(2,), min_duration=4, resources=(ResourceUse("track", 2),)),
        Operation(start_ub=13),
    )
    assert background(Problem((train,))) == [Obstacle("track", 5, 10, 0, (0, 1))]


def test_an_exit_blocks_for_ever():
    problem = Problem(((Operation(start_ub=3, resources=TRACK),),))
    assert background(problem) == [Obstacle("track", 3, None, 0, (0,))]


def test_a_branch_is_compulsory_only_if_the_other_is_impossible():
    def obstacles(deadline_of_other):
        train = (
            Operation(successors=(1, 2), min_duration=5),
            Operation(successors=(3,), start_ub=5, min_duration=3, resources=TRACK),
            Operation(successors=(3,), start_ub=deadline_of_other),
            Operation(),
        )
        return background(Problem((train,)))

    assert obstacles(5) == []
    assert obstacles(4) == [Obstacle("track", 5, 8, 0, (1,))]


@pytest.mark.slow
def test_other_trains_keep_to_one_side_in_every_schedule():
    compared = 0
    for seed in range(SEEDS):
        problem = disturbed_problem(seed)
        obstacles = background(problem)
        for schedule in schedules(problem) if obstacles else ():
            ends = {}
            for time, train, a in reversed(schedule.events):
                release_times = problem.trains[train][a].release_times()
                for resource, start, end, holder, _ in obstacles:
                    if holder != train and resource in release_times:
                        compared += 1
                        is_before = ends.get(train, math.inf) + release_times[resource] <= start
                        assert is_before or (end is not None and time >= end), seed
                ends[train] = time
    assert compared > SEEDS
