"""The incumbent, cut into plans: any of its trains, without the others, are a schedule of their group."""

from collections.abc import Collection, Sequence

import numpy as np

from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.master import Master
from lbbd.model import Event, Solution
from lbbd.run.incumbent import Incumbent


class IncumbentPlans:
    """A copy of the incumbent's schedule. It changes only on `refresh`."""

    def __init__(self, incumbent: Incumbent, master: Master) -> None:
        self.cost: int | None = None
        self._incumbent, self._master = incumbent, master
        self.problem = incumbent.problem
        self._solution: Solution | None = None
        self.events: Sequence[Event] = ()

    def refresh(self) -> None:
        solution = self._incumbent.solution
        if solution is None or solution is self._solution:
            return
        master, horizon = self._master, self._master.state.horizon
        self._solution, self._costs = solution, master.constraints.costs_by_train(solution)
        self.cost = sum(self._costs)
        # Only a user's start can end after the horizon. It may not fit the tables, and then gives no plans.
        self.events = solution.events if all(last.time <= horizon for last in solution.events[-1:]) else ()
        self.plan = master.network.plan_of(self.events)
        self._trains = master.state.operations.array["train"][self.plan["index"]]

    def cost_of(self, trains: Collection[int]) -> int:
        return sum(self._costs[train] for train in trains)

    def plan_of(self, trains: Collection[int]) -> np.ndarray:
        is_wanted = np.zeros(len(self._costs), bool)
        is_wanted[list(trains)] = True
        return self.plan[is_wanted[self._trains]]

    def lend_to(self, group: GroupState) -> None:
        """Make it the group's plan even on a tie, as two such plans never collide."""
        if group.incumbent_seen != self.cost and len(self.plan):
            group.incumbent_seen = self.cost
            if (cost := self.cost_of(group.trains)) <= max(group.plan_cost, group.bound):
                group.plan, group.plan_cost = self.plan_of(group.trains), cost
