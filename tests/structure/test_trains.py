"""The facts about a train's graph, against a list of all its routes."""

from itertools import groupby

import pytest

from lbbd import Operation, ResourceUse
from lbbd.structure.pools import TrackPools
from lbbd.structure.trains import TrainGraph, earliest_starts
from tests.support.pooled_problems import pooled_problem
from tests.support.random_problems import random_problem


def routes(successors, start=0):
    return [[start, *rest] for b in successors[start] for rest in routes(successors, b)] or [[start]]


def graphs(seed):
    yield from map(TrainGraph, random_problem(seed).trains)
    pooled = pooled_problem(seed)
    yield from (TrackPools(pooled).graph(*each) for each in enumerate(pooled.trains))


def occupations(route, holders):
    return sum(is_held for is_held, _ in groupby(route, holders.__contains__))


@pytest.mark.parametrize("first_seed", [0, 150])
def test_milestones_and_visits_agree_with_the_routes(first_seed):
    comebacks = 0
    for graph in (graph for seed in range(first_seed, first_seed + 150) for graph in graphs(seed)):
        every = routes(graph.successors)
        assert sorted({a for route in every for a in route}) == graph.in_use
        assert graph.is_milestone == [
            all(a in route for route in every) for a in range(len(graph.operations))
        ]
        for holders in graph.uses.values():
            comes_back = any(occupations(route, holders) > 1 for route in every)
            assert graph.can_come_back(holders) == comes_back
            comebacks += comes_back
        visits = list(graph.visits())
        assert all(occupations(route, holders) <= 1 for _, holders in visits for route in every)
        assert sorted(
            (a, *use) for a in graph.in_use for use in graph.operations[a].release_times().items()
        ) == sorted((a, resource, time) for resource, holders in visits for a, time in holders.items())
    assert comebacks


def test_earliest_starts_keep_off_what_is_avoided_taken_or_too_late():
    fast = Operation(successors=(3,), min_duration=1, start_ub=5, resources=(ResourceUse("fast"),))
    slow = Operation(successors=(3,), min_duration=20)
    train = (Operation(successors=(1, 2), start_lb=2), fast, slow, Operation())
    assert earliest_starts(train) == {0: 2, 1: 2, 2: 2, 3: 3}
    assert earliest_starts(train, free_at={"fast": 5}) == {0: 2, 1: 5, 2: 2, 3: 6}
    assert (
        earliest_starts(train, avoiding={1})
        == earliest_starts(train, free_at={"fast": 6})
        == {0: 2, 2: 2, 3: 22}
    )
    assert earliest_starts(train, free_at={"fast": 6}, keeps_deadlines=False) == {0: 2, 1: 6, 2: 2, 3: 7}
