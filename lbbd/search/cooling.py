"""Plans rounds of annealing. Each starts hot from the best schedule, and ends cold."""

import math

from lbbd.search.tuning import Tuning

FIRST_ROUND = 400
"""The work of the first round, per event of the schedule."""
GROWTH = 1.4
PRELUDE = 0.04
"""The share of the run that dense traffic spends on short rounds, before one long one takes the rest."""
LONGEST_PRELUDE = 200_000_000


class Cooling:
    """The rounds of one worker.

    Rounds start short and grow, so an easy problem is solved early whatever the limit. They are measured
    in *work*, which the kernels count, and so do not depend on the clock. Only the last is measured by
    ``spent``, the share of the whole run that has passed, so that it ends cold when the run ends.
    """

    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self._length = 0.0
        self._start_work = 0
        self._start_spent = 0.0
        self._is_last = False

    def begin_round(self, work: int, spent: float, events: int, is_dense: bool) -> None:
        length = max(self._length * GROWTH, FIRST_ROUND * events)
        pace = (spent - self._start_spent) / (work - self._start_work) if self._length else 0.0
        is_prelude_over = pace > 0 and (spent > PRELUDE or work > LONGEST_PRELUDE)
        self._is_last = spent + pace * length * (1 + GROWTH) > 1 or (is_dense and is_prelude_over)
        self._length, self._start_work, self._start_spent = length, work, spent

    def is_over(self, work: int, spent: float) -> bool:
        return not self._length or (not self._is_last and self._progress(work, spent) >= 1)

    def step_work(self) -> float:
        """Return the most work that may be done at one temperature."""
        return math.inf if self._is_last else self._length / 12

    def temperature(self, work: int, spent: float) -> float:
        """Return the temperature, as a share of what a delayed train typically pays."""
        hot, cold = self._tuning.hot, self._tuning.cold
        return hot * (cold / hot) ** min(1.0, self._progress(work, spent))

    def _progress(self, work: int, spent: float) -> float:
        by_clock = (spent - self._start_spent) / (1 - self._start_spent) if self._start_spent < 1 else 1.0
        return by_clock if self._is_last else max(by_clock, (work - self._start_work) / self._length)
