"""Trains on tracks, without times: where one can run while the others stand, and a greedy way to get all out.

A set of resources is an integer with a bit for each, so "is this way free?" is one ``&``.
"""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from lbbd.structure.background import TimedGraph
from lbbd.structure.stopping import ShouldStop, heed, heeding, never

OUTSIDE = -1
"""The position of a train before its entry. As an index it is the last of a list, which is kept for it."""

Positions = dict[int, int]
"""The operation of each train that may be in another's way."""


class Run(NamedTuple):
    """A train goes from the operation ``origin`` through ``steps``, and ``needs`` these resources for it."""

    train: int
    origin: int
    steps: tuple[int, ...]
    needs: int


class Tracks:
    """The trains' graphs. The lists are indexed by train and then by operation.

    Attributes
    ----------
    holds
        The resources of an operation that another train uses too. A closure has none: it ends by itself.
    onward
        The successors.
    is_out
        Whether a train there can be forgotten: it is in nobody's way, and can finish after all others.
    should_stop
        Ends any search on these tracks with `Stopped`.
    """

    def __init__(
        self, graphs: Sequence[TimedGraph], closures: Container[int], should_stop: ShouldStop = never
    ) -> None:
        self.should_stop = should_stop
        users = Counter(
            name for train, graph in enumerate(graphs) if train not in closures for name in graph.uses
        )
        bits = {name: 1 << k for k, name in enumerate(name for name, count in users.items() if count > 1)}
        self.holds = [[0] * (len(graph.operations) + 1) for graph in graphs]
        for train, graph in heeding(should_stop, enumerate(graphs)):
            for name in () if train in closures else graph.uses.keys() & bits.keys():
                for index in graph.uses[name]:
                    self.holds[train][index] |= bits[name]
        self.onward = [[*graph.successors, (0,) if graph.in_use else ()] for graph in graphs]
        self.exits = [len(graph.operations) - 1 for graph in graphs]
        can_go_last = not any(holds[last] for holds, last in zip(self.holds, self.exits, strict=True))
        self.is_out = [
            [not held and (can_go_last or index == last) for index, held in enumerate(holds)]
            for holds, last in zip(self.holds, self.exits, strict=True)
        ]
        self._last_way_out: dict[tuple[int, int], Run] = {}
        self._last_barrier: dict[tuple[int, int], int] = {}

    def run(self, train: int, origin: int, steps: Sequence[int]) -> Run:
        return Run(train, origin, tuple(steps), reduce(or_, map(self.holds[train].__getitem__, steps), 0))

    def free_run(self, train: int, origin: int, blocked: int, is_goal: Callable[[int], bool]) -> Run | int:
        """Return a run to a goal that keeps off ``blocked``, or else the resources that bar all of them."""
        holds, onward = self.holds[train], self.onward[train]
        came_from, queue, barrier = {origin: origin}, [origin], 0
        for a in queue:
            for b in onward[a]:
                if b in came_from:
                    continue
                came_from[b] = a
                if holds[b] & blocked:
                    barrier |= holds[b] & blocked
                elif is_goal(b):
                    return self.run(train, origin, _steps_to(b, came_from))
                else:
                    queue.append(b)
        return barrier

    def way_out(self, train: int, origin: int, blocked: int) -> Run | None:
        """Return a free run that takes a train out. The last answer for its position mostly still holds."""
        key = train, origin
        if (run := self._last_way_out.get(key)) and not run.needs & blocked:
            return run
        if (barrier := self._last_barrier.get(key)) is not None and barrier & blocked == barrier:
            return None
        found = self.free_run(train, origin, blocked, self.is_out[train].__getitem__)
        if isinstance(found, int):
            self._last_barrier[key] = found
            return None
        self._last_way_out[key] = found
        return found

    def least_blocked_way_out(self, train: int, origin: int, blocked: int) -> Run | None:
        """Return the run that takes a train out through the fewest blocked operations."""
        holds, onward, is_out = self.holds[train], self.onward[train], self.is_out[train]
        level, came_from = [origin], {origin: origin}
        while level:
            later: list[int] = []
            for a in level:
                if is_out[a]:
                    return self.run(train, origin, _steps_to(a, came_from))
                for b in onward[a]:
                    if b not in came_from:
                        came_from[b] = a
                        (later if holds[b] & blocked else level).append(b)
            level = later
        return None


def _steps_to(goal: int, came_from: dict[int, int]) -> list[int]:
    steps = []
    while came_from[goal] != goal:
        steps.append(goal)
        goal = came_from[goal]
    return steps[::-1]


class Yard:
    """Some trains that are moved one at a time. ``runs`` is what they have done so far."""

    def __init__(self, tracks: Tracks, positions: Positions) -> None:
        self._tracks = tracks
        self.positions = dict(positions)
        self._occupied = reduce(or_, (tracks.holds[train][at] for train, at in positions.items()), 0)
        self.runs: list[Run] = []

    @property
    def is_clear(self) -> bool:
        """Whether only trains are left that stay in their exit for ever."""
        return all(at == self._tracks.exits[train] for train, at in self.positions.items())

    def holding(self, resources: int, but: int) -> list[int]:
        """Return the trains, but for one, that hold any of some resources."""
        if not resources & self._blocked(but):
            return []
        holds = self._tracks.holds
        return [
            train for train, at in self.positions.items() if holds[train][at] & resources and train != but
        ]

    def follow(self, plan: Iterable[Run]) -> None:
        """Make the runs of a plan that are still possible, if need be by another way, and then `let_out`."""
        for run in plan:
            train, goal = run.train, run.steps[-1]
            if (at := self.positions.get(train, goal)) >= goal:
                continue
            found: Run | int | None = run
            if at != run.origin or run.needs & self._blocked(train):
                found = self._tracks.way_out(train, at, self._blocked(train))
                if found is None and not self._tracks.is_out[train][goal]:
                    found = self._tracks.free_run(train, at, self._blocked(train), goal.__eq__)
            if isinstance(found, Run):
                self.move(found)
        self.let_out()

    def let_out(self) -> None:
        """Take out every train that has a free way. That can never harm the others."""
        count = None
        while count != len(self.positions):
            heed(self._tracks.should_stop)
            count = len(self.positions)
            for train, at in list(self.positions.items()):
                if run := self._tracks.way_out(train, at, self._blocked(train)):
                    self.move(run)

    def clear_greedily(self) -> None:
        """Take trains out for as long as the others can step aside for one. That may be a mistake."""
        while any(map(self._make_way_for, list(self.positions))):
            self.let_out()

    def move(self, run: Run) -> None:
        holds, goal = self._tracks.holds[run.train], run.steps[-1]
        self._occupied ^= holds[run.origin] ^ holds[goal]
        self.positions[run.train] = goal
        if self._tracks.is_out[run.train][goal]:
            del self.positions[run.train]
        self.runs.append(run)

    def _blocked(self, train: int) -> int:
        return self._occupied ^ self._tracks.holds[train][self.positions[train]]

    def _make_way_for(self, train: int) -> bool:
        """Move those in a train's way to the nearest places beside it and take it out, or do nothing."""
        way = self._tracks.least_blocked_way_out(train, self.positions[train], self._blocked(train))
        if way is None:
            return False
        before = dict(self.positions), self._occupied, list(self.runs)
        in_the_way = self.holding(way.needs, but=train)
        while in_the_way:
            heed(self._tracks.should_stop)
            still = [other for other in in_the_way if not self._step_aside(other, way.needs)]
            if still == in_the_way:
                self.positions, self._occupied, self.runs = before
                return False
            in_the_way = still
        self.move(way)
        return True

    def _step_aside(self, train: int, way: int) -> bool:
        holds = self._tracks.holds[train]
        run = self._tracks.free_run(
            train, self.positions[train], self._blocked(train), lambda b: not holds[b] & way
        )
        if isinstance(run, Run):
            self.move(run)
        return isinstance(run, Run)
