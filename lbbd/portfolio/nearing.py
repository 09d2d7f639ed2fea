"""Brings the best schedule near a plan, at no cost: first its routes, and then its orders.

Each step asks a copy of a master for a schedule that costs no more, with one part of the plan back. The
master has inherited the groups' bounds, so after a proof each group is capped at what it pays already.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lbbd.clauses.groups.keeping import handovers, keeping
from lbbd.clauses.solver import ClauseSolver
from lbbd.clauses.state.tables import FOUND, NONE, UNFINISHED
from lbbd.mending.bounds import next_operations
from lbbd.model import Event
from lbbd.model.constraints import Reading
from lbbd.run.incumbent import Incumbent
from lbbd.run.strategy import Strategy
from lbbd.structure.differences import Route, reorderings, reroutings, routes_of
from lbbd.structure.stopping import ShouldStop, heed

_WORK_PER_QUESTION = 2_000_000
"""Only the question for a train's whole route may take more, and only after a proof."""


class Nearing:
    """``should_stop`` ends it with `Stopped`. The incumbent has each step as soon as it is made."""

    def __init__(
        self,
        incumbent: Incumbent,
        plan: Sequence[Event],
        strategy: Strategy,
        earlier: ClauseSolver | None,
        should_stop: ShouldStop,
    ) -> None:
        self._incumbent, self._plan, self._should_stop = incumbent, plan, should_stop
        self._problem, self._old = incumbent.problem, Reading(incumbent.problem, plan)
        # On a pool a master does not say which track a train takes.
        self._strategy = replace(strategy, settings=replace(strategy.settings, clause_pools=False))
        self._follow(earlier)
        self._work = 0

    def run(self) -> int:
        """Return the work that it took."""
        if len(ways_back := self._ways_back()) > 1:
            self._take_routes({train: ways[0] for train, ways in ways_back.items()}, _WORK_PER_QUESTION)
        while sum(map(self._restore_route, self._ways_back())):  # Each that goes back may make room for more.
            pass
        while self._restore_orders():
            pass
        return self._work

    @property
    def _events(self) -> Sequence[Event]:
        return () if (solution := self._incumbent.solution) is None else solution.events

    def _follow(self, earlier: ClauseSolver | None) -> None:
        self._solver = ClauseSolver(
            self._incumbent, self._strategy, earlier=earlier, should_stop=self._should_stop
        )
        self._master, self._total = self._solver.whole()

    def _ways_back(self) -> dict[int, list[Route]]:
        """Return for each re-routed train the routes that are nearer the old one, with the nearest first."""
        found = {
            train: list(self._nearer(train, *each)) for train, *each in reroutings(self._plan, self._events)
        }
        return {train: ways for train, ways in found.items() if ways}

    def _nearer(self, train: int, old: Route, new: Route) -> Iterator[Route]:
        """The two part and meet again. Yield the new with all old stretches that are open, and with each."""
        operations, stretches = self._problem.trains[train], {}
        for a, b in pairwise(sorted(set(old) & set(new))):
            was, now = (route[route.index(a) : route.index(b) + 1] for route in (old, new))
            if was != now and all(d in next_operations(operations, c) for c, d in pairwise(was)):
                stretches[now] = was
        choices = [list(stretches), *([each] for each in stretches if len(stretches) > 1)]
        for chosen in filter(None, choices):
            left = set(new).difference(*chosen)
            yield tuple(sorted(left.union(*(stretches[each] for each in chosen))))

    def _restore_route(self, train: int) -> bool:
        ways, is_proven = self._ways_back().get(train, []), self._incumbent.cost == self._incumbent.bound
        return any(
            self._take_routes(
                {train: route}, math.inf if is_proven and route is ways[0] else _WORK_PER_QUESTION
            )
            for route in ways
        )

    def _take_routes(self, wanted: Mapping[int, Route], work: float) -> bool:
        """Try first with the other trains in their present orders, which is quick and changes less."""
        routes = routes_of(self._events) | dict(wanted)
        pairs = self._handovers(lambda train: train not in wanted)
        return self._take(routes, pairs, _WORK_PER_QUESTION) or self._take(routes, pairs[:0], work)

    def _restore_orders(self) -> bool:
        """Turn round the handovers that the plan has the other way: all at once, or those of two trains."""
        if not (count := self._count_reorderings(self._events)):
            return False
        names, kept, turned = self._master.visits.names, [], defaultdict(list)
        for first, second in self._handovers(lambda train: True).tolist():
            one, other, resource = names[first].train, names[second].train, names[first].resource
            if self._old.has_order(one, other, resource):
                kept.append((first, second))
            elif self._old.has_order(other, one, resource):
                turned[one, other].append((second, first))
        choices = [[pair for pairs in turned.values() for pair in pairs], *turned.values()]
        routes = routes_of(self._events)
        return any(
            self._take(routes, np.array([*kept, *pairs]), _WORK_PER_QUESTION, count)
            for pairs in choices[len(turned) < 2 :]
        )

    def _handovers(self, is_kept: Callable[[int], bool]) -> np.ndarray:
        events = self._events
        wanted = np.array([is_kept(event.train) for event in events], bool)
        return np.column_stack(handovers(self._master, self._master.plan_of(events), wanted)[:2])

    def _count_reorderings(self, events: Sequence[Event]) -> int:
        return sum(1 for _ in reorderings(self._old, Reading(self._problem, events)))

    def _take(
        self, routes: Mapping[int, Route], pairs: np.ndarray, work: float, reorderings: float = math.inf
    ) -> bool:
        """Look for a schedule with these routes and orders, and keep it if it has fewer ``reorderings``."""
        incumbent = self._incumbent
        while incumbent.cost is not None:
            if self._solver.constraints is not incumbent.constraints:  # A subproblem has objected.
                self._follow(self._solver)
            events = self._find(routes, pairs, incumbent.cost, work)
            if events is None or (reorderings < math.inf and self._count_reorderings(events) >= reorderings):
                return False
            if incumbent.offer(events, wins_a_tie=True):
                return True
            if self._solver.constraints is incumbent.constraints:
                return False
        return False

    def _find(
        self, routes: Mapping[int, Route], pairs: np.ndarray, cap: int, work: float
    ) -> list[Event] | None:
        index_of, steps = self._master.index_of, self._master.state.steps.array
        used = np.array([index_of[train][a] for train, route in routes.items() for a in route], int)
        following = np.full(len(self._master.nodes), NONE)
        following[used[:-1]] = used[1:]
        avoided = steps["variable"][following[steps["origin"]] != steps["destination"]]
        master = keeping(self._master, used.tolist(), pairs, avoided.tolist())
        began_at, outcome = master.state.work, UNFINISHED
        while outcome == UNFINISHED and master.state.work - began_at < work:
            heed(self._should_stop)
            outcome = master.find(frozenset(routes), self._total, cap)
        self._work += master.state.work - began_at
        return master.schedule() if outcome == FOUND else None
