"""Deadlocks, and their feasibility cuts.

Let train A enter r only after B has left it, and B enter q only after A has left it. If each enters the
one before it leaves the other, then each event comes after itself, whatever the times and whatever the
routes in between. So one of the precedences is false, or one of the four steps is off the route.

A deadlock of no length shows in a replay. One with a length of 2 raises its own times by 2 in each round of
propagation, which could go on until the horizon. It is then found on the trail.
"""

from lbbd.clauses.proof import write_deadlock
from lbbd.clauses.rules.minima import earliest_input
from lbbd.clauses.state.literals import lower_side, variable_of
from lbbd.clauses.state.tables import FAILED, FREE, LINK, MINIMUM, NEVER, NO_GOOD, NONE, UNFINISHED, State
from lbbd.clauses.subproblem.lag_cycles import trace_lag_cycle
from lbbd.clauses.trail import (
    because_at_most,
    because_holds,
    change_before,
    decide_on_route,
    lower,
    upper,
)
from lbbd.kernels.jit import inline, kernel
from lbbd.kernels.tables import grow


@kernel
def trace_climb(s: State) -> bool:
    """Follow the change ``climbing`` back. If that leads into a cycle, fill ``waits`` and return True."""
    index = start = s.climbing
    s.climbing, s.waits.length = NONE, 0
    level_start = s.levels[s.levels.length - 1] if s.levels.length > 0 else 0
    longest = 4
    while index >= level_start and longest <= s.waits.capacity // 2:
        change = s.trail[index]
        s.work += 1
        if change.reason == MINIMUM:
            source = earliest_input(s, change.rule, index)
        elif change.reason != LINK:
            return False
        else:
            source, guard = variable_of(s.arcs[change.rule].source), s.arcs[change.rule].guard
            if guard != NONE:
                if s.precedences[s.variables[variable_of(guard)].definition].first == NONE:
                    return trace_lag_cycle(s, start)
                enters = variable_of(change.side)
                if s.waits.length > 0 and (guard, enters) == (s.waits[0].guard, s.waits[0].enters):
                    return _is_deadlock(s)
                if s.waits.length == longest:  # the first wait may only lead to the cycle (Brent's method)
                    s.waits.length, longest = 0, 2 * longest
                if s.sides[lower_side(source)].kind == FREE:
                    source = earliest_input(s, s.variables[source].definition, index)
                wait = s.waits[grow(s.waits)]
                wait.guard, wait.leaves, wait.enters = guard, source, enters
        index = NONE if source == NONE else change_before(s, lower_side(source), index)
    return False


@inline
def _is_deadlock(s: State) -> bool:
    """Tell whether the train that each wait is for is held up, before it leaves, by the next wait."""
    for position in range(s.waits.length):
        leaves, enters = s.waits[position].leaves, s.waits[(position + 1) % s.waits.length].enters
        first, then = s.variables[enters].operation, s.variables[leaves].operation
        if first > then or s.operations[first].train != s.operations[then].train:
            return False
        if lower(s, leaves) == NEVER or lower(s, enters) == NEVER:
            return False
    return True


@kernel
def open_step(s: State) -> int:
    """Return a step of ``waits`` that the route may still avoid, or `NONE`."""
    for position in range(s.waits.length):
        for step in (s.waits[position].enters, s.waits[position].leaves):
            if upper(s, step) > s.horizon:
                return step
    return NONE


@kernel
def cut_deadlock(s: State) -> int:
    """Return `FAILED` by the cut of ``waits``, or first decide that one more of its steps is taken."""
    step = open_step(s)
    if step != NONE:
        decide_on_route(s, step)
        return UNFINISHED
    for position in range(s.waits.length):
        wait = s.waits[position]
        if wait.guard != NONE:
            because_holds(s, wait.guard)
        because_at_most(s, wait.leaves, s.horizon)
        because_at_most(s, wait.enters, s.horizon)
    s.failure.reason, s.failure.rule = NO_GOOD, write_deadlock(s)
    return FAILED
