"""Gives sub-solvers their turns on their threads, by a policy. It is not Dask's scheduler."""

import logging
import threading
import time
from bisect import bisect_right
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

from lbbd.kernels.compilation import LOADING, Kernels
from lbbd.portfolio.subsolver import Outlook, SolveState, SubSolver
from lbbd.portfolio.threads import Threads
from lbbd.run.incumbent import Incumbent
from lbbd.run.result import Statistics
from lbbd.run.turns import Turns
from lbbd.structure.stopping import Stopped

logger = logging.getLogger("lbbd")

Shares = Callable[[SolveState, Mapping[str, Outlook]], Mapping[str, float]]
"""Shares a thread among those of its sub-solvers that have work."""

_NAP = 0.01
"""Seconds for which a thread waits if no sub-solver has a share of it."""
_LEAST_STEP = 0.0005
"""Counted seconds. A step that counted for nothing would never give up its turn."""


class _Thread:
    """What lasts of a thread from one run to the next."""

    def __init__(self, solvers: Sequence[SubSolver]) -> None:
        self.solvers = {solver.name: solver for solver in solvers}
        self.turns, self.now = Turns[str](), 0.0


class Scheduler:
    """It knows no solver by name. It can be run again, and then goes on where it stopped.

    Parameters
    ----------
    seats
        The sub-solvers of each thread.
    required
        The names of those whose kernels the solve cannot do without.
    kernels
        Returns the kernels of a package.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        statistics: Statistics,
        seats: Sequence[Sequence[SubSolver]],
        shares: Shares,
        required: Collection[str] = (),
        kernels: Callable[[str], Kernels] = Kernels,
    ) -> None:
        self._incumbent, self._statistics, self._shares = incumbent, statistics, shares
        self._threads, self._required, self._new_kernels = [*map(_Thread, seats)], required, kernels
        self._kernels: dict[str, Kernels] = {}
        self._compiling: set[str] = set()
        self._effort: dict[str, float] = {}
        self._bounds = [(0.0, 0)]
        self._cost: int | None = None
        self._now = self._improved_at = self._resumed_at = 0.0
        self._noticed: set[str] = set()
        self._lock, self._is_over = threading.RLock(), threading.Event()

    def run(self, threads: Threads, tick: Callable[[], None] = lambda: None) -> None:
        """Work until the incumbent says stop, or all sub-solvers are done. ``tick`` is called now and then.

        A thread is left out if the system refuses it, and it has only sub-solvers that another has too.
        """
        self._resumed_at = self._now
        self._is_over.clear()
        tasks = [partial(self._run_thread, thread) for thread in self._threads]
        seated = [thread.solvers.keys() for thread in self._threads]
        everyone = set().union(*seated)
        needed = next(count for count in range(len(tasks) + 1) if set().union(*seated[:count]) == everyone)
        if not self._incumbent.should_stop():
            threads.run(tasks[:needed], tasks[needed:], tick)
        threads.call(*(solver.suspend for thread in self._threads for solver in thread.solvers.values()))

    def _run_thread(self, thread: _Thread) -> None:
        while not self._incumbent.should_stop():
            outlooks = self._outlooks(thread)
            if not thread.solvers:
                return
            state = self._state()
            if not (shares := self._shares(state, outlooks)):
                self._is_over.wait(_NAP)
                continue
            solver = thread.solvers[thread.turns.whose(shares)]
            if self._load(solver) and not self._incumbent.should_stop():  # Loading may have taken long.
                self._step(thread, solver, state, shares)
        self._is_over.set()

    def _outlooks(self, thread: _Thread) -> dict[str, Outlook]:
        """Close the sub-solvers that are done, and return the outlooks of those that could work now."""
        for name in list(self._compiling):
            if self._kernels[name].is_ready() or self._kernels[name].failure:
                self._compiling.discard(name)
        outlooks: dict[str, Outlook] = {}
        for name, solver in list(thread.solvers.items()):
            if (outlook := solver.outlook()) is Outlook.DONE or self._has_no_kernels(name):
                self._close(thread, solver)
            elif outlook is not Outlook.IDLE and name not in self._compiling:
                outlooks[name] = outlook
        return outlooks

    def _state(self) -> SolveState:
        incumbent = self._incumbent
        with self._lock:
            if incumbent.cost != self._cost:
                self._cost, self._improved_at = incumbent.cost, self._now
            if incumbent.bound != self._bounds[-1][1]:
                self._bounds.append((self._now, incumbent.bound))
            halfway = bisect_right(self._bounds, self._now / 2, key=lambda point: point[0]) - 1
            compiling = frozenset(self._compiling)
            return SolveState(
                now=self._now,
                resumed_at=self._resumed_at,
                time_limit=incumbent.time_limit,
                effort=dict(self._effort),
                running=frozenset(name for thread in self._threads for name in thread.solvers) - compiling,
                compiling=compiling,
                cost=self._cost,
                bound=self._bounds[-1][1],
                is_constrained=bool(incumbent.constraints),
                improved_at=self._improved_at,
                halfway_bound=self._bounds[halfway][1],
            )

    def _step(
        self, thread: _Thread, solver: SubSolver, state: SolveState, shares: Mapping[str, float]
    ) -> None:
        name, started, effort = solver.name, time.perf_counter(), _LEAST_STEP
        try:
            effort = max(effort, solver.step(state))
        except Stopped:
            pass  # The solve ended during its set-up, which its next step begins again.
        except MemoryError:
            if not solver.is_expendable:
                raise
            self._close(thread, solver)
            self._notice(f"going on without {solver.title} on some threads: there is no memory for it")
        finally:
            thread.turns.charge(name, effort, shares)
            thread.now += effort
            with self._lock:
                seconds = self._statistics.solver_seconds
                seconds[name] = seconds.get(name, 0.0) + time.perf_counter() - started
                self._effort[name] = self._effort.get(name, 0.0) + effort
                self._now = max(self._now, thread.now)

    def _load(self, solver: SubSolver) -> bool:
        """Load a sub-solver's kernels if they are compiled, and have them compiled if not."""
        if solver.kernels is None:
            return True
        with self._lock:
            if solver.name not in self._kernels:
                self._kernels[solver.name] = self._new_kernels(solver.kernels)
        kernels = self._kernels[solver.name]
        if kernels.is_loaded:
            return True
        if not kernels.is_ready():
            self._compiling.add(solver.name)
        else:
            with LOADING:  # The solve may end while this waits for another thread.
                if not self._incumbent.should_stop():
                    kernels.load()
        return kernels.is_loaded

    def _has_no_kernels(self, name: str) -> bool:
        return name in self._kernels and self._kernels[name].failure is not None

    def _close(self, thread: _Thread, solver: SubSolver) -> None:
        if self._has_no_kernels(solver.name):
            failure = self._kernels[solver.name].failure
            if solver.name in self._required:
                raise RuntimeError(f"{solver.title} cannot run: {failure}")
            self._notice(f"going on without {solver.title}: {failure}")
        with self._lock:
            del thread.solvers[solver.name]
        solver.close()

    def _notice(self, message: str) -> None:
        """Several threads may come upon the same fault."""
        with self._lock:
            if message not in self._noticed:
                self._noticed.add(message)
                logger.warning("%s", message)
