"""The Benders loop: ask the master for a candidate, time it, and cut it off, until none is left.

The master is only asked for candidates that claim less than the upper bound. It never accepts one, so a
schedule counts at its exact cost and never at a floating-point estimate.
"""

from collections.abc import Iterable, Sequence, Set

from lbbd.benders.bounds import Bounds
from lbbd.benders.callbacks import MasterSolver
from lbbd.benders.context import Context, OutdatedError
from lbbd.benders.cuts.named import NamedCuts
from lbbd.benders.master.milp import Master, Preferences
from lbbd.benders.separation import cut_off
from lbbd.benders.subproblem.candidate import Candidate
from lbbd.benders.subproblem.solver import Subproblem
from lbbd.run.solvers import BENDERS


class BendersLoop:
    """The loop for some trains. It is ``finished`` once no candidate claims less than the upper bound."""

    def __init__(
        self,
        context: Context,
        trains: Iterable[int],
        bounds: Bounds,
        preferences: Preferences | None = None,
        guests: Set[int] = frozenset(),
    ) -> None:
        self._context, self._bounds = context, bounds
        self._solver = MasterSolver(context, trains, bounds, preferences or {}, guests, self.examine)
        self._subproblem = Subproblem(
            self.master.models, context.settings, context.statistics, context.incumbent
        )
        self.finished = False

    @property
    def master(self) -> Master:
        return self._solver.master

    def run(self) -> None:
        self.finished = False  # There may be new constraints since the last call.
        while not self.finished:
            self._bounds.refresh()
            if self._bounds.should_stop():
                return
            try:
                self.step()
            except OutdatedError:
                self._solver.rebuild()

    def step(self) -> tuple[Candidate, NamedCuts] | None:
        """Solve the master. The classical loop examines its optimum, and the lazy one all on the way."""
        outcome = self._solver.solve()
        if not outcome.finished:
            return None
        if outcome.values is not None:
            return self.examine(outcome.values, True)
        upper = self._bounds.upper
        self._context.check_is_current(self.master)
        self.finished = True  # no candidate is left
        if upper is None:
            self._context.incumbent.prove_infeasible(self.master.models, BENDERS)
        else:
            self._bounds.raise_lower(upper)
        return None

    def examine(self, values: Sequence[float], is_integer: bool) -> tuple[Candidate, NamedCuts]:
        """Solve the subproblem of a master's solution, keep a better schedule, and cut it off."""
        context = self._context
        candidate = self._subproblem.solve(*self.master.read(values), self.master.lags(values))
        if candidate.is_feasible and self._bounds.is_beaten_by(candidate.cost):
            self._improve(candidate, is_integer)
        cuts = cut_off(context, self.master, candidate, values, is_integer)
        context.hooks.on_candidate(candidate, cuts)
        return candidate, cuts

    def _improve(self, candidate: Candidate, is_integer: bool) -> None:
        context = self._context
        restriction = context.incumbent.restriction
        # Rounding may lose a precedence that keeps an order. With orders, one master has all trains.
        if is_integer or not (restriction and restriction.orders) or context.schedule_in(candidate):
            self._bounds.improve(context.formulation.pools.assign_tracks(candidate.events()), candidate.cost)
