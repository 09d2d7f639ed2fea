"""Feasibility cuts against deadlocks.

The events of a schedule have an order, so its precedence graph has no cycle, not even one of length
zero. Each train on a cycle waits for one resource, while the next train waits for another that it has yet
to free. If each acquires the former no later than it frees the latter, the cycle's precedences cannot all
hold. `lifting.cycle_literals` adds a train's steps only if another route could reverse that order.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from lbbd.benders.cuts.cut import Cut
from lbbd.benders.cuts.lifting import cycle_literals
from lbbd.benders.subproblem.candidate import Candidate


@dataclass(frozen=True)
class CycleCuts:
    """The built-in `CutGenerator` for deadlocks: a no-good per cycle, or one over the ``whole_candidate``."""

    whole_candidate: bool = False
    name = "cycle"

    def separate(self, candidate: Candidate) -> Iterator[Cut]:
        for cycle in candidate.cycles:
            yield Cut.no_good(
                candidate.literals() if self.whole_candidate else cycle_literals(candidate, cycle)
            )
