"""Gives the best schedule an earlier plan's routes, and then its orders.

The wishes that the schedule grants become facts of a master. The others are asked for: all at once, and if
that fails, in halves or singly. Facts are only ever added, so a wish that is refuted stays so.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lbbd.clauses.groups.keeping import prefer
from lbbd.clauses.nearing.asking import Asker
from lbbd.clauses.nearing.wishes import Choices, Wish
from lbbd.clauses.solver import ClauseSolver
from lbbd.model import Event
from lbbd.model.solution import as_events
from lbbd.run.incumbent import Incumbent
from lbbd.run.strategy import Strategy
from lbbd.structure.stopping import ShouldStop

_WORK_PER_QUESTION = 2_000_000
"""Only the question for one train's whole route may take more, and only after a proof."""
_MOST_ASKED_SINGLY = 16
"""Most wishes are refuted, and halving then takes twice the questions."""


class Nearing:
    """``should_stop`` ends it with `Stopped`. The incumbent must have a schedule, and gets the nearest."""

    def __init__(
        self,
        incumbent: Incumbent,
        plan: Sequence[Event],
        strategy: Strategy,
        earlier: ClauseSolver | None,
        should_stop: ShouldStop,
    ) -> None:
        self._incumbent, self._should_stop = incumbent, should_stop
        # On a pool a master does not say which track a train takes.
        self._strategy = replace(strategy, settings=replace(strategy.settings, clause_pools=False))
        self._granted: list[Wish] = []
        self._work = 0
        self._follow(earlier)
        self._old = self._choices(as_events((0, train, operation) for _, train, operation in plan))

    def run(self) -> int:
        """Return the work that it took."""
        first = self._present
        try:
            self._take_routes()
            self._take_orders()
        finally:
            if self._present is not first and not self._incumbent.has_user_rules:
                self._offer(self._present)
        return self._work

    def _follow(self, earlier: ClauseSolver | None) -> None:
        """Take a master that knows all constraints so far."""
        incumbent = self._incumbent
        if earlier is None or earlier.constraints is not incumbent.constraints or earlier.has_pools:
            earlier = ClauseSolver(incumbent, self._strategy, earlier=earlier, should_stop=self._should_stop)
        self._solver, (master, groups) = earlier, earlier.copy_with_groups()
        # One group may pay more for another's gain, unless their bounds add up to the cost.
        has_slack = sum(group.bound for group in groups) < incumbent.bound == incumbent.cost
        assert incumbent.solution is not None
        costs = incumbent.constraints.costs_by_train(incumbent.solution)
        self._asker = Asker(master, groups, costs, self._should_stop)
        if has_slack or incumbent.has_user_rules:
            self._asker.join_groups()
        else:
            self._asker.cap_groups()
        self._asker.keep(Wish.for_all(self._granted))
        self._present = self._choices(incumbent.solution.events)
        prefer(master, self._present.plan)

    def _choices(self, events: Sequence[Event]) -> Choices:
        return Choices(self._asker.master, self._asker.master.network.plan_of(events))

    def _take_routes(self) -> None:
        old, is_proven = self._old, self._incumbent.cost == self._incumbent.bound
        self._keep(Wish(old.steps[self._present.takes(old.steps)]))
        stretches = old.stretches(self._present)
        self._grant([*map(Wish.for_all, stretches)], math.inf if is_proven else _WORK_PER_QUESTION)
        self._grant([wish for each in stretches if len(each) > 1 for wish in each])

    def _take_orders(self) -> None:
        """Each two trains have one wish. Once orders have changed, other visits follow each other."""
        visits, seen = self._asker.master.state.visits.array["train"].copy(), np.empty(0, int)
        steps = self._present.steps
        self._asker.join_groups()  # With all routes and most orders kept, that is the quicker way.
        while True:
            orders = self._old.orders(self._present)
            codes, rows = np.unique(orders[:, 0] * len(visits) + orders[:, 1], return_index=True)
            orders, seen = orders[rows[~np.isin(codes, seen)]], np.append(seen, codes)
            is_kept, missed = self._present.keeps(orders), defaultdict(list)
            if is_kept.all():
                return
            self._asker.master.precedences(orders)  # at once, as each new one costs a new focus
            self._keep(Wish(steps, orders[is_kept]))
            for order in orders[~is_kept]:
                missed[tuple(visits[order])].append(order)
            self._grant([Wish(orders=np.array(each)) for each in missed.values()])
            steps = steps[:0]

    def _grant(self, wishes: Sequence[Wish], work_for_one: float = _WORK_PER_QUESTION) -> None:
        missing = [wish for wish in wishes if not self._present.grants(wish)]
        if len(missing) < len(wishes):
            self._keep(Wish.for_all(filter(self._present.grants, wishes)))
        is_one = len(missing) == 1
        work = work_for_one if is_one else _WORK_PER_QUESTION
        if missing and not self._ask(Wish.for_all(missing), work) and not is_one:
            size = 1 if len(missing) <= _MOST_ASKED_SINGLY else (len(missing) + 1) // 2
            for first in range(0, len(missing), size):
                self._grant(missing[first : first + size], work_for_one)

    def _keep(self, wish: Wish) -> None:
        self._granted.append(wish)
        self._asker.keep(wish)

    def _ask(self, wish: Wish, work: float) -> bool:
        incumbent = self._incumbent
        while True:
            began_at = self._asker.master.state.work
            found = self._asker.ask(wish, self._present, work)
            self._work += self._asker.master.state.work - began_at
            if is_kept := found is not None and (not incumbent.has_user_rules or self._offer(found)):
                self._present = found
                self._keep(wish)
            if self._solver.constraints is incumbent.constraints or incumbent.solution is None:
                return is_kept
            self._follow(self._solver)  # A subproblem has answered.
            if is_kept:
                return True

    def _offer(self, choices: Choices) -> bool:
        return self._incumbent.offer(self._asker.master.network.schedule_of(choices.plan), wins_a_tie=True)
