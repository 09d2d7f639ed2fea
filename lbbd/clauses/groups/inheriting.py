"""The groups of an earlier master, for a stricter problem. Their bounds stay, and so do most plans."""

from collections.abc import Iterator, Sequence

import numpy as np

from lbbd.clauses.constraints.inheritance import inherit, operations_in
from lbbd.clauses.groups.forest import Forest
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.groups.merging import Tree
from lbbd.clauses.groups.saving import GroupNumbers
from lbbd.clauses.master import Master
from lbbd.clauses.state.literals import lower_side
from lbbd.clauses.tuning import TUNING
from lbbd.structure.differences import with_closed_routes, with_wrong_times


def inherit_trees(forest: Forest, earlier: Forest, trees: Sequence[Tree]) -> list[Tree]:
    """Return the same trees in a new forest, whose master gets the earlier one's clauses.

    A group is *stale* if its plan no longer works, and so are its parts that have the trains to blame.
    A stale merge that was easy is undone, as its parts may not collide any more.
    """
    master, old = forest.master, earlier.master
    tops = [group for tree in trees for group in (*tree.groups, *tree.merges)]
    twins: dict[GroupState, GroupState] = {}
    for group in GroupNumbers(tops).groups:
        twin = (
            forest.merged(*(twins[part] for part in group.parts))
            if group.parts
            else forest.leaf(group.trains)
        )
        twin.bound, twin.work, twin.is_stale = group.highest_refuted + 1, group.work, group.is_stale
        twin.floor = twin.floor if group.parts else group.floor
        twins[group] = twin
    operations = operations_in(master, old)
    inherit(master, old, operations)
    master.add_facts([(lower_side(twin.cost), twin.bound) for twin in twins.values()])

    plans = _OldPlans(master, earlier, operations)
    stale = {part for top in tops for part in _blamed(twins[top], plans.hand_down(top, twins[top]))}
    for group in stale:
        group.is_stale = True
    forest.plans.refresh()
    added = [forest.leaf([train]) for train in range(old.state.trains.length, master.state.trains.length)]
    heirs = []
    for tree in trees:
        groups = [each for top in tree.groups for each in _undone(forest, twins[top])]
        merges = [twins[each] for each in tree.merges if set(twins[each].parts) <= set(groups)]
        heirs.append(Tree(forest, [*groups, *added], merges))
    for group in stale:
        group.work = 0
    return heirs


class _OldPlans:
    """The groups' own plans, and for changed trains those in the last schedule, which has real tracks."""

    def __init__(self, master: Master, earlier: Forest, operations: np.ndarray) -> None:
        self._master, self._old, self._operations = master, earlier.master, operations
        layout, self._plans = master.network.layout, earlier.plans
        trains = zip(self._old.network.layout.problem.trains, layout.problem.trains, strict=False)
        self._changed = {train for train, (was, now) in enumerate(trains) if was is not now and was != now}
        self._plans.refresh()
        is_usable = self._changed and master.state.horizon >= self._old.state.horizon
        self._events = self._plans.events if is_usable else ()
        times, addresses = layout.arrays_of(self._events)
        self._schedule, self._trains = master.network.plan_of(self._events), layout.train[addresses]
        upset = with_closed_routes(layout, addresses) | with_wrong_times(layout, times, addresses)
        self._upset = upset if self._events else self._changed

    def hand_down(self, group: GroupState, twin: GroupState) -> list[frozenset[int]]:
        """Give the twin the group's plan, or else return the sets of trains that are to blame."""
        is_changed, plan, cost = not self._changed.isdisjoint(group.trains), None, group.plan_cost
        if is_changed and (upset := self._upset & group.trains):
            return [frozenset([train]) for train in upset]
        if not is_changed and group.plan is not None and self._operations[group.plan["index"]].min() >= 0:
            plan = group.plan.copy()
            plan["index"] = self._operations[plan["index"]]
        elif self._events:
            plan = self._schedule[np.isin(self._trains, list(group.trains))]
            cost = self._plans.cost_of(group.trains)
        if causes := self._broken(group.trains, plan):
            return causes
        if plan is not None:
            twin.plan, twin.plan_cost = plan, cost
            twin.rounds, twin.is_regrouped = group.rounds, group.is_regrouped
        return []

    def _broken(self, trains: frozenset[int], plan: np.ndarray | None) -> list[frozenset[int]]:
        """Return the trains of each new constraint on a group that its plan breaks, or may if it has none."""
        constraints, first = self._master.constraints, len(self._old.constraints)
        within = {k for k in range(first, len(constraints)) if constraints.trains_of(k) <= trains}
        if within and plan is not None:
            within.intersection_update(constraints.broken(self._master.network.events_of(plan), first))
        return [constraints.trains_of(position) for position in sorted(within)]


def _blamed(top: GroupState, causes: Sequence[frozenset[int]]) -> Iterator[GroupState]:
    due = [(top, causes)]
    while due:
        group, causes = due.pop()
        if within := [trains for trains in causes if trains <= group.trains]:
            yield group
            due += ((part, within) for part in group.parts)


def _undone(forest: Forest, top: GroupState) -> Iterator[GroupState]:
    due = [top]
    while due:
        forest.plans.lend_to(group := due.pop())
        was_easy = group.work < TUNING.work_of_a_lasting_merge
        if group.parts and group.is_stale and was_easy and not group.is_solved:
            due += group.parts
        else:
            yield group
