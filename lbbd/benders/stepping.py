"""The classical loop, one round at a time."""

import logging
import os
import weakref
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from lbbd.backends import open_backend
from lbbd.backends.parameters import Parameters
from lbbd.benders.bounds import Bounds
from lbbd.benders.context import Context
from lbbd.benders.cuts.cut import Cut
from lbbd.benders.cuts.named import NamedCuts
from lbbd.benders.cuts.protocol import CutGenerator
from lbbd.benders.loop import BendersLoop
from lbbd.benders.subproblem.candidate import Candidate
from lbbd.io.files import write_atomically
from lbbd.model import Problem, Solution, validate
from lbbd.run.incumbent import Incumbent
from lbbd.run.interrupts import DeferredInterrupt
from lbbd.run.options import Options, checked_time_limit
from lbbd.run.result import Statistics, Status
from lbbd.run.settings import Settings, written_settings
from lbbd.run.solvers import BENDERS


def _notice_what_does_not_apply(settings: Settings) -> None:
    for name, value in (("loop", "lazy"), ("groups", "on")):
        if name in written_settings(settings) and getattr(settings, name) == value:
            logging.getLogger("lbbd").warning(
                "settings.%s: ignored, as a Decomposition runs the classical loop with one master", name
            )


class Decomposition:
    """The classical loop with one MILP master, which you step by hand. Iterating over it steps to the end.

    Parameters
    ----------
    problem, backend, settings, cuts, seed, backend_parameters, backend_log
        As for `solve`. The settings ``loop``, ``groups`` and ``search`` do not apply.

    Attributes
    ----------
    statistics
        The `Statistics` of all steps so far.

    Examples
    --------
    >>> decomposition = lbbd.Decomposition(lbbd.read_problem("instances/head_on.json"))
    >>> rounds = [(candidate, cuts) for candidate, cuts in decomposition]
    >>> print(decomposition.status, decomposition.bound)
    optimal 10
    """

    def __init__(
        self,
        problem: Problem,
        *,
        backend: str = "auto",
        settings: Settings | None = None,
        cuts: Iterable[CutGenerator] = (),
        seed: int = 0,
        backend_parameters: Parameters | None = None,
        backend_log: bool = False,
    ) -> None:
        self.statistics = Statistics()
        self._incumbent = Incumbent(validate(problem))
        options = Options(method=BENDERS, backend=backend, settings=settings, seed=seed, cuts=cuts)
        options.give_notices()
        _notice_what_does_not_apply(options.switches)
        classical = replace(options.switches, loop="classical")
        solver = open_backend(options.backend, backend_parameters, backend_log)
        weakref.finalize(self, solver.close)
        self._new_context = partial(
            Context,
            self._incumbent,
            solver,
            classical,
            self.statistics,
            options.cuts,
            options.seed,
        )
        self._start_loop()
        self._unreported: tuple[Candidate, NamedCuts] | None = None
        if not problem.trains:
            self._incumbent.offer(())

    @property
    def status(self) -> Status:
        """The `Status` of the whole problem so far."""
        return self._incumbent.status

    @property
    def bound(self) -> int:
        """No schedule of the whole problem costs less. None if there is no schedule at all."""
        return self._incumbent.bound

    @property
    def solution(self) -> Solution | None:
        """The best schedule so far."""
        return self._incumbent.solution

    def step(self, time_limit: float | None = None) -> tuple[Candidate, NamedCuts] | None:
        """Solve the master, time its optimum, and add the cuts.

        Return the candidate and its cuts by name, or None once the problem is solved.

        After ``time_limit`` seconds it raises `TimeoutError`, and after Ctrl-C `KeyboardInterrupt`. Either
        loses only the master's tree, and the next step goes on. A second Ctrl-C also breaks off a cut
        generator. The next step then has a new master, and keeps only the schedule and the bound.
        """
        seconds = checked_time_limit(time_limit)
        incumbent = self._incumbent
        incumbent.is_stopped, incumbent.time_limit = False, incumbent.elapsed + seconds
        interrupt = DeferredInterrupt(incumbent.stop)
        try:
            with interrupt:
                if self._may_be_half_changed:
                    self._start_loop()
                while self._unreported is None and not incumbent.should_stop():
                    self._unreported = self._loop.step()
        finally:
            self._may_be_half_changed |= interrupt.was_forced
        examined, self._unreported = self._unreported, None
        if examined is None and self.status not in (Status.OPTIMAL, Status.INFEASIBLE):
            raise TimeoutError(f"the master was not solved within {seconds:g} s. The next step tries again")
        return examined

    def _start_loop(self) -> None:
        context = self._new_context()
        self._loop = BendersLoop(context, range(len(self._incumbent.problem.trains)), Bounds(context))
        self._may_be_half_changed = False

    def __iter__(self) -> Iterator[tuple[Candidate, NamedCuts]]:
        return iter(self.step, None)

    def describe(self, cut: Cut) -> str:
        """Return a cut with the names that its variables have in the LP file."""
        return self._loop.master.formulation.describe(cut)

    def write_lp(self, path: str | os.PathLike[str]) -> None:
        """Write the master as it stands: as MPS if the name ends in ``.mps`` or ``.mps.gz``, or else as LP.

        Its rows may include no-goods against schedules that cost no less than the best one. Its objective
        omits what the trains pay alone. It counts in units of the costs' common divisor, or of a multiple of
        that when costs are huge.
        """
        from lbbd.backends.scip import Names, format_of, model_file

        master = self._loop.master
        names = Names(master.column_names())
        write_atomically(path, model_file(master.program, format_of(path) or "lp", names))
