"""Threads that the search does not need assist the first clause master, with its cubes and its merges."""

import threading
from typing import TYPE_CHECKING

from lbbd.portfolio.clauses import ClauseMasters
from lbbd.run.incumbent import Incumbent

if TYPE_CHECKING:
    from lbbd.clauses.cubes.crew import Hand

ASSISTING = "assisting"


class Assistants:
    """Each thread that asks gets a hand in the first master's crew."""

    def __init__(self, clauses: ClauseMasters, incumbent: Incumbent) -> None:
        self._clauses, self._incumbent = clauses, incumbent
        self._hands: dict[int, Hand] = {}

    @property
    def is_over(self) -> bool:
        return self._clauses.is_over(0)

    def has_work(self) -> bool:
        """Tell whether this thread could assist now."""
        return self._clauses.has_first and not self.is_over and self._hand().has_work()

    def step(self) -> None:
        """A cube is finished in one step, as the whole round would wait for it while the thread searches."""
        hand = self._hand()
        while hand.step() and hand.holds_a_cube and not self._incumbent.should_stop():
            pass

    def _hand(self) -> "Hand":
        from lbbd.clauses.cubes.crew import Hand

        thread = threading.get_ident()
        if thread not in self._hands:
            self._hands[thread] = Hand(self._clauses.first.crew)
        return self._hands[thread]
