"""`changes`: the re-routings and re-orderings between two plans, as a table."""

from typing import TYPE_CHECKING, Any

from lbbd.mending.mender import old_events
from lbbd.model import Problem, validate
from lbbd.model.constraints import Reading
from lbbd.model.solution import SolutionOrResult, solution_of
from lbbd.structure.differences import reorderings, reroutings

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = {
    "kind": "object",
    "train": "int64",
    "time": "int64",
    "other": "Int64",
    "resource": "object",
    "dropped": "object",
    "added": "object",
}


def changes(problem: Problem, old: SolutionOrResult, new: SolutionOrResult) -> "pd.DataFrame":
    """List what a new plan does differently from an old one, apart from its times.

    Parameters
    ----------
    problem
        The problem of the new plan. The old one may be from before any changes to it.
    old, new
        Schedules or results. Closures, and trains that only one of them has, are left out.

    Returns
    -------
    pandas.DataFrame
        It is in the order of ``time``, at which the change shows in the new plan. With the ``kind``
        ``"route"``, the ``train`` has ``dropped`` some operations and ``added`` others. With ``"order"``, it
        now comes before the ``other`` on the ``resource``, and came after it. Where trains have names, the
        columns ``name`` and ``other_name`` follow.

    Raises
    ------
    InputError
        If a schedule belongs to another problem.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> old, new = lbbd.solve(problem), lbbd.solve(delayed := lbbd.delay_train(problem, 0, 8))
    >>> sorted(lbbd.changes(delayed, old, new)["resource"])
    ['A', 'B']
    """
    import pandas as pd

    problem = validate(problem)
    before = old_events(problem, solution_of(old, "old"), "old")
    after = old_events(problem, solution_of(new, "new"), "new")
    reading = Reading(problem, after)
    rows: list[tuple[Any, ...]] = []
    for train, was, route in reroutings(before, after):
        parting = next(b for a, b in zip(was, route, strict=False) if a != b)
        dropped, added = tuple(a for a in was if a not in route), tuple(a for a in route if a not in was)
        rows.append(("route", train, reading.times[train, parting], None, None, dropped, added))
    for train, other, resource in reorderings(Reading(problem, before), reading):
        rows.append(("order", train, after[reading.spans[resource][train][0]].time, other, resource, (), ()))
    rows.sort(key=lambda row: row[2])
    frame = pd.DataFrame(rows, columns=list(_COLUMNS), dtype=object).astype(_COLUMNS)
    if problem.names:
        frame["name"] = [problem.names[row[1]] for row in rows]
        frame["other_name"] = [None if row[3] is None else problem.names[row[3]] for row in rows]
    return frame
