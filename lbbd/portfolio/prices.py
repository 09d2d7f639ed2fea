"""The price bound as a solver: when it starts, how much time it is worth, and how it adds up with groups."""

import math
from typing import TYPE_CHECKING, NamedTuple

from lbbd.portfolio.clauses import ClauseMasters
from lbbd.portfolio.member import Member, Shared
from lbbd.run.groups import Group
from lbbd.run.solvers import PRICES
from lbbd.structure.prices import Prices

if TYPE_CHECKING:
    from lbbd.prices.bound import PriceBound

_SECONDS_OF_CLAUSES_FIRST = 2.0
"""Unasked, prices wait until clause learning has run for so long. Most proofs end before it."""
_OPERATIONS_PER_SECOND, _MOST_OF_THE_LIMIT = 10_000, 0.2
"""A large problem's gap is wide for longer, so they wait a second more for so many operations, but not for
more than that share of the time limit."""
_WORK_OF_CLAUSES_FIRST = 30_000_000
"""The wait in the work of clause learning, which is all that a run that must repeat can go by."""
_WORTHWHILE_GAP = 0.06
"""Nor do they start on a smaller gap, since they seldom come closer than that to the optimum."""
_WORK_BEFORE_CHOICE = 30_000_000
"""Until then the prices are too rough to tell which trains they do not explain."""
_LEADING, _CATCHING_UP = 3.0, 1.0
"""The weights of prices that hold the bound, and that may yet, against 1 for each master."""


class _Proof(NamedTuple):
    """Some trains have prices. The others, if any, are set aside for clause learning."""

    bound: int
    prices: Prices
    work: int


class Pricing(Member):
    """It prices all trains. If a group of a few gets a better bound than that, it prices the others.

    Attributes
    ----------
    clauses
        The clause-learning masters, if they run.
    """

    name = PRICES

    def __init__(self, shared: Shared, workers: int) -> None:
        super().__init__(shared, workers)
        self.clauses: ClauseMasters | None = None
        self._engine: PriceBound | None = None
        by_size = (
            _SECONDS_OF_CLAUSES_FIRST + sum(map(len, self._incumbent.problem.trains)) / _OPERATIONS_PER_SECOND
        )
        self._wait = max(
            _SECONDS_OF_CLAUSES_FIRST, min(by_size, _MOST_OF_THE_LIMIT * self._incumbent.time_limit)
        )
        self._aside: frozenset[int] | None = None
        self._of_all: _Proof | None = None  # kept once the engine has turned to the others

    def is_ready(self, worker: int) -> bool:
        # A certificate numbers the prices after the lines of the master, so that must have begun.
        can_be_certified = self._certificate is None or (self.clauses is not None and self.clauses.has_first)
        return can_be_certified and self.weight > 0 and self.load()

    @property
    def weight(self) -> float:
        incumbent, engine = self._incumbent, self._engine
        is_named = self.name in self._options.choice.required
        if engine is None:
            is_close = (
                incumbent.cost is not None and incumbent.bound >= (1 - _WORTHWHILE_GAP) * incumbent.cost
            )
            return _CATCHING_UP if is_named or (self._is_due() and not is_close) else 0.0
        if self._is_choice_due() or self._is_split_due() or self._bound() > incumbent.bound:
            return _LEADING
        if engine.is_finished:
            return 0.0
        if incumbent.bound_source == PRICES:
            return _LEADING
        # Would as much work again, at its latest pace, take it to the best bound?
        may_lead = self._bound() + engine.gain_per_work * max(1, engine.work) >= incumbent.bound
        return _CATCHING_UP if may_lead or is_named else 0.0

    def groups(self) -> list[Group]:
        """Return the best partition. Its groups may have risen since, and raise the bound now."""
        if self._engine is None and self._of_all is None:
            return []
        bound, prices, work = self._best()
        self._incumbent.raise_bound(bound, PRICES)
        costs = self._incumbent.costs_by_train()
        cost = None if costs is None else sum(costs[train] for train in prices.trains)
        priced = Group(trains=prices.trains, bound=prices.bound or 0, cost=cost, work=work, source=PRICES)
        return [
            priced,
            *(self.clauses.first.aside_groups() if self.clauses and self._is_partial(prices) else ()),
        ]

    def certificate_lines(self) -> tuple[bytes, bool]:
        """Return the proof of the best prices, and whether the bound also rests on trains set aside."""
        from lbbd.prices.proof import price_lines

        prices = self._best().prices
        return price_lines(self._incumbent.problem, prices), self._is_partial(prices)

    def _step(self, worker: int) -> bool:
        from lbbd.prices.bound import PriceBound
        from lbbd.prices.choice import better_in_a_group

        incumbent = self._incumbent
        if self._engine is None:
            self._engine = PriceBound(incumbent.problem, should_stop=incumbent.should_stop)
        elif self.clauses and self._is_choice_due():
            self._aside = frozenset(better_in_a_group(self._engine, incumbent.costs_by_train() or ()))
            self.clauses.first.set_aside(self._aside)
        elif self._aside and self._is_split_due():
            self._of_all, self._engine = self._best(), None  # Two engines would take twice the memory.
            others = set(self._of_all.prices.trains) - self._aside
            self._engine = PriceBound(incumbent.problem, others, incumbent.should_stop)
        self._engine.step(incumbent.cost)
        if self._engine.is_infeasible:
            incumbent.prove_infeasible((), PRICES)
        else:
            incumbent.raise_bound(self._bound(), PRICES)
        return not self._engine.is_finished or self.clauses is not None  # whose groups may yet add to it

    def _is_due(self) -> bool:
        if self.clauses is None or self.clauses.started_at is None:
            return False
        if self._options.iterations is not None:
            return self._statistics.work >= _WORK_OF_CLAUSES_FIRST
        return self._incumbent.elapsed >= self.clauses.started_at + self._wait

    def _is_choice_due(self) -> bool:
        """Tell whether it is time to choose the trains to set aside."""
        engine = self._engine
        if engine is None or self._aside is not None or self._incumbent.cost is None:
            return False
        is_settled = engine.work >= _WORK_BEFORE_CHOICE and engine.gain_per_work < math.inf
        return (is_settled or engine.is_finished) and self.clauses is not None and self.clauses.has_first

    def _is_split_due(self) -> bool:
        """Tell whether the trains set aside have come to a better bound than the prices give them."""
        if not (self._aside and self._engine and self.clauses) or self._of_all is not None:
            return False
        shares = self._engine.shares()
        return self.clauses.first.aside_bound > sum(shares[train] for train in self._aside)

    def _bound(self) -> int:
        """The engine's, with that of the trains that it leaves out."""
        aside = self.clauses.first.aside_bound if self.clauses and self._of_all else 0
        return aside + (self._engine.bound if self._engine else 0)

    def _best(self) -> _Proof:
        engine, of_all = self._engine, self._of_all
        if of_all and (engine is None or (of_all.bound >= self._bound() and not engine.is_infeasible)):
            return of_all
        assert engine is not None
        return _Proof(self._bound(), engine.prices(), engine.work)

    def _is_partial(self, prices: Prices) -> bool:
        return len(prices.trains) < len(self._incumbent.problem.trains)

    def _release(self, worker: int) -> None:
        """What it has proven must stay, for the result's groups and the certificate."""
