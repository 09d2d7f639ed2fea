"""Groups in the problem's own terms, and back. Their bounds return as facts, without their clauses."""

from collections.abc import Iterable, Sequence

import numpy as np

from lbbd.clauses.groups.forest import Forest
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.groups.merging import Tree
from lbbd.clauses.master import Master
from lbbd.clauses.state.literals import lower_side
from lbbd.model import Event, InputError
from lbbd.run.snapshot import SavedGroup, SavedTree


class GroupNumbers:
    """Numbers some groups and all their parts, each after its parts.

    Attributes
    ----------
    of
        The number of each group.
    """

    def __init__(self, tops: Iterable[GroupState]) -> None:
        self._tops = dict.fromkeys(tops)
        self.of: dict[GroupState, int] = {}
        due = list(self._tops)
        while due:
            if missing := [part for part in due[-1].parts if part not in self.of]:
                due += missing
            else:
                self.of.setdefault(due.pop(), len(self.of))

    @property
    def groups(self) -> list[GroupState]:
        return list(self.of)

    def saved(self, master: Master) -> tuple[SavedGroup, ...]:
        """Only the given groups keep their plans. Those of their parts are of no more use."""
        rows = []
        for group in self.of:
            trains = () if group.parts else tuple(sorted(group.trains))
            parts = tuple(self.of[part] for part in group.parts)
            row = SavedGroup(
                trains, parts, group.bound, group.work, rounds=group.rounds, is_regrouped=group.is_regrouped
            )
            if group in self._tops and group.plan is not None:
                row = row._replace(plan=master.network.events_of(group.plan), plan_cost=int(group.plan_cost))
            rows.append(row)
        return tuple(rows)


def restore_groups(forest: Forest, rows: Sequence[SavedGroup]) -> list[GroupState]:
    groups: list[GroupState] = []
    trains = range(forest.master.state.trains.length)
    for number, row in enumerate(rows):
        if row.parts:
            one, other = (groups[part] for part in row.parts)
            if not one.trains.isdisjoint(other.trains):
                raise InputError(f"the parts of group {number} share a train")
            group = forest.merged(one, other)
        elif row.trains and all(train in trains for train in row.trains):
            group = forest.leaf(row.trains)
            group.floor = row.bound if row.plan_cost in (None, row.bound) else 0
        else:
            raise InputError(f"group {number} has no trains, or some that the problem lacks")
        group.work, group.rounds, group.is_regrouped = row.work, row.rounds, row.is_regrouped
        # After regrouping, an earlier round may have proven more than the new parts add up to.
        group.bound = max([row.bound, *(cap + 1 for cap, _ in row.rounds)])
        if row.plan is not None and row.plan_cost is not None:
            if {event.train for event in row.plan} != group.trains:
                raise InputError(f"the plan of group {number} is not one of its trains")
            group.plan, group.plan_cost = restore_plan(forest.master, row.plan), row.plan_cost
        groups.append(group)
    forest.master.add_facts([(lower_side(group.cost), group.bound) for group in groups])
    return groups


def restore_tree(forest: Forest, saved: SavedTree, groups: Sequence[GroupState]) -> Tree:
    tree = Tree(forest, *([groups[number] for number in numbers] for numbers in saved))
    trains = sorted(train for group in tree.groups for train in group.trains)
    if trains != list(range(forest.master.state.trains.length)):
        raise InputError("the groups of a tree do not have each train once")
    if not all(merge.parts and set(merge.parts) <= set(tree.groups) for merge in tree.merges):
        raise InputError("a merge under way is not one of its tree's groups")
    tree.add_up()
    return tree


def restore_plan(master: Master, events: Sequence[Event]) -> np.ndarray:
    index_of = master.network.index_of
    for time, train, operation in events:
        if not (0 <= operation < len(index_of[train]) and 0 <= time <= master.state.horizon):
            raise InputError(f"a plan has an event that the problem rules out: {(time, train, operation)}")
    return master.network.plan_of(events)
