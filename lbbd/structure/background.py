"""The background: where a train stands in every schedule, such as a closure or a frozen past.

A train that must enter a resource by 10, and cannot leave it before 25, holds it from 10 to 25 whatever
else happens. Constraint programming calls this a compulsory part. It costs nothing to respect, so it
belongs in every group of trains, also in one that its own train is no part of.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from lbbd.model import Problem, Train
from lbbd.structure.trains import TrainGraph, earliest_starts


class Obstacle(NamedTuple):
    """``train`` blocks ``resource`` from ``start`` to ``end``, which is later, or None for ever.

    Each operation of another train on the resource lies on one side of it. Either it ends, with its own
    release time, at ``start`` or before, or it starts at ``end`` or after. So one of no length may lie at
    either end, and between two obstacles that touch, but never inside one.

    The train holds the resource in ``operations``, which follow each other on all of its routes.
    """

    resource: str
    start: int
    end: int | None
    train: int
    operations: tuple[int, ...]


class TimedGraph(TrainGraph):
    """A train's graph without the operations and steps that its own bounds on times rule out.

    If they leave no route, nothing is `in_use`.

    Attributes
    ----------
    earliest, latest
        Bounds on the start of each operation in use. The latest is infinite if no deadline follows.
    """

    def __init__(self, graph: TrainGraph) -> None:
        self.operations = operations = graph.operations
        starts = earliest_starts(operations)
        self.earliest = [starts.get(a, math.inf) for a in range(len(operations))]
        self.latest: list[float] = [-math.inf] * len(operations)
        self.successors = [()] * len(operations)
        self.predecessors = [[] for _ in operations]
        self._find_latest(graph)
        self.in_use = [a for a in graph.in_use if self.earliest[a] <= self.latest[a]]
        for a in self.in_use:
            for b in self.successors[a]:
                self.predecessors[b].append(a)

    def _find_latest(self, graph: TrainGraph) -> None:
        latest = self.latest
        for a in reversed(graph.in_use):
            if self.earliest[a] == math.inf:
                continue
            operation = self.operations[a]
            end = self.earliest[a] + operation.min_duration
            self.successors[a] = onward = tuple(b for b in graph.successors[a] if end <= latest[b])
            if onward or not operation.successors:
                start = max((latest[b] for b in onward), default=math.inf) - operation.min_duration
                latest[a] = start if operation.start_ub is None else min(start, operation.start_ub)


def background(problem: Problem) -> list[Obstacle]:
    """Return the obstacles, by train. None is on a track of a pool, since no train must take that one."""
    return [obstacle for index, train in enumerate(problem.trains) for obstacle in _obstacles(index, train)]


def _obstacles(index: int, train: Train) -> Iterator[Obstacle]:
    first_use = next((a for a, operation in enumerate(train) if operation.resources), len(train))
    if all(operation.start_ub is None for operation in train[first_use:]):
        return  # No deadline makes it enter any resource.
    graph = TimedGraph(TrainGraph(train))
    for resource, release_times in graph.uses.items():
        for stay in _stays(graph, release_times):
            start = graph.latest[stay[0]]
            end = max(_earliest_end(graph, a) + release_times[a] for a in stay)
            if start < end:
                yield Obstacle(resource, int(start), None if end == math.inf else int(end), index, stay)


def _stays(graph: TimedGraph, holders: dict[int, int]) -> list[tuple[int, ...]]:
    """Return the milestones among a resource's holders, joined where one directly follows another."""
    stays: list[tuple[int, ...]] = []
    for a in holders:
        if graph.is_milestone[a]:
            if stays and graph.successors[stays[-1][-1]] == (a,):
                stays[-1] += (a,)
            else:
                stays.append((a,))
    return stays


def _earliest_end(graph: TimedGraph, a: int) -> float:
    onward = min((graph.earliest[b] for b in graph.successors[a]), default=math.inf)
    return max(onward, graph.earliest[a] + graph.operations[a].min_duration)
