"""Large-neighbourhood search with the master: free some trains or hours, keep the rest, and solve exactly.

It reaches what the search cannot, where several trains must change at once for any gain, as under step costs.
When no neighbourhood helps, it starts again from a schedule far from the incumbent. Each move has a copy
of the master, whose facts are guesses, so nothing here proves anything.
"""

import random
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lbbd.clauses.constraints.making import new_master
from lbbd.clauses.groups.incumbent_plans import IncumbentPlans
from lbbd.clauses.groups.keeping import handovers, keeping
from lbbd.clauses.master import Master
from lbbd.clauses.state.literals import variable_of
from lbbd.clauses.state.tables import FOUND, UNFINISHED
from lbbd.clauses.tuning import TUNING
from lbbd.model import Solution
from lbbd.run.incumbent import Incumbent
from lbbd.run.strategy import Strategy


@dataclass
class _Schedule:
    plan: np.ndarray
    cost: int
    costs: list[int]  # by train


class NeighbourhoodSearch:
    """Improves an incumbent that has a schedule or a near miss. The same seed gives the same moves."""

    def __init__(self, incumbent: Incumbent, seed: int, strategy: Strategy | None = None) -> None:
        self._fresh_costs: list[int] = []
        self.work = 0
        self._incumbent, self._random = incumbent, random.Random(seed)
        self.constraints = incumbent.constraints
        master = new_master(incumbent, strategy or Strategy(), self.constraints, None, incumbent.should_stop)
        self._master = master
        self._plans = IncumbentPlans(incumbent, master)
        self._trains = frozenset(range(len(incumbent.problem.trains)))
        self._total = master.total_of([master.cost_of_train(train) for train in sorted(self._trains)])
        # The size of each kind of neighbourhood, as a share of the trains or of the events.
        self._sizes = {
            self._around_trains: min(1, TUNING.first_free_trains / len(self._trains)),
            self._around_a_time: TUNING.first_free_events,
        }
        spans = map(self.constraints.trains_of, range(len(self.constraints)))
        self._tied = sorted({pair for trains in spans for pair in pairwise(sorted(trains))})
        scale = max(1, len(master.network) // TUNING.operations_per_scale) if self.constraints else 1
        self._work_per_move = scale * TUNING.work_per_move
        self._work_per_start = self._work_for_mending = scale * TUNING.work_per_fresh_start
        self._steps = self._run()

    @property
    def comes_near(self) -> bool:
        """Whether fresh starts end near the incumbent, so that more of them may beat it."""
        costs, best = self._fresh_costs, self._incumbent.cost or 0
        return not costs or min(costs) <= (1 + max(TUNING.near, TUNING.first_allowance / len(costs))) * best

    def step(self) -> None:
        """Work for about a hundredth of a second."""
        next(self._steps)

    def _run(self) -> Iterator[None]:
        """Descend from each new incumbent, and in between from schedules that are partly or wholly new."""
        plans, seen, mended = self._plans, None, None
        while True:
            if (miss := self._incumbent.near_miss) is not mended:
                mended = miss
                yield from self._mend(miss)
            plans.refresh()
            if plans.cost is None:
                self._work_for_mending, mended = 2 * self._work_for_mending, None
                yield
                continue
            best = _Schedule(
                plans.plan_of(self._trains), plans.cost or 0, [plans.cost_of([each]) for each in self._trains]
            )
            if len(best.plan) and best.cost != seen:
                seen = best.cost
                yield from self._descend(best)
            is_partly_new = len(best.plan) and len(self._fresh_costs) % 2
            master = self._around_trains(best, TUNING.shaken) if is_partly_new else self._master.copy()
            master.state.trains.array["priority"] = [self._random.randrange(3) for _ in self._trains]
            start, _ = yield from self._solve(master, master.most(self._total), self._work_per_start)
            end = start and (yield from self._descend(start))
            self._fresh_costs.append(end.cost if end else master.most(self._total))

    def _mend(self, miss: Solution | None) -> Iterator[None]:
        """Try each order as in a schedule that breaks a constraint, and change those that must change."""
        master = self._master.copy()
        if miss is None or miss.events[-1].time > master.state.horizon:
            return
        plan = master.network.plan_of(miss.events)
        sides = master.precedences(np.column_stack(handovers(master, plan, np.ones(len(plan), bool))[:2]))
        master.state.precedences.array["phase"][
            master.state.variables.array["definition"][variable_of(sides)]
        ] = sides
        found, _ = yield from self._solve(master, master.most(self._total), self._work_for_mending)
        if found:
            yield from self._descend(found)

    def _descend(self, schedule: _Schedule) -> Generator[None, None, _Schedule]:
        """Move until many moves in a row have gained nothing. Ties are taken, to cross the plateaus."""
        idle = 0
        while idle < self._patience(schedule):
            around, size = self._random.choice(list(self._sizes.items()))
            found, is_exact = yield from self._solve(
                around(schedule, size), schedule.cost, self._work_per_move
            )
            idle = 0 if found and found.cost < schedule.cost else idle + 1
            schedule = found or schedule
            self._sizes[around] = min(1, size * TUNING.widening) if is_exact else size / TUNING.narrowing
        return schedule

    def _patience(self, schedule: _Schedule) -> int:
        is_promising = schedule.cost <= (1 + TUNING.promising) * (self._incumbent.cost or 0)
        return TUNING.idle_moves * (3 if is_promising else 1)

    def _solve(
        self, master: Master, cap: int, work: int
    ) -> Generator[None, None, tuple[_Schedule | None, bool]]:
        """Return the best schedule under the cap that so much work finds, and whether there is no better."""
        s, best, outcome = master.state, None, UNFINISHED
        limit = s.work + work
        while s.work < limit and outcome in (FOUND, UNFINISHED):
            before = s.work
            outcome = master.find(self._trains, self._total, cap)
            self.work += s.work - before
            if outcome == FOUND:
                events = master.schedule()
                costs = self.constraints.costs_by_train(Solution(tuple(events)))
                best, cap = _Schedule(master.plan(), sum(costs), costs), sum(costs) - 1
                if (known := self._incumbent.cost) is None or best.cost < known:
                    self._incumbent.offer(events)
            yield
        return best, outcome not in (FOUND, UNFINISHED)

    def _around_trains(self, schedule: _Schedule, share: float) -> Master:
        """Free a train that pays, and then trains that the free ones wait for, hold up, or are tied to."""
        s, plan = self._master.state, schedule.plan
        first, second, is_tight = handovers(self._master, plan, np.ones(len(plan), bool))
        pairs = s.visits.array["train"][np.array([first, second])[:, is_tight]].T.tolist()
        pairs += self._tied
        free: set[int] = set()
        size = max(2, int(share * len(self._trains) + self._random.random()))
        for _ in range(min(size, len(self._trains))):
            near = {b for pair in pairs for a, b in (pair, pair[::-1]) if a in free and b not in free}
            free.add(self._by_cost(schedule, sorted(near or self._trains - free)))
        return self._keeping(plan, ~np.isin(s.operations.array["train"][plan["index"]], list(free)))

    def _around_a_time(self, schedule: _Schedule, share: float) -> Master:
        """Free all trains for a part of the day, in which one that pays is on its way."""
        plan, train = schedule.plan, self._by_cost(schedule, sorted(self._trains))
        events = np.flatnonzero(self._master.state.operations.array["train"][plan["index"]] == train)
        distance = abs(np.arange(len(plan)) - self._random.choice(events.tolist()))
        return self._keeping(plan, distance > share * len(plan) / 2)

    def _by_cost(self, schedule: _Schedule, trains: list[int]) -> int:
        floor = schedule.cost / len(self._trains) / 10 or 1  # so that a train that pays nothing has a chance
        return self._random.choices(trains, [schedule.costs[train] + floor for train in trains])[0]

    def _keeping(self, plan: np.ndarray, is_kept: np.ndarray) -> Master:
        """Return a master that keeps some events of a plan on their routes, and in order off the pools."""
        pairs = np.column_stack(handovers(self._master, plan, is_kept)[:2])
        return keeping(self._master, plan["index"][is_kept].tolist(), pairs)
