"""The constraints of a solve so far, with what the solvers derive from them."""

import copy
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence

from lbbd.model import Event, InputError, Problem, Solution
from lbbd.model.constraints import Constraint, Lag, NoGood, Reading, Resolver, account_of, dues
from lbbd.model.limits import MAX_COST, MAX_NUMBER, horizon
from lbbd.model.timetable import costs_by_train


class Constraints:
    """It never changes. More constraints give a new one, in which the old keep their positions.

    Attributes
    ----------
    is_open
        Whether more may come, so that a master should leave room for them.
    given, resolved
        Each as the user wrote it, and checked against the problem.
    payers, dearest
        For each account, the train in whose cost it counts, and the most that it can pay.
    """

    def __init__(self, problem: Problem, is_open: bool = False) -> None:
        self.problem, self.is_open = problem, is_open
        self.given: tuple[Constraint, ...] = ()
        self.resolved: tuple[Constraint, ...] = ()
        self.payers: dict[Hashable, int] = {}
        self.dearest: dict[Hashable, int] = {}
        self._resolver = Resolver(problem)

    def __len__(self) -> int:
        return len(self.given)

    def extended(self, more: Sequence[Constraint], argument: str, only_new: bool = False) -> "Constraints":
        """Return these with more, or with those of them that are not here yet. If there is none, itself."""
        pairs = list(zip(more, self._resolver.resolved(more, argument), strict=True))
        if pairs and only_new:
            known = Counter(self.resolved)
            pairs = [pair for pair in pairs if not _take(known, pair[1])]
        if not pairs:
            return self
        new = copy.copy(self)
        new.given += tuple(given for given, _ in pairs)
        new.resolved += tuple(resolved for _, resolved in pairs)
        new.payers, new.dearest = dict(self.payers), dict(self.dearest)
        for position, constraint in enumerate(new.resolved[len(self) :], len(self)):
            if constraint.price is not None:
                account = account_of(constraint, position)
                new.payers.setdefault(account, min(constraint.trains, default=0))
                new.dearest[account] = max(constraint.price, new.dearest.get(account, 0))
        new._check_limits(argument, has_new_lags=any(isinstance(each, Lag) for each in more))
        return new

    def mean_the_same_in(self, problem: Problem) -> bool:
        """A name may stand for another train there, or for none."""
        try:
            return tuple(Resolver(problem).resolved(self.given)) == self.resolved
        except InputError:
            return False

    def trains_of(self, position: int) -> frozenset[int]:
        """Return the trains that a group must have for a constraint to count in it."""
        constraint = self.resolved[position]
        payer = self.payers.get(account_of(constraint, position))
        return frozenset(constraint.trains if payer is None else constraint.trains | {payer})

    def lags(self) -> Iterator[tuple[int, Lag]]:
        return ((position, each) for position, each in enumerate(self.resolved) if isinstance(each, Lag))

    def named_resources(self) -> set[str]:
        """Return the resources that a constraint names, or that a named operation holds."""
        trains = self.problem.trains
        ordered = (order[2] for each in self.resolved if isinstance(each, NoGood) for order in each.orders)
        places = {place for each in self.resolved for place in each.places}
        return {*ordered, *(name for train, a in places for name, _ in trains[train][a].resources)}

    def horizon(self) -> int:
        """No event of an earliest schedule passes it, as a longest path has each lag at most once."""
        return horizon(self.problem) + sum(max(0, arc[2]) for _, lag in self.lags() for arc in lag.arcs)

    def broken(self, events: Sequence[Event], first: int = 0) -> list[int]:
        """Return the positions, from ``first`` on, of those that a valid schedule breaks."""
        positions = range(first, len(self))
        reading = Reading(self.problem, events if positions else ())
        return [position for position in positions if reading.breaks(self.resolved[position])]

    def penalty(self, events: Sequence[Event]) -> int | None:
        """Return the prices that a valid schedule pays, or None if it breaks a hard constraint."""
        paid = dues(self.resolved, self.broken(events))
        return None if paid is None else sum(paid.values())

    def costs_by_train(self, solution: Solution) -> list[int]:
        """Return what each train pays, with its prices. The schedule must keep the hard constraints."""
        costs = costs_by_train(self.problem, solution)
        paid = dues(self.resolved, self.broken(solution.events))
        assert paid is not None
        for account, price in paid.items():
            costs[self.payers[account]] += price
        return costs

    def _check_limits(self, argument: str, has_new_lags: bool) -> None:
        if not self.problem.trains:
            raise InputError(f"{argument}: a problem without trains takes no constraints")
        if (total := sum(self.dearest.values())) > MAX_COST:
            raise InputError(
                f"{argument}: the prices add up to {total:.3g}, above the limit of {MAX_COST:.0e}"
            )
        if has_new_lags and not fits(self.problem, end := self.horizon()):
            raise InputError(
                f"{argument}: with these lags an event could be as late as {end}, where a time would pass "
                f"{MAX_NUMBER} or the cost {MAX_COST:.0e}; use a coarser unit of time"
            )


def fits(problem: Problem, end: int) -> bool:
    """Tell whether times and costs stay within their limits up to a horizon."""
    return end <= MAX_NUMBER and sum(component.cost(end) for component in problem.objective) <= MAX_COST


def _take(known: Counter[Constraint], constraint: Constraint) -> bool:
    """Tell whether it is known. Two equal prices are both paid, so each copy counts once."""
    if constraint.price is None:
        known[constraint] += 1
        return known[constraint] > 1
    known[constraint] -= 1
    return known[constraint] >= 0
