"""The rows that define a pair of precedences.

Two trains that both use a resource do so in exactly one order, and otherwise in none. With ``u`` for
"the train uses the class": ``u_i + u_j − 1 ≤ z_ij + z_ji ≤ min(u_i, u_j)``.
"""

from collections.abc import Iterator, Sequence

from lbbd.benders.cuts.cut import Cut
from lbbd.benders.decisions import Decision
from lbbd.benders.variables import Literal


def ordering_rows(decision: Decision, usages: Sequence[tuple[Literal, ...]]) -> Iterator[Cut]:
    orders = decision.forward.literal, decision.backward.literal
    used = [literal for usage in usages for literal in usage]
    yield Cut([(order, 1) for order in orders] + [(literal, -1) for literal in used], -1)
    for usage in usages:
        yield Cut([(literal, 1) for literal in usage] + [(order, -1) for order in orders], 0)
