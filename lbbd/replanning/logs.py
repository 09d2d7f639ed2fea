"""The past, from a whole schedule or from a log of what has happened so far.

A log differs from a schedule in three ways. Its trains need not have finished, or set off. It lacks the
events that only the model has, such as an entry at time 0 that holds nothing. And it does not know which of
the events of one instant came first.
"""

from collections.abc import Iterator
from itertools import groupby

from lbbd.model import Event, InputError, Problem, Solution, Train, Violation
from lbbd.model.documents import plain_events
from lbbd.model.solution import as_events
from lbbd.model.verify import verify_so_far
from lbbd.structure.bounds import fixed_part
from lbbd.structure.occupations import Holders, journeys


def past_of(problem: Problem, log: Solution, now: int) -> list[Event]:
    """Return the events before ``now`` as the start of a schedule, or raise `InputError`."""
    given = list(as_events(plain_events(log)))
    events = given
    if all(0 <= t < len(problem.trains) and 0 <= index < len(problem.trains[t]) for _, t, index in given):
        logged = journeys(given)
        implied = [
            event
            for number, train in enumerate(problem.trains)
            for event in _implied(number, train, logged.get(number, []), now)
        ]
        events = _in_order(problem, [*implied, *given])
    try:
        verify_so_far(problem, events)
    except Violation as violation:
        event = events[violation.event or 0]
        place = f"event {given.index(event)}: " if event in given else ""
        raise InputError(
            f"solution: not a valid schedule of this problem: {place}{violation.sentence}; "
            "freeze a problem before you disturb it"
        ) from None
    return [event for event in events if event.time < now]


def _implied(number: int, train: Train, logged: list[Event], now: int) -> Iterator[Event]:
    """Yield the events that must have come before a train's first in the log, or before ``now``."""
    entry, certain = train[0], fixed_part(train)
    is_overdue = entry.start_ub is not None and entry.start_ub < now
    if not certain and not entry.resources and (logged or is_overdue):
        certain = [0]
    first = min((event.operation for event in logged), default=None)
    for index in certain:
        if train[index].start_lb < now if first is None else index < first:
            yield Event(train[index].start_lb, number, index)


def _in_order(problem: Problem, events: list[Event]) -> list[Event]:
    """Sort events by time. Within an instant they keep their order, unless one must wait for another."""
    ordered: list[Event] = []
    holders = Holders()
    for now, instant in groupby(sorted(events, key=lambda event: event.time), lambda event: event.time):
        waiting = list(instant)
        while waiting:
            # If none can go, the first goes anyway, for the verifier to name the conflict.
            event = next(_able_to_go(problem, waiting, holders), waiting[0])
            waiting.remove(event)
            holders.enter(event.train, problem.trains[event.train][event.operation], now)
            ordered.append(event)
    return ordered


def _able_to_go(problem: Problem, waiting: list[Event], holders: Holders) -> Iterator[Event]:
    seen = set()
    for event in waiting:
        time, train, index = event
        if train not in seen and not holders.in_the_way(train, problem.trains[train][index], time):
            yield event
        seen.add(train)
