"""Cycles through lags, and their feasibility cuts.

A maximum lag is a link backwards, with a negative length. So a cycle through one is no fault unless its
length is positive. It then raises its own times lap after lap, which shows on the trail: one time has risen
because of its own earlier value. The lengths add up in the same way in any schedule that has the guards of
those links, and takes the same step into each operation with several predecessors. So not all of these hold.
"""

from lbbd.clauses.rules.minima import earliest_input
from lbbd.clauses.state.literals import lower_side, variable_of
from lbbd.clauses.state.tables import LINK, MINIMUM, NEVER, NONE, State
from lbbd.clauses.trail import change_before, lower
from lbbd.kernels.jit import kernel
from lbbd.kernels.tables import grow


@kernel
def trace_lag_cycle(s: State, index: int) -> bool:
    """Follow a change back. If that leads into a cycle, fill ``waits`` for `cut_deadlock` and say so."""
    level_start = s.levels[s.levels.length - 1] if s.levels.length > 0 else 0
    s.waits.length, longest = 0, 4
    while index >= level_start and longest <= s.waits.capacity // 2:
        change = s.trail[index]
        s.work += 1
        if change.reason == MINIMUM:
            guard, source = NONE, earliest_input(s, change.rule, index)
            time = source
        elif change.reason == LINK:
            guard, source = s.arcs[change.rule].guard, variable_of(s.arcs[change.rule].source)
            time = variable_of(change.side)
        else:
            return False
        if source == NONE or lower(s, time) == NEVER:
            return False
        if change.reason == MINIMUM or guard != NONE:
            if s.waits.length > 0 and (guard, time) == (s.waits[0].guard, s.waits[0].enters):
                return True
            if s.waits.length == longest:  # the first may only lead to the cycle (Brent's method)
                s.waits.length, longest = 0, 2 * longest
            wait = s.waits[grow(s.waits)]
            wait.guard, wait.leaves, wait.enters = guard, time, time
        index = change_before(s, lower_side(source), index)
    return False
