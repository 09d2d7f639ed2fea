"""The partition of the trains into groups, what each group pays, and what it is proven to owe."""

from collections.abc import Iterable
from dataclasses import dataclass

from lbbd.benders.context import Context
from lbbd.benders.groups.partial_schedule import PartialSchedule
from lbbd.model import Event, Solution
from lbbd.run.solvers import BENDERS

Group = frozenset[int]

_OUTDATING_CHANGE = 0.1
"""A group is formed anew when its cost has moved by this share of its gap: a smaller one may do by then."""


@dataclass
class GroupResult:
    """What is known about a group that runs alone. It outlives the group, which may form again."""

    bound: int = 0
    """What it pays at least, in any schedule of all the trains."""
    cost: int | None = None
    events: tuple[Event, ...] = ()
    """The best schedule found, which has that cost."""
    attempts: int = 0
    """How often its master has run out of budget."""


class Partition:
    """Disjoint groups that cover the trains. What a group *pays* is its cost in ``schedule``."""

    def __init__(self, context: Context, trains: Iterable[int]) -> None:
        self._context = context
        self.schedule = PartialSchedule(context.formulation)
        self.groups: dict[Group, int | None] = {frozenset([train]): None for train in trains}
        """The groups, each with what it paid when it was formed. None if there was no schedule then."""
        self._results: dict[Group, GroupResult] = {}
        self._source: Solution | None = None

    def __getitem__(self, group: Group) -> GroupResult:
        return self._results.setdefault(group, GroupResult())

    def follow_incumbent(self) -> None:
        solution = self._context.incumbent.solution
        if solution is not None and solution is not self._source:
            self._source, self.schedule = (
                solution,
                PartialSchedule(self._context.formulation, solution.events),
            )

    def is_settled(self, group: Group) -> bool:
        paid = self.schedule.cost(group)
        return paid is not None and paid <= self[group].bound

    def unsettled_groups(self) -> list[Group]:
        return [group for group in self.groups if not self.is_settled(group)]

    def can_do_better(self, group: Group) -> bool:
        cost, paid = self[group].cost, self.schedule.cost(group)
        return cost is not None and (paid is None or cost < paid)

    def is_outdated(self, group: Group) -> bool:
        """Tell whether a group should be split into single trains, because what it pays has changed."""
        paid, formed_at = self.schedule.cost(group), self.groups.get(group)
        if paid is None or len(group) == 1 or group not in self.groups or self.is_settled(group):
            return False
        return formed_at is None or abs(paid - formed_at) > _OUTDATING_CHANGE * (paid - self[group].bound)

    def outdated_groups(self) -> list[Group]:
        return [group for group in self.groups if self.is_outdated(group)]

    def raise_bound(self, group: Group, bound: int) -> None:
        if bound > self[group].bound:
            self[group].bound = bound
            self.publish()

    def merge(self, groups: list[Group]) -> None:
        merged = frozenset().union(*groups)
        for group in groups:
            del self.groups[group]
        self.groups[merged] = self.schedule.cost(merged)
        self[merged].bound = max(self[merged].bound, sum(self[group].bound for group in groups))
        self.publish()
        if self.groups[merged] is None:
            self.schedule.remove(merged)

    def split(self, group: Group) -> None:
        del self.groups[group]
        self.groups.update({frozenset([train]): None for train in sorted(group)})

    def publish(self) -> None:
        """Give the incumbent the sum of the groups' bounds."""
        self._context.incumbent.raise_bound(sum(self[group].bound for group in self.groups), BENDERS)
