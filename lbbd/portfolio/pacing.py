"""What each solver's time is worth, by the size of the problem and the progress so far."""

from collections.abc import Mapping

from lbbd.portfolio.neighbourhoods import NEIGHBOURHOODS
from lbbd.run.incumbent import Incumbent
from lbbd.run.solvers import BENDERS, CLAUSES, SEARCH

_SMALL_PROBLEM = 2500
"""Operations. A master often proves such a problem in less time than it takes to load the search."""
_HEAD_START = 1.0
"""Seconds for which the master of a small problem works before the search is loaded."""
_HEAD_START_WITH_A_SCHEDULE = 1.5
"""Longer once the master has a schedule, as nobody is then waiting for one."""
_HEAD_START_WHEN_LOADED = 0.05
"""Far shorter if this process has loaded the search before, as starting it then costs little."""
_OPENING = 3.0
"""Seconds before there is any progress to judge by."""
_RECENT = 0.85
"""What happened after this share of the time so far is recent."""
_CLAUSES_IN_REACH = 0.8
"""From a bound of this share of the cost on, clause learning is likely to finish its proof."""
_BENDERS_IN_REACH = 0.6
"""The same for the MILP master."""
_NOTABLE_RISE = 0.03
"""A bound that has risen by this share of the cost in the last half of the time is still making progress."""
_SHORTEST_PATIENCE, _LONGEST_PATIENCE = 2.0, 20.0
"""Seconds without a better schedule after which the search begins to give way: more if the last came late."""
_LEAST_SHARE = 0.03
"""What a solver that has given way keeps of its thread, as it may yet have luck."""
_FALLBACK_SECONDS = 5.0
"""Without a schedule by then, or by half the time limit, take the fallback. It is poor, so not sooner."""
_FALLBACK_STEPS = 100
"""The same in steps of the search, which is all that a run that must repeat can go by."""


class Pacing:
    """The weights are shares of one thread. ``is_alone`` says that the search has no other."""

    def __init__(self, incumbent: Incumbent, is_alone: bool) -> None:
        self._incumbent, self._is_alone = incumbent, is_alone
        self.is_small = sum(map(len, incumbent.problem.trains)) <= _SMALL_PROBLEM

    def holds_search_back(self, is_loaded: bool, master_started_at: float) -> bool:
        incumbent = self._incumbent
        seconds = _HEAD_START if incumbent.cost is None else _HEAD_START_WITH_A_SCHEDULE
        seconds = _HEAD_START_WHEN_LOADED if is_loaded else seconds
        return self.is_small and incumbent.elapsed - master_started_at < min(
            seconds, incumbent.time_limit / 10
        )

    def is_fallback_due(self, steps: int, uses_clock: bool) -> bool:
        """``steps`` are those that a worker of the search has taken without finding a schedule."""
        incumbent = self._incumbent
        is_late = incumbent.elapsed >= min(_FALLBACK_SECONDS, incumbent.time_limit / 2)
        return steps >= _FALLBACK_STEPS or (uses_clock and is_late)

    def shares(self, provers: Mapping[str, float], master_started_at: float) -> dict[str, float]:
        """Share a thread between the search and some other solvers, which share the rest by their weights."""
        if list(provers) == [BENDERS]:
            search = self._search_beside_benders()
        else:
            search = self._search_beside_clauses(master_started_at)
        shares = {name: (1 - search) * weight / sum(provers.values()) for name, weight in provers.items()}
        return shares | ({SEARCH: search} if search else {})

    def shares_beside_assisting(self, weights: Mapping[str, float]) -> dict[str, float]:
        """Return what a thread's own solvers keep of it while the first master has work for it.

        They keep all while a proof is out of reach. Then the search keeps its time only while it improves.
        """
        total = sum(weights.values())
        if not self._is_in_reach():
            return {name: weight / total for name, weight in weights.items()}
        kept = {SEARCH: self._freshness(), NEIGHBOURHOODS: self._freshness(), CLAUSES: _LEAST_SHARE}
        return {name: kept.get(name, 1.0) * weight / total for name, weight in weights.items()}

    def _is_in_reach(self) -> bool:
        cost = self._incumbent.cost
        return cost is not None and self._incumbent.bound >= _CLAUSES_IN_REACH * cost

    def _freshness(self) -> float:
        """Return 1 while the schedule is new, and less the longer it has stood."""
        incumbent = self._incumbent
        patience = min(_LONGEST_PATIENCE, _SHORTEST_PATIENCE + incumbent.improved_at / 2)
        age = max(patience, incumbent.elapsed - incumbent.improved_at)
        return max(_LEAST_SHARE, (patience / age) ** 2)

    def _search_beside_benders(self) -> float:
        """The MILP master keeps little where it makes no progress.

        While the search still improves the schedule, a proof of that schedule is wasted anyway.
        """
        incumbent = self._incumbent
        cost, now = incumbent.cost, incumbent.elapsed
        if cost is None and now < _OPENING and not self.is_small:
            return 0.9
        if cost is None or now < _OPENING:
            return 0.5 if self._is_alone else 0.0
        if self._is_promising(cost) and incumbent.improved_at < _RECENT * now:
            return 0.3 if self._is_alone else 0.0
        return 0.85 if self._is_alone else 0.75

    def _search_beside_clauses(self, master_started_at: float) -> float:
        """The search gives way when a proof is in reach."""
        incumbent = self._incumbent
        cost, age = incumbent.cost, incumbent.elapsed - master_started_at
        is_in_reach = self._is_in_reach()
        if not self._is_alone:
            return 0.0 if cost is None or is_in_reach or age < _OPENING else 0.3
        if cost is None:
            return 0.5 if self.is_small else 0.9
        return max(_LEAST_SHARE, 0.2 * self._freshness()) if is_in_reach else 0.6

    def _is_promising(self, cost: int) -> bool:
        incumbent, half = self._incumbent, self._incumbent.elapsed / 2
        earlier = next((point.bound for point in reversed(incumbent.history) if point.time < half), 0)
        return incumbent.bound >= min(_BENDERS_IN_REACH * cost, earlier + _NOTABLE_RISE * cost)
