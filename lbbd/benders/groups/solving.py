"""Asking whether a group, alone, can beat what it pays in the incumbent."""

import math
from collections.abc import Sequence

from lbbd.benders.bounds import Bounds
from lbbd.benders.context import Context
from lbbd.benders.groups.partition import Group, Partition
from lbbd.benders.loop import BendersLoop
from lbbd.model import Event

_FIRST_BUDGET = 1500
_BUDGET_GROWTH = 4
_POLISHING_WORK = 200


def solve_group(context: Context, partition: Partition, group: Group, guests: set[int]) -> None:
    """Run a group's loop on a growing budget. Once all trains have a schedule, a better one ends it."""
    bounds = GroupBounds(context, partition, group)
    trains = group | guests
    BendersLoop(context, trains, bounds, partition.schedule.preferences(trains), guests).run()
    if bounds.is_out_of_budget:
        partition[group].attempts += 1


class GroupBounds(Bounds):
    """The upper bound is what the group pays in the incumbent, or less if it is known to do better alone."""

    def __init__(self, context: Context, partition: Partition, group: Group) -> None:
        super().__init__(context)
        self.is_out_of_budget = self._is_outdated = False
        self._partition, self._group = partition, group
        self._result = partition[group]
        self._ends_early = partition.schedule.is_complete
        self._budget_ends_at = context.clock.now + _FIRST_BUDGET * _BUDGET_GROWTH**self._result.attempts
        self._polishing_ends_at = math.inf
        self._upper: int | None = None
        self._tighten_upper(self._result.cost)
        self._tighten_upper(partition.schedule.cost(group))

    @property
    def upper(self) -> int | None:
        return self._upper

    def improve(self, events: Sequence[Event], cost: int) -> None:
        self._result.events = tuple(event for event in events if event.train in self._group)  # no guests
        self._result.cost = cost
        self._tighten_upper(cost)
        if self._ends_early:
            self._polishing_ends_at = min(self._polishing_ends_at, self._clock.now + _POLISHING_WORK)

    def raise_lower(self, bound: int) -> None:
        self._partition.raise_bound(self._group, bound)

    def refresh(self) -> None:
        self._follow_incumbent()
        self._review_budget()

    def should_stop(self) -> bool:
        is_proven = self._upper is not None and self._result.bound >= self._upper
        is_polished = self._clock.now > self._polishing_ends_at
        return is_proven or is_polished or self._is_outdated or self.is_out_of_budget or super().should_stop()

    def _follow_incumbent(self) -> None:
        schedule = self._partition.schedule
        self._partition.follow_incumbent()
        if self._partition.schedule is not schedule:
            self._tighten_upper(self._partition.schedule.cost(self._group))
            self._is_outdated |= self._partition.is_outdated(self._group)

    def _review_budget(self) -> None:
        """Giving up the tree is only worth it if there is something else to do."""
        if self._clock.now > self._budget_ends_at and not self.is_out_of_budget:
            self.is_out_of_budget = self._partition.unsettled_groups() != [self._group]
            self._budget_ends_at += _FIRST_BUDGET

    def _tighten_upper(self, cost: int | None) -> None:
        if cost is not None and self.is_beaten_by(cost):
            self._upper = cost
