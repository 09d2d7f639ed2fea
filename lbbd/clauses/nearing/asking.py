"""Asks a master for a schedule that grants a wish, and costs no more.

After a proof each group pays its bound, so none may pay more. A question therefore starts with the groups
that the wish speaks of. If they cannot grant it, no schedule can. If they can, but get in the way of other
groups, those are taken in too.
"""

from collections.abc import Sequence

import numpy as np

from lbbd.clauses.groups.collisions import joined_plan
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.master import Master
from lbbd.clauses.nearing.wishes import Choices, Wish
from lbbd.clauses.state.literals import upper_side
from lbbd.clauses.state.tables import FOUND, UNFINISHED
from lbbd.structure.stopping import ShouldStop, heed


class Asker:
    """
    Parameters
    ----------
    master
        It gets facts that only hold near the plan.
    groups, costs
        A partition of the trains, and what each train pays.
    """

    def __init__(
        self, master: Master, groups: Sequence[GroupState], costs: Sequence[int], should_stop: ShouldStop
    ) -> None:
        self.master, self._should_stop = master, should_stop
        self._caps = {group: sum(costs[train] for train in group.trains) for group in groups}

    def cap_groups(self) -> None:
        """Let no group pay more. As facts, the caps are propagated once and not for each question."""
        self.master.add_facts([(upper_side(group.cost), -cap) for group, cap in self._caps.items()])

    def join_groups(self) -> None:
        """Ask about all trains at once from now on."""
        trains = frozenset(range(self.master.state.trains.length))
        cost = self.master.total_of([group.cost for group in self._caps])
        self._caps = {GroupState(trains=trains, cost=cost): sum(self._caps.values())}

    def keep(self, wish: Wish) -> None:
        """Make a wish hold from now on. The last schedule must grant it. Orders need `join_groups` first."""
        self.master.add_facts(wish.literals(self.master))

    def ask(self, wish: Wish, present: Choices, work: float) -> Choices | None:
        """Return a schedule of all trains that grants it, if so much work finds one."""
        master, trains, limit = self.master, wish.trains(self.master), self.master.state.work + work
        master.assume(wish.literals(master))
        train_of = master.state.operations.array["train"].copy()
        while True:
            groups = [group for group in self._caps if not trains.isdisjoint(group.trains)]
            trains = set().union(*(group.trains for group in groups))
            if not self._finds(groups, frozenset(trains), limit):
                return None
            rest = present.plan[~np.isin(train_of[present.plan["index"]], list(trains))]
            joined = self._joined(master.plan(), rest) if len(rest) else master.plan()
            if isinstance(joined, np.ndarray):
                return Choices(master, joined)
            trains |= joined

    def _finds(self, groups: Sequence[GroupState], trains: frozenset[int], work_limit: float) -> bool:
        master, outcome = self.master, UNFINISHED
        master.return_to_root()
        cost = master.total_of([group.cost for group in groups])
        cap = sum(self._caps[group] for group in groups)
        while outcome == UNFINISHED and master.state.work < work_limit:
            heed(self._should_stop)
            outcome = master.find(trains, cost, cap)
        return outcome == FOUND

    def _joined(self, *plans: np.ndarray) -> np.ndarray | set[int]:
        """Return the plan that two make together, or else the trains that keep them from making one."""
        master, everyone = self.master, range(self.master.state.trains.length)
        if colliding := set(master.overlaps(everyone, plans)[:2].ravel().tolist()):
            return colliding
        return set(everyone) if isinstance(plan := joined_plan(master.network, plans), tuple) else plan
