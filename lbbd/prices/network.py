"""Lays out the trains' graphs for the kernels, with each operation split at the obstacles in its way."""

import heapq
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, chain

from lbbd.kernels.records import table_of
from lbbd.model import Component, Operation
from lbbd.prices.resources import Holders
from lbbd.prices.tables import FOREVER, Arc, Journey, Network, Node, Term, Use
from lbbd.structure.background import Obstacle, TimedGraph
from lbbd.structure.stopping import ShouldStop, heeding

Holdings = Sequence[Mapping[int, int]]
"""For each operation, the numbers of the priced resources that it holds, with their release times."""


@dataclass(slots=True)
class Gap:
    """A node, before it has its place in the tables."""

    operation: int
    earliest: int
    latest: int
    leave_by: int
    origins: list["Gap"] = field(default_factory=list)
    time_to_goal: int = 0
    earliest_at_goal: int = int(FOREVER)
    number: int = 0


class Obstacles:
    """The background of each resource, in the order of time."""

    def __init__(self, background: Iterable[Obstacle]) -> None:
        self._on: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
        for resource, start, end, train, _ in sorted(background, key=lambda obstacle: obstacle.start):
            self._on[resource].append((start, end or int(FOREVER), train))
        self._last_ends = {
            resource: list(accumulate((end for _, end, _ in each), max))
            for resource, each in self._on.items()
        }

    def in_the_way(self, train: int, operation: Operation, since: int) -> Iterable[tuple[int, int]]:
        """Return for each from a time on by when the operation must end, or else from when it may start."""
        each = [self._ahead(train, *use, since) for use in operation.resources if use.resource in self._on]
        return heapq.merge(*each) if each else ()

    def _ahead(self, train: int, resource: str, release_time: int, since: int) -> Iterator[tuple[int, int]]:
        obstacles = self._on[resource]
        for index in range(bisect_right(self._last_ends[resource], since), len(obstacles)):
            start, end, owner = obstacles[index]
            if owner != train:
                yield start - release_time, end


def gaps_by_operation(graph: TimedGraph, obstacles: Obstacles, train: int, horizon: int) -> list[list[Gap]]:
    """Return the gaps in which the train can reach each operation, in the order of time."""
    gaps: list[list[Gap]] = [[] for _ in graph.operations]
    for b in graph.in_use:
        operation, earliest, last = graph.operations[b], int(graph.earliest[b]), min(graph.latest[b], horizon)
        for leave_by, free_again in chain(
            obstacles.in_the_way(train, operation, earliest), [(int(FOREVER), 0)]
        ):
            latest = int(min(last, leave_by - operation.min_duration))
            if earliest <= latest and (operation.successors or leave_by == FOREVER):
                gap = Gap(b, earliest, latest, leave_by)
                if b == 0 or _connect(graph, gaps, gap):
                    gaps[b].append(gap)
            earliest = max(earliest, free_again)
            if earliest > last:
                break
    return gaps


def _connect(graph: TimedGraph, gaps: list[list[Gap]], gap: Gap) -> bool:
    """Find the gaps that lead to this one, and tell whether there are any."""
    arrivals = []
    for a in graph.predecessors[gap.operation]:
        origins, duration = gaps[a], graph.operations[a].min_duration
        for index in range(
            bisect_left(origins, gap.earliest, key=lambda origin: origin.leave_by), len(origins)
        ):
            arrival = max(origins[index].earliest + duration, gap.earliest)
            if arrival > gap.latest:
                break
            gap.origins.append(origins[index])
            arrivals.append(arrival)
    gap.earliest = min(arrivals, default=gap.earliest)
    return bool(arrivals)


def build_network(
    graphs: Mapping[int, TimedGraph],
    gaps: Mapping[int, list[list[Gap]]],
    resources: Iterable[Holders],
    components: Mapping[int, Sequence[Component]],
    horizon: int,
    should_stop: ShouldStop,
) -> Network:
    """Return the network of these trains, in their order. Resources are numbered in theirs."""
    holdings: dict[int, list[dict[int, int]]] = {train: [{} for _ in gaps[train]] for train in graphs}
    for number, holders in enumerate(heeding(should_stop, resources)):
        for (train, a), release_time in holders.items():
            holdings[train][a][number] = release_time
    builder = _Builder(horizon)
    for train, graph in heeding(should_stop, graphs.items()):
        builder.add_train(graph, gaps[train], holdings[train], components[train])
    return builder.network()


class _Builder:
    """Collects the rows of a `Network`, train by train."""

    def __init__(self, horizon: int) -> None:
        self._horizon = horizon
        self._journeys: list[tuple[int, ...]] = []
        self._nodes: list[tuple[int, ...]] = []
        self._arcs: list[tuple[int, ...]] = []
        self._uses: list[tuple[int, int]] = []
        self._terms: list[tuple[int, ...]] = []

    def network(self) -> Network:
        return Network(
            table_of(Journey, self._journeys),
            table_of(Node, self._nodes),
            table_of(Arc, self._arcs),
            table_of(Use, self._uses),
            table_of(Term, self._terms),
        )

    def add_train(
        self, graph: TimedGraph, gaps: list[list[Gap]], holdings: Holdings, components: Iterable[Component]
    ) -> None:
        terms = self._add_terms(components)
        goal = max((a for a in terms if graph.is_milestone[a]), default=0)
        _measure_to_goal(graph, gaps, goal)
        ahead = _held_ahead(graph, holdings)
        source = self._add_end(len(self._arcs))
        for gap in (gap for gaps_of_operation in gaps for gap in gaps_of_operation):
            b, first_arc = gap.operation, len(self._arcs)
            if b == 0:
                self._add_arc(source, {}, holdings[b], 0)
            for origin in gap.origins:
                self._add_arc(origin.number, holdings[origin.operation], holdings[b], ahead[b])
            gap.number = len(self._nodes)
            latest = min(gap.latest, self._horizon - gap.time_to_goal)  # Beyond it, costs may overflow.
            self._nodes.append((
                b, gap.earliest, latest, gap.leave_by, graph.operations[b].min_duration,
                gap.time_to_goal, min(gap.earliest_at_goal, self._horizon),
                *(terms[goal] if b < goal else (0, 0)), *terms.get(b, (0, 0)),
                first_arc, len(self._arcs), *self._add_uses((r, 0) for r in holdings[b]), 0, 0,
            ))  # fmt: skip
        first_arc = len(self._arcs)
        for gap in gaps[-1]:
            self._add_arc(gap.number, holdings[-1], {}, 0)
        self._journeys.append((source, self._add_end(first_arc), 0, FOREVER, 0))

    def _add_end(self, first_arc: int) -> int:
        """Add a source or a sink, which holds nothing and costs nothing."""
        self._nodes.append((-1, 0, 0, FOREVER, 0, 0, 0, 0, 0, 0, 0, first_arc, len(self._arcs), 0, 0, 0, 0))
        return len(self._nodes) - 1

    def _add_terms(self, components: Iterable[Component]) -> dict[int, tuple[int, int]]:
        """Return the range of terms of each operation that has any."""
        ranges: dict[int, tuple[int, int]] = {}
        for part in sorted(components, key=lambda part: (part.operation, part.threshold)):
            first, _ = ranges.get(part.operation, (len(self._terms), 0))
            self._terms.append((part.threshold, part.coeff, part.increment))
            ranges[part.operation] = first, len(self._terms)
        return ranges

    def _add_arc(self, origin: int, before: Mapping[int, int], after: Mapping[int, int], ahead: int) -> None:
        # A train that may come back pays for no release time, or it could pay twice for one instant.
        left = [
            (r, 0 if ahead >> r & 1 else release_time) for r, release_time in before.items() if r not in after
        ]
        first_left, first_taken = self._add_uses(left)
        _, end_taken = self._add_uses((r, 0) for r in after if r not in before)
        self._arcs.append((origin, first_left, first_taken, end_taken))

    def _add_uses(self, uses: Iterable[tuple[int, int]]) -> tuple[int, int]:
        first = len(self._uses)
        self._uses += uses
        return first, len(self._uses)


def _measure_to_goal(graph: TimedGraph, gaps: list[list[Gap]], goal: int) -> None:
    least = {goal: 0}
    for gap in gaps[goal]:
        gap.earliest_at_goal = gap.earliest
    for a in reversed(range(goal + 1)):
        if a < goal and graph.successors[a]:
            least[a] = graph.operations[a].min_duration + min(least[b] for b in graph.successors[a])
        for gap in gaps[a]:
            gap.time_to_goal = least[a]
            gap.earliest_at_goal = max(gap.earliest_at_goal, gap.earliest + least[a])
            for origin in gap.origins:
                origin.earliest_at_goal = min(origin.earliest_at_goal, gap.earliest_at_goal)


def _held_ahead(graph: TimedGraph, holdings: Holdings) -> list[int]:
    """Return the resources that the train may hold in each operation or after it, as bits."""
    ahead = [0] * len(holdings)
    for a in reversed(graph.in_use):
        for resource in holdings[a]:
            ahead[a] |= 1 << resource
        for b in graph.successors[a]:
            ahead[a] |= ahead[b]
    return ahead
