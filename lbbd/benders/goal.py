"""What a Benders loop is run for: the cost that it must beat, and where its findings go."""

from collections.abc import Sequence

from lbbd.benders.context import Context
from lbbd.model import Event


class Goal:
    """Solving the whole problem. A group's loop has a goal of its own, in ``trial.py``."""

    def __init__(self, context: Context) -> None:
        self.incumbent = context.incumbent

    def limit(self) -> int | None:
        """Return the cost to beat. It never rises."""
        return self.incumbent.cost

    def improve(self, events: Sequence[Event], cost: int) -> None:
        """Take a schedule that beats the limit, and lower the limit to its cost."""
        self.incumbent.offer(events)

    def prove(self, bound: int) -> None:
        self.incumbent.raise_bound(bound)

    def should_stop(self) -> bool:
        return self.incumbent.should_stop()
