"""The price bound, and how it adds up with the groups of the trains that it leaves out."""

import math
from typing import TYPE_CHECKING, NamedTuple

from lbbd.portfolio.solvers.clauses import ClauseLearning
from lbbd.portfolio.subsolver import Outlook, SolveState, SubSolver
from lbbd.run.groups import Group
from lbbd.run.incumbent import Incumbent
from lbbd.run.solvers import PRICES, SOLVERS
from lbbd.structure.prices import Prices

if TYPE_CHECKING:
    from lbbd.clauses.groups.unpriced import UnpricedTrains
    from lbbd.prices.bound import PriceBound

_WORK_PER_SECOND = 35e6
_WORK_BEFORE_CHOICE = 30_000_000
"""Until then the prices are too rough to tell which trains they do not explain."""


class _Proof(NamedTuple):
    """Some trains have prices. The others, if any, are left to clause learning."""

    bound: int
    prices: Prices
    work: int


class Pricing(SubSolver):
    """It prices all trains. If ``clauses`` gives a few of them a better bound, it prices only the others."""

    name, title, kernels = PRICES, SOLVERS[PRICES].title, SOLVERS[PRICES].kernels

    def __init__(
        self, incumbent: Incumbent, clauses: ClauseLearning | None, *, is_named: bool, is_certifying: bool
    ) -> None:
        self._incumbent, self._clauses = incumbent, clauses
        self._is_named, self._is_certifying = is_named, is_certifying
        self._engine: PriceBound | None = None
        self._has_chosen = False
        self._of_all: _Proof | None = None  # kept once the engine has turned to the others

    def outlook(self) -> Outlook:
        """It is good while the prices hold the bound, and fair while they may yet catch up with it."""
        incumbent, engine = self._incumbent, self._engine
        if engine is None:
            # A certificate numbers the prices after the lines of the master, so that must have begun.
            return Outlook.IDLE if self._is_certifying and self._unpriced is None else Outlook.FAIR
        if self._is_choice_due() or self._is_split_due() or self._bound() > incumbent.bound:
            return Outlook.GOOD
        if not engine.is_finished:
            if incumbent.bound_source == PRICES:
                return Outlook.GOOD
            # Would as much work again, at its latest pace, take it to the best bound?
            if (
                self._is_named
                or self._bound() + engine.gain_per_work * max(1, engine.work) >= incumbent.bound
            ):
                return Outlook.FAIR
        return Outlook.IDLE if self._clauses and not self._clauses.is_closed else Outlook.DONE

    def step(self, state: SolveState) -> float:
        from lbbd.prices.bound import PriceBound
        from lbbd.prices.choice import better_in_a_group

        incumbent, unpriced = self._incumbent, self._unpriced
        if self._engine and unpriced and self._is_choice_due():
            unpriced.trains = frozenset(better_in_a_group(self._engine, incumbent.costs_by_train() or ()))
            self._has_chosen = True
        elif unpriced and self._is_split_due():
            self._of_all, self._engine = self._best(), None  # Two engines would take twice the memory.
        if self._engine is None:
            others = set(self._of_all.prices.trains) - unpriced.trains if self._of_all and unpriced else None
            self._engine = PriceBound(incumbent.problem, others, incumbent.should_stop)
        before = self._engine.work
        self._engine.step(incumbent.cost)
        if self._engine.is_infeasible:
            incumbent.prove_infeasible((), PRICES)
        else:
            incumbent.raise_bound(self._bound(), PRICES)
        return (self._engine.work - before) / _WORK_PER_SECOND

    def suspend(self) -> None:
        self._incumbent.raise_bound(self._bound(), PRICES)  # The unpriced trains may have risen since.

    def groups(self) -> list[Group]:
        if self._engine is None and self._of_all is None:
            return []
        _, prices, work = self._best()
        costs = self._incumbent.costs_by_train()
        cost = None if costs is None else sum(costs[train] for train in prices.trains)
        priced = Group(trains=prices.trains, bound=prices.bound or 0, cost=cost, work=work, source=PRICES)
        return [priced, *(self._unpriced.groups() if self._unpriced and self._is_partial(prices) else ())]

    def certificate_lines(self) -> tuple[bytes, bool]:
        """Return the proof of the best prices, and whether the bound also rests on unpriced trains."""
        from lbbd.prices.proof import price_lines

        prices = self._best().prices
        return price_lines(self._incumbent.problem, prices), self._is_partial(prices)

    @property
    def _unpriced(self) -> "UnpricedTrains | None":
        """The one link to clause learning, once that has begun."""
        return self._clauses.solver.unpriced if self._clauses and self._clauses.solver else None

    def _is_choice_due(self) -> bool:
        """Tell whether it is time to choose the trains to leave out."""
        engine = self._engine
        if engine is None or self._unpriced is None or self._has_chosen or self._incumbent.cost is None:
            return False
        return engine.is_finished or (engine.work >= _WORK_BEFORE_CHOICE and engine.gain_per_work < math.inf)

    def _is_split_due(self) -> bool:
        """Tell whether those trains have come to a better bound than the prices give them."""
        unpriced = self._unpriced
        if not (unpriced and unpriced.trains and self._engine) or self._of_all is not None:
            return False
        shares = self._engine.shares()
        return unpriced.bound > sum(shares[train] for train in unpriced.trains)

    def _bound(self) -> int:
        """The engine's, with that of the trains that it leaves out."""
        others = self._unpriced.bound if self._unpriced and self._of_all else 0
        return others + (self._engine.bound if self._engine else 0)

    def _best(self) -> _Proof:
        engine, of_all = self._engine, self._of_all
        if of_all and (engine is None or (of_all.bound >= self._bound() and not engine.is_infeasible)):
            return of_all
        assert engine is not None
        return _Proof(self._bound(), engine.prices(), engine.work)

    def _is_partial(self, prices: Prices) -> bool:
        return len(prices.trains) < len(self._incumbent.problem.trains)
