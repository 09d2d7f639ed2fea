"""The part of a schedule that a picture shows."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from lbbd.model import InputError, Operation, Problem, Solution
from lbbd.plotting.canvas import Window


class Step(NamedTuple):
    """An operation on a train's route. The exit never ends."""

    number: int
    operation: Operation
    start: int
    end: float


def routes(problem: Problem, solution: Solution, trains: Iterable[int] | None) -> dict[int, list[Step]]:
    """Return the steps of each chosen train, or of all."""
    chosen = range(len(problem.trains)) if trains is None else trains
    steps: dict[int, list[Step]] = {check_train(problem, train): [] for train in chosen}
    for time, train, number in solution.events:
        if (route := steps.get(train)) is not None:
            if route:
                route[-1] = route[-1]._replace(end=time)
            route.append(Step(number, problem.trains[train][number], time, math.inf))
    return steps


def check_train(problem: Problem, train: int) -> int:
    if train not in range(len(problem.trains)):
        raise InputError(
            f"there is no train {train!r}: the problem has {len(problem.trains)}, numbered from 0"
        )
    return train


def check_window(window: Window | None) -> None:
    if window is not None and not (len(window) == 2 and -math.inf < window[0] < window[1] < math.inf):
        raise InputError(f"a time window is a start and a later end, not {window!r}")


def check_resources(problem: Problem, names: Iterable[str]) -> None:
    known = {use.resource for train in problem.trains for operation in train for use in operation.resources}
    seen = set()
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise InputError(f"the problem has no resource {name!r}")
        if name in seen:
            raise InputError(f"the resource {name!r} is listed twice")
        seen.add(name)
