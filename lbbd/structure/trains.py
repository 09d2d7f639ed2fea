"""What holds for a train on all of its routes: its earliest starts, steps, milestones and visits."""

from collections.abc import Callable, Collection, Container, Iterator, Mapping
from functools import cached_property

from lbbd.model import Train


def earliest_starts(
    train: Train,
    avoiding: Container[int] = (),
    *,
    free_at: Mapping[str, int] | None = None,
    keeps_deadlines: bool = True,
) -> dict[int, int]:
    """Return the earliest start of each operation that the train can reach when it runs alone, in order.

    Parameters
    ----------
    avoiding
        Operations that it must not take.
    free_at
        The time before which it must keep off each of some resources.
    keeps_deadlines
        Whether an operation is out of reach once its ``start_ub`` has passed.
    """
    starts: dict[int, int] = {}
    arrivals: list[int | None] = [0, *[None] * (len(train) - 1)]
    for index, operation in enumerate(train):  # in topological order
        if (start := arrivals[index]) is None or index in avoiding:
            continue
        start = max(start, operation.start_lb)
        if free_at:
            for resource, _ in operation.resources:
                start = max(start, free_at.get(resource, 0))
        if keeps_deadlines and operation.start_ub is not None and start > operation.start_ub:
            continue
        starts[index], end = start, start + operation.min_duration
        for successor in operation.successors:
            if (known := arrivals[successor]) is None or end < known:
                arrivals[successor] = end
    return starts


class TrainGraph:
    """A train's operations and the steps between them. Lists are indexed by operation.

    Parameters
    ----------
    stand_in
        Gives the operation that takes another's place, as one track of a pool does for all. An operation
        that is replaced keeps its index, but has no steps and holds nothing.

    Attributes
    ----------
    in_use
        The operations that are not replaced.
    successors, predecessors
        Without repeats. Predecessors are in ascending order.
    """

    def __init__(self, operations: Train, stand_in: Callable[[int], int] | None = None) -> None:
        self.operations = operations
        every = range(len(operations))
        self.in_use = list(every) if stand_in is None else [a for a in every if stand_in(a) == a]
        is_pooled = stand_in is not None and len(self.in_use) < len(operations)
        self.successors: list[tuple[int, ...]] = [()] * len(operations)
        self.predecessors: list[list[int]] = [[] for _ in every]
        for a in self.in_use:
            successors = operations[a].successors
            if len(successors) > 1:  # an operation that leads to one track of a pool leads to all
                successors = tuple(dict.fromkeys(map(stand_in, successors) if is_pooled else successors))  # type: ignore[arg-type]
            self.successors[a] = successors
            for b in successors:
                self.predecessors[b].append(a)

    @cached_property
    def is_milestone(self) -> list[bool]:
        """Whether every route passes an operation. It does unless a step jumps over it in the order."""
        found, furthest = [], 0
        for a, successors in enumerate(self.successors):
            found.append(furthest == a)
            for b in successors:
                if b > furthest:
                    furthest = b
        return found

    @cached_property
    def uses(self) -> dict[str, dict[int, int]]:
        """For each resource, the operations that hold it, in order, with their longest release time."""
        uses: dict[str, dict[int, int]] = {}
        for a in self.in_use:
            for resource, release_time in self.operations[a].resources:
                if (holders := uses.get(resource)) is None:
                    uses[resource] = {a: release_time}
                elif release_time > holders.get(a, -1):
                    holders[a] = release_time
        return uses

    def visits(self) -> Iterator[tuple[str, dict[int, int]]]:
        """Yield each visit: a resource and some of its `uses`, which no route enters twice.

        A visit has all the uses of its resource, unless a route can leave them and come back. Then each
        use is a visit of its own.
        """
        for resource, holders in self.uses.items():
            if self.can_come_back(holders):
                yield from ((resource, {a: release_time}) for a, release_time in holders.items())
            else:
                yield resource, holders

    def can_come_back(self, holders: Collection[int]) -> bool:
        """Tell whether a route can leave one resource's `uses`, and enter them again."""
        if len(holders) == 1:
            return False
        last = max(holders)
        away = {b for a in holders for b in self.successors[a] if b not in holders}
        for a in range(min(away, default=last), last):
            if a in away:
                away.update(self.successors[a])
        return not away.isdisjoint(holders)
