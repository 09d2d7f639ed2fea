"""From an old schedule to one of a changed problem, by the gentlest means that works."""

import logging
import time
from collections.abc import Mapping, Sequence

from lbbd.mending.mender import mended, old_events
from lbbd.model import Event, Problem, Solution, validate, verify
from lbbd.model.solution import SolutionOrResult, solution_of
from lbbd.replanning.changes import changed_problem
from lbbd.run.diagnosis import Infeasibility
from lbbd.run.observers import Observer
from lbbd.run.options import checked_time_limit
from lbbd.run.result import Result, Status
from lbbd.solve import solve
from lbbd.structure.bounds import impossible
from lbbd.structure.closures import closures
from lbbd.structure.differences import Route, routes_of

logger = logging.getLogger("lbbd")


class RepairError(Exception):
    """`repair` found no schedule.

    Attributes
    ----------
    infeasible
        Whether it is proven that none exists.
    reason
        The trains, resources and deadlines that the proof rests on, if they are known.
    """

    def __init__(self, message: str, infeasible: bool = False, reason: Infeasibility | None = None) -> None:
        super().__init__(message)
        self.infeasible = infeasible
        self.reason = reason


def repair(problem: Problem, old_solution: SolutionOrResult, *, time_limit: float | None = 60) -> Solution:
    """Return a schedule of a changed problem that keeps the old routes and orders where it can.

    Each event is as early as those orders allow. New trains go into the gaps. Where the old orders miss a
    deadline or deadlock, single trains change their place. If that fails too, the solver finds a first
    schedule, on the old routes if it can, and a warning says so. The result is a start for `solve`, and
    need not be good.

    Parameters
    ----------
    problem
        The changed problem.
    old_solution
        A schedule from before any number of changes. If it is still valid, the result costs no more.
    time_limit
        Seconds for the solver, if it is needed. 0 does without it, and None is no limit.

    Returns
    -------
    Solution
        It is verified, and states its cost.

    Raises
    ------
    RepairError
        If no schedule exists, or none was found in time.
    InputError
        If ``old_solution`` belongs to another problem.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> plan, delayed = lbbd.solve(problem), lbbd.delay_train(problem, 0, 8)
    >>> lbbd.repair(delayed, plan).objective_value  # Train 1 still waits for train 0.
    34
    """
    problem = validate(problem)
    seconds = checked_time_limit(time_limit)
    return repaired(problem, old_events(problem, solution_of(old_solution, "old_solution")), seconds)


def repaired(problem: Problem, old: Sequence[Event], seconds: float) -> Solution:
    """Do what `repair` does, with events that have the problem's indices."""
    found = mended(problem, old)
    events = tuple(_solve_afresh(problem, routes_of(old), seconds) if found is None else found)
    return Solution(events, verify(problem, Solution(events)))


class StopAtFirst(Observer):
    """Ends a solve at its first schedule."""

    def on_schedule(self, solution: Solution) -> bool:
        return True


def _solve_afresh(problem: Problem, routes: Mapping[int, Route], seconds: float) -> Sequence[Event]:
    """Return the solver's first schedule. The old routes get half of the time."""
    if seconds == 0:
        raise RepairError("the old orders cannot be kept, and moving single trains gave no schedule")
    deadline = time.perf_counter() + seconds
    result = _first_schedule(_on_routes(problem, routes), seconds / 2)
    if result.solution is None:
        result = _first_schedule(problem, max(0, deadline - time.perf_counter()))
    if result.solution is not None:
        logger.warning("the old orders could not be kept, so the repaired schedule is a new one")
        return result.solution.events
    if result.status is Status.INFEASIBLE:
        why = "" if result.reason is None else f": {result.reason}{_legend(problem, result.reason.trains)}"
        raise RepairError(f"the changed problem has no schedule{why}", True, result.reason)
    raise RepairError(
        f"the old orders cannot be kept, and no other schedule was found in {seconds:g} s; one may exist"
    )


def _legend(problem: Problem, trains: Sequence[int]) -> str:
    """Say which of some trains are closures, and what the others are called."""
    closed, sentences = closures(problem), []
    for train in trains:
        if train in closed:
            sentences.append(f" Train {train} is the closure of {closed[train].resource!r}.")
        elif problem.names:
            sentences.append(f" Train {train} is {problem.names[train]!r}.")
    return "".join(sentences)


def _on_routes(problem: Problem, routes: Mapping[int, Route]) -> Problem:
    trains = list(problem.trains)
    for train, route in routes.items():
        used = set(route)
        trains[train] = tuple(each if k in used else impossible(each) for k, each in enumerate(trains[train]))
    return changed_problem(trains, problem.objective, ())


def _first_schedule(problem: Problem, seconds: float) -> Result:
    result = solve(problem, time_limit=seconds, threads=1, observers=[StopAtFirst()])
    if result.interrupted:
        raise KeyboardInterrupt
    return result
