"""The precedence graph of a finished schedule."""

from collections.abc import Sequence

import networkx as nx

from lbbd.benders.trains.route import Node
from lbbd.model import Event, InputError, Problem, verify
from lbbd.model.solution import SolutionOrResult, solution_of
from lbbd.structure.closures import closures
from lbbd.structure.handovers import handovers


def precedence_graph(problem: Problem, solution: SolutionOrResult) -> nx.DiGraph:
    """Return the precedence graph of a valid schedule, or of that of a result, as a networkx `DiGraph`.

    A node is an event ``(train, operation)``, with its ``time``. An arc has a ``length``: the minimum
    duration along a route, or the release time between two trains, in which case it names its ``resource``.
    Of the arcs between trains, only those from a resource's previous holder are there.
    """
    solution = solution_of(solution)
    verify(problem, solution)
    return graph_of_events(problem, solution.events)


def graph_of_events(problem: Problem, events: Sequence[Event]) -> nx.DiGraph:
    """The nodes are in the order of the events, which is a topological one."""
    graph = nx.DiGraph(names=problem.names, closures=closures(problem))
    current: dict[int, int] = {}
    for time, train, operation in events:
        graph.add_node((train, operation), time=time)
        if train in current:
            duration = problem.trains[train][current[train]].min_duration
            graph.add_edge((train, current[train]), (train, operation), length=duration)
        current[train] = operation
    nodes = list(graph)
    for resource, left, taken, release_time in handovers(problem, events):
        tail, head = nodes[left], nodes[taken]
        if release_time > graph.get_edge_data(tail, head, {"length": -1})["length"]:
            graph.add_edge(tail, head, length=release_time, resource=resource)
    return graph


def critical_path(graph: nx.DiGraph, event: Node) -> list[Node]:
    """Return the chain of events that leaves an event no earlier time, and that ends with it.

    Parameters
    ----------
    graph
        From `precedence_graph`, or that of a `Candidate`.
    event
        A node ``(train, operation)``.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> graph = lbbd.precedence_graph(problem, lbbd.solve(problem))
    >>> lbbd.critical_path(graph, (1, 1))[-3:]
    [(0, 2), (0, 3), (1, 1)]
    """
    times = nx.get_node_attributes(graph, "time")
    if event not in times:
        raise InputError(f"{event!r} is not a (train, operation) with a time in this graph")
    path = {event: None}
    while tight := [
        tail
        for tail, arc in graph.pred[event].items()
        if tail in times and tail not in path and times[tail] + arc["length"] == times[event]
    ]:
        train = event[0]
        event = min(tight, key=lambda tail: tail[0] != train)
        path[event] = None
    return list(path)[::-1]
