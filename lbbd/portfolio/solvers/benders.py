"""The MILP master. It takes its steps as a coroutine, so no other solver runs within a backend's callback."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from lbbd.backends.protocol import Backend
from lbbd.portfolio.solvers.clauses import ClauseLearning
from lbbd.portfolio.solvers.coroutine import Coroutine
from lbbd.portfolio.subsolver import Outlook, SolveState, SubSolver
from lbbd.run.incumbent import Incumbent
from lbbd.run.options import Options
from lbbd.run.result import Statistics
from lbbd.run.solvers import BENDERS, SOLVERS

if TYPE_CHECKING:
    from lbbd.benders.decompose import Decomposer

_WORK_PER_SECOND, _WORK_PER_STEP = 1000, 20


class MilpMaster(SubSolver):
    """With a ``relief`` it only stands in, and is done once that has begun."""

    name, title = BENDERS, SOLVERS[BENDERS].title

    def __init__(
        self,
        incumbent: Incumbent,
        statistics: Statistics,
        options: Options,
        backend: Backend,
        on_candidate: Callable[[Any, Any], None],
        relief: ClauseLearning | None,
    ) -> None:
        self._incumbent, self._statistics, self._options = incumbent, statistics, options
        self._backend, self._on_candidate, self._relief = backend, on_candidate, relief
        self._coroutine, self.is_expendable = Coroutine(self._decompose), relief is not None
        self._decomposer: Decomposer | None = None
        self._work = self._step_began_at = 0

    def outlook(self) -> Outlook:
        return Outlook.DONE if self._relief and self._relief.solver else Outlook.FAIR

    def step(self, state: SolveState) -> float:
        self._step_began_at = self._work
        self._coroutine.resume()
        return (self._work - self._step_began_at) / _WORK_PER_SECOND

    def suspend(self) -> None:
        while self._coroutine.is_paused:  # It sees that the solve is over, and returns.
            self._coroutine.resume()

    def close(self) -> None:
        self._coroutine.cancel()
        self._decomposer = None
        self._backend.close()

    def _decompose(self) -> None:
        from lbbd.benders.decompose import Decomposer

        options = self._options
        self._decomposer = self._decomposer or Decomposer(
            self._incumbent,
            self._backend,
            options.switches,
            self._statistics,
            cuts=options.cuts,
            seed=options.seed,
            on_candidate=self._on_candidate,
            pause=self._pause,
        )
        self._decomposer.run()

    def _pause(self, work: int) -> None:
        self._work = work
        if work >= self._step_began_at + _WORK_PER_STEP:
            self._coroutine.pause()
