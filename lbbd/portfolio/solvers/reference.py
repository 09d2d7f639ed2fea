"""The reference model. It is a baseline that runs alone, so its one step is the whole solve."""

from lbbd.backends.protocol import Backend
from lbbd.portfolio.subsolver import Outlook, SolveState, SubSolver
from lbbd.run.incumbent import Incumbent
from lbbd.run.options import Options
from lbbd.run.result import Statistics
from lbbd.run.solvers import MILP, SOLVERS


class ReferenceModel(SubSolver):
    name, title, is_expendable = MILP, SOLVERS[MILP].title, False

    def __init__(
        self, incumbent: Incumbent, statistics: Statistics, options: Options, backend: Backend
    ) -> None:
        self._incumbent, self._statistics, self._options, self._backend = (
            incumbent,
            statistics,
            options,
            backend,
        )
        self._has_run = False

    def outlook(self) -> Outlook:
        return Outlook.DONE if self._has_run else Outlook.FAIR

    def step(self, state: SolveState) -> float:
        from lbbd.reference.solving import solve_milp

        threads, seed = self._options.usable_threads, self._options.seed
        self._statistics.nodes += solve_milp(self._incumbent, self._backend, threads=threads, seed=seed)
        self._has_run = not self._incumbent.should_stop()  # If it was stopped, a later call starts it again.
        return 0.0
