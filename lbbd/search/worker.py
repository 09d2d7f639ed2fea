"""One worker's course: build a schedule, and then anneal the best schedule in one round after another.

Each round draws its region, heat and length anew, and the longest possible grows with the work done.
So an easy problem is solved in the first moments, whatever the time limit. Dense traffic also gets one
long cooling of the whole day, which is the only round that depends on how much of the run has passed.
"""

import math

import numpy as np

from lbbd.search.annealing import Round, Walk, anneal
from lbbd.search.construction import Builder
from lbbd.search.focus import choose_region
from lbbd.search.network import Network
from lbbd.search.pool import Pool
from lbbd.search.schedule import copy_schedule, settle
from lbbd.search.tuning import DENSE, SPARSE
from lbbd.search.workspace import new_frontier, new_schedule, new_window

STEP_WORK = 1_200_000
SHORTEST_ROUND = 300_000
WHOLE_DAY = 1e9
"""A region of this many spans holds every event."""

# The long cooling, in shares of the run. It starts once the work of the prelude is done.
PRELUDE_WORK = 20_000_000
LONG_COOLING_END = 0.6
LONG_COOLING_HOT = 0.7
LONG_COOLING_COLD = 0.06


class Worker:
    """A walk through the schedules, with its own memory and random numbers. One thread may step it."""

    def __init__(self, network: Network, pool: Pool, seed: np.random.SeedSequence) -> None:
        window_seed, builder_seed, own_seed = seed.spawn(3)
        self.walk = Walk(new_schedule(network), new_schedule(network), new_schedule(network))
        self._network = network
        self._pool = pool
        self._window = new_window(network, window_seed)
        self._frontier = new_frontier(network)
        self._builder = Builder(network, builder_seed)
        self._random = np.random.default_rng(own_seed)
        self._tuning = SPARSE
        self._round: Round | None = None
        self._cooling_since: float | None = None
        self._shared_cost = math.inf
        self._is_building = False

    @property
    def moves(self) -> int:
        return int(self._window.extent["moves"][0])

    def step(self, spent: float, moves: int) -> None:
        """Do one step's work, or make so many moves. ``spent`` is the share of the run that has passed."""
        if self._round is None and self._cooling_since is None:
            if self._wants_to_build():
                self._build()
                return
            self._begin_round(spent)
        plan = self._round or self._long_cooling(spent)
        last_work, last_move = min(plan.end, self._work + STEP_WORK), self.moves + moves
        anneal(
            self._network, self._window, self._frontier, self.walk, self._tuning, plan, last_work, last_move
        )
        if self._work >= plan.end if self._round else spent >= LONG_COOLING_END:
            self._end_round()
        elif self.walk.best.cost < self._pool.best.cost:
            self._share()

    @property
    def _work(self) -> int:
        return int(self._window.extent["work"][0])

    def _wants_to_build(self) -> bool:
        """Build until there is a list of all events to anneal, and once more if the first was our own."""
        if self._pool.best.is_valid:
            return self._is_building and not self._builder.has_tried_all
        return self.walk.current.cost == math.inf

    def _build(self) -> None:
        self._is_building, draft = True, self.walk.draft
        if self._builder.work(self._window, self._frontier, draft, self._work + STEP_WORK):
            settle(self._network, self._frontier, draft)
            copy_schedule(draft, self.walk.current)
            self._pool.contribute(draft)

    def _begin_round(self, spent: float) -> None:
        self._is_building, current = False, self.walk.current
        if self._pool.best.is_valid:
            self._pool.copy_to(current)
        copy_schedule(current, self.walk.best)
        self._shared_cost = current.cost
        delayed = np.count_nonzero(current.train_costs > self._network.trains["least_cost"])
        is_dense = 2 * delayed > len(current.train_costs) and current.is_valid
        self._tuning = DENSE if is_dense and self._work >= PRELUDE_WORK else SPARSE
        if self._tuning is DENSE and spent < LONG_COOLING_END / 2 and not self._pool.has_good_start:
            self._cooling_since = spent
        else:
            self._round = self._draw_round()

    def _draw_round(self) -> Round:
        tuning, current = self._tuning, self.walk.current
        spans = self._between(tuning.narrowest_region, tuning.widest_region)
        events = choose_region(self._network, self._window, current, spans)
        most_effort = tuning.least_effort + tuning.effort_growth * self._work / current.size
        effort = self._between(max(tuning.least_effort, most_effort / 20), most_effort)
        length = max(SHORTEST_ROUND, int(events * effort))
        heat = self._between(tuning.least_heat, tuning.most_heat)
        return Round(self._work, self._work + length, heat, tuning.cold)

    def _long_cooling(self, spent: float) -> Round:
        """Return the next step of the long cooling, as a round at one temperature."""
        since = self._cooling_since or 0.0
        progress = min(1.0, (spent - since) / (LONG_COOLING_END - since))
        heat = LONG_COOLING_HOT * (LONG_COOLING_COLD / LONG_COOLING_HOT) ** progress
        choose_region(self._network, self._window, self.walk.best, WHOLE_DAY)
        return Round(self._work, self._work + STEP_WORK, heat, heat)

    def _end_round(self) -> None:
        self._round = self._cooling_since = None
        self._share()
        self._pool.contribute(self.walk.current)
        if not self._pool.best.is_valid:
            self.walk.current.totals["cost"] = math.inf  # A missed start_ub resists repair, so build anew.

    def _share(self) -> None:
        """Give the pool the round's best. If another worker has improved it meanwhile, keep both gains."""
        best, pool = self.walk.best, self._pool
        if best.cost < self._shared_cost:
            if pool.best.is_valid and pool.best.cost < self._shared_cost:
                pool.merge(best)
            else:
                pool.contribute(best)
            self._shared_cost = best.cost

    def _between(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self._random.random())
