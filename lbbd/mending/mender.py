"""Keeps the old routes and orders, and moves single trains where those fail."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise

from lbbd.mending.insertion import Gaps
from lbbd.mending.matching import match_journeys
from lbbd.mending.replay import Timing, clashing_trains, replay, with_closures
from lbbd.model import Event, InputError, Problem, Solution, Violation, verify
from lbbd.model.collector import without_collections
from lbbd.model.documents import plain_events
from lbbd.model.solution import as_events
from lbbd.structure.bounds import departure
from lbbd.structure.closures import closures
from lbbd.structure.differences import Route, routes_of, with_closed_routes
from lbbd.structure.handovers import OrderClash
from lbbd.structure.layout import layout_of

_MOST_MOVES = 100  # each costs a few passes over the schedule, and by then the solver is the better way


def old_events(problem: Problem, solution: Solution, argument: str | None = None) -> list[Event]:
    """Return the events of the trains that are still there, under their new indices."""
    events = as_events(plain_events(solution))
    with suppress(Violation):
        verify(problem, solution)
        return without_closures(problem, events)
    try:
        new_index = match_journeys(problem, events, closures(problem))
    except InputError as error:
        raise InputError(f"{argument}: {error}" if argument else str(error)) from None
    return [Event(time, new_index[train], index) for time, train, index in events if train in new_index]


def without_closures(problem: Problem, events: Iterable[Event]) -> list[Event]:
    closed = closures(problem)
    return [event for event in events if event.train not in closed]


@without_collections()
def mended(problem: Problem, events: Sequence[Event]) -> list[Event] | None:
    """Return a valid schedule that is much like some old events, which has no closure's, or else None."""
    return _Mender(problem, events).mend()


class _Mender:
    """Keeps the old list of events, but for the trains that it has to move."""

    def __init__(self, problem: Problem, events: Sequence[Event]) -> None:
        self._problem, self._old_events = problem, events
        self._closures = closures(problem)
        self._moves = 0
        self._layout = layout_of(problem)

    @cached_property
    def _routes(self) -> dict[int, Route]:
        return routes_of(self._old_events)

    def mend(self) -> list[Event] | None:
        """Return the events of a valid schedule, or None."""
        if self._closures_clash():
            return None
        trains, addresses = self._problem.trains, self._layout.addresses_of(self._old_events)
        kept = set(self._layout.train[addresses].tolist()) - with_closed_routes(self._layout, addresses)
        events = [event for event in self._old_events if event.train in kept]
        try:
            timing: Timing | None = self._replay(events)
        except OrderClash:
            kept -= clashing_trains(self._problem, events)
            timing = self._replay([event for event in events if event.train in kept])
        while timing is not None and timing.late:
            timing = self._move_a_train(timing)
        if timing is None:
            return None

        events = with_closures(timing.events, self._closures)
        if not (missing := set(range(len(trains))) - kept - self._closures.keys()):
            return events
        gaps, order = Gaps(self._problem, events), sorted(missing, key=lambda k: (departure(trains[k]), k))
        return gaps.events() if all(gaps.insert(k, set(self._routes.get(k, ()))) for k in order) else None

    def _move_a_train(self, timing: Timing) -> Timing | None:
        """Save the first late train: let it slip ahead, or else make a train that holds it up give way."""
        late = timing.late[0]
        for train in (late, *timing.blockers):
            self._moves += 1
            if self._moves > _MOST_MOVES:
                break
            others = [event for event in timing.events if event.train != train]
            # The late train looks for a gap among the others as they are. A blocker first lets them close up.
            moved = self._put_back(others if train == late else self._replay(others).events, train)
            if moved is not None and set(moved.late) < set(timing.late):
                return moved
        return None

    def _put_back(self, others: list[Event], train: int) -> Timing | None:
        gaps = Gaps(self._problem, with_closures(others, self._closures))
        if not gaps.insert(train, set(self._routes.get(train, ()))):
            return None
        try:
            return self._replay([event for event in gaps.events() if event.train not in self._closures])
        except OrderClash:  # its gap was beside a train that is trapped in a closure
            return None

    def _replay(self, events: Sequence[Event]) -> Timing:
        return replay(self._layout, events, self._closures.values())

    def _closures_clash(self) -> bool:
        ordered = sorted(self._closures.values())
        return any(a.resource == b.resource and a.end > b.start for a, b in pairwise(ordered))
