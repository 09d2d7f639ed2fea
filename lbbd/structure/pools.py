"""Pools of interchangeable tracks.

If every train that can use one of some tracks can use any other instead, to exactly the same effect, then
it does not matter which it takes. All that matters is that no more trains are there at once than there
are tracks. The master then has no choice of track to make, and no mirror images to rule out one by one.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from functools import cached_property, partial

import numpy as np

from lbbd.model import Event, Problem, Train
from lbbd.structure.layout import Layout, are_first, layout_of, rows_of
from lbbd.structure.stopping import ShouldStop, heeding, never
from lbbd.structure.trains import TrainGraph


class TrackPools:
    """A pool goes by the name of its first track, and a train's operation on that track stands for all."""

    def __init__(
        self, problem: Problem | None, should_stop: ShouldStop = never, named: Set[str] = frozenset()
    ) -> None:
        """Find the pools of a problem, but for those with a ``named`` track. With None there are none."""
        self._tracks: dict[str, tuple[str, ...]] = {}
        """For each track of a pool, all of them."""
        self._twins: list[np.ndarray] = []
        """For each pool, the addresses of its operations: a row for each track, a column for each train."""
        if problem is None:
            return
        self._layout = layout_of(problem, should_stop)
        alike: dict[tuple[bytes, ...], dict[str, np.ndarray]] = defaultdict(dict)
        for track, role, holders in heeding(should_stop, _roles(self._layout)):
            alike[role][track] = holders
        for pool in alike.values():
            if len(pool) > 1 and named.isdisjoint(pool):
                self._tracks |= dict.fromkeys(pool, tuple(pool))
                self._twins.append(np.array(list(pool.values())))

    def __bool__(self) -> bool:
        return bool(self._tracks)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TrackPools) and self._tracks == other._tracks

    @property
    def share(self) -> float:
        """The share of all operations that others stand for."""
        return sum(twins[1:].size / len(self._layout.train) for twins in self._twins)

    def name(self, resource: str) -> str:
        return self._tracks[resource][0] if resource in self._tracks else resource

    def capacity(self, resource: str) -> int:
        return len(self._tracks[resource]) if resource in self._tracks else 1

    def stand_ins(self, layout: Layout) -> np.ndarray:
        """Return for each address that of the operation which stands for it."""
        addresses = np.arange(len(layout.train))
        for twins in self._twins:
            addresses[twins] = twins[0]
        return addresses

    def stand_in(self, train: int, operation: int) -> int:
        return self._stand_ins[train][operation] if self._twins else operation

    @cached_property
    def _stand_ins(self) -> list[list[int]]:
        layout = self._layout
        positions = self.stand_ins(layout) - layout.entries[layout.train]
        return [each.tolist() for each in np.split(positions, layout.entries[1:-1])]

    def keeps(self, resource: str, other: "TrackPools") -> bool:
        """Tell whether a resource is in the same pool in both, or in none."""
        return self._tracks.get(resource) == other._tracks.get(resource)

    def graph(self, train: int, operations: Train) -> TrainGraph:
        """Return a train's graph, with one operation for each pool that it can use."""
        return TrainGraph(operations, partial(self.stand_in, train) if self._twins else None)

    def assign_tracks(self, events: Iterable[Event]) -> list[Event]:
        """Give each train on a pool a track that is free. There is one, unless the pool is overfull."""
        if not self._twins:
            return list(events)
        times, addresses = self._layout.arrays_of(events)
        return self._layout.events_of(times, self.with_tracks(times, addresses))

    def with_tracks(self, times: np.ndarray, addresses: np.ndarray) -> np.ndarray:
        """Do the same for events in arrays, and return their addresses. Each tries its own track first."""
        if not self._twins:
            return addresses
        layout, addresses = self._layout, addresses.copy()
        pool, track, column = self._places[:, addresses]
        taken = np.flatnonzero(pool >= 0)
        left = layout.following(addresses)[taken]
        release_times = layout.release_time[layout.holder.searchsorted(addresses[taken])]
        free = np.append(times, 0)[left] + release_times
        # A track is free after a time and a position, which orders the events of one instant.
        holds = [[(0, -1)] * len(twins) for twins in self._twins]
        columns = (taken, times[taken], pool[taken], track[taken], free, left)
        for position, time, number, own, until, last in zip(
            *(each.tolist() for each in columns), strict=True
        ):
            tracks, chosen = holds[number], own
            if tracks[own][0] > time or tracks[own][1] > position:
                chosen = next((k for k, (t, p) in enumerate(tracks) if t <= time and p <= position), own)
                addresses[position] = self._twins[number][chosen, column[position]]
            tracks[chosen] = until, last
        return addresses

    @cached_property
    def _places(self) -> np.ndarray:
        """For each address its pool, and its row and column there. Off a pool they are -1."""
        places = np.full((3, len(self._layout.train)), -1)
        for number, twins in enumerate(self._twins):
            places[0, twins], places[1:, twins] = number, np.indices(twins.shape)
        return places


def _roles(layout: Layout) -> Iterator[tuple[str, tuple[bytes, ...], np.ndarray]]:
    """Yield each resource that could be in a pool, with all that tells it from another, and its operations.

    Each train may use it in one operation only, which holds nothing else and has no cost.
    """
    count = len(layout.train)
    is_unfit = np.bincount(layout.holder, minlength=count) > 1
    is_unfit[[layout.entries[each.train] + each.operation for each in layout.problem.objective]] = True
    uses = layout.resource.argsort(kind="stable")
    resource, holder = layout.resource[uses], layout.holder[uses]
    is_repeated = ~are_first(resource) & ~are_first(layout.train[holder])
    is_fit = (np.bincount(resource, is_unfit[holder] | is_repeated) == 0)[resource]
    uses, resource, holder = uses[is_fit], resource[is_fit], holder[is_fit]

    arrivals = layout.destination.argsort(kind="stable")
    before, entering = rows_of(layout.destination[arrivals], holder)
    after, leaving = rows_of(layout.origin, holder)
    predecessors, successors = layout.origin[arrivals[entering]], layout.destination[leaving]
    own = np.column_stack(
        [
            *(
                column[holder]
                for column in (layout.train, layout.start_lb, layout.start_ub, layout.min_duration)
            ),
            layout.release_time[uses],
            *(np.bincount(steps, minlength=len(holder)) for steps in (before, after)),
        ]
    )
    firsts = np.flatnonzero(are_first(resource))
    parts = zip(
        resource[firsts].tolist(),
        np.split(holder, firsts[1:]),
        np.split(own, firsts[1:]),
        np.split(predecessors, before.searchsorted(firsts[1:])),
        np.split(successors, after.searchsorted(firsts[1:])),
        strict=False,
    )
    for number, holders, *role in parts:
        yield layout.resources[number], tuple(each.tobytes() for each in role), holders
