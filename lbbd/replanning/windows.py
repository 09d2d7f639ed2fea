"""A schedule that grows window by window, and the smaller problem of each window.

A train's *departure* is the earliest time at which it could hold a resource. Until then it is in nobody's
way, so a window that ends sooner can leave it out. Every other train is planned all the way to its exit,
however far beyond the window that is. A plan that stopped at the edge could leave two trains face to face.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lbbd.model import Event, Operation, Problem, Solution, Train
from lbbd.replanning.changes import changed_problem, frozen_train
from lbbd.replanning.insertion import Gaps
from lbbd.structure.bounds import departure
from lbbd.structure.occupations import journeys, occupations
from lbbd.structure.stopping import ShouldStop

_ABSENT: Train = (Operation(),)
"""Stands in for a train that is left out, so that the others keep their indices in options and in errors."""


class Window(NamedTuple):
    """The ``trains`` to plan from ``now`` on. The ``frozen`` ones have a past, and ``new`` ones no plan."""

    now: int
    trains: frozenset[int]
    frozen: frozenset[int]
    new: Sequence[int]


class GrowingSchedule:
    """A valid schedule of the trains that have been planned so far."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.departures = [departure(train) for train in problem.trains]
        self._events: list[Event] = []
        self._gone_at: dict[int, float] = {}  # when a planned train has left, and has released everything
        self._gaps: Gaps | None = None  # has the schedule for as long as it only grows by `fill`

    def events(self) -> list[Event]:
        return self._events if self._gaps is None else self._gaps.events()

    def fill(self, trains: Iterable[int], should_stop: ShouldStop) -> bool:
        """Put trains into the gaps, with no pass over the schedule for each. Tell whether all are in."""
        self._gaps = gaps = self._gaps or Gaps(self._problem, self._events)
        return all(
            train in self._gone_at or train in gaps.trains or (not should_stop() and gaps.insert(train))
            for train in trains
        )

    def window(self, now: int, new: Sequence[int]) -> Window:
        """Return the window with some more trains. Once any is planned, none may depart before ``now``."""
        if self._gaps is not None:
            events = self._gaps.events()
            self._events, self._gone_at, self._gaps = events, self._times_gone(events), None
        new = [train for train in new if train not in self._gone_at]  # after Ctrl-C, a window may come again
        present = [train for train, gone_at in self._gone_at.items() if gone_at >= now]
        frozen = frozenset(train for train in present if self.departures[train] < now)
        return Window(now, frozenset([*present, *new]), frozen, new)

    def problem_of(self, window: Window) -> Problem:
        """Return the problem of a window. If no train is frozen, it is a relaxation of the whole."""
        pasts = journeys(e for e in self._events if e.time < window.now and e.train in window.frozen)
        trains = [train if k in window.trains else _ABSENT for k, train in enumerate(self._problem.trains)]
        for train in window.frozen:
            trains[train] = frozen_train(trains[train], pasts.get(train, []), window.now)
        objective = (term for term in self._problem.objective if term.train in window.trains)
        return changed_problem(trains, objective, self._problem.names)

    def in_the_gaps(self, window: Window, should_stop: ShouldStop) -> Solution | None:
        """Return a schedule of a window's problem in which only the new trains move, or None."""
        gaps = Gaps(self._problem, [event for event in self._events if event.train in window.trains])
        if not all(not should_stop() and gaps.insert(train) for train in window.new):
            return None
        absent = [Event(0, train, 0) for train in range(len(self.departures)) if train not in window.trains]
        return Solution((*absent, *gaps.events()))

    def adopt(self, window: Window, events: Sequence[Event]) -> None:
        """Take the future from a schedule of a window's problem."""
        events = [event for event in events if event.train in window.trains]

        # The past keeps its old order, which also suits the trains that are gone.
        def is_open(event: Event) -> bool:
            return event.time >= window.now if event.train in window.frozen else event.train in window.trains

        merged = [*(event for event in self._events if not is_open(event)), *filter(is_open, events)]
        merged.sort(key=lambda event: event.time)
        self._events, self._gone_at = merged, self._gone_at | self._times_gone(events)

    def _times_gone(self, events: Sequence[Event]) -> dict[int, float]:
        gone_at: dict[int, float] = {train: max(time, self.departures[train]) for time, train, _ in events}
        for held in occupations(self._problem, events).values():
            for each in held:
                gone_at[each.train] = max(gone_at[each.train], each.free)
        return gone_at
