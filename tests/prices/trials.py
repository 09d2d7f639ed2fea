"""Random sets of trains, their least cost, and prices for them."""

import os
import random
from functools import cache

import numpy as np

from lbbd.certificate.prices import Tariff, price_bound
from lbbd.model import Component, Operation, Problem, ResourceUse
from lbbd.model.limits import horizon
from lbbd.prices.ascent import round_prices
from lbbd.prices.bound import PriceBound
from tests.support.disturbed_problems import disturbed_problem
from tests.support.exhaustive import optimum

SEEDS = int(os.environ.get("LBBD_PRICE_SEEDS", 30))


@cache
def trial(seed):
    """Return a problem, some of its trains, and the least that they cost in any of its schedules."""
    rng = random.Random(seed)
    problem = shuttles(rng) if seed % 10 == 9 else disturbed_problem(seed)
    share = rng.choice([0.6, 0.85, 1])
    trains = [train for train in range(len(problem.trains)) if rng.random() < share]
    theirs = tuple(component for component in problem.objective if component.train in trains)
    return problem, trains, optimum(Problem(problem.trains, theirs))


def shuttles(rng):
    """Return trains that come back to a resource within its release time, which is rare otherwise."""

    def shuttle():
        uses = [(ResourceUse("track", rng.randint(0, 9)),) if a % 2 == 0 else () for a in range(4)]
        moves = [
            Operation(successors=(a + 1,), min_duration=rng.randint(0, 3), resources=held)
            for a, held in enumerate(uses)
        ]
        return (*moves, Operation())

    trains = tuple(shuttle() for _ in range(rng.choice([2, 3])))
    return Problem(trains, tuple(Component(train=i, operation=4, coeff=i + 1) for i in range(len(trains))))


def optimised(problem, trains):
    """Return an engine after one step, which on a tiny problem makes some hundred passes."""
    engine = PriceBound(problem, trains)
    engine.step()
    return engine


def at_random_prices(problem, trains, seed):
    """Return an engine that has made one pass, at prices on a few instants or on many."""
    engine, rng = PriceBound(problem, trains), np.random.default_rng(seed)
    engine._grid = grid = engine._layout.grid(8)
    engine._spare = grid.before.copy()
    grid.timelines["reached"] = grid.timelines["size"]
    usual = engine._rate * engine._layout.typical_stay * rng.choice([0.1, 1, 30])
    for first, size in zip(grid.timelines["first_cell"], grid.timelines["size"], strict=True):
        count = min(size, 40)
        prices = usual * rng.random(count) * (rng.random(count) < rng.choice([0.03, 0.1, 0.6]))
        grid.level[first : first + count] = np.minimum(prices, grid.highest_price)
    engine._earnings = round_prices(grid)
    engine.step(upper=-(2**63))
    return engine


def checked_bound(problem, prices):
    """Return the bound that the checker of certificates finds for some prices."""
    tariffs = [
        Tariff(names, is_stretch, list(at), list(of)) for names, is_stretch, at, of in prices.resources
    ]
    return price_bound(problem, horizon(problem), prices.trains, prices.scale, tariffs)
