"""A day as it unfolds: what is known, what has happened, and the plan that the trains follow."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from lbbd.live.news import Blockage, Delay, News, after
from lbbd.mending.mender import without_closures
from lbbd.model import Event, InputError, Problem, Train
from lbbd.replanning.changes import changed_problem, frozen_train
from lbbd.structure.closures import closures
from lbbd.structure.occupations import joined, journeys, occupations
from lbbd.structure.trains import earliest_starts


class Moment(NamedTuple):
    """All events before ``time`` have happened, and so have those of the plan up to a ``position``."""

    time: float
    position: int = -1


class _Pending(NamedTuple):
    """It is known at ``time``, or as soon as the event at ``place`` has happened."""

    news: News
    time: float
    place: tuple[int, int] | None = None


class Day:
    """
    Attributes
    ----------
    known
        The problem with the news so far.
    plan
        The events of its trains, past and to come. Closures have none here.
    """

    def __init__(self, problem: Problem, news: Iterable[News]) -> None:
        if not isinstance(news, Iterable):
            raise InputError(f"delays: must be a list of lbbd.Delay and lbbd.Blockage, not {news!r}")
        self._planned, self.known, self.now = problem, problem, 0
        self._heard: list[News] = []
        self.plan: Sequence[Event] = ()
        self._pending = [_checked(problem, each, f"delays[{position}]") for position, each in enumerate(news)]
        self._past: set[tuple[int, int]] = set()
        self._finished: dict[int, tuple[Train, Train]] = {}

    @property
    def end(self) -> int:
        """When the plan's last train exits."""
        return self.plan[-1].time if self.plan else 0

    def follow(self, events: Iterable[Event]) -> None:
        self.plan = without_closures(self.known, events)

    def next_news(self) -> Moment:
        return min(self._moments(), default=Moment(math.inf))

    def advance(self, moment: Moment) -> list[News]:
        """Let the plan run until then, and return the news of that moment."""
        self.now = int(moment.time)
        happened = (each for k, each in enumerate(self.plan) if each.time < self.now or k <= moment.position)
        self._past.update(event[1:] for event in happened)
        is_due = [each <= moment for each in self._moments()]
        heard = [each.news for each, due in zip(self._pending, is_due, strict=True) if due]
        self._pending = [each for each, due in zip(self._pending, is_due, strict=True) if not due]
        self.hear(heard)
        return heard

    def hear(self, news: Iterable[News]) -> None:
        for each in news:
            self._heard.append(self._once_clear(each) if isinstance(each, Blockage) else each)
            self.known = after(self.known, self._heard[-1])

    def lift_blockages(self, spares_the_last: bool) -> list[Blockage]:
        """Take back and return the blockages that are still to start, where a train is on the resource."""
        lifted = [
            each
            for each in (self._heard[:-1] if spares_the_last else self._heard)
            if isinstance(each, Blockage) and self.now <= min(each.start, self._clear_at(each.resource))
        ]
        for each in lifted:
            self._heard.remove(each)
        self.known = reduce(after, self._heard, self._planned)
        return sorted(lifted, key=lambda each: each.start)

    def frozen(self) -> Problem:
        """Return the problem that a dispatcher has now."""
        known, closed = self.known, closures(self.known)
        pasts = journeys(event for event in self.plan if event[1:] in self._past)
        trains = (
            train if index in closed else self._frozen_train(index, pasts.get(index, []))
            for index, train in enumerate(known.trains)
        )
        return changed_problem(trains, known.objective, known.names)

    def _frozen_train(self, index: int, past: list[Event]) -> Train:
        train = self.known.trains[index]
        was, frozen = self._finished.get(index, (None, train))
        if was is not train:  # News may come of a train that has left.
            frozen = frozen_train(train, past, self.now)
            if past and past[-1].operation == len(train) - 1:
                self._finished[index] = train, frozen
        return frozen

    def as_it_turned_out(self) -> Problem:
        """Add the delays that nobody has heard of, since no route had their operations."""
        problem = self.known
        for each in self._pending:
            problem = after(problem, each.news)
        return problem

    def _moments(self) -> list[Moment]:
        trains = {each.place[0] for each in self._pending if each.place}
        events = ((position, event) for position, event in enumerate(self.plan) if event.train in trains)
        moments = {event[1:]: Moment(event.time, position) for position, event in events}
        return [min(Moment(each.time), moments.get(each.place, Moment(math.inf))) for each in self._pending]  # type: ignore[arg-type]

    def _once_clear(self, blockage: Blockage) -> Blockage:
        return replace(
            blockage, start=int(min(blockage.end, max(blockage.start, self._clear_at(blockage.resource))))
        )

    def _clear_at(self, resource: str) -> float:
        """Return when the plan has a resource free of the trains that have entered it so far."""
        stays = joined(occupations(self.known, self.plan, {resource})[resource])
        return max((stay.free for stay in stays if self.plan[stay.taken][1:] in self._past), default=-1)


def _checked(problem: Problem, news: News, place: str) -> _Pending:
    if not isinstance(news, News):
        raise InputError(f"{place}: must be an lbbd.Delay or an lbbd.Blockage, not {news!r}")
    try:
        changed = after(problem, news)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    announced = math.inf if news.known is None else news.known
    if not isinstance(news, Delay):
        return _Pending(news, min(announced, news.start))
    index = problem.train_index(news.train)
    old, new = problem.trains[index], changed.trains[index]
    # A late departure begins when the train could have left.
    if starts := [start for a, start in earliest_starts(old).items() if old[a].start_lb != new[a].start_lb]:
        return _Pending(news, min(announced, *starts))
    return _Pending(news, announced, (index, news.operation or 0))
