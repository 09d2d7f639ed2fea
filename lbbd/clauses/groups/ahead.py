"""Lets idle threads solve the merges that a tree will probably make next, in copies of its master.

The tree keeps its order. When it comes to such a merge, it takes over the bound and the plan as they stand.
"""

import copy
from collections import deque
from collections.abc import Iterable, Iterator

from lbbd.clauses.groups.effort import Effort
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.groups.incumbent_plans import IncumbentPlans
from lbbd.clauses.groups.minimising import NoScheduleError, minimise
from lbbd.clauses.master import Master
from lbbd.clauses.state.literals import lower_side
from lbbd.clauses.tuning import TUNING
from lbbd.run.incumbent import Incumbent

Pair = frozenset[GroupState]


class MergesAhead:
    """`take_job` is for the idle threads, and all else for the master's own."""

    def __init__(self, master: Master, incumbent: Incumbent) -> None:
        self.effort = Effort()
        self._master, self._incumbent = master, incumbent
        self._due: deque[Pair] = deque()
        self._wanted: set[Pair] = set()
        self._progress: dict[Pair, GroupState | None] = {}
        self._jobs: deque[Iterator[None]] = deque()
        self._is_a_thread_idle = False

    def expect(self, pairs: Iterable[tuple[GroupState, GroupState]]) -> None:
        """Take a tree's collisions, best first. The tree is about to merge the first."""
        used: set[GroupState] = set()
        ranked, disjoint = [frozenset(pair) for pair in pairs], []
        for pair in ranked:
            if used.isdisjoint(pair):
                used |= pair
                disjoint.append(pair)
        self._due, self._wanted = deque(disjoint[1:]), set(ranked)
        self._progress = {pair: each for pair, each in self._progress.copy().items() if pair in self._wanted}

    def offer_job(self, current: GroupState) -> None:
        """A copy takes this thread's time, so it is only made while a merge is long enough to pay for it."""
        master = self._master
        if not self._is_a_thread_idle or self._jobs or master.state.is_certifying:
            return
        price = max(TUNING.work_before_ahead, int(TUNING.copy_work_per_byte * master.size))
        if current.work >= price and any(pair not in self._progress for pair in self._due.copy()):
            self._is_a_thread_idle = False
            self._jobs.append(self._solve(master.copy(), self._due))

    def take_job(self) -> Iterator[None] | None:
        try:
            return self._jobs.popleft()
        except IndexError:
            self._is_a_thread_idle = True
            return None

    def take_over(self, group: GroupState) -> None:
        pair = frozenset(group.parts)
        self._wanted.discard(pair)
        if (twin := self._progress.pop(pair, None)) is None:
            return
        if twin.bound > group.bound:
            self._master.add_facts([(lower_side(group.cost), twin.bound)])
            group.bound, group.step, group.longest_step = twin.bound, twin.step, twin.longest_step
        if twin.plan_cost < group.plan_cost:
            group.plan, group.plan_cost, group.plans_found = twin.plan, twin.plan_cost, twin.plans_found
        group.work += twin.work

    def _solve(self, master: Master, due: deque[Pair]) -> Iterator[None]:
        """The groups in ``due`` are older than the copy, so it knows their costs."""
        plans = IncumbentPlans(self._incumbent, master)
        while True:
            try:
                pair = due.popleft()
            except IndexError:
                return
            if pair in self._wanted and pair not in self._progress:
                self._progress[pair] = None
                one, other = pair
                twin = GroupState.merging(one, other, master.sum_of(one.cost, other.cost))
                job = minimise(master, plans, twin, TUNING.work_before_cubes)
                try:
                    for _ in self.effort.count(master, job, until=lambda: pair not in self._wanted):  # noqa: B023
                        self._progress[pair] = copy.copy(twin)  # for the master's thread to read
                        yield
                except NoScheduleError:
                    return  # The tree finds that out for itself.
