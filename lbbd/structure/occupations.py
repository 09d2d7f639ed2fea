"""Who holds which resource when, by a list of events.

`occupations` gives the intervals on each resource, and `Holders` follows a list that is still being made.

A *position* is an index into the list. It orders the events of one instant, which their times cannot.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from typing import NamedTuple

from lbbd.model import Event, Operation, Problem, ResourceUse


class Occupation(NamedTuple):
    """A train's hold on a resource. That of its last event never ends, and has ∞ in place of each end.

    Attributes
    ----------
    taken, left
        The positions of the events that begin and end it.
    start, end
        The times of those events.
    free
        When the next train may come: after the release time, and after that of the train's holds just before.
    """

    train: int
    taken: int
    left: float
    start: int
    end: float
    free: float


def journeys(events: Iterable[Event]) -> dict[int, list[Event]]:
    """Return the events of each train that has any, in their order."""
    found: dict[int, list[Event]] = {}
    for event in events:
        found.setdefault(event.train, []).append(event)
    return found


def occupations(
    problem: Problem, events: Sequence[Event], only: Container[str] | None = None
) -> dict[str, list[Occupation]]:
    """Return the occupations of each resource, or ``only`` of some: one for each operation, in list order.

    The events may be those of some trains only, and may be in conflict. An unused resource has an empty list.
    """
    found: dict[str, list[Occupation]] = defaultdict(list)
    for taken, ((start, train, index), (left, end)) in enumerate(zip(events, _ends(events), strict=True)):
        for resource, release_time in problem.trains[train][index].resources:
            if only is None or resource in only:
                held, free = found[resource], end + release_time
                if held and held[-1].train == train and held[-1].free > free:
                    free = held[-1].free
                held.append(Occupation(train, taken, left, start, end, free))
    return found


def _ends(events: Sequence[Event]) -> list[tuple[float, float]]:
    """Return for each event the position and the time of its train's next one."""
    ends: list[tuple[float, float]] = [(math.inf, math.inf)] * len(events)
    latest: dict[int, int] = {}
    for position, (time, train, _) in enumerate(events):
        if train in latest:
            ends[latest[train]] = position, time
        latest[train] = position
    return ends


def joined(held: Iterable[Occupation]) -> list[Occupation]:
    """Join those of one resource's occupations between which the train does not leave it."""
    stays: list[Occupation] = []
    latest: dict[int, int] = {}  # each train's last stay, as an index into them
    for each in held:
        index = latest.get(each.train)
        if index is not None and (stay := stays[index]).left >= each.taken:
            stays[index] = stay._replace(left=each.left, end=each.end, free=max(stay.free, each.free))
        else:
            latest[each.train] = len(stays)
            stays.append(each)
    return stays


class Holders:
    """Who keeps others off each resource, after the events so far. They must come in the order of time.

    Parameters
    ----------
    capacity
        How many trains a resource has room for at once.
    """

    def __init__(self, capacity: Callable[[str], int] = lambda resource: 1) -> None:
        self._capacity = capacity
        self._holding: dict[int, tuple[ResourceUse, ...]] = {}
        self._inside: dict[str, set[int]] = defaultdict(set)
        self._releasing: dict[str, dict[int, int]] = defaultdict(dict)  # by train, until when

    def in_the_way(self, train: int, operation: Operation, now: int) -> set[int]:
        """Return the trains that fill the first of an operation's resources that is full, or else none."""
        for resource, _ in operation.resources:
            releasing = {other: free for other, free in self._releasing[resource].items() if free > now}
            self._releasing[resource] = releasing
            others = (self._inside[resource] | releasing.keys()) - {train}
            if len(others) >= self._capacity(resource):
                return others
        return set()

    def enter(self, train: int, operation: Operation, now: int) -> None:
        """Have a train start an operation, which ends its previous one."""
        for resource, release_time in self._holding.get(train, ()):
            self._inside[resource].discard(train)
            releasing = self._releasing[resource]
            releasing[train] = max(now + release_time, releasing.get(train, 0))
        for resource, _ in operation.resources:
            self._inside[resource].add(train)
        self._holding[train] = operation.resources
