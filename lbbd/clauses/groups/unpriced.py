"""The link from prices to clause learning: the few trains that prices leave to a tree of groups."""

from collections.abc import Iterator

from lbbd.clauses.groups.forest import Forest
from lbbd.clauses.groups.merging import Tree
from lbbd.run.groups import Group, overlap_per_size


class UnpricedTrains:
    """Their bound adds to that of prices on all other trains. Any thread may set ``trains``, once."""

    def __init__(self, forest: Forest) -> None:
        self.trains: frozenset[int] = frozenset()
        self.tree, self._forest = Tree(forest, []), forest

    @property
    def bound(self) -> int:
        return sum(group.bound for group in self.tree.witnesses)

    def groups(self) -> list[Group]:
        """Return the groups whose bounds add up to `bound`."""
        if self.tree.witnesses:
            return [self._forest.describe(group) for group in self.tree.witnesses]
        trains, plans = sorted(self.trains), self._forest.plans  # The tree has had no turn yet.
        return [
            Group(trains=tuple(trains), bound=0, cost=None if plans.cost is None else plans.cost_of(trains))
        ]

    def grow(self) -> Iterator[None]:
        self.tree = Tree(self._forest, [self._forest.leaf([train]) for train in sorted(self.trains)])
        yield from self.tree.grow(overlap_per_size)
