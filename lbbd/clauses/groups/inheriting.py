"""The groups of an earlier master, for a stricter problem. Their bounds stay, and so do most plans."""

from collections.abc import Sequence, Set

from lbbd.clauses.constraints.inheritance import inherit, operations_in
from lbbd.clauses.groups.forest import Forest
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.groups.merging import Tree
from lbbd.clauses.groups.saving import GroupNumbers
from lbbd.clauses.master import Master
from lbbd.clauses.state.literals import lower_side


def inherit_trees(forest: Forest, old: Master, trees: Sequence[Tree], changed: Set[int]) -> list[Tree]:
    """Return the same trees in a new forest, whose master gets the old one's clauses.

    A group is *stale* if it has a train that has ``changed``, or all trains of a new constraint that its plan
    breaks. It loses its plan, and so do those of its parts of which that is true.
    """
    master, tops = forest.master, [group for tree in trees for group in (*tree.groups, *tree.merges)]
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

    for group in tops:
        causes = [frozenset([train]) for train in changed & group.trains] or _broken_by(group, master, old)
        _mark_stale(twins[group], causes)
        if not causes and group.plan is not None and (indices := operations[group.plan["index"]]).min() >= 0:
            twin = twins[group]
            twin.plan, twin.plan_cost, twin.rounds = group.plan.copy(), group.plan_cost, group.rounds
            twin.plan["index"], twin.is_regrouped = indices, group.is_regrouped
    added = [forest.leaf([train]) for train in range(old.state.trains.length, master.state.trains.length)]
    return [
        Tree(forest, [*map(twins.__getitem__, tree.groups), *added], map(twins.__getitem__, tree.merges))
        for tree in trees
    ]


def _broken_by(group: GroupState, master: Master, old: Master) -> list[frozenset[int]]:
    """Return the trains of each new constraint within a group that its plan breaks, or may if it has none."""
    constraints, first = master.constraints, len(old.constraints)
    within = {k for k in range(first, len(constraints)) if constraints.trains_of(k) <= group.trains}
    if within and group.plan is not None:
        within.intersection_update(constraints.broken(old.network.events_of(group.plan), first))
    return [constraints.trains_of(position) for position in sorted(within)]


def _mark_stale(top: GroupState, causes: Sequence[frozenset[int]]) -> None:
    due = [(top, causes)]
    while due:
        group, causes = due.pop()
        if within := [trains for trains in causes if trains <= group.trains]:
            group.is_stale, group.work = True, 0
            due += ((part, within) for part in group.parts)
