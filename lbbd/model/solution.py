"""A schedule: an ordered list of events."""

from dataclasses import dataclass
from typing import NamedTuple


class Event(NamedTuple):
    """A train starts an operation, which ends its previous one."""

    time: int
    train: int
    operation: int


@dataclass(frozen=True)
class Solution:
    """A schedule. `verify` tells whether it is valid, and its true cost.

    Attributes
    ----------
    events
        In the order in which they happen, which matters even at one time.
    objective_value
        The cost that its author states, if any.
    """

    events: tuple[Event, ...]
    objective_value: int | None = None

    def __repr__(self) -> str:
        return f"<Solution: {len(self.events)} events, objective_value={self.objective_value}>"
