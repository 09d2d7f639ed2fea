"""Pools of interchangeable tracks.

If every train that can use one of some tracks can use any other instead, to exactly the same effect, then
it does not matter which it takes. All that matters is that no more trains are there at once than there
are tracks. The master then has no choice of track to make, and no mirror images to rule out one by one.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Set
from functools import partial

from lbbd.model import Event, Problem, Train
from lbbd.model.collector import without_collections
from lbbd.structure.stopping import ShouldStop, heeding, never
from lbbd.structure.trains import TrainGraph


class TrackPools:
    """A pool goes by the name of its first track, and a train's first operation on it stands for all."""

    def __init__(
        self, problem: Problem | None, should_stop: ShouldStop = never, named: Set[str] = frozenset()
    ) -> None:
        """Find the pools of a problem, but for those with a ``named`` track. With None there are none."""
        self._problem = problem
        self._tracks: dict[str, list[str]] = {}
        self._pool_of: dict[str, str] = {}
        self._twins: dict[tuple[int, int], tuple[int, ...]] = {}
        """For each train and operation on a pool, the train's operation on each track."""
        if problem is not None:
            self._find(problem, should_stop, named)

    def __bool__(self) -> bool:
        return bool(self._tracks)

    def name(self, resource: str) -> str:
        return self._pool_of.get(resource, resource)

    def capacity(self, resource: str) -> int:
        return len(self._tracks[self._pool_of[resource]]) if resource in self._pool_of else 1

    def stand_in(self, train: int, operation: int) -> int:
        twins = self._twins.get((train, operation))
        return twins[0] if twins else operation

    def changed_in(self, other: "TrackPools") -> list[tuple[int, int]]:
        """Return each train and operation whose pool differs between the two."""
        return [place for place, _ in self._twins.items() ^ other._twins.items()]

    def graph(self, train: int, operations: Train) -> TrainGraph:
        """Return a train's graph, with one operation for each pool that it can use."""
        return TrainGraph(operations, partial(self.stand_in, train) if self._twins else None)

    def assign_tracks(self, events: Iterable[Event]) -> list[Event]:
        """Give each train on a pool a track that is free. There is one, unless the pool is overfull."""
        if self._problem is None or not self._twins:
            return list(events)
        trains = self._problem.trains
        free_from: dict[str, float] = {}
        leaving: dict[int, tuple[str, int]] = {}
        assigned = []
        for time, train, operation in events:
            if train in leaving:
                track, release_time = leaving.pop(train)
                free_from[track] = time + release_time
            if twins := self._twins.get((train, operation)):
                free = (
                    a
                    for a in (operation, *twins)
                    if free_from.get(trains[train][a].resources[0][0], 0) <= time
                )
                operation = next(free, operation)
                leaving[train] = trains[train][operation].resources[0]
                free_from[leaving[train][0]] = float("inf")
            assigned.append(Event(time, train, operation))
        return assigned

    @without_collections()
    def _find(self, problem: Problem, should_stop: ShouldStop, named: Set[str]) -> None:
        charged = {(component.train, component.operation) for component in problem.objective}
        users: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for index, train in enumerate(heeding(should_stop, problem.trains)):
            for a, operation in enumerate(train):
                for resource, _ in operation.resources:
                    users[resource].append((index, a))
        predecessors = [TrainGraph(train).predecessors for train in heeding(should_stop, problem.trains)]

        def role(index: int, a: int) -> Hashable:
            operation = problem.trains[index][a]
            timing = operation.start_lb, operation.start_ub, operation.min_duration, operation.resources[0][1]
            return index, timing, frozenset(predecessors[index][a]), frozenset(operation.successors)

        alike: dict[Hashable, list[str]] = defaultdict(list)
        for resource, uses in heeding(should_stop, users.items()):
            once_per_train = len({index for index, _ in uses}) == len(uses)
            if (
                once_per_train
                and charged.isdisjoint(uses)
                and all(len(problem.trains[i][a].resources) == 1 for i, a in uses)
            ):
                alike[tuple(role(*use) for use in uses)].append(resource)
        for tracks in heeding(should_stop, alike.values()):
            if len(tracks) > 1 and named.isdisjoint(tracks):
                self._tracks[tracks[0]] = tracks
                self._pool_of.update(dict.fromkeys(tracks, tracks[0]))
                for uses_by_one_train in zip(*(users[track] for track in tracks), strict=True):
                    twins = tuple(a for _, a in uses_by_one_train)
                    self._twins.update(dict.fromkeys(uses_by_one_train, twins))
