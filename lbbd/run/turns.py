"""Turns for several tasks, in proportion to shares that may change at any time."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Generic, TypeVar

Name = TypeVar("Name")


class Turns(Generic[Name]):
    """Each task is owed its share of all the work that is done, and pays for its own.

    The task at work keeps its turn until another is owed ``slack`` more.
    """

    def __init__(self, slack: float = 0.0) -> None:
        self._slack = slack
        self._owed: dict[Name, float] = defaultdict(float)
        self._last: Name | None = None

    def whose(self, shares: Mapping[Name, float]) -> Name:
        """Name the task to run now. On a tie it is the first."""
        return max(shares, key=lambda name: self._owed[name] + self._slack * (name == self._last))

    def charge(self, task: Name, work: float, shares: Mapping[Name, float]) -> None:
        total = sum(shares.values())
        for name, share in shares.items():
            self._owed[name] += work * share / total
        self._owed[task] -= work
        self._last = task
