"""Solve the big-M model, and turn what the backend says in floating point into exact claims."""

import math
from collections.abc import Iterator, Sequence

from lbbd.backends.protocol import Backend, Callbacks, Outcome
from lbbd.model import Problem
from lbbd.reference.earliest_schedule import earliest_events
from lbbd.reference.formulation import Formulation
from lbbd.reference.limits import check_size
from lbbd.reference.occupations import contested_pairs
from lbbd.reference.windows import greatest_cost, least_cost, time_windows
from lbbd.run.incumbent import Incumbent
from lbbd.run.solvers import MILP

BACKEND_INFINITY = 1e19

REBUILD_FACTOR = 4
"""The model is rebuilt, with smaller big-Ms, once the incumbent's avoidable cost falls by this factor."""

GUESS_DIVISORS = (256, 64, 16)
"""Until there is a schedule, the budget is the most that avoidable costs can be, over each of these."""

GUESS_SHARE = 0.5
"""A guess that has given no schedule in this part of the remaining time is given up."""


def solve_milp(incumbent: Incumbent, backend: Backend, *, threads: int, seed: int) -> int:
    """Improve the incumbent's schedule and bound until it says stop.

    Each model holds only the schedules that cost at most a budget, which narrows its time windows and
    so its big-Ms. The budget is just below the best schedule, or a guess while there is none.

    Parameters
    ----------
    incumbent
        Has the problem and the clock, and takes each schedule and bound.
    backend
        The MILP solver.
    threads, seed
        For the backend.

    Returns
    -------
    int
        The number of branch-and-bound nodes.

    Raises
    ------
    TooLargeError
        If the model would be too large to build.
    """
    problem = incumbent.problem
    check_size(problem)
    nodes, guesses = 0, _guessed_budgets(problem)
    while not incumbent.should_stop():
        budget = next(guesses, None) if incumbent.cost is None else incumbent.cost - 1
        trains = time_windows(problem, budget)
        if trains is None:
            refute(incumbent, budget)
            continue
        floor = least_cost(problem, trains)
        incumbent.raise_bound(floor if budget is None else min(floor, budget + 1), MILP)
        run = _Run(incumbent, Formulation(problem, trains, budget, incumbent.should_stop), floor, budget)
        nodes += run.solve(backend, threads, seed)
    return nodes


def refute(incumbent: Incumbent, budget: int | None) -> None:
    """Record a proof that no schedule costs ``budget`` or less, or with None that there is none."""
    if budget is None:
        incumbent.prove_infeasible((), MILP)
    else:
        incumbent.raise_bound(budget + 1, MILP)


def _guessed_budgets(problem: Problem) -> Iterator[int]:
    trains = time_windows(problem)
    if trains is not None:
        contested_pairs(trains)  # refuses now what would be too large once the guesses have failed
        floor, ceiling = least_cost(problem, trains), greatest_cost(problem, trains)
        yield from sorted({floor + (ceiling - floor) // divisor for divisor in GUESS_DIVISORS})


class _Run(Callbacks):
    """The solves of one model, whose schedules cost from ``floor`` to ``budget``."""

    def __init__(self, incumbent: Incumbent, model: Formulation, floor: int, budget: int | None) -> None:
        self._incumbent, self._model, self._model_budget = incumbent, model, budget
        self._rebuild_below = self._give_up_at = math.inf
        if budget is not None:
            self._rebuild_below = floor + (budget + 1 - floor) // REBUILD_FACTOR
            self._give_up_at = incumbent.elapsed + GUESS_SHARE * incumbent.remaining

    @property
    def _budget(self) -> int | None:
        """The most that a schedule may cost, if it is to be in the model and beat the incumbent."""
        cost = self._incumbent.cost
        if cost is None:
            return self._model_budget
        return cost - 1 if self._model_budget is None else min(cost - 1, self._model_budget)

    def solve(self, backend: Backend, threads: int, seed: int) -> int:
        incumbent, model, nodes = self._incumbent, self._model, 0
        while not (incumbent.should_stop() or self._is_outdated()):
            if model.contradictory:
                outcome = Outcome(True, math.inf, None, 0)
            elif not model.program.variables:
                outcome = Outcome(True, 0.0, (), 0)
            else:
                limit = incumbent.remaining
                outcome = backend.solve(model.program, self, time_limit=limit, seed=seed, threads=threads)
            nodes += outcome.nodes
            if outcome.values is not None:
                self.found(outcome.values)
            self.poll(outcome.bound, nodes)
            if not outcome.finished:
                break
            if outcome.values is None:
                refute(incumbent, self._budget)
            else:
                # If a gap is left, rounding or a tolerance flattered these decisions: look at the others.
                model.exclude(model.decisions(outcome.values))
        return nodes

    def _is_outdated(self) -> bool:
        """Tell whether it is time for a model with another budget."""
        incumbent = self._incumbent
        if self._model_budget is not None and incumbent.bound > self._model_budget:
            return True
        if incumbent.cost is None:
            return incumbent.elapsed > self._give_up_at
        return incumbent.cost < self._rebuild_below

    def cutoff(self) -> float:
        budget = self._budget
        return math.inf if budget is None else self._model.costs.cutoff(budget + 1)

    def found(self, values: Sequence[float]) -> None:
        events = earliest_events(self._model.trains, *self._model.decisions(values))
        if events is not None:
            self._incumbent.offer(events)

    def poll(self, bound: float, nodes: int) -> bool:
        if abs(bound) < BACKEND_INFINITY:
            proven, budget = self._model.costs.proven_cost(bound), self._budget
            self._incumbent.raise_bound(proven if budget is None else min(proven, budget + 1), MILP)
        return self._incumbent.should_stop() or self._is_outdated()
