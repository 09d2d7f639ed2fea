"""Times a schedule again under lags, on the same routes and orders."""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import count
from typing import Generic, TypeVar

from lbbd.model import Event
from lbbd.model.constraints import Lag
from lbbd.structure.constraints import Constraints
from lbbd.structure.handovers import handovers

Node = TypeVar("Node", bound=Hashable)


class LongestPaths(Generic[Node]):
    """Times that keep some arcs, and rise as more are added. An arc may have a negative length.

    Attributes
    ----------
    causes
        For each time that has risen, the tail of the arc that raised it last.
    """

    def __init__(self, times: Mapping[Node, int], arcs: Iterable[tuple[Node, Node, int]]) -> None:
        self.times = dict(times)
        self.causes: dict[Node, Node] = {}
        self._arcs: dict[Node, list[tuple[Node, int]]] = defaultdict(list)
        for tail, head, length in arcs:
            self._arcs[tail].append((head, length))

    def raised_by(self, tail: Node, head: Node, length: int) -> dict[Node, tuple[int, Node]]:
        """Return the new time and cause of each node that an arc would raise.

        If the tail is among them, the arc closes a cycle of positive length, which its causes lead round.
        """
        times, raised, ties = self.times, dict[Node, tuple[int, Node]](), count(1)
        due = [(times[head] - times[tail] - length, 0, head, tail)]  # the largest rise first
        while due and due[0][0] < 0 and tail not in raised:
            fall, _, node, cause = heapq.heappop(due)
            if node not in raised:
                raised[node] = (time := times[node] - fall), cause
                for after, each in self._arcs[node]:
                    heapq.heappush(due, (times[after] - time - each, next(ties), after, node))
        return raised

    def add(self, tail: Node, head: Node, length: int, raised: Mapping[Node, tuple[int, Node]]) -> None:
        self._arcs[tail].append((head, length))
        for node, (time, cause) in raised.items():
            self.times[node], self.causes[node] = time, cause


def retimed(constraints: Constraints, events: Sequence[Event]) -> list[Event] | None:
    """Hold events back until each hard lag is kept, and each other whose price is above what that costs.

    Return None if the routes and orders do not allow for the hard ones.
    """
    problem, places = constraints.problem, [event[1:] for event in events]
    arcs = [(places[left], places[taken], time) for _, left, taken, time in handovers(problem, events)]
    latest: dict[int, int] = {}
    for train, operation in places:
        if (before := latest.get(train)) is not None:
            arcs.append(((train, before), (train, operation), problem.trains[train][before].min_duration))
        latest[train] = operation
    paths = LongestPaths({place: event.time for place, event in zip(places, events, strict=True)}, arcs)
    components = defaultdict(list)
    for component in problem.objective:
        components[component.train, component.operation].append(component)

    def keep(lag: Lag) -> bool:
        for tail, head, length in lag.arcs:
            raised, loss = paths.raised_by(tail, head, length), 0
            for (train, operation), (time, _) in raised.items():
                deadline, was = problem.trains[train][operation].start_ub, paths.times[train, operation]
                if (train, operation) == tail or (deadline is not None and time > deadline):
                    return False
                loss += sum(each.cost(time) - each.cost(was) for each in components[train, operation])
            if lag.price is not None and loss >= lag.price:
                return False
            paths.add(tail, head, length, raised)
        return True

    binding = [lag for _, lag in constraints.lags() if lag.first in paths.times and lag.second in paths.times]
    if not all(keep(lag) for lag in binding if lag.price is None):
        return None
    for lag in sorted((lag for lag in binding if lag.price), key=lambda lag: -(lag.price or 0)):
        keep(lag)
    # The sort is stable, which keeps the order on each resource among the events of one instant.
    return sorted((Event(paths.times[place], *place) for place in places), key=lambda event: event.time)
