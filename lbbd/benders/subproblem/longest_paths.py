"""Longest paths in the precedence graph, which give the earliest schedule, or the cycles that forbid one."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import networkx as nx

from lbbd.benders.subproblem.graph import Arc, PrecedenceGraph
from lbbd.benders.trains.route import Node, Route
from lbbd.benders.variables.constraints import LagArc

Cycle = list[Arc]
"""The waits of a deadlock, in order. The train that one wait holds up is the one that the next waits for."""


@dataclass
class Timing:
    """The outcome of the longest-path computation."""

    times: dict[Node, int] = field(default_factory=dict)
    """The earliest start of each event, in a topological order."""
    causes: dict[Node, Node | None] = field(default_factory=dict)
    """Each event's predecessor on its critical path, or None if its ``start_lb`` decides."""
    cycles: list[Cycle] = field(default_factory=list)
    complete: bool = True
    """Whether every event has a time. It has not if the search for cycles stopped at its limit."""
    lags: dict[Arc, LagArc] = field(default_factory=dict)
    """The arcs that lags add to the graph, or make longer."""
    lag_cycles: list[tuple[LagArc, list[Node]]] = field(default_factory=list)
    """Each lag that cannot hold, with a path from its head to its tail that is too long for it."""


def longest_paths(precedence_graph: PrecedenceGraph, routes: Mapping[int, Route], most_cycles: int) -> Timing:
    """Let each train run until it has to wait for an event that has no time yet.

    When all trains wait, there is a cycle. It is broken to look for more, up to ``most_cycles``. The
    times are then those of a relaxation, so their critical paths still give valid cuts.
    """
    arcs_into = dict(precedence_graph.graph.reverse(copy=False).adjacency())
    timing = Timing()
    reached = dict.fromkeys(routes, 0)
    while reached:
        timed = len(timing.times)
        for train, position in list(reached.items()):
            reached[train] = _advance(routes[train], position, arcs_into, timing)
            if reached[train] == len(routes[train].nodes):
                del reached[train]
        if len(timing.times) == timed:
            heads = [routes[train].nodes[position] for train, position in reached.items()]
            blocking = [
                (tail, head) for head in heads for tail in arcs_into[head] if tail not in timing.times
            ]
            cycle = _shortest_cycle(blocking)
            timing.cycles.append(cycle)
            if len(timing.cycles) == most_cycles:
                timing.complete = False
                break
            precedence_graph.drop(max(cycle, key=lambda arc: routes[arc[1][0]].start_lbs[reached[arc[1][0]]]))
    return timing


def _advance(route: Route, start: int, arcs_into: dict[Node, dict[Node, dict]], timing: Timing) -> int:
    """Time a route's events from a position on, and return the position at which it has to stop."""
    times, causes, train = timing.times, timing.causes, route.train
    for position in range(start, len(route.nodes)):
        node, time, cause = route.nodes[position], route.start_lbs[position], None
        for tail, arc in arcs_into[node].items():
            if tail not in times:
                return position
            arrival = times[tail] + arc["length"]
            # A tie goes to the explanation that involves the fewest trains.
            if arrival > time or (arrival == time and cause is not None and tail[0] == train):
                time, cause = arrival, tail
        times[node], causes[node] = time, cause
    return len(route.nodes)


def _shortest_cycle(blocking: list[Arc]) -> Cycle:
    """Return a cycle over the fewest trains, given waits that hold up each train that still runs."""
    holds_up = nx.DiGraph()
    for tail, head in blocking:
        holds_up.add_edge(tail[0], head[0], arc=(tail, head))
    shortest = [leader for leader, _ in nx.find_cycle(holds_up)]
    for bound in range(2, len(shortest)):
        if shorter := next(nx.simple_cycles(holds_up, length_bound=bound), None):
            shortest = shorter
            break
    return [holds_up.edges[pair]["arc"] for pair in zip(shortest, shortest[1:] + shortest[:1], strict=True)]
