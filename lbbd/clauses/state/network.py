"""Lays out the trains' operations and steps as tables."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from lbbd.clauses.state.tables import NONE, State
from lbbd.kernels.tables import Entry
from lbbd.model import Event
from lbbd.structure.layout import Layout
from lbbd.structure.pools import TrackPools


class Network:
    """The operations in the tables. Of those on the tracks of a pool, one stands for all.

    A *plan* is a schedule of some trains, as an array of times (``key``) and operations (``index``) in order.

    Attributes
    ----------
    addresses, positions
        For each, its place in the ``layout``, and in its train.
    numbers
        The reverse of ``addresses``, with `NONE` for an operation that another stands for.
    """

    def __init__(self, layout: Layout, pools: TrackPools) -> None:
        self.layout, self.pools = layout, pools
        stand_ins = pools.stand_ins(layout)
        self.addresses = np.flatnonzero(stand_ins == np.arange(len(stand_ins)))
        self.positions = self.addresses - layout.entries[layout.train[self.addresses]]
        self.numbers = np.full(len(stand_ins), NONE)
        self.numbers[self.addresses] = np.arange(len(self))
        self._stand_ins = self.numbers[stand_ins]

    def __len__(self) -> int:
        return len(self.addresses)

    @cached_property
    def index_of(self) -> list[list[int]]:
        """For each operation of each train, its number in the tables, or that of its stand-in."""
        return [each.tolist() for each in np.split(self._stand_ins, self.layout.entries[1:-1])]

    def events_of(self, plan: np.ndarray) -> tuple[Event, ...]:
        """Return a plan in the problem's terms. On a pool, the events name the track that stands for all."""
        return tuple(self.layout.events_of(plan["key"], self.addresses[plan["index"]]))

    def schedule_of(self, plan: np.ndarray) -> list[Event]:
        """Return the same with a track for each train on a pool."""
        addresses = self.pools.with_tracks(plan["key"], self.addresses[plan["index"]])
        return self.layout.events_of(plan["key"], addresses)

    def plan_of(self, events: Iterable[Event]) -> np.ndarray:
        """The reverse of both. No event may lie after the horizon."""
        times, addresses = self.layout.arrays_of(events)
        plan = np.empty(len(times), Entry.dtype)
        plan["key"], plan["index"] = times, self._stand_ins[addresses]
        return plan


def fill_operations(s: State, network: Network) -> None:
    """A step into an operation with several predecessors gets a variable. Any other is that operation."""
    layout, count = network.layout, len(network)
    origin, destination = network.numbers[layout.origin], network.numbers[layout.destination]
    kept = np.flatnonzero((origin != NONE) & (destination != NONE))  # What leads to one track leads to all.
    kept = kept[destination[kept].argsort(kind="stable")]
    origin, destination = origin[kept], destination[kept]
    entering, leaving = np.bincount(destination, minlength=count), np.bincount(origin, minlength=count)
    has_variable = entering[destination] > 1
    variable = np.where(has_variable, count + has_variable.cumsum() - 1, destination)
    s.steps.fill(len(origin), origin=origin, destination=destination, variable=variable)
    s.onward.extend(origin.argsort(kind="stable"))

    jumps = np.bincount(origin + 1, minlength=count) - entering  # Those over an operation add up to this.
    is_milestone = jumps.cumsum() == 0
    milestones = np.flatnonzero(is_milestone)
    s.operations.fill(
        count,
        train=layout.train[network.addresses],
        min_duration=layout.min_duration[network.addresses],
        milestone=milestones[milestones.searchsorted(np.arange(count) + (leaving > 0))],
        is_milestone=is_milestone,
        **ranges("step", entering),
        **ranges("onward", leaving),
    )
    exits = np.flatnonzero(leaving == 0)
    s.trains.fill(len(exits), entry=np.flatnonzero(entering == 0), exit=exits)


def ranges(name: str, sizes: np.ndarray | list[int]) -> dict[str, np.ndarray]:
    """Return the columns ``first_x`` and ``end_x`` of rows that own so many rows of x each."""
    ends = np.cumsum(sizes, dtype=np.int64)
    return {f"first_{name}": ends - sizes, f"end_{name}": ends}
