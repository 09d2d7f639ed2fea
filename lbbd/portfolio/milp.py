"""The two methods that need a MILP solver: the decomposition's master, and the reference model."""

from collections.abc import Callable, Sequence
from typing import Any

from lbbd.backends import open_backend
from lbbd.backends.protocol import Backend
from lbbd.portfolio.member import Shared
from lbbd.run.incumbent import Incumbent
from lbbd.run.result import Statistics
from lbbd.run.settings import Settings
from lbbd.run.solvers import BENDERS, MILP


class MilpSolvers:
    """They run in one call, so others get their turns from within it. ``ran`` names those that began."""

    def __init__(self, shared: Shared) -> None:
        self.ran: set[str] = set()
        self._incumbent, self._options, self._statistics = shared.incumbent, shared.options, shared.statistics
        self._backend: Backend | None = None

    @property
    def backend_name(self) -> str:
        """The solver in use, or the one that would be tried first."""
        if self._backend is not None:
            return self._backend.name
        return "gurobi" if self._options.backend == "auto" else self._options.backend

    def decompose(self, cuts: Sequence[Any] = (), **hooks: Any) -> None:
        from lbbd.benders.decompose import decompose

        self.ran.add(BENDERS)
        decompose(
            self._incumbent,
            self._open(),
            self._options.settings,
            self._statistics,
            cuts=cuts,
            seed=self._options.seed,
            **hooks,
        )

    def solve_reference_model(self) -> None:
        from lbbd.reference.solving import solve_milp

        options = self._options
        self.ran.add(MILP)
        self._statistics.nodes = solve_milp(
            self._incumbent, self._open(), threads=options.threads, seed=options.seed
        )

    def prove(self, incumbent: Incumbent, pause: Callable[[], None]) -> None:
        """Decompose another problem, by the default strategy."""
        from lbbd.benders.decompose import decompose

        decompose(incumbent, self._open(), Settings(), Statistics(), pause=lambda _: pause())

    def close(self) -> None:
        if self._backend is not None:
            self._backend.close()

    def _open(self) -> Backend:
        if self._backend is None:
            options = self._options
            self._backend = open_backend(options.backend, options.backend_parameters, options.backend_log)
        return self._backend
