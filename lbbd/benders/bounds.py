"""The upper and the lower bound of a Benders loop."""

from collections.abc import Sequence

from lbbd.benders.context import Context
from lbbd.model import Event
from lbbd.run.solvers import BENDERS


class Bounds:
    """Those of the whole problem, which the incumbent holds. A group has `GroupBounds` of its own."""

    def __init__(self, context: Context) -> None:
        self._incumbent, self._clock = context.incumbent, context.clock

    @property
    def upper(self) -> int | None:
        """The cost to beat, or None while there is no schedule. It never rises."""
        return self._incumbent.cost

    def is_beaten_by(self, cost: int) -> bool:
        upper = self.upper
        return upper is None or cost < upper

    def improve(self, events: Sequence[Event], cost: int) -> None:
        """Take a schedule that beats the upper bound."""
        self._incumbent.offer(events)

    def raise_lower(self, bound: int) -> None:
        self._incumbent.raise_bound(bound, BENDERS)

    def refresh(self) -> None:
        """Catch up with what has happened outside the loop."""

    def should_stop(self) -> bool:
        return self._incumbent.should_stop()
