"""`dispatch`: run a rule, and return what a solve would."""

import math
import time
from logging import getLogger

from lbbd.dispatching.simulation import Defeat, first_come
from lbbd.model import InputError, Problem, Solution, validate, verify
from lbbd.model.collector import without_collections
from lbbd.run.options import checked_number
from lbbd.run.result import Progress, Result, Statistics, Status
from lbbd.structure.stopping import Stopped


def dispatch(
    problem: Problem,
    rule: str = "first_come",
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Result:
    """Return the schedule of a dispatching rule, as a baseline for `solve`.

    Parameters
    ----------
    problem
        The problem. Its costs of delay play no part in the rule.
    rule
        ``"first_come"`` is first come, first served. A train waits at a free track only where going on
        would end in a deadlock or in a closure.
    time_limit
        Seconds, or None for no limit.
    threads, seed
        A sweep gives these to each solver. The rule needs one thread, and no random numbers.

    Returns
    -------
    Result
        Its bound is 0. Its ``statistics.cuts`` count the moves that were put off for a ``"deadlock"``, and
        those put off for an ``"unproven"`` one, which also get a warning. If a ``start_ub`` defeats the rule,
        the status is ``unknown``, and a warning says which.
    """
    started = time.perf_counter()
    if rule != "first_come":
        raise InputError(f"rule: must be 'first_come', not {rule!r}")
    stop_at = math.inf if time_limit is None else started + checked_number("time_limit", time_limit)
    problem, logger = validate(problem), getLogger("lbbd")
    try:
        with without_collections():
            events, proven, unproven = first_come(problem, lambda: time.perf_counter() > stop_at)
    except (Defeat, Stopped) as error:
        why = "the time limit ran out" if isinstance(error, Stopped) else error
        logger.warning("first come, first served gives no schedule: %s", why)
        runtime = time.perf_counter() - started
        return Result(
            status=Status.UNKNOWN, solution=None, objective=None, bound=0, runtime=runtime, solvers=(rule,)
        )
    if unproven:
        message = "first come, first served put off %d of its moves for a deadlock that it could not prove"
        logger.warning(message, unproven)
    cost, runtime = verify(problem, Solution(events)), time.perf_counter() - started
    return Result(
        status=Status.FEASIBLE if cost else Status.OPTIMAL,
        solution=Solution(events, cost),
        objective=cost,
        bound=0,
        runtime=runtime,
        history=(Progress(runtime, cost, 0),),
        solvers=(rule,),
        statistics=Statistics(cuts={"deadlock": proven, "unproven": unproven}),
    )
