"""The background: visits that hold their resource at some time in every schedule, such as a closure.

A closure is a train, and so a part of only one group. Let it hold a track from 100 to 700. Every other group
would run straight through it, and its bound would say nothing of the wait. So the sweep shows these visits to
all groups. A conflict with one gets a precedence like any other, and needs no rule or proof of its own.
"""

from collections import defaultdict
from functools import cache
from itertools import islice

from lbbd.clauses.state.network import VisitNames
from lbbd.clauses.state.rows import Visit
from lbbd.clauses.state.tables import State
from lbbd.kernels.jit import inline
from lbbd.model import Problem
from lbbd.structure.background import TimedGraph, background
from lbbd.structure.trains import TrainGraph, earliest_starts

_SHORTEST_QUEUE = 3
"""A train that may stay longer, such as one at its starting position, must be in the way of so many. Fewer
do better to collide with it, as that tells the tree to merge them, and then its own delay counts too."""


def mark_background(s: State, problem: Problem, visits: VisitNames) -> None:
    """Mark the visits that stand in the way of others, and chain each resource's from last to first."""
    obstacles = [each for each in background(problem) if each.resource in visits.resources]
    if not obstacles:
        return
    arrivals = _arrivals(problem, visits, {each.resource for each in obstacles})
    graph_of = cache(lambda train: TimedGraph(TrainGraph(problem.trains[train])))
    rows, trains, firsts = s.visits.array, s.trains.array, s.resources.array["first_background"]
    is_only_visit = trains["end_visit"] == trains["first_visit"] + 1
    for resource, _, end, train, operations in sorted(obstacles, key=lambda each: each.start):
        others = (arrival for arrival, other in arrivals[resource] if other != train)
        queue = sum(end is None or arrival < end for arrival in islice(others, _SHORTEST_QUEUE))
        for index in visits.of(resource, train, operations) if queue else ():
            last = visits.names[index].operations[-1]
            is_marked = queue == _SHORTEST_QUEUE or is_only_visit[train] or _must_leave(graph_of(train), last)
            if is_marked and not rows["is_background"][index]:
                number = visits.resources[resource]
                rows["is_background"][index] = True
                rows["next_background"][index], firsts[number] = firsts[number], index


@inline
def concerns_group(s: State, one: Visit, other: Visit) -> bool:
    """Tell whether the group must keep two visits apart: its own, or one of its own and the background."""
    if s.trains[one.train].is_in_group:
        return s.trains[other.train].is_in_group or other.is_background
    return s.trains[other.train].is_in_group and one.is_background


def _arrivals(problem: Problem, visits: VisitNames, resources: set[str]) -> dict[str, list[tuple[int, int]]]:
    """Return the earliest start and the train of each visit to some resources, in order."""
    starts_of = cache(lambda train: earliest_starts(problem.trains[train]))
    arrivals = defaultdict(list)
    for resource, train, operations in visits.names:
        starts = starts_of(train) if resource in resources else {}
        if reached := starts.keys() & operations:
            arrivals[resource].append((min(starts[a] for a in reached), train))
    return {resource: sorted(each) for resource, each in arrivals.items()}


def _must_leave(graph: TimedGraph, a: int) -> bool:
    """Tell whether the train must end an operation as soon as it can."""
    end = graph.earliest[a] + graph.operations[a].min_duration
    return all(max(end, graph.earliest[b]) >= graph.latest[b] for b in graph.successors[a])
