"""What holds for a train on all of its routes. Sets of operations are bit masks."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

from lbbd.model import Train
from lbbd.structure.pools import TrackPools
from lbbd.structure.trains import earliest_starts

Step = tuple[int, int]
"""An arc of a train's graph. The step into the entry operation comes from `OUTSIDE`."""

OUTSIDE = -1
NEVER = 1 << 200
"""Later than any time, and longer than any route. An integer, so that sums stay exact."""


@dataclass(eq=False, slots=True)
class Visit:
    """The operations by which a train may hold one resource, such that no route does so twice.

    On a route that uses it, a visit is one occupation. A resource that the train can leave and
    re-enter gets a visit per operation. Every lifting argument rests on "no route does so twice".
    """

    train: int
    resource: str
    capacity: int
    release_times: dict[int, int]
    acquisitions: list[Step] = field(default_factory=list)
    releases: list[Step] = field(default_factory=list)
    before: int = 0
    """The operations from which the train steps into the visit."""
    after: int = 0
    """The operations that can follow the visit."""
    earliest_free: int = NEVER
    """When another train can have the resource at the earliest. `NEVER` if the exit operation holds it."""
    latest_acquisition: int = -NEVER

    def always_acquired_before(self, other: "Visit") -> bool:
        """Tell whether every route with both visits acquires this one no later than it frees the other."""
        return not self.before & other.after

    def touches(self, other: "Visit") -> bool:
        return self.always_acquired_before(other) and other.always_acquired_before(self)


class OperationGraph:
    """A train's operations, with their time windows, their visits and the shortest ways between them.

    ``in_use``, ``successors``, ``predecessors`` and ``is_milestone`` are those of its `TrainGraph`.
    """

    def __init__(self, index: int, operations: Train, pools: TrackPools) -> None:
        self.index = index
        self.operations = operations
        self.exit = len(operations) - 1
        self.durations = [operation.min_duration for operation in operations]
        graph = pools.graph(index, operations)
        self.in_use, self.is_milestone = graph.in_use, graph.is_milestone
        self.successors, self.predecessors = graph.successors, graph.predecessors
        self.steps = [(a, b) for a, successors in enumerate(self.successors) for b in successors]
        self.reach = [1 << a for a in range(len(operations))]
        for a, b in reversed(self.steps):
            self.reach[a] |= self.reach[b]
        self.earliest, self.latest = self._time_windows()
        self.visits = [
            self._visit(resource, pools.capacity(resource), uses) for resource, uses in graph.visits()
        ]
        self.visits_at: list[list[Visit]] = [[] for _ in operations]
        for visit in self.visits:
            for a in visit.release_times:
                self.visits_at[a].append(visit)
        self._distances: dict[int | Visit, list[int]] = {}

    @cached_property
    def last_milestone(self) -> list[int]:
        """For each operation, the last milestone up to it."""
        return list(accumulate((a if is_one else 0 for a, is_one in enumerate(self.is_milestone)), max))

    def neighbours(self, visit: Visit) -> Iterator[Visit]:
        """Yield, with repeats, the visits that overlap this one, or that it hands over to or from."""
        adjacent = [a for a, _ in visit.acquisitions if a != OUTSIDE] + [b for _, b in visit.releases]
        for operation in (*visit.release_times, *adjacent):
            yield from self.visits_at[operation]

    def distances(self, target: int | Visit) -> list[int]:
        """Return the least time from the start of each operation until the target.

        The target is the start of an operation, or the moment at which a visit's resource is free again.
        """
        if target not in self._distances:
            distances = self._distances[target] = [NEVER] * len(self.operations)
            if isinstance(target, Visit):
                last = max(target.release_times)
            else:
                distances[target], last = 0, target - 1
            for a in range(last, -1, -1):
                rest = min([self._rest(a, b, target, distances) for b in self.successors[a]], default=NEVER)
                if rest < NEVER:
                    distances[a] = self.durations[a] + rest
        return self._distances[target]

    def time_after(self, step: Step, target: int | Visit) -> int:
        """Return the least time from taking a step until the target."""
        return self._rest(*step, target, self.distances(target))

    def excess(self, step: Step, target: int | Visit) -> int:
        """Return by how much a step lengthens the shortest way to the target."""
        a, b = step
        distances = self.distances(target)
        return self.durations[a] + self._rest(a, b, target, distances) - distances[a]

    @staticmethod
    def _rest(a: int, b: int, target: int | Visit, distances: list[int]) -> int:
        if isinstance(target, Visit) and a in target.release_times and b not in target.release_times:
            return target.release_times[a]
        return distances[b]

    def _time_windows(self) -> tuple[list[int], list[int]]:
        earliest = list(earliest_starts(self.operations, keeps_deadlines=False).values())
        latest = [NEVER if each.start_ub is None else each.start_ub for each in self.operations]
        for a in reversed(self.in_use[:-1]):
            latest[a] = min(latest[a], max([latest[b] for b in self.successors[a]]) - self.durations[a])
        return earliest, latest

    def _visit(self, resource: str, capacity: int, release_times: dict[int, int]) -> Visit:
        visit = Visit(self.index, resource, capacity, release_times)
        for here, release_time in release_times.items():
            for a in self.predecessors[here] or [OUTSIDE]:
                if a not in release_times:
                    visit.acquisitions.append((a, here))
                    visit.before |= 0 if a == OUTSIDE else 1 << a
                    visit.latest_acquisition = max(visit.latest_acquisition, self.latest[here])
            for b in self.successors[here]:
                if b not in release_times:
                    visit.releases.append((here, b))
                    visit.after |= self.reach[b]
                    end = max(self.earliest[here] + self.durations[here], self.earliest[b])
                    visit.earliest_free = min(visit.earliest_free, end + release_time)
        return visit
