"""One worker's course: build a schedule, and then anneal the best schedule in one round after another.

Each round draws its region, heat and length anew, and the longest possible grows with the work done.
So an easy problem is solved in the first moments, whatever the time limit. The course is a generator,
which yields after each step.
"""

import math
from collections.abc import Iterator

import numpy as np

from lbbd.search.annealing import Round, Walk, anneal
from lbbd.search.construction import SELFISHNESS, Constructor
from lbbd.search.focus import choose_region
from lbbd.search.network import Network, reweighted
from lbbd.search.pool import Pool
from lbbd.search.schedule import copy_schedule, settle
from lbbd.search.tuning import DENSE, PLAN, SPARSE, Tuning
from lbbd.search.workspace import new_frontier, new_schedule, new_window

STEP_WORK = 1_200_000
SHORTEST_ROUND = 300_000
WHOLE_DAY = 1e9
"""A region of this many spans holds every event."""


class Worker:
    """A walk through the schedules, with its own memory and random numbers. One thread may step it."""

    def __init__(self, network: Network, pool: Pool, seed: np.random.SeedSequence) -> None:
        window_seed, construction_seed, own_seed = seed.spawn(3)
        self._network = network
        self._pool = pool
        self._walk = Walk(new_schedule(network), new_schedule(network), new_schedule(network))
        self._anchor = new_schedule(network)
        self._window = new_window(network, window_seed)
        self._frontier = new_frontier(network)
        self._constructor = Constructor(network, construction_seed)
        self._random = np.random.default_rng(own_seed)
        self._shared_cost = math.inf
        self._spent = 0.0
        self._last_move = 0
        self._course = self._run()

    @property
    def moves(self) -> int:
        return int(self._window.extent["moves"][0])

    def step(self, spent: float, moves: int) -> None:
        """Do one step's work, or make so many moves. ``spent`` is the share of the run that has passed."""
        self._spent, self._last_move = min(1.0, spent), self.moves + moves
        next(self._course)

    @property
    def _work(self) -> int:
        return int(self._window.extent["work"][0])

    def _run(self) -> Iterator[None]:
        yield from self._build()  # Also after a warm start, which may be far worse.
        while not self._pool.best.is_valid:
            yield from self._build()
        while True:
            if self._work < PLAN.prelude_work or not self._is_dense():
                self._pool.copy_to(self._walk.current)
                yield from self._round(SPARSE)
            elif self._spent < PLAN.cooling_end / 2 and not self._pool.has_good_start:
                yield from self._long_cooling()
            else:
                self._hop()
                yield from self._round(DENSE)

    def _is_dense(self) -> bool:
        delayed = self._pool.best.train_costs > self._network.trains["least_cost"]
        return 2 * int(np.count_nonzero(delayed)) > len(delayed)

    def _build(self) -> Iterator[None]:
        """Make a schedule in each way. While none is valid, try to repair the missed ``start_ub``s."""
        current = self._walk.current
        for selfishness in SELFISHNESS:
            self._constructor.begin(selfishness)
            while not self._constructor.work(self._window, self._frontier, current, self._work + STEP_WORK):
                yield
                if self._pool.best.is_valid and self._constructor.is_struggling:
                    return
            settle(self._network, self._frontier, current)
            self._pool.contribute(current)
            yield
            if current.cost < math.inf and not self._pool.best.is_valid:
                yield from self._round(SPARSE)
        self._constructor.shuffle()

    def _long_cooling(self) -> Iterator[None]:
        """Melt the whole day, and cool it over a share of the run."""
        self._pool.copy_to(self._walk.current)
        self._start_from_current()
        since = self._spent
        while self._spent < PLAN.cooling_end:
            progress = (self._spent - since) / (PLAN.cooling_end - since)
            heat = PLAN.cooling_hot * (PLAN.cooling_cold / PLAN.cooling_hot) ** progress
            choose_region(self._network, self._window, self._walk.best, WHOLE_DAY)
            yield from self._anneal(self._network, DENSE, STEP_WORK, heat, heat)
        self._pool.merge(self._walk.best)

    def _hop(self) -> None:
        """Go on from where the last round ended if that is not much worse, and else from where it began.

        The first visit to another valley is seldom its best, so it takes a few rounds to judge it.
        """
        current, anchor = self._walk.current, self._anchor
        tolerance = PLAN.hopping * (1 - self._spent) * float(self._window.extent["typical_regret"][0])
        if current.is_valid and current.cost <= anchor.cost + tolerance * self._random.exponential():
            copy_schedule(current, anchor)
        if anchor.cost >= self._pool.best.cost + PLAN.farthest_hop * tolerance:
            self._pool.copy_to(anchor)
        copy_schedule(anchor, current)

    def _round(self, tuning: Tuning) -> Iterator[None]:
        """Heat one region of the current schedule, and cool it."""
        current = self._walk.current
        spans = self._between(tuning.narrowest_region, tuning.widest_region)
        events = choose_region(self._network, self._window, current, spans)
        most_effort = tuning.least_effort + tuning.effort_growth * self._work / current.size
        effort = self._between(max(tuning.least_effort, most_effort / 20), most_effort)
        length = max(SHORTEST_ROUND, int(events * effort))
        self._start_from_current()
        if self._work >= PLAN.prelude_work and self._random.random() < tuning.detours:
            yield from self._detour(tuning, length // 2)
        heat = self._between(tuning.least_heat, tuning.most_heat)
        yield from self._anneal(self._network, tuning, length, heat, tuning.cold)
        if tuning is DENSE:
            self._pool.merge(current)
        else:
            self._share()
            self._pool.contribute(current)

    def _detour(self, tuning: Tuning, length: int) -> Iterator[None]:
        """Anneal for a while with random weights on the trains.

        Heat alone spoils the details of a schedule long before it changes which trains give way.
        """
        spread = self._between(PLAN.least_spread, PLAN.most_spread)
        weights = self._random.lognormal(0.0, spread, len(self._network.trains))
        network = reweighted(self._network, weights / weights.mean())
        heat = self._between(PLAN.least_detour_heat, PLAN.most_detour_heat)
        self._price_in(network)
        yield from self._anneal(network, tuning, length, heat, PLAN.detour_cold)
        self._price_in(self._network)

    def _price_in(self, network: Network) -> None:
        settle(network, self._frontier, self._walk.current)
        copy_schedule(self._walk.current, self._walk.best)

    def _start_from_current(self) -> None:
        copy_schedule(self._walk.current, self._walk.best)
        self._shared_cost = self._walk.current.cost

    def _anneal(
        self, network: Network, tuning: Tuning, length: int, hot: float, cold: float
    ) -> Iterator[None]:
        plan = Round(self._work, self._work + length, hot, cold)
        while self._work < plan.end:
            last_work = min(plan.end, self._work + STEP_WORK)
            anneal(
                network, self._window, self._frontier, self._walk, tuning, plan, last_work, self._last_move
            )
            if network is self._network and self._walk.best.cost < self._pool.best.cost:
                self._share()
            yield

    def _share(self) -> None:
        """Give the pool the round's best. If another worker has improved it meanwhile, keep both gains."""
        best, pool = self._walk.best, self._pool
        if best.cost < self._shared_cost:
            if pool.best.cost < self._shared_cost:
                pool.merge(best)
            else:
                pool.contribute(best)
            self._shared_cost = best.cost

    def _between(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self._random.random())
