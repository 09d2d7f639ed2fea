"""Runs the search in short steps, on threads that the caller owns."""

import math

import numpy as np

from lbbd.incumbent import Incumbent
from lbbd.model import Component, Operation, Problem, ResourceUse
from lbbd.search.annealing import anneal
from lbbd.search.construction import Builder, survey_trains
from lbbd.search.cooling import Cooling
from lbbd.search.network import Network, UnrepresentableError, flatten
from lbbd.search.pool import Pool
from lbbd.search.schedule import copy_schedule, settle
from lbbd.search.tuning import Tuning
from lbbd.search.workspace import REACH, new_frontier, new_schedule, new_window

STEP_WORK = 1_000_000
"""The work of one step, which is about 20 ms."""
NO_LIMIT = 1 << 62


class Search:
    """Finds schedules and offers them to an incumbent, whose own it adopts when they are better.

    Parameters
    ----------
    incumbent
        Gives the problem, the clock and any schedule to start from.
    workers
        How many threads will call `step`, each with its own number.
    seed
        Seeds the random numbers.
    iterations
        A limit on moves. With it nothing depends on the clock, so a run of one worker repeats exactly.
    """

    def __init__(
        self, incumbent: Incumbent, *, workers: int, seed: int, iterations: int | None = None
    ) -> None:
        self._incumbent = incumbent
        self._iterations = iterations
        self._workers: list[Worker] = []
        try:
            network, units = flatten(incumbent.problem)
        except UnrepresentableError:
            return
        survey_trains(network, np.zeros(len(network.operations), REACH), np.zeros(len(network.operations)))
        self._least_cost = float(network.trains["least_cost"].sum())
        self._pool = Pool(incumbent, network, units, uses_clock=iterations is None)
        seeds = np.random.SeedSequence(seed % 2**64).spawn(workers)
        self._workers = [Worker(network, self._pool, seed) for seed in seeds]

    @property
    def moves(self) -> int:
        """The moves made so far by all workers."""
        return sum(worker.moves for worker in self._workers)

    def step(self, worker: int) -> bool:
        """Search for a few hundredths of a second. Return False if there is no point in calling again."""
        if not self._workers:
            return False
        pool, searcher = self._pool, self._workers[worker]
        pool.adopt()
        if not (pool.best.is_valid or searcher.has_schedule):
            searcher.build()
        elif self._moves_left() > 0 and pool.best.cost > self._least_cost:
            searcher.improve(self._spent(), self._moves_left())
        else:
            pool.offer()
            return False
        pool.offer_if_due()
        return pool.best.is_valid or self._moves_left() > 0 or searcher.moves == 0

    def flush(self) -> None:
        """Offer the best schedule, if the incumbent has not had it yet."""
        if self._workers:
            self._pool.offer()

    def _moves_left(self) -> int:
        return NO_LIMIT if self._iterations is None else min(self._iterations - self.moves, NO_LIMIT)

    def _spent(self) -> float:
        """Return the share of the run that has passed."""
        if self._iterations is not None:
            return self.moves / max(1, self._iterations)
        limit = self._incumbent.time_limit
        return min(1.0, self._incumbent.elapsed / limit) if limit > 0 else 1.0


class Worker:
    """One walk through the schedules, with its own memory and random numbers."""

    def __init__(self, network: Network, pool: Pool, seed: np.random.SeedSequence) -> None:
        self._network = network
        self._pool = pool
        self._tuning = Tuning()
        self._window = new_window(network, seed)
        self._frontier = new_frontier(network)
        self._current, self._best, self._draft = (new_schedule(network) for _ in range(3))
        self._builder = Builder(network, seed)
        self._cooling = Cooling(self._tuning)

    @property
    def moves(self) -> int:
        return int(self._window.extent["moves"][0])

    @property
    def has_schedule(self) -> bool:
        """Tell whether the worker has a list of all events, though it may miss a ``start_ub``."""
        return self._current.cost < math.inf

    def build(self) -> None:
        """Work for one step on a first schedule."""
        if self._builder.work(self._window, self._frontier, self._current, self._work + STEP_WORK):
            settle(self._network, self._frontier, self._current)
            self._pool.contribute(self._current)

    def improve(self, spent: float, moves: int) -> None:
        """Anneal for one step, or for so many moves."""
        pool, cooling = self._pool, self._cooling
        regrets = pool.regrets()
        if cooling.is_over(self._work, spent) or not self.has_schedule:
            if pool.best.is_valid:
                pool.copy_to(self._current)
            is_dense = 2 * len(regrets) > len(self._network.trains)
            cooling.begin_round(self._work, spent, self._current.size, is_dense)
        copy_schedule(self._current, self._best)
        temperature = cooling.temperature(self._work, spent) * (
            float(regrets.mean()) if len(regrets) else 1.0
        )
        last_work = self._work + int(min(STEP_WORK, cooling.step_work()))
        schedules = (self._current, self._best, self._draft)
        anneal(
            self._network,
            self._window,
            self._frontier,
            *schedules,
            self._tuning,
            temperature,
            last_work,
            self.moves + moves,
        )
        pool.contribute(self._best)
        if not pool.best.is_valid and cooling.is_over(self._work, spent):
            self._current.totals["cost"] = math.inf  # A missed start_ub resists repair, so build anew.

    @property
    def _work(self) -> int:
        return int(self._window.extent["work"][0])


def load_kernels() -> None:
    """Compile or load every kernel, by solving a problem in which two trains want one track."""
    train = (Operation(successors=(1,), min_duration=1, resources=(ResourceUse("track"),)), Operation())
    objective = (Component(train=0, operation=1, coeff=1), Component(train=1, operation=1, coeff=1))
    search = Search(Incumbent(Problem((train, train), objective)), workers=1, seed=0, iterations=1)
    while search.step(0):
        pass
