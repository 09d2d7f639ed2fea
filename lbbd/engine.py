"""The owner of a solve: the problem, the incumbent, the sub-solvers and their files. It outlives a call."""

import logging
import math
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from functools import partial

from lbbd.model import Event, InputError, Problem, Solution, validate
from lbbd.model.solution import SolutionOrResult, solution_of
from lbbd.portfolio.certificate_file import CertificateFile
from lbbd.portfolio.long_runs.checkpoint_file import CheckpointFile
from lbbd.portfolio.portfolio import Portfolio
from lbbd.portfolio.subsolver import Outlook
from lbbd.portfolio.threads import Threads
from lbbd.run.groups import Groups
from lbbd.run.incumbent import Incumbent
from lbbd.run.observers import Notifier, ProgressPrinter
from lbbd.run.options import Options, checked_start
from lbbd.run.result import Result, Statistics, added
from lbbd.run.solvers import CLAUSES, FALLBACK, MILP, SEARCH, SOLVERS
from lbbd.run.strategy import Strategy
from lbbd.run.subproblem import UserSubproblem
from lbbd.structure.constraints import Constraints
from lbbd.structure.restriction import Restriction

logger = logging.getLogger("lbbd")

_SHARE_OF_NEARING = 0.1
"""So much of the time limit is kept for coming near a plan. After a proof, that has all that is left."""


class Engine:
    """Each `solve` goes on from where the last one stopped. A certificate ends with the first.

    One that ``is_lasting`` leaves room for more constraints, and for an heir.

    Attributes
    ----------
    hint
        A schedule of an earlier problem, which the first `solve` mends and starts from.
    """

    def __init__(self, problem: Problem, options: Options, is_lasting: bool = False) -> None:
        self._options, problem = options, validate(problem)
        strategy = Strategy.checked(problem, options.switches, options.groups, options.merge)
        restriction = None if options.fixed is None else Restriction(problem, options.fixed)
        self._start: Solution | None = None
        if options.initial is not None:
            self._start = checked_start(options.initial, problem, restriction)
        problem = problem if restriction is None else restriction.narrowed
        self._statistics = Statistics()
        subproblem = (
            None if options.subproblem is None else UserSubproblem(options.subproblem, self._statistics)
        )
        constraints = Constraints(problem, is_open=is_lasting or subproblem is not None)
        incumbent = self.incumbent = Incumbent(
            problem,
            gap=options.gap,
            restriction=restriction,
            constraints=constraints.extended(tuple(options.constraints), "constraints"),
            subproblem=subproblem,
        )
        notifier = Notifier(options.observers, incumbent)
        self._has_begun = self._has_failed = False
        self.hint: Solution | None = None
        self._hint_needs_matching = True
        with ExitStack() as stack:
            certificate = cluster = self._checkpoint = None
            if options.certificate is not None:
                certificate = stack.enter_context(closing(CertificateFile(options.certificate)))
            if options.scheduler is not None:
                from lbbd.portfolio.long_runs.connection import connected

                cluster = stack.enter_context(connected(options.scheduler))
            if options.checkpoint is not None:
                self._checkpoint = stack.enter_context(closing(CheckpointFile(options.checkpoint, incumbent)))
                if CLAUSES in options.choice.solvers:
                    strategy = self._checkpoint.strategy_to_go_on(strategy)
            self._portfolio = Portfolio(
                incumbent,
                options,
                strategy,
                self._statistics,
                on_candidate=notifier.on_candidate,
                certificate=certificate,
                checkpoint=self._checkpoint,
                cluster=cluster,
            )
            self.close = stack.pop_all().close

    @property
    def can_go_on(self) -> bool:
        """An error may have left a solver half changed, and a limit on moves ends the search for good."""
        return not (self._has_failed or (self._has_begun and self._options.iterations))

    @property
    def latest_schedule(self) -> Solution | None:
        return self.incumbent.solution or self.incumbent.near_miss or self._start or self.hint

    def inherit(self, earlier: "Engine", is_alive: bool) -> None:
        """Take all that is known of a problem that was no stricter. After an error, that is no proof.

        An engine that ``is_alive`` may solve again.
        """
        incumbent, old = self.incumbent, earlier.incumbent
        self.hint = earlier.latest_schedule
        self._hint_needs_matching = earlier.hint is not None and earlier._hint_needs_matching
        incumbent.constrain(
            Constraints(incumbent.problem, True).extended(old.constraints.given, "constraints")
        )
        if not earlier._has_failed:
            incumbent.raise_bound(old.bound, old.bound_source)
            if old.infeasible:
                incumbent.prove_infeasible(old.culprits, old.bound_source)
            self._portfolio.clauses.inherit(earlier._portfolio.clauses, is_alive)

    def solve(
        self, time_limit: float, started: float | None = None, near: SolutionOrResult | None = None
    ) -> Result:
        """Work for so many seconds from ``started``, or from now. The statistics are those of this call."""
        incumbent, portfolio, checkpoint = self.incumbent, self._portfolio, self._checkpoint
        plan = None if near is None else self._events_of(solution_of(near, "near"))
        incumbent.restart(time_limit if plan is None else (1 - _SHARE_OF_NEARING) * time_limit, started)
        threads, before = Threads(incumbent), added(self._statistics, Statistics())
        printer = None
        if self._options.progress:
            printer = ProgressPrinter(incumbent, self._statistics, portfolio.clauses.describe_round)
        threads.call(partial(self._take_starts, plan))
        had_schedule = incumbent.cost is not None

        portfolio.scheduler.run(threads, tick=partial(self._tick, printer))

        # Each of these runs even if one before it fails.
        incumbent.time_limit, work = time_limit, 0
        if plan is not None and not (threads.error or threads.interrupted or self._was_called_off):
            incumbent.is_stopped = False
            _, work = threads.call(self._fall_back, partial(portfolio.come_near, plan))
        else:
            threads.call(self._fall_back)
        groups, _ = threads.call(portfolio.groups, portfolio.end_certificate)
        if checkpoint and isinstance(threads.error, MemoryError | None):  # Any other may mean a wrong bound.
            threads.call(checkpoint.save)
        reason = None
        # A reason names trains, resources and deadlines, and has no words for what the user has added.
        if incumbent.infeasible and not (threads.error or incumbent.restriction or incumbent.constraints):
            (reason,) = threads.call(portfolio.explain_infeasibility)
        if portfolio.backend:
            portfolio.backend.close()
        if printer:
            printer.print_line()

        statistics = added(self._statistics, before, -1)
        statistics.work += work or 0
        self._has_failed = threads.error is not None
        ran = [name for name in SOLVERS if statistics.solver_seconds.get(name)]
        result = incumbent.result(
            is_sound=threads.error is None,
            solvers=(*ran, *([FALLBACK] if portfolio.fallback.gave_a_schedule and not had_schedule else [])),
            backend=portfolio.backend.name if portfolio.backend else None,
            interrupted=threads.interrupted,
            reason=reason,
            statistics=statistics,
            groups=groups or Groups(),
        )
        if threads.error is not None:
            threads.error.result = result  # type: ignore[attr-defined]
            threads.error.add_note(f"The result so far is in this exception's attribute `result`: {result}")
            raise threads.error
        return result

    @property
    def _was_called_off(self) -> bool:
        return self.incumbent.is_stopped and self._statistics.moves < (self._options.iterations or math.inf)

    def _events_of(self, near: Solution) -> list[Event]:
        from lbbd.mending.mender import old_events

        return old_events(self.incumbent.problem, near, "near")

    def _take_starts(self, plan: Sequence[Event] | None) -> None:
        """The first to come keeps its place in a tie."""
        hint, self.hint = self.hint, None
        if plan is not None or hint is not None:
            self._take_mended(plan, hint)
        if not self._has_begun:
            self._take_given_starts()

    def _take_mended(self, plan: Sequence[Event] | None, hint: Solution | None) -> None:
        from lbbd.mending.mender import mended, old_events, without_closures
        from lbbd.structure.differences import differ
        from lbbd.structure.layout import layout_of

        incumbent, problem = self.incumbent, self.incumbent.problem
        self._layout = layout_of(problem)  # Mending and the master then share it.
        if plan is not None and (events := mended(problem, plan)) is not None:
            incumbent.try_start(events)
        if hint is None:
            return
        with suppress(InputError):  # The problem may have nothing in common with the earlier one.
            if self._hint_needs_matching:
                old = old_events(problem, hint)
            else:
                old = without_closures(problem, hint.events)
            if (plan is None or differ(problem, plan, old)) and (events := mended(problem, old)) is not None:
                incumbent.try_start(events)

    def _take_given_starts(self) -> None:
        incumbent, fixed, self._has_begun = self.incumbent, self._options.fixed, True
        if self._checkpoint:
            self._checkpoint.resume()
        if self._start is not None and not incumbent.adapt(self._start) and incumbent.cost is None:
            logger.warning("initial: it breaks a constraint, so it is only a hint")
        if fixed is not None and fixed.solution is not None:
            incumbent.try_start(fixed.solution.events)

    def _tick(self, printer: ProgressPrinter | None) -> None:
        if printer:
            printer.update()
        if self._checkpoint:
            self._checkpoint.save_if_due()

    def _fall_back(self) -> None:
        """See that a solve which has had its time ends with a schedule, if the fallback has one."""
        incumbent, solvers, fallback = self.incumbent, self._options.choice.solvers, self._portfolio.fallback
        if incumbent.cost is not None or incumbent.infeasible or MILP in solvers or self._was_called_off:
            return
        if incumbent.time_limit > 0 and fallback.outlook() is not Outlook.DONE:
            fallback.run(should_stop=lambda: False)
        if incumbent.cost is not None:
            logger.warning("no solver found a schedule, so the trains run one after another")
        elif solvers == (SEARCH,) and SEARCH in self._statistics.solver_seconds:
            logger.warning(
                "the search gives up without a schedule; only a master can tell whether one exists"
            )
