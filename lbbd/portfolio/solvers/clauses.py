"""The clause-learning master, with its certificate and its part of a checkpoint."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from lbbd.model import InputError
from lbbd.portfolio.certificate_file import CertificateFile
from lbbd.portfolio.long_runs.checkpoint_file import CheckpointFile
from lbbd.portfolio.subsolver import SolveState, SubSolver
from lbbd.run.groups import Group
from lbbd.run.incumbent import Incumbent
from lbbd.run.result import Statistics
from lbbd.run.solvers import CLAUSES, SOLVERS
from lbbd.run.strategy import Strategy
from lbbd.run.tasks import Task, TaskState
from lbbd.structure.stopping import ShouldStop, never

if TYPE_CHECKING:
    from lbbd.clauses.cubes.round import Round
    from lbbd.clauses.solver import ClauseSolver

WORK_PER_SECOND = 13e6
_WORK_TO_MAKE_A_MASTER = 300
"""For each operation."""


class ClauseLearning(SubSolver):
    """
    Attributes
    ----------
    solver
        The master, from the first step on. It stays after `close`, as the result may rest on its groups.
    """

    name, title, kernels = CLAUSES, SOLVERS[CLAUSES].title, SOLVERS[CLAUSES].kernels

    def __init__(
        self,
        incumbent: Incumbent,
        statistics: Statistics,
        strategy: Strategy,
        task_shares: Callable[[SolveState, TaskState], Mapping[Task, float]],
        certificate: CertificateFile | None,
        checkpoint: CheckpointFile | None,
    ) -> None:
        self.solver: ClauseSolver | None = None
        self.is_closed, self.is_expendable = False, certificate is None
        self._incumbent, self._statistics, self._strategy = incumbent, statistics, strategy
        self._task_shares, self._certificate, self._checkpoint = task_shares, certificate, checkpoint
        self._bequest: ClauseSolver | None = None
        self._made_at = 0
        self._is_between_steps = False  # A step that raises may leave the master half changed.

    def step(self, state: SolveState) -> float:
        self._is_between_steps = False
        if self.solver is None or self._is_outdated(self.solver):
            self.solver, self._bequest = self._new_solver(self._incumbent.should_stop), None
            self._made_at = self.solver.work
        solver = self.solver
        work = solver.step(self._task_shares(state, solver.task_state()))
        self._is_between_steps = True
        if self._checkpoint and self._checkpoint.wants_snapshot:
            self._checkpoint.take_snapshot(solver.snapshot)
        self._count(solver)
        return work / WORK_PER_SECOND

    @property
    def latest(self) -> "ClauseSolver | None":
        """The master that knows most of this problem."""
        return self.solver or self._bequest

    def inherit(self, earlier: "ClauseLearning", is_alive: bool) -> None:
        """Start from the master of a problem that was no stricter. Unless that ``is_alive``, it can wait."""
        self._bequest = None if earlier.is_closed else earlier.latest
        if self._bequest is not None and is_alive:
            self.solver, self._bequest = self._new_solver(never), None

    def suspend(self) -> None:
        if self.solver is not None:
            self._count(self.solver)  # Other threads may have worked on cubes since the last step.
            self.solver.raise_bound()
            if self._checkpoint and self._is_between_steps:
                self._checkpoint.take_snapshot(self.solver.snapshot)

    def close(self) -> None:
        self.is_closed = True

    def current_round(self) -> "Round | None":
        return self.solver.rounds.current if self.solver else None

    def describe_round(self) -> str:
        """Say how much is left of the open round of cubes, if there is one."""
        if (round := self.current_round()) is None:
            return ""
        rise = max(0, round.cap - round.group.highest_refuted)
        return f"{round.share_left:.1%} left of a round that adds {rise} to {len(round.group.trains)} trains"

    def groups(self) -> list[Group]:
        return self.solver.groups() if self.solver else []

    def _is_outdated(self, solver: "ClauseSolver") -> bool:
        """New constraints take a new master. Until the old one has paid for itself, they pile up."""
        if solver.constraints is self._incumbent.constraints:
            return False
        operations = sum(map(len, self._incumbent.problem.trains))
        return solver.has_finished or solver.work - self._made_at >= _WORK_TO_MAKE_A_MASTER * operations

    def _new_solver(self, should_stop: ShouldStop) -> "ClauseSolver":
        from lbbd.clauses.solver import ClauseSolver

        new = partial(ClauseSolver, self._incumbent, self._strategy, should_stop=should_stop)
        if (checkpoint := self._checkpoint) and checkpoint.snapshot:
            try:
                return new(snapshot=checkpoint.snapshot)
            except InputError as error:
                raise InputError(f"{checkpoint.path}: cannot go on from it: {error}") from None
        if self.solver is not None:
            solver = new(earlier=self.solver)
            solver.replace(self.solver)
            return solver
        write, spool = (file.write, file.spool) if (file := self._certificate) else (None, None)
        return new(write=write, spool=spool, earlier=self._bequest)

    def _count(self, solver: "ClauseSolver") -> None:
        counts = self._statistics
        counts.failures, counts.decisions = solver.failures, solver.decisions
        counts.work, counts.cubes = solver.work, solver.rounds.cubes
