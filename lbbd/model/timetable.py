"""A schedule with each operation's end, wait, delay and cost: what tables and explanations show."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lbbd.model.documents import plain_events
from lbbd.model.errors import InputError
from lbbd.model.problem import Component, Operation, Problem, check_is_problem
from lbbd.model.solution import Event, Solution, SolutionOrResult, as_events, solution_of
from lbbd.model.verify import Violation, verify


class Row(NamedTuple):
    """One event. An exit has no ``end`` or ``wait``, and an operation that is never due has no ``delay``."""

    train: int
    operation: int
    start: int
    end: int | None
    min_duration: int
    wait: int | None
    delay: int | None
    cost: int
    resources: tuple[str, ...]


def timetable(problem: Problem, solution: SolutionOrResult) -> list[Row]:
    """Return a row for each event, in the order of the events. The schedule need not be valid."""
    events = _events_of(problem, solution)
    components: dict[tuple[int, int], list[Component]] = defaultdict(list)
    for component in problem.objective:
        components[component.train, component.operation].append(component)

    rows = []
    next_start: dict[int, int] = {}
    for start, train, index in reversed(events):
        operation, terms = problem.trains[train][index], components[train, index]
        end, next_start[train] = next_start.get(train), start
        wait = None if end is None else end - start - operation.min_duration
        due = due_time(operation, terms)
        delay = None if due is None else max(0, start - due)
        cost, resources = sum(term.cost(start) for term in terms), tuple(operation.release_times())
        rows.append(Row(train, index, start, end, operation.min_duration, wait, delay, cost, resources))
    return rows[::-1]


def due_time(operation: Operation, terms: Iterable[Component]) -> int | None:
    """Return the earliest threshold among an operation's components that price lateness, if any does."""
    return min((term.threshold for term in terms if not is_route_price(term, operation)), default=None)


def is_route_price(term: Component, operation: Operation) -> bool:
    """Tell whether a component costs the same at any start, and so says nothing of lateness."""
    return not term.coeff and term.threshold <= operation.start_lb


def checked_events(problem: Problem, solution: SolutionOrResult) -> list[Event]:
    """Return the events of a schedule that must be valid, or raise `InputError` with the broken rule."""
    try:
        verify(problem, solution)
    except Violation as violation:
        raise InputError(f"solution: not a valid schedule of this problem: {violation}") from None
    return list(as_events(plain_events(solution_of(solution))))


def _events_of(problem: Problem, solution: SolutionOrResult) -> Sequence[Event]:
    check_is_problem(problem)
    events = plain_events(solution_of(solution))
    for position, (_, train, index) in enumerate(events):
        if not (0 <= train < len(problem.trains) and 0 <= index < len(problem.trains[train])):
            raise InputError(f"events[{position}]: the problem has no operation {index} of train {train}")
    return events


def costs_by_train(problem: Problem, solution: Solution) -> list[int]:
    """Return what each train pays in a schedule."""
    charged = {component.operation for component in problem.objective}
    times = {(train, index): time for time, train, index in solution.events if index in charged}
    costs = [0] * len(problem.trains)
    for component in problem.objective:
        if (time := times.get((component.train, component.operation))) is not None:
            costs[component.train] += component.cost(time)
    return costs
