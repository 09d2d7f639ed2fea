"""One worker's course: build a schedule, and then anneal the best schedule in one round after another.

Each round draws its region, temperature and length anew, and the longest possible grows with the work done.
So an easy problem is solved in the first moments, whatever the time limit. The course is a generator,
which yields after each step.
"""

import math
from collections.abc import Iterator

import numpy as np

from lbbd.search.annealing import Cooling, Walk, anneal
from lbbd.search.combine.shared_best import SharedBest
from lbbd.search.construction import Constructor
from lbbd.search.state.allocation import new_window
from lbbd.search.state.network import Network, reweighted
from lbbd.search.state.schedule import new_frontier, new_schedule
from lbbd.search.state.timing import copy_schedule, settle
from lbbd.search.tuning import (
    CONSTRUCTION_OWN_WEIGHTS,
    DENSE,
    EFFORT_RANGE,
    FARTHEST_HOP,
    HOPPING_TEMPERATURE,
    LONG_COOLING_END,
    LONG_COOLING_TEMPERATURES,
    PERTURBATION_END,
    PERTURBATION_SPREADS,
    PERTURBATION_STARTS,
    PRELUDE_WORK,
    SHORTEST_ROUND,
    SPARSE,
    STEP_WORK,
    USUAL_WIDTH,
    Tuning,
)
from lbbd.search.window.focus import choose_region

WHOLE_DAY = 1e9
"""A region of this many spans holds every event."""


class Worker:
    """A walk through the schedules, with its own memory and random numbers. One thread may step it."""

    def __init__(self, network: Network, shared: SharedBest, seed: np.random.SeedSequence) -> None:
        window_seed, construction_seed, own_seed = seed.spawn(3)
        self._network = network
        self._shared = shared
        self._walk = Walk(new_schedule(network), new_schedule(network), new_schedule(network))
        self._anchor = new_schedule(network)
        self._window = new_window(network, window_seed)
        self._frontier = new_frontier(network)
        self._constructor = Constructor(network, construction_seed)
        self._random = np.random.default_rng(own_seed)
        self._step_work = STEP_WORK // max(1, len(network.uses) // (USUAL_WIDTH * len(network.operations)))
        self._handed_in = math.inf
        self._spent = 0.0
        self._last_move = 0
        self._course = self._run()

    @property
    def moves(self) -> int:
        return int(self._window.counts["moves"][0])

    @property
    def effort(self) -> float:
        return self._work / self._step_work

    def step(self, spent: float, moves: int) -> None:
        """Do one step's work, or make so many moves. ``spent`` is the share of the run that has passed."""
        self._spent, self._last_move = min(1.0, spent), self.moves + moves
        next(self._course)

    @property
    def _work(self) -> int:
        return int(self._window.counts["work"][0])

    def _run(self) -> Iterator[None]:
        yield from self._build()  # Also after a warm start, which may be far worse.
        while not self._shared.best.is_valid:
            yield from self._build()
        while True:
            if self._work < PRELUDE_WORK or not self._is_dense():
                self._shared.copy_to(self._walk.current)
                yield from self._round(SPARSE)
            elif self._spent < LONG_COOLING_END / 2 and not self._shared.has_good_start:
                yield from self._long_cooling()
            else:
                self._hop()
                yield from self._round(DENSE)

    def _is_dense(self) -> bool:
        """Traffic is *dense* if most trains pay more in the best schedule than they would alone."""
        delayed = self._shared.best.train_costs > self._network.trains["least_cost"]
        return 2 * int(np.count_nonzero(delayed)) > len(delayed)

    def _build(self) -> Iterator[None]:
        """Make a schedule in each way. While none is valid, try to repair the missed ``start_ub``s."""
        current = self._walk.current
        for own_weight in CONSTRUCTION_OWN_WEIGHTS:
            self._constructor.begin(own_weight)
            while not self._constructor.work(
                self._window, self._frontier, current, self._work + self._step_work
            ):
                yield
                if self._shared.best.is_valid and self._constructor.is_struggling:
                    return
            settle(self._network, self._frontier, current)
            self._shared.contribute(current)
            yield
            if current.cost < math.inf and not self._shared.best.is_valid:
                yield from self._round(SPARSE)
        self._constructor.shuffle()

    def _long_cooling(self) -> Iterator[None]:
        """Melt the whole day, and cool it over a share of the run."""
        self._shared.copy_to(self._walk.current)
        self._start_from_current()
        since, (hot, cold) = self._spent, LONG_COOLING_TEMPERATURES
        while self._spent < LONG_COOLING_END:
            progress = (self._spent - since) / (LONG_COOLING_END - since)
            temperature = hot * (cold / hot) ** progress
            choose_region(self._network, self._window, self._walk.best, WHOLE_DAY)
            yield from self._anneal(self._network, DENSE, self._step_work, temperature, temperature)
        self._shared.merge(self._walk.best)

    def _hop(self) -> None:
        """Basin hopping: go on from the last round's end if that is not much worse, or else from its start.

        The first visit to another valley is seldom its best, so it takes a few rounds to judge it.
        """
        current, anchor = self._walk.current, self._anchor
        tolerance = (
            HOPPING_TEMPERATURE * (1 - self._spent) * float(self._window.focus.aim["typical_regret"][0])
        )
        if current.is_valid and current.cost <= anchor.cost + tolerance * self._random.exponential():
            copy_schedule(current, anchor)
        if anchor.cost >= self._shared.best.cost + FARTHEST_HOP * tolerance:
            self._shared.copy_to(anchor)
        copy_schedule(anchor, current)

    def _round(self, tuning: Tuning) -> Iterator[None]:
        """Heat one region of the current schedule, and cool it."""
        current = self._walk.current
        spans = self._between(tuning.narrowest_region, tuning.widest_region)
        events = choose_region(self._network, self._window, current, spans)
        most_effort = tuning.least_effort + tuning.effort_growth * self._work / current.size
        effort = self._between(max(tuning.least_effort, most_effort / EFFORT_RANGE), most_effort)
        length = max(SHORTEST_ROUND, int(events * effort))
        self._start_from_current()
        if self._work >= PRELUDE_WORK and self._random.random() < tuning.perturbations:
            yield from self._perturb(tuning, length // 2)
        temperature = self._between(tuning.coolest_start, tuning.hottest_start)
        yield from self._anneal(self._network, tuning, length, temperature, tuning.end_temperature)
        if tuning is DENSE:
            self._shared.merge(current)
        else:
            self._share()
            self._shared.contribute(current)

    def _perturb(self, tuning: Tuning, length: int) -> Iterator[None]:
        """Anneal for a while with random weights on the trains.

        Heat alone spoils the details of a schedule long before it changes which trains give way.
        """
        spread = self._between(*PERTURBATION_SPREADS)
        weights = self._random.lognormal(0.0, spread, len(self._network.trains))
        network = reweighted(self._network, weights / weights.mean())
        temperature = self._between(*PERTURBATION_STARTS)
        self._price_in(network)
        yield from self._anneal(network, tuning, length, temperature, PERTURBATION_END)
        self._price_in(self._network)

    def _price_in(self, network: Network) -> None:
        settle(network, self._frontier, self._walk.current)
        copy_schedule(self._walk.current, self._walk.best)

    def _start_from_current(self) -> None:
        copy_schedule(self._walk.current, self._walk.best)
        self._handed_in = self._walk.current.cost

    def _anneal(
        self, network: Network, tuning: Tuning, length: int, hot: float, cold: float
    ) -> Iterator[None]:
        cooling = Cooling(self._work, self._work + length, hot, cold)
        while self._work < cooling.end:
            last_work = min(cooling.end, self._work + self._step_work)
            anneal(
                network, self._window, self._frontier, self._walk, tuning, cooling, last_work, self._last_move
            )
            if network is self._network and self._walk.best.cost < self._shared.best.cost:
                self._share()
            yield

    def _share(self) -> None:
        """Hand in the round's best. If another worker has done better meanwhile, keep both gains."""
        best, shared = self._walk.best, self._shared
        if best.cost < self._handed_in:
            if shared.best.cost < self._handed_in:
                shared.merge(best)
            else:
                shared.contribute(best)
            self._handed_in = best.cost

    def _between(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self._random.random())
