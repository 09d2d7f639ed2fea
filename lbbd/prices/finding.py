"""Finds prices for a user, outside a solve. It imports numba only when it is called."""

import time
from collections.abc import Iterable

from lbbd.kernels.compilation import Kernels
from lbbd.model import InputError, Problem, validate
from lbbd.model.fields import mismatch
from lbbd.run.options import checked_time_limit
from lbbd.structure.prices import Prices
from lbbd.structure.stopping import Stopped


def find_prices(
    problem: Problem, trains: Iterable[int | str] | None = None, *, time_limit: float | None = 10
) -> Prices:
    """Return prices on resources over time, and the bound that they prove (docs/how-it-works/prices.md).

    Parameters
    ----------
    problem
        The problem. It need not have been solved.
    trains
        The trains whose cost is bounded, by index or name. The default is all.
    time_limit
        In seconds, not counting the first compilation. It ends sooner once the bound has all but stopped
        rising, which is all that ends it with None. If it runs out in the set-up, the bound is 0.

    Raises
    ------
    InputError
        If an argument is not as described.
    RuntimeError
        If the kernels cannot be compiled.

    Examples
    --------
    >>> problem = lbbd.close_resource(lbbd.read_problem("instances/head_on.json"), "A", 0, 100)
    >>> lbbd.find_prices(problem).bound <= lbbd.solve(problem).objective
    True
    """
    problem = validate(problem)
    if trains is not None and (isinstance(trains, str | bytes) or not isinstance(trains, Iterable)):
        raise InputError(f"trains: {mismatch('a list of indices or names', trains)}")
    chosen = range(len(problem.trains)) if trains is None else sorted(set(map(problem.train_index, trains)))
    seconds = checked_time_limit(time_limit)
    if not (kernels := Kernels("lbbd.prices")).load():
        raise RuntimeError(f"lbbd.prices cannot be compiled: {kernels.failure}")
    from lbbd.prices.bound import PriceBound

    deadline = time.perf_counter() + seconds
    try:
        engine = PriceBound(problem, chosen, should_stop=lambda: time.perf_counter() >= deadline)
    except Stopped:
        return Prices(0, tuple(chosen), 1, ())
    while not engine.is_finished and time.perf_counter() < deadline:
        engine.step()
    return engine.prices()
