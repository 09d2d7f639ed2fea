"""`solve`, which makes an engine and runs it once."""

import time
from contextlib import closing
from typing import Any

from lbbd.model import Problem
from lbbd.run.options import Options, checked_time_limit, takes_options
from lbbd.run.result import Result


@takes_options(Options)
def solve(problem: Problem, **options: Any) -> Result:
    """Find the best schedule for a problem, and prove as much about it as time allows.

    Parameters
    ----------
    problem
        From `read_problem` or a `Builder`.

    Returns
    -------
    Result
        Its schedule is verified. After Ctrl-C it holds what was found so far, and is ``interrupted``.

    Raises
    ------
    InputError
        If the problem or an option cannot be used.
    Exception
        Whatever a backend, a worker, a cut generator, a merge rule, a subproblem or an observer raises in
        mid-run, with the result so far as its attribute ``result``. That is never optimal or infeasible.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> result = lbbd.solve(problem, time_limit=10)
    >>> print(result.status, result.objective, result.bound)
    optimal 10 10
    >>> lbbd.solve(problem, method="benders", backend="scip").bound_source
    'benders'
    """
    started = time.perf_counter()
    from lbbd.engine import Engine

    checked = Options(**options)
    with closing(Engine(problem, checked)) as engine:
        checked.give_notices()
        return engine.solve(checked_time_limit(checked.time_limit), started, checked.near)
