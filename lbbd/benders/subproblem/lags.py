"""Lags in the precedence graph. A maximum is an arc backwards, so only a positive cycle is a fault."""

from collections.abc import Sequence

from lbbd.benders.subproblem.graph import PrecedenceGraph
from lbbd.benders.subproblem.longest_paths import Timing
from lbbd.benders.variables.constraints import LagArc
from lbbd.structure.retiming import LongestPaths


def add_lags(timing: Timing, precedence_graph: PrecedenceGraph, lags: Sequence[LagArc]) -> None:
    """Raise the times of a graph without deadlocks. A lag that closes a positive cycle is left out."""
    times, graph = timing.times, precedence_graph.graph
    binding = [lag for lag in lags if lag.tail in times and lag.head in times]
    if not binding:
        return
    paths = LongestPaths(times, graph.edges(data="length"))
    for lag in binding:
        tail, head, length, _ = lag
        raised = paths.raised_by(tail, head, length)
        if tail in raised:
            way_back = [tail]
            while way_back[-1] != head:
                way_back.append(raised[way_back[-1]][1])
            timing.lag_cycles.append((lag, way_back[::-1]))
            continue
        paths.add(tail, head, length, raised)
        known = timing.lags[tail, head].length if (tail, head) in timing.lags else None
        known = graph.edges[tail, head]["length"] if known is None and graph.has_edge(tail, head) else known
        if known is None or length > known:
            timing.lags[tail, head] = lag
    times.update(paths.times)
    timing.causes.update(paths.causes)
