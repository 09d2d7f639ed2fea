"""The loop: route each train at the present prices, note the bound, and move the prices."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lbbd.kernels.records import Table, table
from lbbd.model import Component, Problem
from lbbd.model.collector import without_collections
from lbbd.model.limits import horizon
from lbbd.prices.ascent import move_prices, round_prices
from lbbd.prices.grid import MOST_MONEY, Layout, carry_over, demand
from lbbd.prices.labels import NO_ROOM, route_trains
from lbbd.prices.network import Gap, Obstacles, build_network, gaps_by_operation
from lbbd.prices.resources import contested_resources
from lbbd.prices.tables import FOREVER, Journey, Label, Timeline
from lbbd.prices.tuning import EARLY_STAGES, LEAST_GAIN, SHARE_OF_LATEST, STAGES, WORK_PER_STEP
from lbbd.structure.background import TimedGraph, background
from lbbd.structure.pools import TrackPools
from lbbd.structure.prices import Prices
from lbbd.structure.stopping import ShouldStop, heeding, never

_WORK_PER_PASS = 4000
"""What Python does between two passes."""
_UNITS_PER_STAY = 2**20
"""The scale makes a typical stay's worth of delay cost about so much, so that rounding loses nothing."""


class _Pass(NamedTuple):
    """Some prices, the trains' costs at them, and the bound times the scale."""

    value: int
    timelines: Table[Timeline]
    before: np.ndarray
    journeys: Table[Journey]


class PriceBound:
    """A bound on what some trains cost together, in any schedule of the whole problem. It rises by `step`.

    The other trains count only through the background. The same steps always give the same results.

    Parameters
    ----------
    problem
        It must have been validated.
    trains
        The indices of the trains that pay prices. None stands for all.
    should_stop
        Ends the set-up, which then raises `Stopped`.

    Attributes
    ----------
    bound
        The best so far, computed in whole numbers.
    is_infeasible
        Whether a train has no way through the background, so that there is no schedule.
    is_finished
        Whether more steps would gain next to nothing. They then do nothing.
    work
        About the number of labels tried.
    """

    @without_collections()
    def __init__(
        self, problem: Problem, trains: Iterable[int] | None = None, should_stop: ShouldStop = never
    ) -> None:
        self.trains = tuple(range(len(problem.trains)) if trains is None else sorted(set(trains)))
        self.problem = problem
        self.bound = self.work = 0
        self.is_infeasible = self.is_finished = False

        pools, end = TrackPools(problem, should_stop), horizon(problem)
        obstacles = Obstacles(background(problem))
        components: dict[int, list[Component]] = defaultdict(list)
        for component in problem.objective:
            components[component.train].append(component)
        graphs, gaps = {}, {}
        for train in heeding(should_stop, self.trains):
            graphs[train] = TimedGraph(pools.graph(train, problem.trains[train]))
            gaps[train] = gaps_by_operation(graphs[train], obstacles, train, end)
        resources = contested_resources(graphs, pools, should_stop)
        self._resources = list(resources)
        self._network = build_network(graphs, gaps, resources.values(), components, end, should_stop)
        self._layout = Layout(
            [demand(each.capacity, resources[each], graphs, gaps) for each in heeding(should_stop, resources)]
        )

        rate = _typical_rate(gaps, components, self._layout.longest_wait)
        dearest = sum(part.cost(end) for train in self.trains for part in components[train])
        fine_enough = math.ceil(_UNITS_PER_STAY / (rate * self._layout.typical_stay))
        self.scale = min(fine_enough, MOST_MONEY // max(dearest, 1))
        self._rate = rate * self.scale

        self._labels = table(Label, 1024)
        self._grid = self._layout.grid(STAGES[0].instants_per_stay)
        self._earnings = round_prices(self._grid)
        self._spare = np.zeros(len(self._grid.before), np.int64)
        self._best: _Pass | None = None
        self._shares = np.zeros(len(self.trains))
        self._stage = self._passes = self._next_train = 0
        self._stage_starts = [(0, 0)]
        """The work and the bound at which each stage began."""

    def step(self, upper: int | None = None) -> None:
        """Work for some tens of milliseconds. It finishes if the bound reaches ``upper``, a known cost."""
        until = self.work + WORK_PER_STEP
        while not self.is_finished and self.work < until:
            self._next_train, work = route_trains(
                self._network, self._grid, self._labels, self.scale, self._next_train, until - self.work
            )
            if work == NO_ROOM:
                self._labels = table(Label, 4 * len(self._labels))
                continue
            self.work += work
            if self._next_train == len(self.trains):
                self._end_pass()
            self.is_finished |= upper is not None and self.bound >= upper

    @property
    def gain_per_work(self) -> float:
        """How fast the bound has risen in this stage and the one before. At first it is infinite."""
        if self.is_finished or self._stage < EARLY_STAGES - 1:
            return 0 if self.is_finished else math.inf
        work, bound = self._stage_starts[-2]
        return (self.bound - bound) / (self.work - work)

    def prices(self) -> Prices:
        """Return the prices that prove the bound."""
        priced = []
        if (best := self._best) is not None:
            for index in np.flatnonzero(best.timelines["priced"]):
                line = best.timelines[index : index + 1][0]
                prices = np.diff(best.before[line["first_cell"] :][: line["priced"] + 1])
                cells = np.flatnonzero(prices)
                instants = tuple((line["origin"] + cells * line["spacing"]).tolist())
                priced.append(
                    self._resources[index]._replace(instants=instants, prices=tuple(prices[cells].tolist()))
                )
        return Prices(None if self.is_infeasible else self.bound, self.trains, self.scale, tuple(priced))

    def priced_costs(self) -> dict[int, float]:
        """Return what each train costs and pays at those prices. It is empty until all have been routed."""
        if self._best is None:
            return {}
        return dict(zip(self.trains, (self._best.journeys["priced_cost"] / self.scale).tolist(), strict=True))

    def shares(self) -> dict[int, float]:
        """Return each train's own cost, averaged over the last passes. These come to add up to the bound."""
        return dict(zip(self.trains, self._shares.tolist(), strict=True))

    def _end_pass(self) -> None:
        journeys = self._network.journeys
        priced_costs = journeys["priced_cost"].tolist()
        if FOREVER in priced_costs:
            self.is_infeasible = self.is_finished = True
            return
        value = sum(priced_costs) - self._earnings
        if self._best is None:
            journeys["alone"] = journeys["priced_cost"]
            self.is_finished = not self._resources
        self._shares += SHARE_OF_LATEST * (journeys["own_cost"] - self._shares)
        is_best = self._best is None or value > self._best.value
        if is_best:
            grid = self._grid
            self._best = _Pass(value, grid.timelines.copy(), grid.before, journeys.copy())
            self.bound = -(-value // self.scale)

        stage = STAGES[self._stage]
        self._next_train, self._passes = 0, self._passes + 1
        if self._passes == stage.passes:
            self._next_stage()
        else:
            step = stage.first_step * (stage.last_step / stage.first_step) ** (self._passes / stage.passes)
            self.work += _WORK_PER_PASS + move_prices(self._grid, step, self._rate)
            if is_best:  # Its array stays as it is, which is quicker than a copy.
                self._grid, self._spare = self._grid._replace(before=self._spare), self._grid.before
        self._earnings = round_prices(self._grid)

    def _next_stage(self) -> None:
        gain = self.bound - self._stage_starts[-1][1]
        self._stage, self._passes = self._stage + 1, 0
        self._stage_starts.append((self.work, self.bound))
        has_stalled = self._stage > EARLY_STAGES and gain <= LEAST_GAIN * self.bound
        self.is_finished |= has_stalled or self._stage == len(STAGES)
        if not self.is_finished:
            coarse, self._grid = self._grid, self._layout.grid(STAGES[self._stage].instants_per_stay)
            self._spare = np.zeros(len(self._grid.before), np.int64)
            carry_over(coarse, self._grid)


def _typical_rate(
    gaps: Mapping[int, list[list[Gap]]], components: Mapping[int, Sequence[Component]], wait: int
) -> float:
    """Return the median of what the trains pay for each unit of a long wait, over those that pay anything."""
    losses = []
    for train, by_operation in gaps.items():
        starts = [
            (part, gap.earliest) for part in components[train] for gap in by_operation[part.operation][:1]
        ]
        losses.append(sum(part.cost(start + wait) - part.cost(start) for part, start in starts))
    return statistics.median([loss for loss in losses if loss] or [1]) / wait
