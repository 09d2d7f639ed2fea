"""Decomposition in time: solve a window, freeze its first part, and move on."""

import logging
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import reduce
from types import SimpleNamespace
from typing import Any

from lbbd.model import InputError, Problem, Solution, validate
from lbbd.model.fields import without_iterators
from lbbd.replanning.repairing import StopAtFirst
from lbbd.replanning.windows import GrowingSchedule, Window
from lbbd.run.incumbent import Incumbent
from lbbd.run.observers import Notifier, Observer, checked_observers, hooks_of
from lbbd.run.options import checked_integer, checked_start, checked_time_limit
from lbbd.run.result import Result, Statistics, Status, added
from lbbd.solve import solve
from lbbd.structure.closures import closures
from lbbd.structure.serial import one_after_another
from lbbd.structure.trains import earliest_starts

_FOR_THE_WHOLE_PROBLEM = (
    "certificate",
    "checkpoint",
    "constraints",
    "fixed",
    "near",
    "scheduler",
    "subproblem",
)
_SECONDS_TO_FINISH = 0.5
"""For so long after the time limit, trains still go into the gaps. Going behind all others costs far more."""


def rolling_horizon(
    problem: Problem,
    *,
    window: int,
    step: int | None = None,
    time_limit: float | None = 60,
    initial: Solution | Result | None = None,
    observers: Iterable[Observer] = (),
    progress: bool = False,
    **options: Any,
) -> Result:
    """Find a schedule window by window, as a dispatcher would who sees only the trains that are due soon.

    A window has the trains that could set off before its end, each with its whole journey, and the past
    is frozen. If that past leaves no schedule, more and more of it is planned anew.

    Parameters
    ----------
    problem
        From `read_problem` or a `Builder`.
    window
        How far to look ahead, in the problem's unit of time.
    step
        How far each window moves on from the last: at most ``window``, and by default half of it.
    time_limit
        Seconds for all windows together, or None for no limit. A window may take nearly twice an even share
        of what is left.
    initial
        A schedule to beat. The windows do not use it, but the result is never worse.
    observers
        They see the schedules and bounds of the whole problem, and the candidates of each window.
    progress
        Whether to print a line for each window on standard error.
    options
        The other options of `solve`, for each window, but for ``certificate``, ``checkpoint``,
        ``constraints``, ``fixed``, ``near``, ``scheduler`` and ``subproblem``. Trains keep their indices in
        a window: one that is left out is a single empty operation.

    Returns
    -------
    Result
        Its bound is proven, and comes only from windows with no frozen past. After Ctrl-C or the time
        limit, the remaining trains go into the gaps of the schedule, if they fit. Those that are left half a
        second after the limit go behind all others, with a notice. A second Ctrl-C ends the call at once.

    Raises
    ------
    InputError
        If the problem or an option cannot be used.
    Exception
        Whatever a window's solve raises, with the result so far as its attribute ``result``.

    Examples
    --------
    >>> problem = lbbd.generate_line(6, 4, interval=1800)
    >>> result = lbbd.rolling_horizon(problem, window=3600)
    >>> result.bound <= lbbd.solve(problem).objective <= result.objective
    True
    """
    started = time.perf_counter()
    options = {name: without_iterators(value) for name, value in options.items()}  # each window reads them
    window = checked_integer("window", window, 1)
    step = (window + 1) // 2 if step is None else checked_integer("step", step, 1, window)
    seconds = checked_time_limit(time_limit)
    for name in _FOR_THE_WHOLE_PROBLEM:
        if options.get(name) not in (None, (), []):
            raise InputError(f"{name}: it is for a solve of the whole problem, and not for a rolling horizon")
    incumbent = Incumbent(validate(problem), seconds, started=started)
    horizon = _Horizon(incumbent, checked_observers(observers), options, progress)
    if initial is not None:
        incumbent.offer(checked_start(initial, incumbent.problem).events)
    try:
        with _each_notice_once():
            horizon.roll(_agenda(incumbent.problem, horizon.schedule.departures, window, step), step)
    except KeyboardInterrupt:
        horizon.interrupted = True
    except Exception as error:
        if hasattr(error, "result"):  # that of one window, which `solve` has also put in its last note
            error.result = horizon.result()
            error.__notes__[-1] = (
                f"The result so far is in this exception's attribute `result`: {error.result}"
            )
        raise
    return horizon.result()


def _agenda(problem: Problem, departures: list[int], window: int, step: int) -> list[tuple[int, list[int]]]:
    """Return the start of each window in which a train could set off or exit, with its new trains."""
    closed = closures(problem)
    trains = sorted((k for k in range(len(departures)) if k not in closed), key=departures.__getitem__)
    first = departures[trains[0]] if trains else 0

    def first_to_see(time: int) -> int:
        return first + max(0, (time - first - window) // step + 1) * step

    new = {first: list(closed)}  # a closure is known from the start, as it cannot give way
    for train in trains:
        new.setdefault(first_to_see(departures[train]), []).append(train)
        new.setdefault(first_to_see(max(earliest_starts(problem.trains[train]).values(), default=0)), [])
    return sorted(new.items())


class _Budget:
    """Shares out the time limit among the windows. ``spent`` is how much of their shares they have used."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._started = incumbent, incumbent.elapsed
        self.spent = self._reserve = 0.0
        self._left = 1

    def begin_window(self, done: int, left: int) -> None:
        """Keep back what the later windows will need around their solves, to judge by those so far."""
        overhead = self._incumbent.elapsed - self._started - self.spent
        self._left, self._reserve = left, overhead / done * (left - 1) if done else 0.0

    def share(self) -> float:
        """Return the seconds for this window: nearly twice an even share, as most windows end early."""
        if self._incumbent.should_stop():
            return 0.0
        return max(0.0, self._incumbent.remaining - self._reserve) * 2 / (self._left + 1)


class _Horizon:
    """Solves the windows in turn, and keeps what they prove about the whole problem."""

    def __init__(
        self, incumbent: Incumbent, observers: list[Observer], options: dict[str, Any], progress: bool
    ) -> None:
        self._incumbent, self._options, self._progress = incumbent, options, progress
        self._notifier = Notifier(observers, incumbent)
        self._watches_candidates = "on_candidate" in hooks_of(observers)
        self.schedule = GrowingSchedule(incumbent.problem)
        self.interrupted = False
        self._budget = _Budget(incumbent)
        self._results: list[Result] = []
        self._bounds: dict[frozenset[int], int] = {}  # of disjoint sets of trains, so they add up
        self._is_optimal = False  # whether the last window was solved to the end

    def roll(self, agenda: list[tuple[int, list[int]]], step: int) -> None:
        """Plan all windows. The first Ctrl-C only ends the solving, so that the schedule gets finished."""
        done, incumbent = 0, self._incumbent
        while True:
            try:
                self._budget.begin_window(done, len(agenda) - done)
                # One solve is never left out, as it checks the options.
                if done == len(agenda) or (incumbent.should_stop() and self._results):
                    self._finish([train for _, new in agenda[done:] for train in new])
                    return
                if self._plan(*agenda[done], step):
                    done += 1
                elif not incumbent.should_stop():
                    return
            except KeyboardInterrupt:
                if self.interrupted:
                    raise
                self._interrupt()

    def _finish(self, remaining: list[int]) -> None:
        incumbent = self._incumbent
        if incumbent.status in (Status.OPTIMAL, Status.INFEASIBLE):
            return
        deadline = max(incumbent.time_limit, incumbent.elapsed) + _SECONDS_TO_FINISH
        if not remaining or self.schedule.fill(remaining, lambda: incumbent.elapsed >= deadline):
            incumbent.offer(self.schedule.events())
        elif (events := one_after_another(incumbent.problem, behind=self.schedule.events())) is not None:
            logging.getLogger("lbbd").warning("for want of time, the last trains run one after another")
            incumbent.offer(events)

    def _plan(self, now: int, new: list[int], step: int) -> bool:
        """Extend the schedule by a window. If the past is in the way, go back twice as far each time."""
        if not new and self._is_optimal:
            return True
        self._is_optimal = False
        if (
            self._results
            and not self._budget.share()
            and self.schedule.fill(new, self._incumbent.should_stop)
        ):
            return True
        window, back = self.schedule.window(now, new), step
        while (solution := self._schedule_of(window)) is None:
            if not window.frozen or self._incumbent.should_stop():
                return False
            window, back = self.schedule.window(max(0, now - back), new), 2 * back
        self.schedule.adopt(window, solution.events)
        return True

    def _schedule_of(self, window: Window) -> Solution | None:
        start = self.schedule.in_the_gaps(window, self._incumbent.should_stop)
        if start is None and not self._incumbent.should_stop():
            # Nothing goes on without a schedule. Half of the time is kept for a try with less of the past.
            start = self._solve(window, self._incumbent.remaining / (2 if window.frozen else 1)).solution
        seconds = self._budget.share()
        if (start is not None and seconds > 0) or not self._results:
            return self._solve(window, seconds, start).solution or start
        return start

    def _solve(self, window: Window, seconds: float, start: Solution | None = None) -> Result:
        """Improve on a schedule, or without one stop at the first."""
        observers: list[Any] = [StopAtFirst()] if start is None else []
        if self._watches_candidates:
            observers.append(SimpleNamespace(on_candidate=self._on_candidate))
        problem = self.schedule.problem_of(window)
        result = solve(problem, time_limit=seconds, initial=start, observers=observers, **self._options)
        self._results.append(result)
        self._budget.spent += min(seconds, result.runtime)
        self._is_optimal = result.status is Status.OPTIMAL
        if result.interrupted:
            self._interrupt()
        if not window.frozen:
            self._take_proof(window.trains, result)
        if self._progress:
            which = f"from {window.now}, {len(window.trains)} trains"
            with suppress(OSError):  # a closed pipe is no reason to end a solve
                print(f"{self._incumbent.elapsed:7.1f}s  {which}: {result}", file=sys.stderr, flush=True)
        return result

    def _interrupt(self) -> None:
        self.interrupted = True
        self._incumbent.stop()

    def _on_candidate(self, *news: Any) -> bool:
        self._notifier.on_candidate(*news)
        return self._incumbent.is_stopped

    def _take_proof(self, trains: frozenset[int], result: Result) -> None:
        """Use what holds for some trains alone: more trains can only add conflicts and costs."""
        if result.bound is None:
            self._incumbent.prove_infeasible((), result.bound_source)
            return
        apart = {others: bound for others, bound in self._bounds.items() if others.isdisjoint(trains)}
        if (total := sum(apart.values()) + result.bound) > self._incumbent.bound:
            self._bounds = apart | {trains: result.bound}
            self._incumbent.raise_bound(total, result.bound_source)

    def result(self) -> Result:
        incumbent, last = self._incumbent, self._results[-1] if self._results else None
        return incumbent.result(
            backend=last.backend if last else None,
            solvers=tuple(dict.fromkeys(name for each in self._results for name in each.solvers)),
            interrupted=self.interrupted,
            reason=last.reason if last and incumbent.infeasible else None,
            statistics=reduce(added, (each.statistics for each in self._results), Statistics()),
        )


@contextmanager
def _each_notice_once() -> Iterator[None]:
    """Keep the windows from repeating each other's notices."""
    logger, seen = logging.getLogger("lbbd"), set()

    def is_new(record: logging.LogRecord) -> bool:
        was_seen = record.getMessage() in seen
        seen.add(record.getMessage())
        return not was_seen

    logger.addFilter(is_new)
    try:
        yield
    finally:
        logger.removeFilter(is_new)
