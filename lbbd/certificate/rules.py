"""The rules. Each states a fact about every schedule, and infers from it only what that fact implies.

The hint ``+v`` calls ``lower`` of the rule that defines ``v``, and ``-v`` calls ``upper``. Sums with
∞, which is `NEVER`, are ∞, so a rule needs no separate case for what is off the route.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field

from lbbd.certificate.bounds import NEVER, Bounds, Contradiction, Literal, Value
from lbbd.model import Component

_MOST_REMEMBERED = 4096

Term = tuple[int, int]
"""A variable, and an offset to add to it."""


@dataclass(slots=True)
class Link:
    """``later ≥ earlier + length``."""

    bounds: Bounds
    earlier: int
    later: int
    length: int

    def lower(self) -> None:
        self.bounds.tighten(self.later, self.bounds.value[self.earlier] + self.length)

    def upper(self) -> None:
        self.bounds.tighten(-self.earlier, self.bounds.value[-self.later] + self.length)


@dataclass(slots=True)
class Minimum:
    """``variable`` is the least of the terms, and at most one of them is on the route."""

    bounds: Bounds
    variable: int
    terms: Sequence[Term]
    shortcut: Link | None = None

    def lower(self) -> None:
        value, tighten = self.bounds.value, self.bounds.tighten
        tighten(self.variable, min([value[step] + offset for step, offset in self.terms], default=NEVER))
        earliest, latest = value[self.variable], -value[-self.variable]
        for step, offset in self.terms:
            time = value[step] + offset
            if time > latest:  # it is not the least, so it is off the route
                tighten(step, NEVER)
            elif time < earliest:
                tighten(step, earliest - offset)

    def upper(self) -> None:
        value, tighten = self.bounds.value, self.bounds.tighten
        for step, offset in self.terms:
            tighten(-self.variable, value[-step] - offset)
        latest = -value[-self.variable]
        if latest < NEVER:
            possible = [(step, offset) for step, offset in self.terms if value[step] + offset <= latest]
            if not possible:
                raise Contradiction
            if len(possible) == 1:
                step, offset = possible[0]
                tighten(-step, offset - latest)
        if self.shortcut:
            self.shortcut.upper()


@dataclass(slots=True)
class Order:
    """If ``variable`` is 1 then the links ``if_true`` hold, and if it is 0 then ``if_false``."""

    bounds: Bounds
    variable: int
    if_true: Sequence[Link]
    if_false: Sequence[Link]

    def lower(self) -> None:
        for link in self._links_that_hold():
            link.lower()

    def upper(self) -> None:
        for link in self._links_that_hold():
            link.upper()

    def _links_that_hold(self) -> Sequence[Link]:
        """While the order is open there are none, but a link that cannot hold settles it."""
        value = self.bounds.value
        if value[self.variable] == 1:
            return self.if_true
        if value[-self.variable] == 0:
            return self.if_false
        for links, converse in ((self.if_true, (-self.variable, 0)), (self.if_false, (self.variable, 1))):
            for link in links:
                if value[link.earlier] + link.length > -value[-link.later]:
                    self.bounds.tighten(*converse)
        return ()


@dataclass(slots=True)
class Charge:
    """``variable`` is the cost of starting at ``start``, which never falls with time, or 0 off the route."""

    bounds: Bounds
    variable: int
    start: int
    components: Sequence[Component]
    _deadlines: dict[Value, int] = field(default_factory=dict)

    def cost(self, time: int) -> int:
        return sum([component.cost(time) for component in self.components])

    def lower(self) -> None:
        value = self.bounds.value
        if value[self.start] < NEVER:
            cost = self.cost(int(value[self.start]))
            if -value[-self.start] < NEVER:
                self.bounds.tighten(self.variable, cost)
            elif cost > -value[-self.variable]:
                self.bounds.tighten(self.start, NEVER)

    def upper(self) -> None:
        value = self.bounds.value
        if -value[-self.start] < NEVER:
            self.bounds.tighten(-self.start, -self._deadline(-value[-self.variable]))

    def _deadline(self, budget: Value) -> int:
        """Return the last start that costs no more than the budget, or -1."""
        if budget not in self._deadlines:
            if len(self._deadlines) == _MOST_REMEMBERED:
                self._deadlines.clear()
            times = range(self.bounds.most[self.start] + 1)
            self._deadlines[budget] = bisect_right(times, budget, key=self.cost) - 1
        return self._deadlines[budget]


@dataclass(slots=True)
class Sum:
    """``variable = left + right``."""

    bounds: Bounds
    variable: int
    left: int
    right: int

    def lower(self) -> None:
        self.bounds.tighten(self.variable, self.bounds.value[self.left] + self.bounds.value[self.right])

    def upper(self) -> None:
        value = self.bounds.value
        self.bounds.tighten(-self.left, value[-self.variable] + value[self.right])
        self.bounds.tighten(-self.right, value[-self.variable] + value[self.left])


@dataclass(slots=True)
class NoGood:
    """The literals do not all hold. So if all but one do, then that one is false."""

    bounds: Bounds
    literals: Sequence[Literal]

    def propagate(self) -> None:
        value = self.bounds.value
        unsettled = [literal for literal in self.literals if value[literal[0]] < literal[1]]
        if not unsettled:
            raise Contradiction
        if len(unsettled) == 1:
            side, at_least = unsettled[0]
            self.bounds.tighten(-side, 1 - at_least)
