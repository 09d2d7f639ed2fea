"""The cap of a group's next round.

A round raises the bound only when it ends, and the next one starts afresh. So each is to take a few times the
work of the last: the bound then keeps rising, and all but the last round add only a fraction to the proof.
"""

import math

from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.tuning import TUNING


def next_cap(group: GroupState) -> int:
    """The work grows about exponentially with the cap, and the last two rounds tell how fast."""
    refuted, last = group.highest_refuted, int(group.plan_cost) - 1
    step = TUNING.first_round_step * (refuted + 1 - group.floor)
    if len(group.rounds) > 1:
        (cap_before, work_before), (cap, work) = group.rounds[-2:]
        growth = max(math.log(max(1, work) / max(1, work_before)), math.log(TUNING.round_growth) / 2)
        step = (cap - cap_before) * math.log(TUNING.round_growth) / growth
    step = max(1, math.ceil(step))
    return last if refuted + TUNING.last_round_step * step >= last else refuted + step


def patience(group: GroupState) -> int:
    """Return the work after which the cap of the next round counts as far too high."""
    return int(TUNING.round_patience * max([TUNING.work_before_cubes, *(work for _, work in group.rounds)]))
