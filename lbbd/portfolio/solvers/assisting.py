"""A thread that works on the cubes of the clause-learning master."""

from typing import TYPE_CHECKING

from lbbd.portfolio.solvers.clauses import WORK_PER_SECOND, ClauseLearning
from lbbd.portfolio.subsolver import Outlook, SolveState, SubSolver
from lbbd.run.solvers import ASSISTING

if TYPE_CHECKING:
    from lbbd.clauses.cubes.rounds import CubeWorker


class Assistant(SubSolver):
    name, title = ASSISTING, "the work on cubes"

    def __init__(self, clauses: ClauseLearning) -> None:
        self._clauses, self.is_expendable = clauses, clauses.is_expendable
        self._worker: CubeWorker | None = None

    def outlook(self) -> Outlook:
        """It is good while this thread holds a cube."""
        if self._clauses.is_closed:
            return Outlook.DONE
        if self._worker and self._worker.holds_a_cube:
            return Outlook.GOOD
        round = self._clauses.current_round()
        return Outlook.FAIR if round and round.waiting_cubes else Outlook.IDLE

    def step(self, state: SolveState) -> float:
        from lbbd.clauses.cubes.rounds import CubeWorker

        assert self._clauses.solver is not None
        if self._worker is None or not self._worker.holds_a_cube:  # The master may have been replaced.
            self._worker = CubeWorker(self._clauses.solver.rounds)
        return self._worker.step() / WORK_PER_SECOND

    def close(self) -> None:
        self._worker = None
