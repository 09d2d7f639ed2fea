"""A bound from all trains at once. Where one cost depends on them all, a tree takes them in too slowly."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from lbbd.clauses.groups.forest import Forest
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.groups.minimising import minimise
from lbbd.clauses.state.tables import NONE, State
from lbbd.clauses.tuning import TUNING
from lbbd.run.incumbent import Incumbent


def bound_bottleneck(
    forest: Forest,
    incumbent: Incumbent,
    groups: Callable[[], Sequence[GroupState]],
    prove: Callable[[list[GroupState]], None],
) -> Iterator[None]:
    """Raise the cap on the sum of the best ``groups``, for as long as the bound rises fast."""
    master = forest.master
    if is_makespan := _is_makespan(master.state):
        master.precedences(_pairs_for_deadlines(master.state))
    parts = tuple(groups())
    whole = GroupState(
        trains=frozenset().union(*(part.trains for part in parts)),
        cost=master.total_of([part.cost for part in parts]),
        parts=parts,
        floor=sum(part.floor for part in parts),
        bound=sum(part.bound for part in parts),
    )
    while not whole.is_solved:
        before = whole.bound
        for _ in minimise(master, forest.plans, whole, whole.work + TUNING.work_for_a_bottleneck):
            if is_makespan:  # Its bound comes from overloads, so no pause outlasts a stretch.
                master.state.resources.array["skips"] = 0
            prove([whole])
            yield
        if whole.plans_found and whole.plan is not None:
            incumbent.offer(master.network.schedule_of(whole.plan))
        if whole.bound - before <= TUNING.bottleneck_gain * whole.bound:
            return
        if is_makespan:  # The caps have been growing, and one that overloads nothing is far harder.
            whole.longest_step = 0


def _is_makespan(s: State) -> bool:
    """Tell whether only exits pay, and each holds a resource, so that it waits for the others there."""
    operations = s.operations.array[s.charges.array["operation"]]
    is_exit = operations["first_onward"] == operations["end_onward"]
    return bool((is_exit & (operations["first_held"] < operations["end_held"])).all())


def _pairs_for_deadlines(s: State) -> list[tuple[int, int]]:
    """Return pairs of visits whose precedences take the cap on a makespan to every visit, as a deadline.

    It reaches a train through the precedence with the exit, and then `jumps` over each visit that has none.
    Left alone, the master may stay with the conflicts that it knows, and never make them.
    """
    visits, pairs = s.visits.array, []
    is_at_exit = s.uses.array["operation"][visits["end_use"] - 1] == s.trains.array["exit"][visits["train"]]
    last_at = {visits["resource"][visit]: visit for visit in np.flatnonzero(is_at_exit)}
    for visit, (train, resource, next_user) in enumerate(visits[["train", "resource", "next_user"]].tolist()):
        other = int(last_at.get(resource, next_user))
        if other != NONE and visits["train"][other] != train:
            pairs.append((visit, other))
    return pairs
