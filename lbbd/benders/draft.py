"""A conflict-free schedule of some trains, in which the schedule of one group can be replaced."""

from bisect import bisect_right, insort
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from lbbd.benders.formulation import Formulation
from lbbd.benders.master import Preferences
from lbbd.benders.train import NEVER
from lbbd.model import Event


class _Hold(NamedTuple):
    start: int
    end: int
    """Includes the release time."""
    ends_at_event: bool
    """Whether no release time separates the event that frees the resource from the end."""
    train: int


class Fit(NamedTuple):
    """How a group's schedule goes with the other trains of a draft."""

    collisions: Counter[int]
    """For each train that it runs into, for how long."""
    leads: dict[int, bool]
    """For each time at which a resource changes hands, whether the group's events must come first."""


class Draft:
    """It starts as the incumbent, if there is one, and otherwise fills up group by group."""

    def __init__(self, formulation: Formulation, events: Sequence[Event] = ()) -> None:
        self._formulation = formulation
        self.events = list(events)
        self._journeys = _by_train(events)
        self._costs = {train: self._cost_of(journey) for train, journey in self._journeys.items()}
        self._holds: dict[str, list[_Hold]] | None = None

    @property
    def is_complete(self) -> bool:
        return len(self._journeys) == len(self._formulation.problem.trains)

    def cost(self, trains: Iterable[int]) -> int | None:
        """Return what some trains pay, or None if one of them is missing."""
        costs = [self._costs.get(train) for train in trains]
        return None if None in costs else sum(filter(None, costs))

    def preferences(self, trains: Iterable[int]) -> Preferences:
        """Return the routes of some trains. Staying on them avoids needless collisions."""
        journeys = {train: self._journeys.get(train, []) for train in trains}
        return {train: dict(pairwise(event.operation for event in each)) for train, each in journeys.items()}

    def fit(self, events: Sequence[Event]) -> Fit:
        journeys = _by_train(events)
        fit = Fit(Counter(), {})
        for journey in journeys.values():
            for resource, mine in self._holds_of(journey):
                for theirs in self._holds_near(resource, mine):
                    if theirs.train not in journeys:
                        _compare(mine, theirs, fit)
        return fit

    def replace(self, events: Sequence[Event], fit: Fit) -> None:
        """Put in a group's schedule that collides with nothing."""
        journeys = _by_train(events)
        self.remove(journeys)
        self.events += events
        self.events.sort(key=lambda event: (event.time, (event.train in journeys) != fit.leads.get(event.time, True)))
        for train, journey in journeys.items():
            self._journeys[train], self._costs[train] = journey, self._cost_of(journey)
            for resource, hold in self._holds_of(journey):
                insort(self._index()[resource], hold)

    def remove(self, trains: Iterable[int]) -> None:
        leaving = {train for train in trains if train in self._journeys}
        if leaving:
            self.events = [event for event in self.events if event.train not in leaving]
        for train in leaving:
            for resource, hold in self._holds_of(self._journeys[train]):
                self._index()[resource].remove(hold)
            del self._journeys[train], self._costs[train]

    def _cost_of(self, journey: list[Event]) -> int:
        starts = {event.operation: event.time for event in journey}
        components = self._formulation.components[journey[0].train]
        return sum(each.cost(starts[each.operation]) for each in components if each.operation in starts)

    def _index(self) -> dict[str, list[_Hold]]:
        if self._holds is None:
            self._holds = defaultdict(list)
            for journey in self._journeys.values():
                for resource, hold in self._holds_of(journey):
                    self._holds[resource].append(hold)
            for holds in self._holds.values():
                holds.sort()
        return self._holds

    def _holds_near(self, resource: str, hold: _Hold) -> Iterator[_Hold]:
        """Yield the holds that overlap or touch one. In the order of their starts, their ends never fall."""
        holds = self._index()[resource]
        position = bisect_right(holds, (hold.end + 1,))
        while position and holds[position - 1].end >= hold.start:
            position -= 1
            yield holds[position]

    def _holds_of(self, journey: list[Event]) -> Iterator[tuple[str, _Hold]]:
        train = journey[0].train
        operations = self._formulation.problem.trains[train]
        blocked_until: dict[str, int] = {}
        for event, ends in zip(journey, [*(each.time for each in journey[1:]), NEVER], strict=True):
            for resource, release_time in operations[event.operation].resources:
                end = blocked_until[resource] = max(ends + release_time, blocked_until.get(resource, 0))
                yield resource, _Hold(event.time, end, end == ends, train)


def _compare(mine: _Hold, theirs: _Hold, fit: Fit) -> None:
    """Record what two holds that overlap or touch demand."""
    can_lead, can_follow = mine.end <= theirs.start, theirs.end <= mine.start
    if not can_lead and not can_follow:
        fit.collisions[theirs.train] += 1 + min(mine.end - theirs.start, theirs.end - mine.start)
    elif can_lead != can_follow:
        earlier = mine if can_lead else theirs
        if earlier.ends_at_event and fit.leads.setdefault(earlier.end, can_lead) != can_lead:
            fit.collisions[theirs.train] += 1


def _by_train(events: Iterable[Event]) -> dict[int, list[Event]]:
    journeys: dict[int, list[Event]] = {}
    for event in events:
        journeys.setdefault(event.train, []).append(event)
    return journeys
