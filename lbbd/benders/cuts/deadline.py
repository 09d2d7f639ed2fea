"""Feasibility cuts against a missed ``start_ub``.

The critical path to the late event is a reason for its time. Whichever schedule shares enough of that
reason to start the operation after its bound is infeasible too.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from lbbd.benders.cuts.cut import Cut
from lbbd.benders.cuts.lifting import delays_of
from lbbd.benders.subproblem.candidate import Candidate


@dataclass(frozen=True)
class DeadlineCuts:
    """The built-in `CutGenerator` for missed deadlines. The ``style`` is that of `delays_of`."""

    style: str = "lifted"
    name = "deadline"

    def separate(self, candidate: Candidate) -> Iterator[Cut]:
        for event, start_ub in candidate.missed_deadlines:
            delays = delays_of(candidate, event, self.style)
            shortest = next(delay for delay in delays if delay.candidate_time > start_ub)
            yield Cut.no_good(shortest.literals_for(start_ub + 1))
