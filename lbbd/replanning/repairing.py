"""From an old schedule to one of a changed problem, by the gentlest means that works."""

import logging
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from lbbd.model import Event, Problem, Solution, Train, Violation, validate, verify
from lbbd.model.collector import without_collections
from lbbd.model.documents import plain_events
from lbbd.model.solution import SolutionOrResult, solution_of
from lbbd.replanning.changes import changed_problem
from lbbd.replanning.insertion import Gaps
from lbbd.replanning.matching import match_journeys
from lbbd.replanning.replay import Timing, clashing_trains, replay, with_closures
from lbbd.run.diagnosis import Infeasibility
from lbbd.run.observers import Observer
from lbbd.run.options import checked_time_limit
from lbbd.run.result import Result, Status
from lbbd.solve import solve
from lbbd.structure.bounds import departure, impossible, is_possible, next_operations
from lbbd.structure.closures import closures
from lbbd.structure.occupations import OrderClash

logger = logging.getLogger("lbbd")

_MOST_MOVES = 100  # each costs a few passes over the schedule, and by then the solver is the better way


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
    """
    problem = validate(problem)
    seconds = checked_time_limit(time_limit)
    old_solution = solution_of(old_solution, "old_solution")
    mender = _Mender(problem, _old_events(problem, old_solution))
    with without_collections():
        events: Sequence[Event] | None = mender.mend()
    if events is None:
        events = _solve_afresh(problem, mender.routes, seconds)
    return Solution(tuple(events), verify(problem, Solution(tuple(events))))


def _old_events(problem: Problem, solution: Solution) -> list[Event]:
    """Return the events of the trains that are still there, under their new indices."""
    events, closed = [Event(*event) for event in plain_events(solution)], closures(problem)
    with suppress(Violation):
        verify(problem, solution)
        return [event for event in events if event.train not in closed]
    new_index = match_journeys(problem, events, closed)
    return [Event(time, new_index[train], index) for time, train, index in events if train in new_index]


class _Mender:
    """Keeps the old list of events, but for the trains that it has to move."""

    def __init__(self, problem: Problem, old_events: list[Event]) -> None:
        self._problem, self._old_events = problem, old_events
        self._closures = closures(problem)
        self._moves = 0
        self.routes: dict[int, list[int]] = defaultdict(list)
        for event in old_events:
            self.routes[event.train].append(event.operation)

    def mend(self) -> list[Event] | None:
        """Return the events of a valid schedule, or None."""
        if self._closures_clash():
            return None
        trains = self._problem.trains
        kept = {train for train, route in self.routes.items() if _is_open(trains[train], route)}
        kept -= clashing_trains(self._problem, (event for event in self._old_events if event.train in kept))
        timing: Timing | None = self._replay([event for event in self._old_events if event.train in kept])
        while timing is not None and timing.late:
            timing = self._move_a_train(timing)
        if timing is None:
            return None

        events = with_closures(timing.events, self._closures)
        if not (missing := set(range(len(trains))) - kept - self._closures.keys()):
            return events
        gaps, order = Gaps(self._problem, events), sorted(missing, key=lambda k: (departure(trains[k]), k))
        return gaps.events() if all(gaps.insert(k, set(self.routes.get(k, ()))) for k in order) else None

    def _move_a_train(self, timing: Timing) -> Timing | None:
        """Save the first late train: let it slip ahead, or else make a train that holds it up give way."""
        late = timing.late[0]
        for train in (late, *timing.blockers):
            self._moves += 1
            if self._moves > _MOST_MOVES:
                break
            others = [event for event in timing.events if event.train != train]
            # The late train looks for a gap among the others as they are. A blocker first lets them close up.
            moved = self._put_back(others if train == late else self._replay(others).events, train)
            if moved is not None and set(moved.late) < set(timing.late):
                return moved
        return None

    def _put_back(self, others: list[Event], train: int) -> Timing | None:
        gaps = Gaps(self._problem, with_closures(others, self._closures))
        if not gaps.insert(train, set(self.routes[train])):
            return None
        try:
            return self._replay([event for event in gaps.events() if event.train not in self._closures])
        except OrderClash:  # its gap was beside a train that is trapped in a closure
            return None

    def _replay(self, events: Sequence[Event]) -> Timing:
        return replay(self._problem, events, self._closures.values())

    def _closures_clash(self) -> bool:
        ordered = sorted(self._closures.values())
        return any(a.resource == b.resource and a.end > b.start for a, b in pairwise(ordered))


def _is_open(train: Train, route: list[int]) -> bool:
    return is_possible(train[0]) and all(b in next_operations(train, a) for a, b in pairwise(route))


class StopAtFirst(Observer):
    """Ends a solve at its first schedule."""

    def on_schedule(self, solution: Solution) -> bool:
        return True


def _solve_afresh(problem: Problem, routes: dict[int, list[int]], seconds: float) -> Sequence[Event]:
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


def _on_routes(problem: Problem, routes: dict[int, list[int]]) -> Problem:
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
