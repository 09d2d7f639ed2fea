"""A bound from all trains at once. Where one cost depends on them all, a tree takes them in too slowly."""

from collections.abc import Callable, Iterator, Sequence

from lbbd.clauses.groups.forest import Forest
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.groups.minimising import minimise
from lbbd.clauses.tuning import TUNING
from lbbd.run.incumbent import Incumbent


def bound_bottleneck(
    forest: Forest,
    incumbent: Incumbent,
    groups: Callable[[], Sequence[GroupState]],
    prove: Callable[[list[GroupState]], None],
) -> Iterator[None]:
    """Raise the cap on the sum of the best ``groups``, for as long as the bound rises fast."""
    parts = tuple(groups())
    whole = GroupState(
        trains=frozenset().union(*(part.trains for part in parts)),
        cost=forest.master.total_of([part.cost for part in parts]),
        parts=parts,
        floor=sum(part.floor for part in parts),
        bound=sum(part.bound for part in parts),
    )
    while not whole.is_solved:
        before = whole.bound
        for _ in minimise(forest.master, forest.plans, whole, whole.work + TUNING.work_for_a_bottleneck):
            prove([whole])
            yield
        if whole.plans_found and whole.plan is not None:
            incumbent.offer(forest.master.network.schedule_of(whole.plan))
        if whole.bound - before <= TUNING.bottleneck_gain * whole.bound:
            return
