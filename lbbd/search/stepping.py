"""Runs the search in short steps, on threads that the caller owns."""

import threading

import numpy as np

from lbbd.kernels.records import table
from lbbd.run.incumbent import Incumbent
from lbbd.search.combine.shared_best import SharedBest
from lbbd.search.construction import survey_trains
from lbbd.search.state.flattening import UnrepresentableError, flatten
from lbbd.search.state.window import Reach
from lbbd.search.tuning import SPARE_MEMORY
from lbbd.search.worker import Worker
from lbbd.structure.stopping import ShouldStop, never

NO_LIMIT = 1 << 62


class Search:
    """Finds schedules and offers them to an incumbent, whose own it adopts when they are better.

    Nothing in it depends on a clock, so a run of one worker repeats exactly.

    Parameters
    ----------
    incumbent
        Gives the problem, and any schedule to start from.
    workers
        How many threads will call `step`, each with its own number.
    seed
        Seeds the random numbers.
    iterations
        A limit on moves.
    should_stop
        Ends the set-up, which then raises `Stopped`.

    Attributes
    ----------
    refusal
        Why the search cannot take the problem, or None.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        *,
        workers: int,
        seed: int,
        iterations: int | None = None,
        should_stop: ShouldStop = never,
    ) -> None:
        self._incumbent = incumbent
        self._iterations = iterations
        self.refusal: str | None = None
        self._workers: dict[int, Worker] = {}
        self._released_moves = 0
        self._allocating = threading.Lock()
        try:
            network, units = flatten(incumbent.problem, should_stop)
        except UnrepresentableError as error:
            self.refusal = str(error)
            return
        survey_trains(network, table(Reach, len(network.operations)), np.zeros(len(network.operations)))
        self._least_cost = float(network.trains["least_cost"].sum())
        self._shared = SharedBest(incumbent, network, units)
        self._network, self._seeds = network, np.random.SeedSequence(seed % 2**64).spawn(workers)

    @property
    def moves(self) -> int:
        """The moves made so far by all workers."""
        return self._released_moves + sum(worker.moves for worker in list(self._workers.values()))

    def effort(self, worker: int) -> float:
        """Return the work of a worker so far, in whole steps. Many steps are shorter."""
        return self._workers[worker].effort if worker in self._workers else 0.0

    def step(self, worker: int, spent: float = 0.0) -> bool:
        """Search for a few hundredths of a second. Return False if there is no point in calling again.

        ``spent`` is the share of the run that has passed, unless the run is limited by moves.
        A worker's first step allocates its memory, and so may raise `MemoryError`.
        """
        if self.refusal is not None:
            return False
        self._shared.adopt()
        if self._is_finished():
            self._shared.offer()
            return False
        if worker not in self._workers:
            self._add(worker)
        spent = spent if self._iterations is None else self.moves / max(1, self._iterations)
        self._workers[worker].step(spent, max(0, self._moves_left()))
        self._shared.offer_if_due()
        return True

    def flush(self) -> None:
        """Offer the best schedule, if the incumbent has not had it yet."""
        if self.refusal is None:
            self._shared.offer()

    def release(self, worker: int) -> None:
        """Free the memory of a worker that will take no more steps."""
        with self._allocating:
            if (released := self._workers.pop(worker, None)) is not None:
                self._released_moves += released.moves

    def _add(self, worker: int) -> None:
        with self._allocating:
            # Under a limit on address space, holding this makes one worker too many fail here and now.
            spare = np.empty(SPARE_MEMORY if self._workers else 0, np.uint8)
            self._workers[worker] = Worker(self._network, self._shared, self._seeds[worker])
            del spare

    def _is_finished(self) -> bool:
        """Tell whether every train runs as if alone, or the moves are used up. A first try is free."""
        best = self._shared.best
        has_tried = best.is_valid or self.moves > 0
        return best.cost <= self._least_cost or (has_tried and self._moves_left() <= 0)

    def _moves_left(self) -> int:
        return NO_LIMIT if self._iterations is None else min(self._iterations - self.moves, NO_LIMIT)
