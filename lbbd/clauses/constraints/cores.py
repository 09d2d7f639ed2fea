"""Cores: the few of many decisions that together rule out every schedule under a cap.

Each decision is a priced no-good against its opposite. To assume it is to assume that its price is not paid.
The last failure under such assumptions names those that it rests on, and only these are then shrunk.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from lbbd.clauses.constraints.encoding import AtomRow, NoGoodRow, add_no_goods
from lbbd.clauses.groups.forest import Forest
from lbbd.clauses.groups.merging import Tree
from lbbd.clauses.groups.minimising import NoScheduleError
from lbbd.clauses.master import Master
from lbbd.clauses.state.literals import lower_side, upper_side, variable_of
from lbbd.clauses.state.tables import FOUND, INFEASIBLE, UNFINISHED
from lbbd.run.groups import overlap_per_size
from lbbd.run.incumbent import Incumbent


class Assumptions:
    """A master that is asked for a schedule of all trains that costs less than ``below``, or for any."""

    def __init__(self, master: Master, incumbent: Incumbent, below: int | None) -> None:
        self._master, self._forest, self._below = master, Forest(master, incumbent), below
        self._trains = frozenset(range(len(incumbent.problem.trains)))
        self._cost = master.zero if below is None else self._forest.leaf(self._trains).cost
        self._selectors: list[int] = []
        self._rows: list[NoGoodRow] = []

    def add(self, opposites: Iterable[Sequence[AtomRow]]) -> int:
        """Return the *selector* of a decision, which says that none of some lists of atoms holds."""
        self._selectors.append(selector := self._master.new_cost(1))
        self._rows += (NoGoodRow(atoms, selector, 1) for atoms in opposites)
        return selector

    def core(self, assumed: Sequence[int]) -> list[int] | None:
        """Return some of these selectors under which there is no such schedule, or None if there is one."""
        master, s = self._master, self._master.state
        self._assume(set(assumed))
        cap = 0 if self._below is None else self._below - 1
        while (outcome := master.find(self._trains, self._cost, cap)) == UNFINISHED:
            pass
        if outcome == FOUND:
            return None
        if outcome == INFEASIBLE or master.lower(self._cost) > cap:
            return []
        if refuted := [selector for selector in assumed if master.lower(selector) > 0]:
            return refuted[:1]
        named = set(variable_of(s.learned.array["side"]).tolist())
        return [selector for selector in assumed if selector in named]

    def give_up_all_but(self, kept: Iterable[int]) -> None:
        """The others are never assumed again."""
        given_up = set(self._selectors).difference(kept)
        self._selectors = [selector for selector in self._selectors if selector not in given_up]
        self._master.add_facts([(lower_side(selector), 1) for selector in sorted(given_up)])

    def grow_tree(self) -> None:
        """Bound the groups of the whole problem. Without that, a question with few assumptions is slow."""
        if self._below is None:
            return
        self._assume(set())
        tree = Tree(self._forest, [self._forest.leaf([train]) for train in sorted(self._trains)])
        try:
            for _ in tree.grow(overlap_per_size):
                if tree.bound >= self._below:
                    break
        except NoScheduleError:
            return
        self._cost = self._master.total_of([group.cost for group in tree.witnesses])

    def _assume(self, assumed: set[int]) -> None:
        if self._rows:
            add_no_goods(self._master, self._rows)
            self._rows = []
        literals = [
            (upper_side(each), 0) if each in assumed else (lower_side(each), 1) for each in self._selectors
        ]
        self._master.refocus()
        self._master.assume(np.array(literals, int).reshape(-1, 2))
