"""A schedule as a DataFrame."""

import pandas as pd

from lbbd.model import Problem
from lbbd.model.clock import Clock, has_clock, time_format
from lbbd.model.solution import SolutionOrResult
from lbbd.model.timetable import timetable
from lbbd.structure.closures import closures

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


def schedule_frame(problem: Problem, solution: SolutionOrResult, *, clock: Clock = None) -> pd.DataFrame:
    """Return a schedule as a DataFrame, with one row per event in the order of the events.

    Parameters
    ----------
    problem, solution
        The schedule need not be valid, so that a broken one can be looked into.
    clock
        What the clock shows at time 0, such as ``"06:00"``.

    Returns
    -------
    pandas.DataFrame
        The columns are ``train``, ``operation``, ``start``, ``end`` (missing for an exit),
        ``min_duration``, ``wait`` (the time spent beyond it), ``delay`` (the time past the operation's
        earliest threshold; missing where it has none), ``cost`` and ``resources`` (a tuple of names).
        A step that is paid at any start is the price of a route, and makes no ``delay``.
        Then come ``name`` if the trains have names, ``start_clock`` and ``end_clock`` with a clock, and
        ``is_closure`` if the problem has closures, whose events are no train's.

    Raises
    ------
    InputError
        If an event names an operation that the problem does not have.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> events = lbbd.schedule_frame(problem, lbbd.solve(problem))
    >>> events.groupby("train")["cost"].sum().tolist()
    [0, 10]
    """
    rows = timetable(problem, solution)
    frame = pd.DataFrame(rows, columns=list(_COLUMNS), dtype=object).astype(_COLUMNS)
    if problem.names:
        frame["name"] = [problem.names[row.train] for row in rows]
    if has_clock(clock):
        written = time_format(clock)
        frame["start_clock"] = [written(row.start) for row in rows]
        frame["end_clock"] = [None if row.end is None else written(row.end) for row in rows]
    if closed := closures(problem):
        frame["is_closure"] = frame["train"].isin(closed.keys())
    return frame
