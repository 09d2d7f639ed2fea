"""The best schedule of the search, which the workers share with each other and with the incumbent."""

import threading

import numpy as np

from lbbd.kernels.jit import Array
from lbbd.kernels.records import Table
from lbbd.model import Event, Solution
from lbbd.run.incumbent import Incumbent
from lbbd.search.combine.crossover import cross, new_crossover_space
from lbbd.search.combine.fusion import fuse, new_fusion_space
from lbbd.search.state.flattening import Units
from lbbd.search.state.network import Network, can_pin
from lbbd.search.state.schedule import EventRecord, Schedule, new_frontier, new_schedule
from lbbd.search.state.timing import copy_schedule, settle
from lbbd.search.tuning import EVENTS_PER_STEP, GOOD_START


class SharedBest:
    """Holds ``best``, which is valid once it exists and never gets worse. Any thread may call."""

    def __init__(self, incumbent: Incumbent, network: Network, units: Units) -> None:
        self.best = new_schedule(network)
        self._incumbent = incumbent
        self._network = network
        self._units = units
        self._fusion_space = new_fusion_space(network)
        self._crossover_space = new_crossover_space(network)
        self._child = new_schedule(network)
        self._crossing = threading.Lock()
        self._lock = threading.Lock()
        self._exchanging = threading.Lock()
        self._start_cost = np.inf
        self._seen: Solution | None = None
        self._offered = np.inf
        self._steps = self._next_offer = 0

    @property
    def has_good_start(self) -> bool:
        """Tell whether the search was given a schedule that is hard to improve, and too good to melt."""
        return self._start_cost <= GOOD_START * self.best.cost

    def contribute(self, schedule: Schedule) -> None:
        """Take from a schedule whatever improves the best."""
        if not schedule.is_valid:
            return
        with self._lock:
            if self.best.is_valid:
                fuse(self._network, self._fusion_space, self.best, schedule)
            else:
                copy_schedule(schedule, self.best)

    def merge(self, schedule: Schedule) -> None:
        """Like `contribute`, but slower, as it also tries to split journeys."""
        if schedule.is_valid and self.best.is_valid:
            with self._crossing:
                self.copy_to(self._child)
                cross(self._network, self._crossover_space, self._child, schedule)
                self.contribute(self._child)
        self.contribute(schedule)

    def copy_to(self, schedule: Schedule) -> None:
        with self._lock:
            copy_schedule(self.best, schedule)

    def adopt(self) -> None:
        """Take in the incumbent's schedule, if it came from elsewhere."""
        solution = self._incumbent.solution
        if solution is None or solution is self._seen or not self._exchanging.acquire(blocking=False):
            return
        try:
            self._seen, is_start = solution, not self.best.is_valid
            self.contribute(self._to_schedule(solution))
            if is_start:
                self._start_cost = self.best.cost
        finally:
            self._exchanging.release()

    def offer_if_due(self) -> None:
        self._steps += 1
        closes_gap = self._units.problem_cost(self.best.cost) <= self._incumbent.bound
        if (self._steps >= self._next_offer or closes_gap) and not self._exchanging.locked():
            self.offer()

    def offer(self) -> None:
        """Give the incumbent the best schedule, unless it has had it."""
        with self._exchanging:
            if self.best.cost >= self._offered:
                return
            with self._lock:
                events, self._offered = self.best.events[: self.best.size].copy(), self.best.cost
            offer = self._to_events(events)
            self._incumbent.adapt(offer)
            solution = self._incumbent.solution
            if solution is not None and solution.events == offer:
                self._seen = solution
            self._next_offer = self._steps + len(events) // EVENTS_PER_STEP

    def _to_events(self, events: Table[EventRecord]) -> tuple[Event, ...]:
        trains = self._network.operations["train"][events["operation"]]
        operations = events["operation"] - self._network.trains["outside"][trains] - 1
        times = [time * self._units.time for time in events["time"].tolist()]
        return tuple(map(Event._make, zip(times, trains.tolist(), operations.tolist(), strict=True)))

    def _to_schedule(self, solution: Solution) -> Schedule:
        """Return the earliest schedule in a solution's order, with pinned entries first if that is free."""
        entries = self._network.trains["outside"] + 1
        first_of = entries.tolist()
        order = np.array([first_of[train] + operation for _, train, operation in solution.events], np.uint32)
        is_pinned = np.isin(order, entries[can_pin(self._network)])
        hoisted = np.concatenate([order[is_pinned], order[~is_pinned]])
        return min(self._settled(hoisted), self._settled(order), key=lambda schedule: schedule.cost)

    def _settled(self, order: Array) -> Schedule:
        schedule = new_schedule(self._network)
        schedule.events["operation"][: len(order)] = order
        schedule.totals["size"] = len(order)
        settle(self._network, new_frontier(self._network), schedule)
        return schedule
