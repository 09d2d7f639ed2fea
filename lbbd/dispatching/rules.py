"""`dispatch`: run a rule, and return what a solve would."""

import time
from logging import getLogger

from lbbd.dispatching.simulation import Defeat, first_come
from lbbd.model import InputError, Problem, validate
from lbbd.model.collector import without_collections
from lbbd.run.incumbent import Incumbent
from lbbd.run.options import checked_time_limit
from lbbd.run.result import Result, Statistics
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

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> print(lbbd.dispatch(problem).status)
    feasible
    """
    started = time.perf_counter()
    if rule != "first_come":
        raise InputError(f"rule: must be 'first_come', not {rule!r}")
    incumbent = Incumbent(validate(problem), checked_time_limit(time_limit), started=started)
    logger = getLogger("lbbd")
    try:
        with without_collections():
            events, proven, unproven = first_come(incumbent.problem, incumbent.should_stop)
    except (Defeat, Stopped) as error:
        why = "the time limit ran out" if isinstance(error, Stopped) else error
        logger.warning("first come, first served gives no schedule: %s", why)
        return incumbent.result(solvers=(rule,))
    if unproven:
        message = "first come, first served put off %d of its moves for a deadlock that it could not prove"
        logger.warning(message, unproven)
    incumbent.offer(events)
    statistics = Statistics(cuts={"deadlock": proven, "unproven": unproven})
    return incumbent.result(solvers=(rule,), statistics=statistics)
