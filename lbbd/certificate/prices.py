"""Recomputes the bound that prices prove for a set of trains (docs/reference/certificates.md, "Prices").

Nothing is taken on trust. Any prices that are not negative give a bound, any k resources hold at most k
trains, and the obstacles and the holders of a stretch are found here, from the problem.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

from lbbd.model import Component, Problem, Train

Label = tuple[int, int]
"""A time at which an operation can start, and a cost. See `_Pricer`."""


class Tariff:
    """The prices of a pool of resources, or of a stretch. The instants rise, and no price is negative."""

    def __init__(
        self, names: Sequence[str], is_stretch: bool, instants: list[int], prices: list[int]
    ) -> None:
        self.names, self.is_stretch, self.instants = names, is_stretch, instants
        self.before = [0, *accumulate(prices)]
        self.earnings = self.before[-1] * (1 if is_stretch else len(names))

    def paid_before(self, time: float) -> int:
        return self.before[bisect_left(self.instants, time)]

    def release_time(self, train: Train, a: int) -> int | None:
        """Return how long it stays blocked after an operation, or None if that does not hold it."""
        if self.is_stretch:
            return 0 if _must_pass(train, a, self.names) or _must_pass(train, a, self.names[::-1]) else None
        return max((time for name, time in train[a].resources if name in self.names), default=None)


def _must_pass(train: Train, a: int, blocks: Sequence[str]) -> bool:
    """Tell whether an operation holds the first block, its only successor the second, and so on."""
    for block in blocks[:-1]:
        if block not in train[a].release_times() or len(set(train[a].successors)) != 1:
            return False
        a = train[a].successors[0]
    return blocks[-1] in train[a].release_times()


def price_bound(
    problem: Problem, horizon: int, trains: Iterable[int], scale: int, tariffs: Sequence[Tariff]
) -> int | None:
    """Return a bound on what some distinct trains cost, or None if one of them has no way through."""
    windows = [_Windows(train) for train in problem.trains]
    obstacles: dict[str, list[tuple[int, float, float]]] = defaultdict(list)
    for index, each in enumerate(windows):
        for resource, start, end in each.obstacles():
            obstacles[resource].append((index, start, end))
    tariffs_on: dict[str, list[Tariff]] = defaultdict(list)
    for tariff in tariffs:
        for name in set(tariff.names):
            tariffs_on[name].append(tariff)

    total = -sum(tariff.earnings for tariff in tariffs)
    for index in trains:
        components = [component for component in problem.objective if component.train == index]
        cost = _Pricer(index, windows[index], components, scale, tariffs_on).cheapest(obstacles, horizon)
        if cost is None:
            return None
        total += cost
    return -(-total // scale)


class _Windows:
    """The earliest and latest start of each operation of a train alone, and the steps that these allow."""

    def __init__(self, train: Train) -> None:
        self.train = train
        self.earliest: list[float] = [0] + [math.inf] * (len(train) - 1)
        self.latest: list[float] = [-math.inf] * len(train)
        self.steps: dict[int, list[int]] = {}
        """The successors of each operation that is *usable*."""
        deadlines = [math.inf if operation.start_ub is None else operation.start_ub for operation in train]
        for a, operation in enumerate(train):
            start = max(self.earliest[a], operation.start_lb)
            self.earliest[a] = start if start <= deadlines[a] else math.inf
            for b in operation.successors:
                self.earliest[b] = min(self.earliest[b], self.earliest[a] + operation.min_duration)
        for a, operation in reversed(list(enumerate(train))):
            end = self.earliest[a] + operation.min_duration
            onward = sorted({b for b in operation.successors if end <= self.latest[b]})
            if end < math.inf and (onward or not operation.successors):
                self.steps[a] = onward
                leaves = max((self.latest[b] for b in onward), default=math.inf)
                self.latest[a] = min(leaves - operation.min_duration, deadlines[a])

    def obstacles(self) -> Iterator[tuple[str, float, float]]:
        """Yield each resource that the train surely blocks, with the start and the end of that."""
        farthest = 0
        held_since: dict[str, float] = {}
        for a in sorted(self.steps):
            is_milestone, onward = farthest == a, self.steps[a]
            farthest = max([farthest, *onward])
            releases = self.train[a].release_times() if is_milestone else {}
            held_since = {resource: held_since.get(resource, self.latest[a]) for resource in releases}
            next_start = min((self.earliest[b] for b in onward), default=math.inf)
            end = max(next_start, self.earliest[a] + self.train[a].min_duration)
            for resource, start in held_since.items():
                if start < end + releases[resource]:
                    yield resource, start, end + releases[resource]
            if len(onward) > 1:
                held_since = {}


class _Pricer:
    """Finds the least that one train costs and pays.

    To hold something from s to e costs ``paid_before(e) - paid_before(s)``. A label's cost has only the
    second term for what is still held. So it can wait for nothing, and beats each later, dearer label.
    """

    def __init__(
        self,
        index: int,
        windows: _Windows,
        components: list[Component],
        scale: int,
        tariffs_on: dict[str, list[Tariff]],
    ) -> None:
        self.index, self.train, self.windows, self.scale = index, windows.train, windows, scale
        self.components: dict[int, list[Component]] = defaultdict(list)
        for component in components:
            self.components[component.operation].append(component)
        self.held: dict[int, dict[Tariff, int]] = {}
        """The tariffs of each operation, with their release times."""
        self.ahead: dict[int, set[Tariff]] = {}
        """Those of the operation, and of all that can follow it."""
        for a in sorted(windows.steps, reverse=True):
            near = {tariff for name, _ in self.train[a].resources for tariff in tariffs_on[name]}
            self.held[a] = {t: time for t in near if (time := t.release_time(self.train, a)) is not None}
            self.ahead[a] = set(self.held[a]).union(*(self.ahead[b] for b in windows.steps[a]))

    def cheapest(self, obstacles: dict[str, list[tuple[int, float, float]]], horizon: int) -> int | None:
        """Label the operations in order. Each has a list for each gap between the obstacles in its way."""
        arriving: dict[int, list[tuple[dict[Tariff, int], float, list[Label]]]] = defaultdict(list)
        arriving[0].append(({}, math.inf, [(0, 0)]))
        for b in sorted(self.windows.steps):
            operation, ways_in = self.train[b], arriving.pop(b, [])
            blocked = sorted(
                (start - release_time, end)
                for resource, release_time in operation.resources
                for holder, start, end in obstacles[resource]
                if holder != self.index
            )
            earliest = self.windows.earliest[b]
            for leave_by, free_again in [*blocked, (math.inf, math.inf)]:
                latest = min(self.windows.latest[b], horizon, leave_by - operation.min_duration)
                found = [
                    label
                    for held, left_by, ready in (ways_in if earliest <= latest else ())
                    for label in self._enter(b, held, ready, int(earliest), min(latest, left_by))
                ]
                if ready := [(time + operation.min_duration, cost) for time, cost in _unbeaten(found)]:
                    if not operation.successors and leave_by == math.inf:
                        return ready[-1][1] + sum(tariff.before[-1] for tariff in self.held[b])
                    for successor in self.windows.steps[b]:
                        if (way := (self.held[b], leave_by, ready)) not in arriving[successor]:
                            arriving[successor].append(way)  # The tracks of a pool all give the same.
                earliest = max(earliest, free_again)
        return None

    def _enter(
        self, b: int, held: dict[Tariff, int], ready: list[Label], earliest: int, latest: float
    ) -> list[Label]:
        """Return the labels of a step into ``b``. Only a cheaper label or a passed price is worth a wait."""
        taken = [tariff for tariff in self.held[b] if tariff not in held]
        ready_times = [time for time, _ in ready]
        first = max(ready_times[0], earliest)
        worthwhile = {first, *ready_times, *(instant + 1 for tariff in taken for instant in tariff.instants)}
        times = sorted(time for time in worthwhile if first <= time <= latest)
        costs = [ready[bisect_left(ready_times, time + 1) - 1][1] for time in times]
        for tariff, release_time in held.items():
            if tariff not in self.held[b]:
                release_time = 0 if tariff in self.ahead[b] else release_time  # No instant is paid twice.
                costs = [c + tariff.paid_before(t + release_time) for t, c in zip(times, costs, strict=True)]
        for tariff in taken:
            costs = [c - tariff.paid_before(t) for t, c in zip(times, costs, strict=True)]
        for component in self.components[b]:
            costs = [c + self.scale * component.cost(t) for t, c in zip(times, costs, strict=True)]
        return list(zip(times, costs, strict=True))


def _unbeaten(labels: list[Label]) -> list[Label]:
    """Return the labels that are cheaper than all before them, by time."""
    kept: list[Label] = []
    for label in sorted(labels):
        if not kept or label[1] < kept[-1][1]:
            kept.append(label)
    return kept
