"""What the lines so far have established, and the scopes that take it back.

A *scope* narrows the proof to the schedules in which one literal holds. What follows in it may be false of
the others, so nothing outlives it but this: if it has no schedule, then the literal is false.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from lbbd.certificate.bounds import Bounds, Contradiction, Literal
from lbbd.certificate.network import Network, Visit
from lbbd.certificate.pools import Pools
from lbbd.model import Problem


@dataclass(slots=True)
class Scope:
    """An assumption, and what it takes to return to the state before it. `Bounds` keeps its own part."""

    line: int
    assumption: Literal
    last_number: int
    was_refuted: bool
    forgotten: dict[int, Callable[[], None]] = field(default_factory=dict)
    """The rules from before the scope that were forgotten in it."""


class Root:
    """The variables, bounds and rules between two lines. It checks nothing: `Checker` does."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.pools: Pools | None = None
        self.visits: dict[int, Visit] = {}
        self.orders: dict[int, tuple[Visit, Visit]] = {}
        """For each side of an order, the visit that it puts first, and the other."""
        self.scopes: list[Scope] = []
        """Those that are open, with the innermost last."""

    @cached_property
    def network(self) -> Network:
        """It is built when a line first needs it, since the pools decide which variables there are."""
        return Network(self.problem, self.pools)

    @cached_property
    def bounds(self) -> Bounds:
        return self.network.bounds

    @cached_property
    def rules(self) -> dict[int, Callable[[], None]]:
        return self.network.rules

    @cached_property
    def is_refuted(self) -> bool:
        return any(self.bounds.value[v] > -self.bounds.value[-v] for v in self.bounds.most)

    def establish(self, side: int, at_least: int) -> None:
        """Make a literal hold at the root, which may refute it."""
        if not self.is_refuted:
            try:
                self.bounds.tighten(side, at_least)
            except Contradiction:
                self.is_refuted = True
            self.bounds.keep()

    def forget(self, number: int) -> None:
        rule = self.rules.pop(number)
        if self.scopes and number <= self.scopes[-1].last_number:
            self.scopes[-1].forgotten[number] = rule

    def open_scope(self, line: int, assumption: Literal) -> None:
        self.scopes.append(Scope(line, assumption, self.network.last_number, self.is_refuted))
        self.bounds.save()
        self.establish(*assumption)

    def end_scope(self) -> None:
        """Go back to before the innermost scope, which must be refuted, and negate its assumption."""
        scope = self.scopes.pop()
        self.bounds.restore()
        while (number := self.network.last_number) > scope.last_number:
            self.visits.pop(number, None)
            self.orders.pop(number, None)
            self.orders.pop(-number, None)
            self.network.drop_last_number()
        self.rules.update(scope.forgotten)
        self.is_refuted = scope.was_refuted
        side, at_least = scope.assumption
        self.establish(-side, 1 - at_least)
