"""Threads that the search does not need assist the first clause master, with its cubes and its merges."""

import logging
import threading
from typing import TYPE_CHECKING

from lbbd.portfolio.clauses import ClauseMasters

if TYPE_CHECKING:
    from lbbd.clauses.cubes.crew import Hand

logger = logging.getLogger("lbbd")

ASSISTING = "assisting"


class Assistants:
    """Each thread that asks gets a hand in the first master's crew."""

    def __init__(self, clauses: ClauseMasters, is_certifying: bool) -> None:
        self._clauses, self._is_certifying = clauses, is_certifying
        self._retired: set[int] = set()
        self._hands: dict[int, Hand] = {}

    @property
    def is_over(self) -> bool:
        """Whether this thread will never assist again."""
        return self._clauses.is_over(0) or threading.get_ident() in self._retired

    @property
    def holds_a_cube(self) -> bool:
        hand = self._hands.get(threading.get_ident())
        return hand is not None and hand.holds_a_cube

    def has_work(self) -> bool:
        """Tell whether this thread could assist now."""
        return self._clauses.has_first and not self.is_over and self._hand().has_work()

    def step(self) -> None:
        """A thread that gets no memory stops assisting. A certificate cannot do without its cube."""
        try:
            self._hand().step()
        except MemoryError:
            if self._is_certifying:
                raise
            if not self._retired:
                logger.warning("going on with fewer threads for the proof: there is no memory for more")
            self._retired.add(threading.get_ident())
            del self._hands[threading.get_ident()]

    def _hand(self) -> "Hand":
        from lbbd.clauses.cubes.crew import Hand

        thread = threading.get_ident()
        if thread not in self._hands:
            self._hands[thread] = Hand(self._clauses.first.crew)
        return self._hands[thread]
