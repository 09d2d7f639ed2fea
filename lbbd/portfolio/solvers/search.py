"""The search, of which each thread has one worker."""

import logging
import math
import threading
from typing import TYPE_CHECKING

from lbbd.portfolio.subsolver import Outlook, SolveState, SubSolver
from lbbd.run.incumbent import Incumbent
from lbbd.run.result import Statistics
from lbbd.run.solvers import SEARCH, SOLVERS

if TYPE_CHECKING:
    from lbbd.search.stepping import Search

logger = logging.getLogger("lbbd")

_SECONDS_PER_STEP = 0.025
_OPEN_ENDED_SECONDS = 120.0
"""A run without a time limit must still cool at some pace, so it plans for this long, and then goes on."""
_MOST_LAG = 0.25
"""The search cools by counted work, unless that falls behind the clock by this share of the time limit."""


class SharedSearch:
    """What the workers share. The first of them to take a step makes the `Search`."""

    def __init__(
        self, incumbent: Incumbent, statistics: Statistics, workers: int, seed: int, iterations: int | None
    ) -> None:
        self._incumbent, self._statistics = incumbent, statistics
        self._workers, self._seed, self._iterations = workers, seed, iterations
        self._search: Search | None = None
        self._starting = threading.Lock()

    def step(self, worker: int, state: SolveState) -> float | None:
        """Return the counted seconds, or None if there is no point in another step."""
        search = self._started()
        before = search.effort(worker)
        if self._incumbent.should_stop() or search.step(worker, self._spent(state)):
            return (search.effort(worker) - before) * _SECONDS_PER_STEP
        if self._iterations is not None and search.moves >= self._iterations:
            self._incumbent.stop()
        return None

    def flush(self) -> None:
        if self._search is not None:
            self._statistics.moves = self._search.moves
            self._search.flush()

    def release(self, worker: int) -> None:
        self.flush()
        if self._search is not None:
            self._search.release(worker)

    def _started(self) -> "Search":
        from lbbd.search.stepping import Search

        with self._starting:
            if self._search is None:
                self._search = Search(
                    self._incumbent,
                    workers=self._workers,
                    seed=self._seed,
                    iterations=self._iterations,
                    should_stop=self._incumbent.should_stop,
                )
                if self._search.refusal is not None:
                    logger.warning("the search gives up: %s", self._search.refusal)
        return self._search

    def _spent(self, state: SolveState) -> float:
        """Return the share of the run that has passed."""
        counted = state.now - state.resumed_at
        if math.isinf(state.time_limit):
            return counted / _OPEN_ENDED_SECONDS
        return max(counted / state.time_limit, self._incumbent.elapsed / state.time_limit - _MOST_LAG)


class Searcher(SubSolver):
    name, title, kernels = SEARCH, SOLVERS[SEARCH].title, SOLVERS[SEARCH].kernels

    def __init__(self, shared: SharedSearch, worker: int) -> None:
        self._shared, self._worker, self._is_done = shared, worker, False

    def outlook(self) -> Outlook:
        return Outlook.DONE if self._is_done else Outlook.FAIR

    def step(self, state: SolveState) -> float:
        effort = self._shared.step(self._worker, state)
        self._is_done = effort is None
        return effort or 0.0

    def suspend(self) -> None:
        self._shared.flush()

    def close(self) -> None:
        self._shared.release(self._worker)
