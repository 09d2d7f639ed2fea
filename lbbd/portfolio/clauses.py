"""The clause-learning masters: the first, and one more where there are threads to spare."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from lbbd.model import InputError
from lbbd.portfolio.member import Member, Shared
from lbbd.run.groups import Group
from lbbd.run.solvers import CLAUSES

if TYPE_CHECKING:
    from lbbd.clauses.cubes.round import Round
    from lbbd.clauses.solver import ClauseSolver

_SECOND_MASTER_AFTER = 1.0
"""Seconds. Until then the first spends much of its time in Python, where two would hold each other up."""


class ClauseMasters(Member):
    """Each worker is a master.

    Attributes
    ----------
    started_at
        When the first master began, or None.
    is_without_search
        Tells whether no search supplies schedules, so that the first master must dive for them.
    """

    name = CLAUSES

    def __init__(self, shared: Shared, workers: int) -> None:
        super().__init__(shared, workers)
        self.started_at: float | None = None
        self.is_without_search: Callable[[], bool] = lambda: True
        self._solvers: dict[int, ClauseSolver] = {}
        self._checkpoint = shared.checkpoint
        self._is_between_steps = False  # of the first master. A step that raises may leave it half changed.

    def is_ready(self, worker: int) -> bool:
        if worker == 0:
            return self.load()
        return (
            self.started_at is not None and self._incumbent.elapsed > self.started_at + _SECOND_MASTER_AFTER
        )

    @property
    def has_first(self) -> bool:
        return 0 in self._solvers

    @property
    def first(self) -> "ClauseSolver":
        """The master that writes the certificate, and takes the trains that prices set aside."""
        return self._solvers[0]

    def current_round(self) -> "Round | None":
        return self.first.crew.round if self.has_first else None

    def describe_round(self) -> str:
        """Say how much is left of the open round of cubes, if there is one."""
        if (round := self.current_round()) is None:
            return ""
        rise = max(0, round.cap - round.group.highest_refuted)
        return f"{round.share_left:.1%} left of a round that adds {rise} to {len(round.group.trains)} trains"

    def partitions(self) -> list[list[Group]]:
        return [solver.groups() for solver in self._solvers.values()]

    def _step(self, worker: int) -> bool:
        if worker not in self._solvers:
            self._solvers[worker] = self._new_solver(worker)
            self.started_at = self.started_at or self._incumbent.elapsed
        if worker == 0:
            self._step_first()
        else:
            self._solvers[worker].step(dives=False)
        self._count()
        return True

    def finish(self) -> None:
        self._count()  # Other threads may have worked on cubes since the last step.
        if self._checkpoint and self._is_between_steps:
            self._checkpoint.take_snapshot(self.first.snapshot)

    def _new_solver(self, worker: int) -> "ClauseSolver":
        from lbbd.clauses.solver import ClauseSolver

        new = partial(ClauseSolver, self._incumbent, self._strategy, should_stop=self._incumbent.should_stop)
        if worker == 0 and (checkpoint := self._checkpoint) and checkpoint.snapshot:
            try:
                return new(snapshot=checkpoint.snapshot)
            except InputError as error:
                raise InputError(f"{checkpoint.path}: cannot go on from it: {error}") from None
        write, spool = (file.write, file.spool) if (file := self._certificate) else (None, None)
        return new(only_trials=worker > 0, write=write, spool=spool)

    def _step_first(self) -> None:
        self._is_between_steps = False
        self.first.step(dives=self.is_without_search())
        self._is_between_steps = True
        if self._checkpoint and self._checkpoint.wants_snapshot:
            self._checkpoint.take_snapshot(self.first.snapshot)

    def _count(self) -> None:
        solvers = list(self._solvers.values())
        self._statistics.failures = sum(solver.failures for solver in solvers)
        self._statistics.decisions = sum(solver.decisions for solver in solvers)
        self._statistics.work = sum(solver.work for solver in solvers)
        self._statistics.cubes = sum(solver.crew.cubes for solver in solvers)

    def _release(self, worker: int) -> None:
        if worker > 0:  # The result may rest on the groups of the first.
            self._solvers.pop(worker, None)

    def _can_do_without(self, worker: int) -> bool:
        return self._certificate is None
