"""The earliest times for a list of events, with its routes and its order on each resource.

It is the decomposition's subproblem for orders that are given as a list: one pass finds the longest paths.
A closure has no place in the list. A train that would run into one waits for its end, and the pass is
repeated. Times only rise from pass to pass, so no train waits for a closure that it could have beaten.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from lbbd.model import Event, Problem
from lbbd.structure.closures import Closure
from lbbd.structure.handovers import handover_columns
from lbbd.structure.layout import Layout, are_first
from lbbd.structure.occupations import Occupation, occupations


class Timing(NamedTuple):
    """A list of events with new times, in chronological order.

    ``late`` has the trains that miss a deadline or cannot keep out of a closure, the first to do so first.
    ``blockers`` are the other trains on the critical path of that first one, the nearest first.
    """

    events: list[Event]
    late: list[int]
    blockers: list[int]


def replay(layout: Layout, events: Sequence[Event], closures: Collection[Closure]) -> Timing:
    """Time the events as early as their order allows, whatever times they have, or raise `OrderClash`."""
    problem, addresses = layout.problem, layout.addresses_of(events)
    arcs, floors = _arcs(layout, addresses), layout.start_lb[addresses]
    while True:
        times = _longest_paths(floors, arcs)
        trapped, waits = [], {}
        for occupation, end in (
            _intrusions(problem, layout.events_of(times, addresses), closures) if closures else ()
        ):
            if end <= layout.start_ub[addresses[occupation.taken]]:
                waits[occupation.taken] = end
            else:  # It is too late to wait outside, so it would have to leave sooner.
                trapped.append(occupation.taken if occupation.left == math.inf else int(occupation.left))
        if not waits:
            break
        floors[list(waits)] = list(waits.values())

    overdue = np.flatnonzero(times > layout.start_ub[addresses]).tolist()
    misses, trains = sorted([*trapped, *overdue], key=times.item), layout.train[addresses]
    path = _critical_path(times, floors, arcs, misses[0]) if misses else []
    order = times.argsort(kind="stable")
    late, on_path = (list(dict.fromkeys(trains[positions].tolist())) for positions in (misses, path))
    return Timing(layout.events_of(times[order], addresses[order]), late, on_path[1:])


def with_closures(events: Iterable[Event], closures: dict[int, Closure]) -> list[Event]:
    """Add the closures' own events. At one instant, a closure is the first to end and the last to start."""
    ends = [Event(closure.end, train, 1) for train, closure in closures.items()]
    starts = [Event(closure.start, train, 0) for train, closure in closures.items()]
    return sorted([*ends, *events, *starts], key=attrgetter("time"))


def _arcs(layout: Layout, addresses: np.ndarray) -> np.ndarray:
    """Return the tails, heads and lengths of the arcs, by head. The train's own comes first."""
    before, after = layout.steps_of(addresses)
    own = before, after, layout.min_duration[addresses[before]]
    arcs = np.hstack([own, handover_columns(layout, addresses)[1:]])
    return arcs[:, arcs[1].argsort(kind="stable")]


def _longest_paths(floors: np.ndarray, arcs: np.ndarray) -> np.ndarray:
    times = floors.tolist()
    for tail, head, length in zip(*arcs.tolist(), strict=True):
        if times[tail] + length > times[head]:
            times[head] = times[tail] + length
    return np.array(times, np.int64)


def _critical_path(times: np.ndarray, floors: np.ndarray, arcs: np.ndarray, end: int) -> list[int]:
    """Return the position of an event, that of the one which it waits for, and so on."""
    tails, heads, lengths = arcs
    is_tight = (times[tails] + lengths == times[heads]) & (are_first(heads) | (times[heads] > floors[heads]))
    causes = dict(zip(heads[is_tight][::-1].tolist(), tails[is_tight][::-1].tolist(), strict=True))
    path = [end]
    while path[-1] in causes:
        path.append(causes[path[-1]])
    return path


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
