"""When each operation can start, in an earliest schedule that stays within a budget."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from lbbd.model import Component, Problem, Train


@dataclass
class Windows:
    """The operations that a train can still use, in topological order, and their start times if it does."""

    operations: Train
    earliest: dict[int, int]
    latest: dict[int, int]
    successors: dict[int, list[int]]
    predecessors: dict[int, list[int]]

    @property
    def exit(self) -> int:
        return len(self.operations) - 1

    def unavoidable(self) -> set[int]:
        """Return the operations on every route: those that no arc jumps over."""
        found, furthest = set(), 0
        for index, successors in self.successors.items():
            if index == furthest:
                found.add(index)
            furthest = max([furthest, *successors])
        return found

    def leads_to(self, sources: Iterable[int], targets: Collection[int]) -> bool:
        """Tell whether a route can visit one of the targets strictly after one of the sources."""
        last, stack, seen = max(targets), list(sources), set()
        while stack:
            for index in self.successors[stack.pop()]:
                if index in targets:
                    return True
                if index < last and index not in seen:
                    seen.add(index)
                    stack.append(index)
        return False


def time_windows(problem: Problem, budget: int | None = None) -> list[Windows] | None:
    """Return each train's windows, or None if they prove that no schedule costs ``budget`` or less."""
    users = Counter(name for train in problem.trains for name in {n for op in train for n, _ in op.resources})
    shared = {name for name, count in users.items() if count > 1}
    horizon = _horizon(problem)
    trains = [_widest(train, horizon) for train in problem.trains]
    if not all(_narrow(train, shared) for train in trains):
        return None
    if budget is not None:
        _apply_budget(problem, trains, budget)
        if least_cost(problem, trains) > budget or not all(_narrow(train, shared) for train in trains):
            return None
    return trains


def least_cost(problem: Problem, trains: list[Windows]) -> int:
    """Return what the unavoidable operations cost at their earliest."""
    unavoidable = [train.unavoidable() for train in trains]
    return sum(
        part.cost(trains[part.train].earliest[part.operation])
        for part in problem.objective
        if part.operation in unavoidable[part.train]
    )


def greatest_cost(problem: Problem, trains: list[Windows]) -> int:
    """Return what all the operations cost at their latest."""
    return sum(
        part.cost(trains[part.train].latest[part.operation])
        for part in problem.objective
        if part.operation in trains[part.train].latest
    )


def _horizon(problem: Problem) -> int:
    """Bound the longest path: it starts at a ``start_lb``, and passes each event at most once."""
    horizon = max((operation.start_lb for train in problem.trains for operation in train), default=0)
    for train in problem.trains:
        longest = [0] * len(train)
        for index, operation in enumerate(train):
            step = operation.min_duration + max((release for _, release in operation.resources), default=0)
            for successor in operation.successors:
                longest[successor] = max(longest[successor], longest[index] + step)
        horizon += longest[-1]
    return horizon


def _widest(train: Train, horizon: int) -> Windows:
    return Windows(
        train,
        earliest={k: op.start_lb for k, op in enumerate(train)},
        latest={
            k: horizon if op.start_ub is None else min(op.start_ub, horizon) for k, op in enumerate(train)
        },
        successors={k: sorted(set(op.successors)) for k, op in enumerate(train)},
        predecessors={},
    )


def _apply_budget(problem: Problem, trains: list[Windows], budget: int) -> None:
    spare = budget - least_cost(problem, trains)
    unavoidable = [train.unavoidable() for train in trains]
    components: dict[tuple[int, int], list[Component]] = defaultdict(list)
    for part in problem.objective:
        if part.operation in trains[part.train].earliest:
            components[part.train, part.operation].append(part)
    for (number, index), parts in components.items():
        earliest, latest = trains[number].earliest[index], trains[number].latest[index]
        counted = sum(part.cost(earliest) for part in parts) if index in unavoidable[number] else 0
        affordable, too_late = earliest - 1, latest + 1
        while too_late - affordable > 1:
            middle = (affordable + too_late) // 2
            if sum(part.cost(middle) for part in parts) - counted <= spare:
                affordable = middle
            else:
                too_late = middle
        trains[number].latest[index] = affordable


def _narrow(train: Windows, shared: set[str]) -> bool:
    """Tighten the windows and drop what no route can use. Return whether a route is left."""
    while True:
        before = dict(train.successors)
        _sweep_forward(train, shared)
        _sweep_backward(train)
        if not train.successors:
            return False
        if train.successors == before:
            return True


def _sweep_forward(train: Windows, shared: set[str]) -> None:
    operations, earliest, latest = train.operations, train.earliest, train.latest
    arrivals = defaultdict(list, {0: [(0, 0)]})
    predecessors = defaultdict(list)
    for index, successors in train.successors.items():
        if not arrivals[index]:
            latest[index] = -1
            continue
        earliest[index] = max(earliest[index], min(first for first, _ in arrivals[index]))
        if not any(name in shared for name, _ in operations[index].resources):  # No train can delay it.
            latest[index] = min(latest[index], max(earliest[index], *(last for _, last in arrivals[index])))
        duration = operations[index].min_duration
        for successor in successors if earliest[index] <= latest[index] else ():
            arrivals[successor].append((earliest[index] + duration, latest[index] + duration))
            predecessors[successor].append(index)
    train.predecessors = {index: predecessors[index] for index in train.successors}


def _sweep_backward(train: Windows) -> None:
    earliest, latest = train.earliest, train.latest
    for index in reversed(list(train.successors)):
        duration = train.operations[index].min_duration
        successors = [b for b in train.successors[index] if earliest[index] + duration <= latest.get(b, -1)]
        train.successors[index] = successors
        if index != train.exit:
            latest[index] = min(latest[index], max((latest[b] - duration for b in successors), default=-1))
        if earliest[index] > latest[index]:
            del earliest[index], latest[index], train.successors[index]
