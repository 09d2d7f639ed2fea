"""Library instances in which one track is closed.

The track is drawn from the busiest of those that trains cannot avoid. It closes when between a fifth and a
half of its trains could have reached it.
"""

import random
from collections import defaultdict

import lbbd
from lbbd.structure.trains import TrainGraph, earliest_starts

_BUSY = 0.7
"""A track is busy if it has this share of the passages of the busiest one."""

_FIRST_START = 1800
"""Leaves the trains that are under way at time 0 the time to clear the track."""


def close_busy_track(problem: lbbd.Problem, duration: int, seed: int) -> lbbd.Problem:
    """Return the problem with a closure. The duration has no effect on its track and its start."""
    passages, draw = _passages(problem), random.Random(seed)
    if not passages:
        raise lbbd.InputError("the trains can avoid every track")
    most = max(map(len, passages.values()))
    track = draw.choice(sorted(track for track, times in passages.items() if len(times) >= _BUSY * most))
    before = int(draw.uniform(0.2, 0.5) * len(passages[track]))
    start = max(_FIRST_START, sorted(passages[track])[before])
    return lbbd.close_resource(problem, track, start, start + duration)


def _passages(problem: lbbd.Problem) -> dict[str, list[int]]:
    """Return for each track the earliest starts of the milestones that hold it, other than entries."""
    passages = defaultdict(list)
    for train in problem.trains:
        is_milestone = TrainGraph(train).is_milestone
        for index, start in earliest_starts(train).items():
            if index > 0 and is_milestone[index]:
                for use in train[index].resources:
                    passages[use.resource].append(start)
    return passages
