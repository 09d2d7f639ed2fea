"""One master with one tree of groups, for a user who takes the steps by hand."""

from collections.abc import Generator, Iterable

from lbbd.clauses.constraints.encoding import restrict
from lbbd.clauses.groups.forest import Forest
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.groups.merging import Tree, first_groups
from lbbd.clauses.master import Master
from lbbd.run.incumbent import Incumbent
from lbbd.run.result import Statistics, added
from lbbd.run.strategy import Strategy
from lbbd.structure.restriction import Restriction


class Workspace:
    """Its incumbent has the problem, which may be restricted, and what is known of it."""

    def __init__(self, master: Master, incumbent: Incumbent, strategy: Strategy) -> None:
        self.incumbent, self._strategy = incumbent, strategy
        self.forest = Forest(master, incumbent)
        leaves, self._tied = first_groups(self.forest, incumbent.restriction, strategy.settings)
        self.tree = Tree(self.forest, leaves)
        self._counted = self._counts()

    def new_counts(self) -> Statistics:
        """Return what the master has done since the last call."""
        before, self._counted = self._counted, self._counts()
        return added(self._counted, before, -1)

    def _counts(self) -> Statistics:
        s = self.forest.master.state
        return Statistics(decisions=s.decisions, failures=s.failures, work=s.work)

    def restricted(self, restriction: Restriction) -> "Workspace":
        """Return a workspace whose master starts with all that this one has learned."""
        master = self.forest.master.copy()
        restrict(master, restriction)
        return Workspace(master, self.start_under(restriction), self._strategy)

    def start_under(self, restriction: Restriction) -> Incumbent:
        """Return an incumbent of the restricted problem, with the best known schedule that it allows."""
        incumbent = Incumbent(self.incumbent.problem, restriction=restriction)
        best, given = self.incumbent.solution, restriction.fixed.solution
        for known in (best,) if given is best else (best, given):
            if known is not None:
                incumbent.try_start(known.events)
        return incumbent

    def grow(self) -> Generator[None, None, None]:
        """Merge until the problem is solved."""
        self.incumbent.offer((yield from self.tree.grow(self._strategy.merge, together=self._tied)))

    def tree_of(self, trains: Iterable[int]) -> Tree:
        """Return a tree of just these trains. It starts from their largest groups so far."""
        wanted, due = frozenset(trains), list(self.tree.groups)
        groups: list[GroupState] = []
        while due:
            group = due.pop()
            if group.trains <= wanted:
                groups.append(group)
            elif group.parts:
                due += group.parts
            elif shared := group.trains & wanted:
                groups.append(self.forest.leaf(shared))
        return Tree(self.forest, groups)
