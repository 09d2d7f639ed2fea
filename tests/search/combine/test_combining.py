"""Gains in different parts of two schedules add up."""

import pytest

from lbbd.model import Component, Event, Operation, Problem, ResourceUse, Solution
from lbbd.run.incumbent import Incumbent
from lbbd.search.combine.crossover import cross, new_crossover_space
from lbbd.search.combine.fusion import fuse, new_fusion_space
from lbbd.search.combine.shared_best import SharedBest
from lbbd.search.state.flattening import flatten


def visit(track, start_lb, successor):
    return Operation(
        successors=(successor,), start_lb=start_lb, min_duration=10, resources=(ResourceUse(track),)
    )


def shared_best_of(problem):
    network, units = flatten(problem)
    return network, SharedBest(Incumbent(problem), network, units)


def in_order(shared, steps):
    return shared._to_schedule(Solution(tuple(Event(0, train, operation) for train, operation in steps)))


def test_fusion_takes_the_better_order_on_each_of_two_tracks():
    trains = tuple((visit(track, 0, 1), Operation()) for track in "aabb")
    objective = (Component(train=k, operation=1, threshold=10, coeff=c) for k, c in enumerate([1, 3, 1, 4]))
    network, shared = shared_best_of(Problem(trains, tuple(objective)))
    base, donor = (
        in_order(shared, [(train, operation) for train in order for operation in (0, 1)])
        for order in ([0, 1, 3, 2], [1, 0, 2, 3])
    )
    assert (base.cost, donor.cost) == (4, 5)
    fuse(network, new_fusion_space(network), base, donor)
    assert (base.cost, base.is_valid) == (2, True)


@pytest.mark.parametrize("swapped", [False, True])
def test_crossover_splits_journeys_that_fusion_cannot(swapped):
    away = Operation(successors=(2,))
    train = (visit("morning", 0, 1), away, visit("evening", 100, 3), Operation())
    terms = [(0, 1, 10, 1), (1, 1, 10, 3), (0, 3, 110, 1), (1, 3, 110, 4)]
    objective = (Component(train=k, operation=o, threshold=t, coeff=c) for k, o, t, c in terms)
    network, shared = shared_best_of(Problem((train, train), tuple(objective)))

    def schedule(morning, evening):
        return in_order(
            shared, [(k, o) for k in morning for o in (0, 1)] + [(k, o) for k in evening for o in (2, 3)]
        )

    parents = [schedule([0, 1], [1, 0]), schedule([1, 0], [0, 1])]
    base, donor = parents[::-1] if swapped else parents
    fuse(network, new_fusion_space(network), kept := schedule([0, 1], [1, 0]), parents[1])
    assert kept.cost == 4
    cross(network, new_crossover_space(network), base, donor)
    assert (base.cost, base.is_valid) == (2, True)
