"""Watching a solve, and stopping it: the user's observers, and live progress on standard error."""

import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from lbbd.model import InputError, Solution
from lbbd.run.incumbent import Incumbent
from lbbd.run.result import Statistics, format_gap

if TYPE_CHECKING:
    from lbbd.benders.cuts.cut import Cut
    from lbbd.benders.subproblem.candidate import Candidate

_HOOKS = ("on_candidate", "on_schedule", "on_bound")
_NEWS_INTERVAL = 0.5
_QUIET_INTERVAL = 5.0


class Observer:
    """Override any of these methods, and return True from one to stop the solve.

    They are called from the solver's threads, but never two at a time.

    Examples
    --------
    >>> class FirstSchedule(lbbd.Observer):
    ...     def on_schedule(self, solution):
    ...         return True
    >>> result = lbbd.solve(lbbd.generate_line(), observers=[FirstSchedule()])
    >>> result.solution is None
    False
    """

    def on_candidate(self, candidate: "Candidate", cuts: "dict[str, list[Cut]]") -> bool | None:
        """See a candidate of the MILP master, and the cuts that it led to, by name."""
        return None

    def on_schedule(self, solution: Solution) -> bool | None:
        """See a verified schedule that is the best so far."""
        return None

    def on_bound(self, bound: int) -> bool | None:
        """See a lower bound that is the best so far."""
        return None


def checked_observers(observers: Any) -> list[Observer]:
    if isinstance(observers, str) or not isinstance(observers, Iterable):
        raise InputError(f"observers: must be a list, not {observers!r}")
    listed = list(observers)
    for position, observer in enumerate(listed):
        if isinstance(observer, type) or not any(hasattr(observer, hook) for hook in _HOOKS):
            raise InputError(f"observers[{position}]: must be an object with one of {', '.join(_HOOKS)}")
    return listed


def hooks_of(observers: Iterable[Observer]) -> list[str]:
    """Return the names of the methods that some observer has, other than by inheriting them."""

    def overrides(observer: Observer, hook: str) -> bool:
        method = getattr(observer, hook, inherited := getattr(Observer, hook))
        return getattr(method, "__func__", method) is not inherited

    return [hook for hook in _HOOKS if any(overrides(observer, hook) for observer in observers)]


class Notifier:
    """Passes what happens on to the observers."""

    def __init__(self, observers: Iterable[Observer], incumbent: Incumbent) -> None:
        self._observers, self._incumbent = observers, incumbent
        self._lock = threading.Lock()
        incumbent.on_schedule = lambda solution: self._tell("on_schedule", solution)
        incumbent.on_bound = lambda bound: self._tell("on_bound", bound)

    def on_candidate(self, candidate: "Candidate", cuts: "dict[str, list[Cut]]") -> None:
        self._tell("on_candidate", candidate, cuts)

    def _tell(self, hook: str, *news: Any) -> None:
        with self._lock:
            for observer in self._observers:
                if hasattr(observer, hook) and getattr(observer, hook)(*news):
                    self._incumbent.stop()


class ProgressPrinter:
    """Prints a line when the cost or the bound has changed, and now and then when neither has."""

    def __init__(self, incumbent: Incumbent, statistics: Statistics, remark: Callable[[], str] = str) -> None:
        self._incumbent, self._statistics, self._remark = incumbent, statistics, remark
        self._printed_at = 0.0
        self._printed: tuple[int | None, int] = (None, 0)
        _show(f"{'time':>8} {'cost':>12} {'bound':>12} {'gap':>7}  cuts")

    def update(self) -> None:
        has_news = (self._incumbent.cost, self._incumbent.bound) != self._printed
        if self._incumbent.elapsed - self._printed_at >= (_NEWS_INTERVAL if has_news else _QUIET_INTERVAL):
            self.print_line()

    def print_line(self) -> None:
        cost, bound = self._printed = self._incumbent.cost, self._incumbent.bound
        self._printed_at = self._incumbent.elapsed
        gap = "-" if cost is None else format_gap((cost - bound) / max(1, cost))
        statistics = self._statistics
        counts = {
            "decisions": statistics.decisions,
            "failures": statistics.failures,
            "cubes": statistics.cubes,
        }
        parts = [f"{name} {count}" for name, count in (counts | statistics.cuts).items() if count]
        cuts = ", ".join(filter(None, [*parts, self._remark()]))
        line = f"{self._printed_at:7.1f}s {'-' if cost is None else cost:>12} {bound:>12} {gap:>7}  {cuts}"
        _show(line.rstrip())


def _show(line: str) -> None:
    with suppress(OSError):  # a closed pipe or a full log is no reason to end a solve
        print(line, file=sys.stderr, flush=True)
