"""The earliest times for a list of events, with its routes and its order on each resource.

It is the decomposition's subproblem for orders that are given as a list: one pass finds the longest paths.
A closure has no place in the list. A train that would run into one waits for its end, and the pass is
repeated. Times only rise from pass to pass, so no train waits for a closure that it could have beaten.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from lbbd.model import Event, Problem
from lbbd.structure.closures import Closure
from lbbd.structure.occupations import Handover, Occupation, handovers, occupations


class Timing(NamedTuple):
    """A list of events with new times, in chronological order.

    ``late`` has the trains that miss a deadline or cannot keep out of a closure, the first to do so first.
    ``blockers`` are the other trains on the critical path of that first one, the nearest first.
    """

    events: list[Event]
    late: list[int]
    blockers: list[int]


def replay(problem: Problem, events: Sequence[Event], closures: Collection[Closure]) -> Timing:
    """Time the events as early as their order allows, whatever times they have, or raise `OrderClash`."""
    waits_for: dict[int, list[Handover]] = defaultdict(list)
    for handover in handovers(problem, events):
        waits_for[handover.taken].append(handover)
    floors: dict[int, int] = {}
    while True:
        timed, causes = _longest_paths(problem, events, waits_for, floors)
        trapped, waits = [], {}
        for occupation, end in _intrusions(problem, timed, closures):
            _, train, index = timed[occupation.taken]
            deadline = problem.trains[train][index].start_ub
            if deadline is None or end <= deadline:
                waits[occupation.taken] = end
            else:  # It is too late to wait outside, so it would have to leave sooner.
                trapped.append(occupation.taken if occupation.left == math.inf else int(occupation.left))
        if not waits:
            break
        floors |= waits

    misses = sorted([*trapped, *_missed_deadlines(problem, timed)], key=lambda position: timed[position].time)
    late = list(dict.fromkeys(timed[position].train for position in misses))
    blockers = _trains_on_path(timed, causes, misses[0]) if misses else []
    return Timing(sorted(timed, key=lambda event: event.time), late, blockers)


def with_closures(events: Iterable[Event], closures: dict[int, Closure]) -> list[Event]:
    """Add the closures' own events. At one instant, a closure is the first to end and the last to start."""
    ends = [Event(closure.end, train, 1) for train, closure in closures.items()]
    starts = [Event(closure.start, train, 0) for train, closure in closures.items()]
    return sorted([*ends, *events, *starts], key=lambda event: event.time)


def _longest_paths(
    problem: Problem, events: Sequence[Event], waits_for: dict[int, list[Handover]], floors: dict[int, int]
) -> tuple[list[Event], list[int | None]]:
    """Return the events with their earliest times, and for each the position of the one that it waits for."""
    timed: list[Event] = []
    causes: list[int | None] = []
    latest: dict[int, int] = {}  # the position of each train's last event
    for position, (_, train, index) in enumerate(events):
        time, cause = max(problem.trains[train][index].start_lb, floors.get(position, 0)), None
        if (last := latest.get(train)) is not None:
            ready = timed[last].time + problem.trains[train][timed[last].operation].min_duration
            if ready >= time:
                time, cause = ready, last
        for _, left, _, release_time in waits_for.get(position, ()):
            if timed[left].time + release_time > time:
                time, cause = timed[left].time + release_time, left
        latest[train] = position
        timed.append(Event(time, train, index))
        causes.append(cause)
    return timed, causes


def _intrusions(
    problem: Problem, events: Sequence[Event], closures: Collection[Closure]
) -> list[tuple[Occupation, int]]:
    """Return each occupation that overlaps a closure, with the closure's end. No two closures may overlap."""
    periods: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
    for number, (resource, start, end) in enumerate(closures):
        periods[resource].append((start, end, number))
    found = []
    for resource, held in occupations(problem, events, periods).items() if periods else ():
        closed = sorted(periods[resource])
        for each in held:
            index = bisect_right(closed, each.start, key=lambda period: period[1])
            while index < len(closed) and closed[index][0] < each.free:
                found.append((closed[index][2], each, closed[index][1]))
                index += 1
    return [(each, end) for _, each, end in sorted(found, key=lambda intrusion: intrusion[0])]


def clashing_trains(problem: Problem, events: Iterable[Event]) -> set[int]:
    """Return the trains to take out of a list: each that takes a resource from one that is still in."""
    clashing: set[int] = set()
    held: set[str] = set()
    holding: dict[int, set[str]] = {}
    for _, train, index in events:
        held -= holding.pop(train, set())
        needed = {resource for resource, _ in problem.trains[train][index].resources}
        if train in clashing or needed & held:
            clashing.add(train)
        else:
            holding[train] = needed
            held |= needed
    return clashing


def _missed_deadlines(problem: Problem, events: Sequence[Event]) -> Iterator[int]:
    for position, (time, train, index) in enumerate(events):
        deadline = problem.trains[train][index].start_ub
        if deadline is not None and time > deadline:
            yield position


def _trains_on_path(events: Sequence[Event], causes: Sequence[int | None], end: int) -> list[int]:
    trains: dict[int, None] = {}
    position: int | None = end
    while position is not None:
        trains[events[position].train] = None
        position = causes[position]
    return list(trains)[1:]
