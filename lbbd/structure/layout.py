"""A problem in arrays. An operation's *address* is its place among the operations of all trains."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, count
from operator import attrgetter, itemgetter
from weakref import WeakValueDictionary

import numpy as np

from lbbd.model import Event, Problem
from lbbd.model.solution import as_events
from lbbd.structure.stopping import ShouldStop, heed, never

NO_DEADLINE = np.iinfo(np.int64).max

_in_use = WeakValueDictionary[int, "Layout"]()


def layout_of(problem: Problem, should_stop: ShouldStop = never) -> "Layout":
    """Return a problem's layout. It is made once for as long as anyone holds it."""
    return _in_use.get(id(problem)) or _in_use.setdefault(id(problem), Layout(problem, should_stop))


class Layout:
    """
    Attributes
    ----------
    entries
        The address of each train's entry, and then the number of all operations.
    train, start_lb, start_ub, min_duration
        By address.
    origin, destination
        The addresses of each step, without repeats, by origin and then by destination.
    holder, resource, release_time
        Each use of a resource, as the problem lists it: an address, a number and a time.
    resources
        The name of each number. They are in the order of their first use.
    """

    def __init__(self, problem: Problem, should_stop: ShouldStop) -> None:
        self.problem = problem  # No other problem can then get its `id`.
        operations = list(chain.from_iterable(problem.trains))
        lengths = _array(map(len, problem.trains))
        self.entries = np.append(0, lengths.cumsum())
        self.train = owners(lengths)
        self.start_lb = _array(map(attrgetter("start_lb"), operations))
        self.start_ub = _array(NO_DEADLINE if each.start_ub is None else each.start_ub for each in operations)
        self.min_duration = _array(map(attrgetter("min_duration"), operations))
        heed(should_stop)

        successors = [each.successors for each in operations]
        origin = owners(_array(map(len, successors)))
        destination = self.entries[self.train[origin]] + _array(chain.from_iterable(successors))
        steps = np.sort(origin * len(operations) + destination)
        self._steps = steps[are_first(steps)]
        self.origin, self.destination = np.divmod(self._steps, max(1, len(operations)))
        heed(should_stop)

        held = [each.resources for each in operations]
        names_and_times = list(chain.from_iterable(chain.from_iterable(held)))
        numbers = defaultdict[object, int](count().__next__)
        self.holder = owners(_array(map(len, held)))
        self.resource = _array(map(numbers.__getitem__, names_and_times[::2]))
        self.release_time = _array(names_and_times[1::2])
        self.resources = list(map(str, numbers))

    @property
    def has_deadline(self) -> np.ndarray:
        return self.start_ub != NO_DEADLINE

    def arrays_of(self, events: Iterable[Event]) -> tuple[np.ndarray, np.ndarray]:
        """Return the time and the address of each event."""
        times, trains, operations = _array(chain.from_iterable(events)).reshape(-1, 3).T
        return times, self.entries[trains] + operations

    def addresses_of(self, events: Iterable[Event]) -> np.ndarray:
        """Return the addresses alone. A user's times need not fit an array."""
        trains, operations = _array(chain.from_iterable(map(itemgetter(1, 2), events))).reshape(-1, 2).T
        return self.entries[trains] + operations

    def events_of(self, times: np.ndarray, addresses: np.ndarray) -> list[Event]:
        trains = self.train[addresses]
        rows = zip(times.tolist(), trains.tolist(), (addresses - self.entries[trains]).tolist(), strict=True)
        return list(as_events(rows))

    def following(self, addresses: np.ndarray) -> np.ndarray:
        """Return for each of some events the position of its train's next one, or else their number."""
        trains, following = self.train[addresses], np.full(len(addresses), len(addresses))
        order = trains.argsort(kind="stable")
        goes_on = ~are_first(trains[order])[1:]
        following[order[:-1][goes_on]] = order[1:][goes_on]
        return following

    def steps_of(self, addresses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the positions of the events that have a next one, and of those."""
        following = self.following(addresses)
        before = np.flatnonzero(following < len(addresses))
        return before, following[before]

    def can_step(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        """Tell for each two addresses whether a step leads from one to the other, and both have a time."""
        wanted, is_possible = origins * len(self.train) + destinations, self.start_lb <= self.start_ub
        is_step = np.append(self._steps, -1)[self._steps.searchsorted(wanted)] == wanted
        return is_step & is_possible[origins] & is_possible[destinations]

    def uses_of(self, addresses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the uses of some operations in turn: each one's position among those, and its row."""
        return rows_of(self.holder, addresses)


def owners(sizes: np.ndarray) -> np.ndarray:
    """Return the owner of each row, if each in turn owns so many: [2, 0, 1] gives [0, 0, 2]."""
    return np.repeat(np.arange(len(sizes)), sizes)


def are_first(column: np.ndarray) -> np.ndarray:
    """Tell for each number, none of them negative, whether it differs from the one before."""
    return np.diff(column, prepend=-1) != 0


def rows_of(column: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Join keys to a sorted column of small numbers. Return the two positions of each match, by key."""
    sizes = np.bincount(column, minlength=keys.max(initial=0) + 1)
    matches = owners(sizes[keys])
    return matches, (sizes.cumsum()[keys] - sizes[keys].cumsum())[matches] + np.arange(len(matches))


def _array(numbers: Iterable[object]) -> np.ndarray:
    return np.fromiter(numbers, np.int64)
