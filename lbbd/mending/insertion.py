"""Fitting trains into the gaps of a schedule, one by one, without moving any other.

It is a shortest-path search. A state is an operation with one gap in the order of each of its resources,
and is best reached early, because a train can wait in it until the gap closes.
"""

import heapq
import math
from bisect import bisect_right, insort
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import count
from operator import attrgetter
from typing import NamedTuple

from lbbd.model import Event, Operation, Problem
from lbbd.model.timetable import is_route_price
from lbbd.structure.occupations import occupations

_Key = tuple[float, ...]
"""Sorts the events, and begins with the time. Unlike a position in the list, no insertion changes it.

A *moment* is the key of the event that it directly follows, or just a time if it precedes all events of that
time. A new event's key is its moment with more numbers, which put it ahead of those that came there before.
"""
_NEVER: _Key = (math.inf,)
_TAKEN = attrgetter("taken")


class _Hold(NamedTuple):
    """An `Occupation`, with keys for its positions."""

    taken: _Key
    left: _Key
    free: float


class _Label(NamedTuple):
    """A way to start an operation. It must end by ``last_time``, and before the event ``closes_at``."""

    operation: int
    start: _Key
    gaps: tuple[int, ...]
    last_time: float
    closes_at: _Key
    before: "_Label | None"


class Gaps:
    """A chronological list of events that takes more ``trains``. A resource's gap k precedes its hold k."""

    def __init__(self, problem: Problem, events: Sequence[Event]) -> None:
        self._problem, self._insertions = problem, count(1)
        self._prices: Counter[tuple[int, int]] = Counter()
        for term in problem.objective:
            if is_route_price(term, problem.trains[term.train][term.operation]):
                self._prices[term.train, term.operation] += term.increment
        self.trains: set[int] = set()
        self._events: dict[_Key, Event] = {}
        self._held: dict[str, list[_Hold]] = defaultdict(list)
        self._add(events, [(event.time, position) for position, event in enumerate(events)])

    def events(self) -> list[Event]:
        return [self._events[key] for key in sorted(self._events)]

    def insert(self, train: int, old_route: Collection[int] = ()) -> bool:
        """Add a train, or return False if no gaps let it through.

        It keeps as near to its old route as it can, then avoids routes that have a price, and then
        arrives as early as it can.
        """
        label, labels = self._best_exit(train, old_route), list[_Label]()
        while label is not None:
            labels.append(label)
            label = label.before
        labels.reverse()
        ahead = -next(self._insertions)
        keys = [(*each.start, ahead, step) for step, each in enumerate(labels)]
        self._add([Event(int(each.start[0]), train, each.operation) for each in labels], keys)
        return bool(labels)

    def _add(self, events: Sequence[Event], keys: Sequence[_Key]) -> None:
        for resource, held in occupations(self._problem, events).items():
            for each in held:
                left = _NEVER if each.left == math.inf else keys[int(each.left)]
                insort(self._held[resource], _Hold(keys[each.taken], left, each.free), key=_TAKEN)
        self._events.update(zip(keys, events, strict=True))
        self.trains.update(event.train for event in events)

    def _best_exit(self, train: int, old_route: Collection[int]) -> _Label | None:
        operations = self._problem.trains[train]
        queue: list[tuple[int, int, _Key, int, _Label, Iterator[_Label]]] = []
        tiebreak = count()

        # Of the ways into an operation only the first is queued, and the next when that one comes up.
        def queue_next(deviations: int, price: int, ways: Iterator[_Label]) -> None:
            if (label := next(ways, None)) is not None:
                heapq.heappush(queue, (deviations, price, label.start, next(tiebreak), label, ways))

        queue_next(0, 0, self._ways_into(0, operations[0], 0, None))
        earliest: dict[tuple[int, tuple[int, ...]], _Key] = {}
        while queue:
            deviations, price, start, _, label, ways = heapq.heappop(queue)
            queue_next(deviations, price, ways)
            state, operation = (label.operation, label.gaps), operations[label.operation]
            if state in earliest and earliest[state] <= start:
                continue
            earliest[state] = start
            if not operation.successors and label.last_time == math.inf:
                return label
            for index in operation.successors:
                ways = self._ways_into(index, operations[index], start[0] + operation.min_duration, label)
                is_deviation = bool(old_route) and index not in old_route
                queue_next(deviations + is_deviation, price + self._prices.get((train, index), 0), ways)
        return None

    def _ways_into(
        self, index: int, operation: Operation, ready: float, before: _Label | None
    ) -> Iterator[_Label]:
        """Yield the earliest start of an operation in each combination of gaps, in the order of time."""
        last_time = math.inf if operation.start_ub is None else operation.start_ub
        moment: _Key = (max(ready, operation.start_lb),)
        end = _NEVER
        if before is not None:
            last_time, end, moment = (
                min(last_time, before.last_time),
                before.closes_at,
                max(moment, before.start),
            )
        uses = [(self._held[resource], release_time) for resource, release_time in operation.resources]
        while moment[0] <= last_time and moment < end:
            gaps, leave_by, passed = [], math.inf, None
            for held, release_time in uses:
                gaps.append(gap := bisect_right(held, moment, key=_TAKEN))
                if gap and (held[gap - 1].left > moment or held[gap - 1].free > moment[0]):
                    passed = held[gap - 1]  # This gap is not open yet.
                    break
                if gap < len(held):
                    leave_by = min(leave_by, held[gap].taken[0] - release_time)
                    passed = held[gap] if passed is None else min(passed, held[gap], key=_TAKEN)
            else:
                yield _Label(index, moment, tuple(gaps), leave_by, passed.taken if passed else _NEVER, before)
            if passed is None:
                return
            moment = max(moment, passed.left, (passed.free,))
