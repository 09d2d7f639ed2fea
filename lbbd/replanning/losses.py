"""Where each train of a schedule loses time, and to whom.

Along a train's route, ``alone`` is the earliest start of an operation on any route with no other traffic.
The train's *lag* behind that grows when it waits, or comes in from a slower branch, and shrinks when a
``start_lb`` would have held it anyway. So the lateness at an operation is that of running alone, plus the
waits and the slower branches, less what the timetable's slack absorbs.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from lbbd.model import Component, Operation, Problem, validate
from lbbd.model.solution import SolutionOrResult
from lbbd.model.timetable import checked_events, due_time, is_route_price
from lbbd.structure.closures import closures
from lbbd.structure.occupations import Occupation, occupations
from lbbd.structure.trains import earliest_starts


class DelayPart(NamedTuple):
    """One cause of a delay.

    Attributes
    ----------
    cause
        One of these:

        - ``"alone"``: the train would be late with no other traffic, on its fastest route. That is a late
          start, a tight timetable, or what it lost in a frozen past.
        - ``"train"``: it waited for another to clear a resource, release time included. If several go first,
          each counts from when the one before has cleared.
        - ``"closure"``: it waited for a resource to reopen.
        - ``"route"``: it took a slower branch. A route with a price does not count as a faster one.
        - ``"idle"``: it waited with nothing in its way.
        - ``"slack"``: its timetable made up for time, at a ``start_lb`` or before its due time.
    duration
        What it adds. Only slack is negative.
    start, operation
        When a wait began and which operation it kept from starting, or when and where the slower route ran.
    resource
        What the train waited for, or what the slower route took.
    other_train
        The index of the train or the closure that it waited for.
    """

    cause: str
    duration: int
    start: int | None = None
    operation: int | None = None
    resource: str | None = None
    other_train: int | None = None


class Loss(NamedTuple):
    """A slower branch or a wait. ``cleared_at`` is the position of the other train's event that ended it."""

    part: DelayPart
    cleared_at: int | None = None


class Journey(NamedTuple):
    """A train's events, by their positions in the schedule, and the times to hold them against.

    ``alone`` and ``due`` are keyed by operation. ``barred`` has the operations that ``alone`` keeps off.
    """

    positions: list[int]
    alone: dict[int, int]
    due: dict[int, int]
    barred: set[int]

    def own_delay(self, operation: int) -> int:
        """Return how late the train would be at an operation even if it ran alone."""
        return max(0, self.alone[operation] - self.due[operation]) if operation in self.due else 0


class Losses:
    """Reads a valid schedule once. ``before[position]`` is what a train loses on its way to that event."""

    def __init__(self, problem: Problem, solution: SolutionOrResult) -> None:
        self.problem = validate(problem)
        self.events = checked_events(self.problem, solution)
        self.held, self.closures = occupations(self.problem, self.events), closures(self.problem)
        positions: dict[int, list[int]] = defaultdict(list)
        for position, event in enumerate(self.events):
            positions[event.train].append(position)
        terms: dict[int, dict[int, list[Component]]] = defaultdict(dict)
        for term in self.problem.objective:
            terms[term.train].setdefault(term.operation, []).append(term)
        self.journeys = [self._journey(train, positions[train], terms[train]) for train in sorted(positions)]
        self.before: dict[int, list[Loss]] = {}
        for train, journey in enumerate(self.journeys):
            for previous, position in zip([None, *journey.positions], journey.positions, strict=False):
                losses = () if train in self.closures else self._losses(previous, position, journey.alone)
                self.before[position] = [loss for loss in losses if loss.part.duration]

    def _journey(self, train: int, positions: list[int], terms: dict[int, list[Component]]) -> Journey:
        operations = self.problem.trains[train]
        route = {self.events[position].operation for position in positions}
        dues = {index: due_time(operations[index], terms[index]) for index in sorted(route & terms.keys())}
        # A short turn or a cancellation is faster, but not what the train should have done.
        barred = {
            index
            for index in terms.keys() - route
            if any(term.increment and is_route_price(term, operations[index]) for term in terms[index])
        }
        due = {index: time for index, time in dues.items() if time is not None}
        return Journey(positions, earliest_starts(operations, avoiding=barred), due, barred)

    def _losses(self, previous: int | None, position: int, alone: dict[int, int]) -> Iterator[Loss]:
        time, train, index = self.events[position]
        operations = self.problem.trains[train]
        ready = operations[index].start_lb
        if previous is not None:
            since, _, before = self.events[previous]
            came_by = operations[before]
            lost = max(ready, alone[before] + came_by.min_duration) - alone[index]
            yield Loss(DelayPart("route", lost, since, before, _place(came_by)))
            ready = max(ready, since + came_by.min_duration)
        if ready < time:
            yield from self._waits(position, ready)

    def _waits(self, position: int, ready: int) -> Iterator[Loss]:
        """Charge each train that goes first from when the one before it has cleared the way."""
        time, train, index = self.events[position]
        operation = self.problem.trains[train][index]
        ahead = sorted(
            (int(each.free), each.train, resource, int(each.left))
            for resource, _ in operation.resources
            for each in self._ahead(resource, position, ready)
            if each.train != train
        )
        for other, run in groupby(ahead, key=lambda each: each[1]):
            *_, (free, _, resource, left) = run
            cause = "closure" if other in self.closures else "train"
            yield Loss(DelayPart(cause, free - ready, ready, index, resource, other), left)
            ready = free
        yield Loss(DelayPart("idle", time - ready, ready, index, _place(operation)))

    def _ahead(self, resource: str, position: int, ready: int) -> list[Occupation]:
        """Return the occupations that come before an event and last beyond ``ready``."""
        held = self.held[resource]
        first = last = bisect_left(held, position, key=lambda each: each.taken)
        while first and held[first - 1].free > ready:
            first -= 1
        return held[first:last]


def _place(operation: Operation) -> str | None:
    return operation.resources[0].resource if operation.resources else None
