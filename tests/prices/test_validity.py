"""The price bound against exhaustive search and against the checker, and faults that this must catch."""

import pytest

from lbbd.prices import bound, network, resources
from lbbd.structure.background import background
from lbbd.structure.prices import PricedResource
from tests.prices.trials import SEEDS, at_random_prices, checked_bound, optimised, trial


def is_valid(bound, least):
    return least is None or (bound is not None and bound <= least)


@pytest.mark.slow
def test_no_bound_exceeds_the_least_cost_and_the_checker_confirms_it():
    feasible = exact = 0
    for seed in range(SEEDS):
        problem, trains, least = trial(seed)
        for engine in (at_random_prices(problem, trains, seed), optimised(problem, trains)):
            prices = engine.prices()
            checked = checked_bound(problem, prices)
            assert is_valid(prices.bound, least), seed
            assert is_valid(checked, least), seed
            if checked != prices.bound:  # The checker lets a few more operations pay for a stretch.
                assert any(resource.is_stretch for resource in prices.resources), seed
                assert checked > prices.bound, seed
        feasible += bool(least)
        exact += bool(least) and prices.bound == least
    assert exact > feasible / 3 > SEEDS / 10


def longer_obstacles(problem):
    return [obstacle._replace(end=obstacle.end and obstacle.end + 1) for obstacle in background(problem)]


def earlier_obstacles(problem):
    return [obstacle._replace(start=obstacle.start - 1) for obstacle in background(problem)]


def blocks_on_any_route(graph, a, pools):
    for b in graph.successors[a] if graph.operations[a].resources else ():
        for resource, _ in graph.operations[b].resources:
            yield graph.operations[a].resources[0][0], resource


FAULTS = {
    "an obstacle ends too late": (bound, "background", longer_obstacles),
    "an obstacle starts too early": (bound, "background", earlier_obstacles),
    "a pool takes one train": (PricedResource, "capacity", 1),
    "a train that comes back pays twice": (network, "_held_ahead", lambda _, holdings: [0] * len(holdings)),
    "a stretch can be avoided": (resources, "_blocks_ahead", blocks_on_any_route),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_gives_a_false_bound(fault, monkeypatch):
    monkeypatch.setattr(*FAULTS[fault])
    trials = map(trial, range(1000))
    assert not all(
        is_valid(optimised(problem, trains).prices().bound, least) for problem, trains, least in trials
    )
