"""Solve the big-M model, and turn what the backend says in floating point into exact claims."""

import math
from collections.abc import Sequence

from lbbd.backends.protocol import Backend, Callbacks, Outcome
from lbbd.incumbent import Incumbent
from lbbd.model import InputError
from lbbd.reference.formulation import Formulation
from lbbd.reference.retiming import earliest_events
from lbbd.reference.windows import least_cost, time_windows

MAX_OPERATIONS = 100_000
BACKEND_INFINITY = 1e19
REBUILD_FACTOR = 4
"""The model is rebuilt, with smaller big-Ms, once the incumbent's avoidable cost falls by this factor."""


def solve_milp(incumbent: Incumbent, backend: Backend, *, threads: int, seed: int) -> int:
    """Improve the incumbent's schedule and bound until it says stop.

    Returns
    -------
    int
        The number of branch-and-bound nodes.

    Raises
    ------
    InputError
        If the model would be too large to build.
    """
    problem = incumbent.problem
    if (size := sum(map(len, problem.trains))) > MAX_OPERATIONS:
        raise InputError(
            f"the problem is too large for the reference MILP: it has {size:,} operations, and the limit is "
            f"{MAX_OPERATIONS:,}; use the method 'auto'"
        )
    nodes = 0
    while not incumbent.should_stop():
        cost = incumbent.cost
        trains = time_windows(problem, None if cost is None else cost - 1)
        if trains is None:
            _nothing_is_better(incumbent)
            break
        floor = least_cost(problem, trains)
        incumbent.raise_bound(floor if cost is None else min(floor, cost))
        model = Formulation(problem, trains, incumbent.should_stop)
        rebuild_at = math.inf if cost is None else floor + (cost - floor) // REBUILD_FACTOR
        run = _Run(incumbent, model, rebuild_at)
        nodes += run.solve(backend, threads, seed)
        if not run.outdated():
            break
    return nodes


def _nothing_is_better(incumbent: Incumbent) -> None:
    if incumbent.cost is None:
        incumbent.prove_infeasible()
    else:
        incumbent.raise_bound(incumbent.cost)


class _Run(Callbacks):
    """The solves of one model."""

    def __init__(self, incumbent: Incumbent, model: Formulation, rebuild_at: float) -> None:
        self._incumbent = incumbent
        self._model = model
        self._rebuild_at = rebuild_at

    def solve(self, backend: Backend, threads: int, seed: int) -> int:
        incumbent, model, nodes = self._incumbent, self._model, 0
        while not (incumbent.should_stop() or self.outdated()):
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
                _nothing_is_better(incumbent)
            else:
                # If a gap is left, rounding or a tolerance flattered these decisions: look at the others.
                model.exclude(model.decisions(outcome.values))
        return nodes

    def outdated(self) -> bool:
        return self._incumbent.cost is not None and self._incumbent.cost < self._rebuild_at

    def cutoff(self) -> float:
        cost = self._incumbent.cost
        return math.inf if cost is None else self._model.costs.cutoff(cost)

    def found(self, values: Sequence[float]) -> None:
        events = earliest_events(self._model.trains, *self._model.decisions(values))
        if events is not None:
            self._incumbent.offer(events)

    def poll(self, bound: float, nodes: int) -> bool:
        if abs(bound) < BACKEND_INFINITY:
            proven, cost = self._model.costs.proven_cost(bound), self._incumbent.cost
            self._incumbent.raise_bound(proven if cost is None else min(proven, cost))
        return self._incumbent.should_stop() or self.outdated()
