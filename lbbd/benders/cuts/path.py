"""Path cuts: the optimality cuts of the decomposition.

An event starts no earlier than the length of any path to it, and its cost does not fall with time. So
a schedule that shares the reason for a candidate's delay pays at least as much for it. `lifting` finds
the reasons, and `delay` turns them into inequalities.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from lbbd.benders.cuts.cut import Cut
from lbbd.benders.cuts.lifting import delays_of
from lbbd.benders.subproblem.candidate import Candidate


@dataclass(frozen=True)
class PathCuts:
    """The built-in `CutGenerator` for understated costs. The ``style`` is that of `delays_of`."""

    style: str = "lifted"
    name = "path"

    def separate(self, candidate: Candidate) -> Iterator[Cut]:
        for charge in candidate.charges:
            if charge.is_understated:
                for delay in delays_of(candidate, charge.event, self.style):
                    yield from delay.cost_cuts(charge.estimate)
