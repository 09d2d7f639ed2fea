"""Random tiny lines whose stations have interchangeable tracks."""

import random

from lbbd import Component, Operation, Problem, ResourceUse


def pooled_problem(seed):
    rng = random.Random(seed)
    station = ["P1", "P2", "P3"][: rng.choice([2, 2, 2, 3])]
    trains = [_train(rng, station) for _ in range(rng.choice([3, 3, 4]))]
    objective = [
        Component(train=index, operation=len(train) - 1, threshold=rng.randint(0, 8), coeff=rng.randint(1, 3))
        for index, train in enumerate(trains)
    ]
    return Problem(tuple(trains), tuple(objective))


def _train(rng, station):
    # Now and then a train cannot use every track, which splits the pool, or may bypass the station.
    tracks = station if rng.random() < 0.9 else station[:2]
    places = [["west"], tracks, ["east"]][:: rng.choice([1, -1])]
    places = rng.choice([places, places[:2], places[1:], places[1:2]])
    operations = []
    layers = [[None], *places, [None]]
    for depth, layer in enumerate(layers):
        first = len(operations) + len(layer)
        successors = list(range(first, first + len(layers[depth + 1]))) if depth + 1 < len(layers) else []
        if len(successors) > 1 and rng.random() < 0.15 and depth:
            successors.append(successors[-1] + 1)
        start_lb = rng.choice([0, 0, rng.randint(0, 5)])
        timing = {
            "start_lb": start_lb,
            "start_ub": start_lb + rng.randint(0, 9) if rng.random() < 0.1 else None,
            "min_duration": rng.choice([0, 1, 3, 6]) if layer != [None] else 0,
        }
        release_time = rng.choice([0, 0, 2])
        for name in layer:
            resources = (ResourceUse(name, release_time),) if name else ()
            operations.append(Operation(successors=tuple(successors), resources=resources, **timing))
    return tuple(operations)
