"""Random schedules and random changes. $LBBD_REPLANNING_SEEDS makes the property tests longer."""

import os
import random
from collections import defaultdict
from contextlib import suppress
from functools import cache
from itertools import islice, pairwise

import lbbd
from tests.support.exhaustive import schedules
from tests.support.random_problems import random_problem

SEEDS = int(os.environ.get("LBBD_REPLANNING_SEEDS", "48"))


def planned(seeds=SEEDS):
    """Yield a generator of random numbers, a tiny problem and any one of its schedules."""
    for seed in range(seeds):
        rng, (problem, found) = random.Random(seed), _with_schedules(seed)
        if found:
            print("seed", seed)
            yield rng, problem, rng.choice(found)


@cache
def _with_schedules(seed):
    problem = random_problem(seed)
    return problem, list(islice(schedules(problem), 8))


def some_time(rng, solution):
    return max(0, rng.choice(solution.events).time + rng.choice([-1, 0, 0, 1, 2]))


def some_span(rng, solution):
    return rng.randint(1, 1 + solution.events[-1].time - solution.events[len(solution.events) // 2].time + 5)


def resources(problem):
    return sorted({name for train in problem.trains for each in train for name, _ in each.resources})


def random_change(rng, problem, solution):
    count, span = len(problem.trains), some_span(rng, solution)
    train, kind = (
        rng.randrange(count),
        rng.choice(["delay", "delay at", "close", "close", "select", "repeat"]),
    )
    if kind == "delay":
        return lbbd.delay_train(problem, train, span)
    if kind == "delay at":
        return lbbd.delay_train(problem, train, span, rng.randrange(len(problem.trains[train])))
    if kind == "close":
        start = some_time(rng, solution)
        return lbbd.close_resource(problem, rng.choice(resources(problem) or [""]), start, start + span)
    if kind == "select":
        return lbbd.select_trains(problem, rng.sample(range(count), rng.randint(1, count)))
    return lbbd.repeat_trains(problem, 2 if count < 4 else 1, seed=span, interval=(0, span))


def disturbed(rng, problem, solution):
    """Return the problem after up to three changes, in half of the cases with a frozen past."""
    if rng.random() < 0.5:
        problem = lbbd.freeze(problem, solution, some_time(rng, solution))
    for _ in range(rng.randint(1, 3)):
        with suppress(lbbd.InputError):
            problem = random_change(rng, problem, solution)
    return problem


def routes(solution):
    found = defaultdict(list)
    for _, train, operation in solution.events:
        found[train].append(operation)
    return dict(found)


def orders(problem, solution, trains):
    """Return the order in which some trains take each resource."""
    found = defaultdict(list)
    for _, train, operation in solution.events:
        for name, _ in problem.trains[train][operation].resources if train in trains else ():
            found[name].append(train)
    return dict(found)


def blocking(problem, solution, train, resource):
    """Yield the times from which and until which a train keeps others off a resource."""
    steps = [(time, operation) for time, each, operation in solution.events if each == train]
    for (start, operation), (end, _) in pairwise([*steps, (float("inf"), None)]):
        for name, release_time in problem.trains[train][operation].resources:
            if name == resource:
                yield start, end + release_time


def single_track(*, latest=None):
    """Return two trains that cross at a station, and a plan in which "west" takes the siding and waits."""
    builder = lbbd.Builder()
    east = builder.train("east")
    east.section("A", 100, release_time=10)
    east.section("main", 20)
    east.section("B", 100)
    east.delay_cost(220)
    west = builder.train("west")
    west.section("B", 50)
    west.section({"main": 20, "siding": 35})
    west.section("A", 100, latest=latest)
    west.delay_cost(170)
    events = [(0, 0, 0), (0, 0, 1), (0, 1, 0), (0, 1, 1), (50, 1, 3), (100, 0, 2), (110, 1, 4)]
    events += [(120, 0, 3), (210, 1, 5), (220, 0, 4)]
    return builder.build(), lbbd.Solution(tuple(lbbd.Event(*event) for event in events))
