"""What is known about each variable.

Variable ``v`` has two *sides*: ``value[v]`` is its lower bound, and ``value[-v]`` its upper bound negated.
So every inference raises a side, and the *literal* ``(side, k)`` holds once ``value[side] ≥ k``.
"""

import math

NEVER = math.inf
"""The time of what is off the route. Every other value is a whole number, so nothing is ever rounded."""

Value = int | float
Literal = tuple[int, int]


class Contradiction(Exception):
    """No value is left for some variable."""


class Bounds:
    def __init__(self) -> None:
        self.value: dict[int, Value] = {}
        self.most: dict[int, int] = {}
        self._trail: list[tuple[int, Value]] = []
        self._saved: list[dict[int, Value]] = []
        """For each `save` that is still to be restored, what the sides that have changed since were then."""

    def add(self, variable: int, least: int, most: int, *, may_be_never: bool) -> None:
        """Add a variable that lies from ``least`` to ``most``, or perhaps at ∞."""
        self.most[variable] = most
        self.value[variable] = least if least <= most else NEVER
        self.value[-variable] = -NEVER if may_be_never else -most

    def remove(self, variable: int) -> None:
        del self.most[variable], self.value[variable], self.value[-variable]

    def tighten(self, side: int, at_least: Value) -> None:
        """Raise a side, skipping the gap between ``most`` and ∞, or raise `Contradiction`."""
        old = self.value[side]
        if at_least > old:
            if side > 0:
                if at_least > self.most[side]:
                    at_least = NEVER
            elif -at_least > self.most[-side]:
                at_least = -self.most[-side]
            if at_least > -self.value[-side]:
                raise Contradiction
            self._trail.append((side, old))
            self.value[side] = at_least

    def keep(self) -> None:
        """Put the changes so far out of the reach of `undo`."""
        if self._saved:
            for side, old in self._trail:
                self._saved[-1].setdefault(side, old)
        self._trail.clear()

    def undo(self) -> None:
        """Take back the changes since the last `keep`."""
        self.value.update(reversed(self._trail))
        self._trail.clear()

    def save(self) -> None:
        """Remember the bounds, which must all be kept, for `restore`. Such pairs of calls nest."""
        self._saved.append({})

    def restore(self) -> None:
        """Take back the changes that were kept since the matching `save`."""
        self.value.update(self._saved.pop())
