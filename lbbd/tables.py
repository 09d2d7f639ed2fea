"""A schedule as a table."""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from lbbd.model import Component, Event, InputError, Operation, Problem, Solution
from lbbd.model.documents import plain_events

_COLUMNS = {
    "train": "int64",
    "operation": "int64",
    "start": "int64",
    "end": "Int64",
    "min_duration": "int64",
    "wait": "Int64",
    "delay": "Int64",
    "cost": "int64",
    "resources": "object",
}


def schedule_frame(problem: Problem, solution: Solution) -> pd.DataFrame:
    """Return a schedule as a DataFrame, with one row per event in the order of the events.

    Parameters
    ----------
    problem, solution
        The schedule need not be valid, so that a broken one can be looked into.

    Returns
    -------
    pandas.DataFrame
        The columns are ``train``, ``operation``, ``start``, ``end`` (missing for an exit),
        ``min_duration``, ``wait`` (the time spent beyond it), ``delay`` (the time past the operation's
        earliest threshold; missing where it has none), ``cost`` and ``resources`` (a tuple of names).

    Raises
    ------
    InputError
        If an event names an operation that the problem does not have.
    """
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
        delay, cost = _delay(operation, terms, start), sum(term.cost(start) for term in terms)
        resources = tuple(operation.release_times())
        rows.append((train, index, start, end, operation.min_duration, wait, delay, cost, resources))
    return pd.DataFrame(rows[::-1], columns=list(_COLUMNS), dtype=object).astype(_COLUMNS)


def _events_of(problem: Problem, solution: Solution) -> Sequence[Event]:
    if not (isinstance(problem, Problem) and isinstance(solution, Solution)):
        found = f"{type(problem).__name__} and {type(solution).__name__}"
        raise InputError(f"expected a Problem and a Solution, found {found}")
    events = plain_events(solution)
    for position, (_, train, index) in enumerate(events):
        if not (0 <= train < len(problem.trains) and 0 <= index < len(problem.trains[train])):
            raise InputError(f"events[{position}]: the problem has no operation {index} of train {train}")
    return events


def _delay(operation: Operation, terms: list[Component], start: int) -> int | None:
    # A step that is paid at any start is the price of a route, and says nothing of lateness.
    thresholds = [term.threshold for term in terms if term.coeff or term.threshold > operation.start_lb]
    return max(0, start - min(thresholds)) if thresholds else None
