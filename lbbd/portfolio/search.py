"""The search's workers, of which each thread may step one."""

import logging
import threading
from typing import TYPE_CHECKING

from lbbd.portfolio.member import Member, Shared
from lbbd.run.solvers import SEARCH

if TYPE_CHECKING:
    from lbbd.search.stepping import Search

logger = logging.getLogger("lbbd")


class SearchWorkers(Member):
    """The workers of one `Search`, which the first of them to take a step makes.

    Attributes
    ----------
    steps
        Those of the first worker: a measure of effort that needs no clock.
    is_out_of_moves
        Whether the option ``iterations`` has ended the solve.
    """

    name = SEARCH

    def __init__(self, shared: Shared, workers: int) -> None:
        super().__init__(shared, workers)
        self.steps, self.is_out_of_moves = 0, False
        self._search: Search | None = None
        self._starting = threading.Lock()
        self._is_compiling = False

    @property
    def has_started(self) -> bool:
        return self._search is not None

    @property
    def is_missing(self) -> bool:
        """Tell whether it is known to supply no schedules, for now or for good."""
        has_refused = self._search is not None and self._search.refusal is not None
        return self._is_compiling or self.has_failed or has_refused or self._lacks_memory

    def is_ready(self, worker: int) -> bool:
        self._is_compiling = not self.load()
        return not self._is_compiling

    def finish(self) -> None:
        if self._search is not None:
            self._statistics.moves = self._search.moves
            self._search.flush()

    def _step(self, worker: int) -> bool:
        search, iterations = self._started(), self._options.iterations
        self.steps += worker == 0
        if self._incumbent.should_stop() or search.step(worker):
            return True
        if iterations is not None and search.moves >= iterations:
            self.is_out_of_moves = True
            self._incumbent.stop()
        return False

    def _started(self) -> "Search":
        with self._starting:
            if self._search is None:
                from lbbd.search.stepping import Search

                seed, iterations = self._options.seed, self._options.iterations
                self._search = Search(
                    self._incumbent,
                    workers=self.workers,
                    seed=seed,
                    iterations=iterations,
                    should_stop=self._incumbent.should_stop,
                )
                if self._search.refusal is not None:
                    logger.warning("the search gives up: %s", self._search.refusal)
        return self._search

    def _release(self, worker: int) -> None:
        if self._search is not None:
            self._search.release(worker)
