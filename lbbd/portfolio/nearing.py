"""Brings the best schedule near a plan, at no cost: first its routes, and then its orders.

Each part of the plan is a *wish*. Those that the schedule grants become facts of a master. For the others, a
copy of it is asked for a schedule that costs no more: for all at once, and if there is none, for each half.
Facts are only ever added, so a wish that is refuted stays so. The master has inherited the groups' bounds,
so after a proof each group is capped at what it pays already.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lbbd.clauses.groups.keeping import handovers, keeping
from lbbd.clauses.master import Master
from lbbd.clauses.solver import ClauseSolver
from lbbd.clauses.state.tables import FOUND, NONE, UNFINISHED
from lbbd.model import Event
from lbbd.model.constraints import Reading
from lbbd.run.incumbent import Incumbent
from lbbd.run.strategy import Strategy
from lbbd.structure.bounds import next_operations
from lbbd.structure.differences import Route, routes_of
from lbbd.structure.stopping import ShouldStop, heed

_WORK_PER_QUESTION = 2_000_000
"""Only the question for one train's whole route may take more, and only after a proof."""


class _Wish(NamedTuple):
    """Steps as ``(train, operation, next operation)``, and pairs of visits in their order."""

    steps: Sequence[tuple[int, int, int]] = ()
    pairs: Sequence[tuple[int, int]] = ()


class Nearing:
    """``should_stop`` ends it with `Stopped`. The incumbent gets each nearer schedule at once."""

    def __init__(
        self,
        incumbent: Incumbent,
        plan: Sequence[Event],
        strategy: Strategy,
        earlier: ClauseSolver | None,
        should_stop: ShouldStop,
    ) -> None:
        self._incumbent, self._plan, self._should_stop = incumbent, plan, should_stop
        self._old = Reading(incumbent.problem, plan)
        # On a pool a master does not say which track a train takes.
        self._strategy = replace(strategy, settings=replace(strategy.settings, clause_pools=False))
        self._granted: list[_Wish] = []
        self._work = 0
        self._follow(earlier)
        self._read_schedule()

    def run(self) -> int:
        """Return the work that it took."""
        old = routes_of(self._plan)
        taken = [step for train, route in old.items() for step in _steps(train, route) if step in self._taken]
        self._keep([_Wish(taken)])
        stretches = [list(self._stretches(*item)) for item in old.items()]
        trains = [_Wish([step for wish in each for step in wish.steps]) for each in stretches]
        is_proven = self._incumbent.cost == self._incumbent.bound
        self._grant(trains, math.inf if is_proven else _WORK_PER_QUESTION)
        self._grant([wish for each in stretches if len(each) > 1 for wish in each])
        self._keep([_Wish(list(self._taken))])
        seen: set[tuple[int, int]] = set()
        while wishes := self._old_orders(seen):
            self._grant(wishes)
        return self._work

    def _follow(self, earlier: ClauseSolver | None) -> None:
        incumbent, strategy = self._incumbent, self._strategy
        self._solver = ClauseSolver(incumbent, strategy, earlier=earlier, should_stop=self._should_stop)
        self._master, self._total = self._solver.whole()
        self._names = self._master.visits.names
        if self._granted:
            self._master = self._with(self._granted)

    def _read_schedule(self) -> None:
        events = self._events = () if (best := self._incumbent.solution) is None else best.events
        self._routes, self._reading = routes_of(events), Reading(self._incumbent.problem, events)
        self._taken = {step for train, route in self._routes.items() for step in _steps(train, route)}

    def _stretches(self, train: int, old: Route) -> Iterator[_Wish]:
        """Yield each part of an old route, from where the present one leaves it until that is back."""
        operations = self._incumbent.problem.trains[train]
        for a, b in pairwise(sorted(set(old).intersection(self._routes.get(train, ())))):
            steps = _steps(train, old[old.index(a) : old.index(b) + 1])
            if steps[0] not in self._taken and all(d in next_operations(operations, c) for _, c, d in steps):
                yield _Wish(steps)

    def _old_orders(self, seen: set[tuple[int, int]]) -> list[_Wish]:
        """Return a wish for each two trains, from the handovers of both schedules not yet ``seen``."""
        wishes = defaultdict(list)
        for events in (self._plan, self._events):
            is_made = np.array([event[1:] in self._reading.times for event in events], bool)
            firsts, seconds, _ = handovers(self._master, self._master.network.plan_of(events), is_made)
            for first, second in zip(firsts.tolist(), seconds.tolist(), strict=True):
                for pair in ((first, second), (second, first)):
                    if pair not in seen and self._has(self._old, *pair):
                        seen.add(pair)
                        trains = self._names[pair[0]].train, self._names[pair[1]].train
                        wishes[trains, self._has(self._reading, *pair)].append(pair)
        return [_Wish(pairs=pairs) for pairs in wishes.values()]

    def _has(self, schedule: Reading, first: int, second: int) -> bool:
        one, other = self._names[first], self._names[second]
        return schedule.has_order(one.train, other.train, one.resource)

    def _grant(self, wishes: Sequence[_Wish], work_for_one: float = _WORK_PER_QUESTION) -> None:
        granted, missing = list[_Wish](), list[_Wish]()
        for wish in wishes:
            has_pairs = all(self._has(self._reading, *pair) for pair in wish.pairs)
            (granted if has_pairs and self._taken.issuperset(wish.steps) else missing).append(wish)
        self._keep(granted)
        is_one = len(missing) == 1
        if missing and not self._ask(missing, work_for_one if is_one else _WORK_PER_QUESTION) and not is_one:
            self._grant(missing[: len(missing) // 2], work_for_one)
            self._grant(missing[len(missing) // 2 :], work_for_one)

    def _keep(self, wishes: Sequence[_Wish]) -> None:
        if any(map(any, wishes)):
            self._granted += wishes
            self._master = self._with(wishes)

    def _ask(self, wishes: Sequence[_Wish], work: float) -> bool:
        incumbent = self._incumbent
        while (cap := incumbent.cost) is not None:
            master, outcome = self._with(wishes), UNFINISHED
            began_at = master.state.work
            while outcome == UNFINISHED and master.state.work - began_at < work:
                heed(self._should_stop)
                outcome = master.find(frozenset(self._routes), self._total, cap)
            self._work += master.state.work - began_at
            is_kept = outcome == FOUND and incumbent.offer(master.schedule(), wins_a_tie=True)
            if is_kept:
                self._master = master
                self._granted += wishes
                self._read_schedule()
            if self._solver.constraints is incumbent.constraints:
                return is_kept
            self._follow(self._solver)  # A subproblem has answered.
        return False

    def _with(self, wishes: Sequence[_Wish]) -> Master:
        """Return a copy of the master in which they hold. A route has an operation unless a step jumps it."""
        master = self._master
        index_of, steps = master.network.index_of, master.state.steps.array
        ends = [(index_of[train][a], index_of[train][b]) for wish in wishes for train, a, b in wish.steps]
        origins, destinations = np.array(ends, int).reshape(-1, 2).T
        following, used = np.full(len(master.network), NONE), np.union1d(origins, destinations)
        following[origins] = destinations
        wanted = following[steps["origin"]]
        turns_off = (wanted != NONE) & (wanted != steps["destination"])
        jumps = np.searchsorted(used, steps["origin"], "right") < np.searchsorted(used, steps["destination"])
        pairs = np.array([pair for wish in wishes for pair in wish.pairs], int)
        return keeping(master, used.tolist(), pairs, steps["variable"][turns_off | jumps].tolist())


def _steps(train: int, route: Route) -> list[tuple[int, int, int]]:
    return [(train, a, b) for a, b in pairwise(route)]
