"""The part of a schedule that a picture shows."""

import math
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from lbbd.model import Event, InputError, Operation, Problem, Solution
from lbbd.model.clock import Clock, read_span
from lbbd.model.fields import without_iterators
from lbbd.model.problem import check_is_problem
from lbbd.model.solution import solution_of
from lbbd.plotting.canvas import Window
from lbbd.run.result import Result
from lbbd.structure.closures import closures
from lbbd.structure.occupations import Occupation, joined, occupations


class Step(NamedTuple):
    """An operation on a train's route. The exit never ends."""

    number: int
    operation: Operation
    start: int
    end: float


def schedule_of(problem: Problem, solution: Solution | Result) -> Solution:
    """Return the schedule to draw. It need not be valid, but its events must be of this problem."""
    check_is_problem(problem)
    solution = solution_of(solution)
    for _, train, number in solution.events:
        if not (0 <= train < len(problem.trains) and 0 <= number < len(problem.trains[train])):
            raise InputError(
                f"solution: is of another problem; this has no operation {number} of train {train}"
            )
    return solution


def chosen_trains(problem: Problem, trains: Iterable[int | str]) -> list[int]:
    """Return the indices of some trains. One index or name counts as a list of it."""
    return [problem.train_index(train) for train in ([trains] if isinstance(trains, int | str) else trains)]


def routes(
    problem: Problem, solution: Solution | Result, trains: Iterable[int | str] | None
) -> dict[int, list[Step]]:
    """Return the steps of each chosen train, or of all. A closure is no train, and has none."""
    events = schedule_of(problem, solution).events
    chosen = range(len(problem.trains)) if trains is None else chosen_trains(problem, trains)
    closed = closures(problem)
    steps: dict[int, list[Step]] = {train: [] for train in chosen if train not in closed}
    for time, train, number in events:
        if (route := steps.get(train)) is not None:
            if route:
                route[-1] = route[-1]._replace(end=time)
            route.append(Step(number, problem.trains[train][number], time, math.inf))
    return steps


def stays(problem: Problem, solution: Solution, trains: Container[int]) -> dict[str, list[Occupation]]:
    """Return the times at which some trains block each resource that they use."""
    held = occupations(problem, [Event(time, k, index) for time, k, index in solution.events if k in trains])
    return {resource: joined(each) for resource, each in held.items()}


def train_label(problem: Problem, train: int) -> str:
    """Return a train's name, or "train 3" if trains have none."""
    return problem.train_name(train) if problem.names else f"train {train}"


def checked_window(window: Sequence[float | str] | None, clock: Clock) -> Window | None:
    """Return a window as numbers. Its ends may be given as the clock shows them."""
    if window is None:
        return None
    window = without_iterators(window)
    ends = read_span(window[0], window[1], clock) if len(window) == 2 else ()
    if not (ends and -math.inf < ends[0] < ends[1] < math.inf):
        raise InputError(f"a time window is a start and a later end, not {window!r}")
    return ends[0], ends[1]


def resources_of(problem: Problem) -> set[str]:
    return {use.resource for train in problem.trains for operation in train for use in operation.resources}


def check_resources(problem: Problem, names: Iterable[str]) -> None:
    known = resources_of(problem)
    seen = set()
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise InputError(f"the problem has no resource {name!r}")
        if name in seen:
            raise InputError(f"the resource {name!r} is listed twice")
        seen.add(name)
