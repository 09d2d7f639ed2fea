"""A schedule that takes no search: one train after another, each behind all before it on every resource.

All resources then see the trains in one order, so there is no deadlock. This always works where the trains
can wait outside the network and leave it, with no ``start_ub`` on the way. It is plain Python, and takes
time in proportion to the size of the problem.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from lbbd.model import Event, Problem, Train
from lbbd.structure.occupations import journeys
from lbbd.structure.stopping import ShouldStop, never
from lbbd.structure.trains import earliest_starts


def one_after_another(
    problem: Problem, should_stop: ShouldStop = never, behind: Sequence[Event] = ()
) -> list[Event] | None:
    """Return the events of a schedule, or None if the trains do not fit in this way.

    ``behind`` is a schedule of some trains, which stays. The others follow it.
    """
    trains, events, planned = problem.trains, list(behind), journeys(behind)
    free_at: dict[str, int] = {}
    held_for_ever: set[str] = set()
    for number, journey in planned.items():
        _occupy(trains[number], journey, free_at, held_for_ever)
    order = sorted((k for k in range(len(trains)) if k not in planned), key=lambda k: _urgency(trains[k]))
    # A train that starts on the network keeps the others off its place until it has had its turn.
    taken = Counter(resource for number in order for resource in _place_at_start(trains[number]))
    # The turns go round in that order. A train that is blocked sits out until a place in its way is left.
    turns = [(0, rank) for rank in range(len(order))]
    blocked: set[int] = set()
    waiting_for: dict[str, list[int]] = defaultdict(list)
    while turns:
        if should_stop():
            return None
        lap, rank = heapq.heappop(turns)
        train, place = trains[order[rank]], _place_at_start(trains[order[rank]])
        barred = {
            index: resource
            for index, operation in enumerate(train)
            for resource, _ in operation.resources
            if resource in held_for_ever or (resource in taken and resource not in place)
        }
        starts = earliest_starts(train, avoiding=barred, free_at=free_at)
        if len(train) - 1 not in starts:
            blocked.add(rank)
            for index in barred.keys() & {0, *(b for a in starts for b in train[a].successors)}:
                waiting_for[barred[index]].append(rank)
            continue
        journey = [Event(starts[index], order[rank], index) for index in _fastest_route(train, starts)]
        _occupy(train, journey, free_at, held_for_ever)
        events += journey
        for resource in place:
            taken[resource] -= 1
            if not taken[resource]:
                del taken[resource]
                for other in blocked.intersection(waiting_for.pop(resource, ())):
                    blocked.remove(other)
                    heapq.heappush(turns, (lap + (other < rank), other))
    # Ties stay in the order of the trains' turns.
    return None if blocked else sorted(events, key=lambda event: event.time)


def _place_at_start(train: Train) -> set[str]:
    entry = train[0]
    return set() if entry.start_ub is None else {resource for resource, _ in entry.resources}


def _urgency(train: Train) -> tuple[bool, float, int]:
    """A train whose exit holds a resource goes last. The others go by deadline, and then by departure."""
    on_the_way = train if train[0].resources else train[1:]
    deadline = min((each.start_ub for each in on_the_way if each.start_ub is not None), default=math.inf)
    departure = next((each.start_lb for each in train if each.resources), 0)
    return bool(train[-1].resources), deadline, max(train[0].start_lb, departure)


def _fastest_route(train: Train, starts: Mapping[int, int]) -> list[int]:
    """No train follows this one yet, so it can wait anywhere, and the earliest start is always the best."""
    ends = sorted((start + train[a].min_duration, a) for a, start in starts.items())
    came_from = {b: a for _, a in reversed(ends) for b in train[a].successors}
    route = [len(train) - 1]
    while route[-1]:
        route.append(came_from[route[-1]])
    return route[::-1]


def _occupy(train: Train, journey: Sequence[Event], free_at: dict[str, int], held_for_ever: set[str]) -> None:
    for event, following in pairwise(journey):
        for resource, release_time in train[event.operation].resources:
            free_at[resource] = max(free_at.get(resource, 0), following.time + release_time)
    held_for_ever.update(resource for resource, _ in train[-1].resources)
