"""Who goes first on each resource in a schedule."""

from collections.abc import Iterable
from itertools import combinations

from lbbd.model import Problem, validate
from lbbd.model.constraints import Reading
from lbbd.model.problem import checked_resources
from lbbd.model.solution import SolutionOrResult
from lbbd.model.timetable import checked_events


def orders(
    problem: Problem, solution: SolutionOrResult, resources: Iterable[str] | None = None
) -> list[tuple[int, int, str]]:
    """List the orders of a schedule, in the form that `NoGood` and ``Fixed(require=...)`` take.

    Parameters
    ----------
    problem, solution
        The schedule must be valid. It may be a `Result`.
    resources
        Only the orders on these. The default is all.

    Returns
    -------
    list of (first, second, resource)
        One for each two trains on a resource of which the first is done with it before the second comes. Two
        that take turns on it, as one of them comes back, have none.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> lbbd.orders(problem, lbbd.solve(problem))
    [(0, 1, 'A'), (0, 1, 'B')]
    """
    problem = validate(problem)
    reading = Reading(problem, checked_events(problem, solution))
    wanted = reading.spans if resources is None else checked_resources(problem, resources)
    return orders_on(reading, [resource for resource in reading.spans if resource in wanted])


def orders_on(reading: Reading, resources: Iterable[str]) -> list[tuple[int, int, str]]:
    return [
        (first, second, resource)
        for resource in resources
        for (first, before), (second, after) in combinations(reading.spans[resource].items(), 2)
        if before[1] < after[0]
    ]
