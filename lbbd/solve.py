"""`solve`, which wires the parts together."""

import os
import time
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from typing import TYPE_CHECKING

from lbbd.backends.parameters import Parameters
from lbbd.model import Problem, Solution, validate
from lbbd.run.diagnosis import Infeasibility
from lbbd.run.groups import Group, Groups, MergeRule
from lbbd.run.incumbent import Incumbent
from lbbd.run.observers import Notifier, Observer, ProgressPrinter, checked_observers, hooks_of
from lbbd.run.options import Options, checked_generators, checked_start
from lbbd.run.result import Result, Statistics, Status
from lbbd.run.settings import Settings
from lbbd.run.solvers import CLAUSES
from lbbd.run.strategy import Strategy
from lbbd.run.threads import Threads
from lbbd.structure.restriction import Fixed, Restriction

if TYPE_CHECKING:
    from lbbd.benders.cuts.protocol import CutGenerator
    from lbbd.portfolio.long_runs.checkpoint_file import CheckpointFile
    from lbbd.portfolio.plan import Portfolio


def solve(
    problem: Problem,
    *,
    time_limit: float | None = 60,
    threads: int | None = None,
    seed: int = 0,
    backend: str = "auto",
    method: str | Sequence[str] = "auto",
    initial: Solution | Result | None = None,
    iterations: int | None = None,
    gap: float = 0.0,
    settings: Settings | None = None,
    cuts: "Iterable[CutGenerator]" = (),
    observers: Iterable[Observer] = (),
    progress: bool = False,
    certificate: str | os.PathLike[str] | None = None,
    backend_parameters: Parameters | None = None,
    backend_log: bool = False,
    groups: Iterable[Group | Iterable[int | str]] | None = None,
    merge: MergeRule | str | None = None,
    fixed: Fixed | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
) -> Result:
    """Find the best schedule for a problem, and prove as much about it as time allows.

    Parameters
    ----------
    problem
        From `read_problem` or a `Builder`.
    time_limit
        Seconds from this call, or None for no limit.
    threads
        The most threads to keep busy. The default is the number of cores, up to 8.
    seed
        Seeds the search and the backend.
    backend
        ``"gurobi"``, ``"scip"``, or ``"auto"``: Gurobi while its licence takes the model, then SCIP.
    method
        ``"benders"`` is the decomposition with its MILP master, ``"clauses"`` the same with clause learning,
        ``"prices"`` the bound for queues, and ``"search"`` the search. A list of these runs them together.
        ``"auto"`` runs the last three, or the MILP master and the search if any option is meant for it.
        ``"milp"`` is the reference big-M model.
    initial
        A schedule to start from, or a result that has one. The new result is never worse.
    iterations
        Stop after so many moves of the search. On one thread the run then repeats exactly.
    gap
        Stop when ``(objective - bound) / objective`` is at most this.
    settings
        The strategy of each master.
    cuts
        Cut generators to run beside the built-in ones.
    observers
        They see each candidate, schedule and bound, and may stop the solve.
    progress
        Whether to print progress on standard error.
    certificate
        A file for a proof of the bound, which `check_certificate` takes. The MILP master then does not run.
    backend_parameters, backend_log
        Parameters for Gurobi or SCIP by name, and whether to show their log on standard error.
    groups
        Disjoint lists of trains, each of which clause learning makes one group before any other merge.
    merge
        ``rule(a, b, overlap)`` scores two colliding groups, and the highest merges first. Or the name of one
        of `MERGE_RULES`.
    fixed
        Routes and orders to keep. Status and bound then speak of the restricted problem.
    checkpoint
        A file to which the solve saves its state, now and then and at its end. If it exists, the solve goes
        on from there.
    scheduler
        The address of a Dask scheduler, whose workers then help clause learning with a long proof.

    Returns
    -------
    Result
        Its schedule is verified. After Ctrl-C it holds what was found so far, and is ``interrupted``.

    Raises
    ------
    InputError
        If the problem or an option cannot be used.
    Exception
        Whatever a backend, a worker, a cut generator or an observer raises in mid-run, with the
        result so far as its attribute ``result``.
    """
    started = time.perf_counter()
    from lbbd.portfolio.certificate_file import CertificateFile
    from lbbd.portfolio.long_runs.checkpoint_file import CheckpointFile
    from lbbd.portfolio.member import Shared
    from lbbd.portfolio.plan import Portfolio

    generators, watchers = checked_generators(cuts), checked_observers(observers)
    options = Options.checked(
        time_limit=time_limit,
        threads=threads,
        seed=seed,
        backend=backend,
        method=method,
        iterations=iterations,
        gap=gap,
        settings=settings,
        backend_parameters=backend_parameters,
        backend_log=backend_log,
        certificate=certificate,
        checkpoint=checkpoint,
        scheduler=scheduler,
        groups=groups,
        merge=merge,
        fixed=fixed,
        cuts=generators,
        hooks=hooks_of(watchers),
    )
    problem = validate(problem)
    strategy = Strategy.checked(problem, options.settings, groups, merge)
    restriction = None if fixed is None else Restriction(problem, fixed)
    start = None if initial is None else checked_start(initial, problem, restriction)
    if restriction is not None:
        problem = restriction.narrowed
    incumbent = Incumbent(problem, options.time_limit, options.gap, started, restriction)
    options.give_notices()
    statistics, notifier = Statistics(), Notifier(watchers)
    notifier.follow(incumbent)
    with ExitStack() as stack:
        file = None if certificate is None else stack.enter_context(closing(CertificateFile(certificate)))
        cluster = saved = None
        if scheduler is not None:
            from lbbd.portfolio.long_runs.connection import connected

            cluster = stack.enter_context(connected(scheduler))
        if checkpoint is not None:
            saved = stack.enter_context(closing(CheckpointFile(checkpoint, incumbent)))
            strategy = saved.strategy_to_go_on(strategy) if CLAUSES in options.choice.solvers else strategy
        portfolio = Portfolio(
            Shared(incumbent, options, statistics, file, strategy, saved, cluster),
            cuts=generators,
            on_candidate=notifier.on_candidate,
        )
        printer = ProgressPrinter(incumbent, statistics, portfolio.describe_round) if progress else None
        return _run(portfolio, incumbent, statistics, start, printer, saved)


def _run(
    portfolio: "Portfolio",
    incumbent: Incumbent,
    statistics: Statistics,
    initial: Solution | None,
    printer: ProgressPrinter | None,
    checkpoint: "CheckpointFile | None",
) -> Result:
    def tick() -> None:
        if printer:
            printer.update()
        if checkpoint:
            checkpoint.save_if_due(lambda: portfolio.bound_source)

    threads, reasons, partitions = Threads(incumbent), list[Infeasibility](), [Groups()]
    if checkpoint:
        threads.run([checkpoint.resume])
    if initial is not None:
        threads.run([partial(incumbent.offer, initial.events)])
    if (restriction := incumbent.restriction) and restriction.fixed.solution is not None:
        threads.run([partial(incumbent.try_start, restriction.fixed.solution.events)])
    if not (checkpoint and incumbent.should_stop()):
        threads.run(*portfolio.tasks(), tick=tick)
    threads.run([portfolio.finish])
    threads.run([portfolio.fall_back_at_the_end])
    threads.run([lambda: partitions.append(portfolio.groups())])
    threads.run([portfolio.end_certificate])
    if checkpoint and isinstance(threads.error, MemoryError | None):  # Any other may mean a wrong bound.
        threads.run([partial(checkpoint.save, lambda: portfolio.bound_source)])
    # A reason names trains, resources and deadlines, and has no words for what is fixed.
    if incumbent.infeasible and threads.error is None and restriction is None:
        threads.run([lambda: reasons.append(portfolio.explain_infeasibility())])
    threads.run([portfolio.close])
    if printer:
        printer.print_line()

    status = incumbent.status
    if threads.error is not None and status in (Status.OPTIMAL, Status.INFEASIBLE):
        status = Status.UNKNOWN if incumbent.solution is None else Status.FEASIBLE
    has_proof = incumbent.bound > 0 or status is Status.INFEASIBLE
    result = Result(
        status=status,
        solution=incumbent.solution,
        objective=incumbent.cost,
        bound=None if status is Status.INFEASIBLE else incumbent.bound,
        bound_source=portfolio.bound_source if has_proof else None,
        solvers=portfolio.solvers,
        runtime=incumbent.elapsed,
        backend=portfolio.backend_name,
        interrupted=threads.interrupted,
        reason=reasons[0] if reasons else None,
        history=tuple(incumbent.history),
        statistics=statistics,
        groups=partitions[-1],
        restricted=restriction is not None,
    )
    if threads.error is not None:
        threads.error.result = result  # type: ignore[attr-defined]
        threads.error.add_note(f"The result so far is in this exception's attribute `result`: {result}")
        raise threads.error
    return result
