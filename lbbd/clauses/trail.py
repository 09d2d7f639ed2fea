"""The trail: each rise of a value in order, with the rule behind it, so that it can be explained and undone.

This is the vocabulary of every rule: it reads bounds, *infers* literals, and says that one holds *because* of
others. Changes at the root are facts. They leave the trail once they have been propagated.
"""

from lbbd.clauses.state.literals import is_upper, lower_side, opposite, truth, upper_side
from lbbd.clauses.state.tables import COST, DECISION, NEVER, NONE, State
from lbbd.kernels.jit import inline, kernel
from lbbd.kernels.tables import append, grow, push

_STAGE = 1 << 58
"""The keys of the queue come in stages so far apart. No time or number of a side comes near it."""


# Reading bounds


@inline
def lower(s: State, variable: int) -> int:
    return s.value[lower_side(variable)]


@inline
def upper(s: State, variable: int) -> int:
    return -s.value[upper_side(variable)]


@inline
def is_true(s: State, side: int, at_least: int) -> bool:
    return s.value[side] >= at_least


@inline
def is_false(s: State, side: int, at_least: int) -> bool:
    return s.value[opposite(side)] > -at_least


@inline
def holds(s: State, side: int) -> bool:
    """Tell whether a side of a Boolean is true."""
    return s.value[side] >= truth(side)


@inline
def is_ruled_out(s: State, side: int) -> bool:
    return holds(s, opposite(side))


@inline
def may_be_avoided(s: State, time: int) -> bool:
    """Tell whether an operation or a step can still be off the route."""
    return upper(s, time) == NEVER


@inline
def is_unbounded(s: State, side: int) -> bool:
    """Tell whether this is the upper side of a time that may be ∞. Nothing follows from that."""
    return s.value[side] == -NEVER


# Changing them


@inline
def infer(s: State, side: int, at_least: int, reason: int, rule: int) -> bool:
    """Make a literal true. If it is false, note the failure and return False."""
    return s.value[side] >= at_least or _raise_value(s, side, at_least, reason, rule)


@inline
def infer_at_least(s: State, variable: int, bound: int, reason: int, rule: int) -> bool:
    return infer(s, lower_side(variable), bound, reason, rule)


@inline
def infer_at_most(s: State, variable: int, bound: int, reason: int, rule: int) -> bool:
    return infer(s, upper_side(variable), -bound, reason, rule)


@kernel
def _raise_value(s: State, side: int, at_least: int, reason: int, rule: int) -> bool:
    row = s.sides[side]
    new = NEVER if at_least > row.latest else at_least
    if is_false(s, side, new):
        s.failure.side, s.failure.new, s.failure.reason, s.failure.rule = side, new, reason, rule
        return False
    index = grow(s.trail)
    change = s.trail[index]
    change.side, change.old, change.new, change.previous = side, s.value[side], new, row.last_change
    change.level, change.reason, change.rule, change.is_needed = s.levels.length, reason, rule, False
    s.value[side], row.last_change = new, index
    return True


@kernel
def decide(s: State, side: int, at_least: int) -> None:
    """Open a level with a literal that is not false. What is still queued is kept for the way back."""
    for position in range(s.queue.length):
        entry = s.suspended[grow(s.suspended)]
        entry.key, entry.index = s.levels.length, s.queue[position].index
    append(s.levels, s.trail.length)
    s.round += 1
    s.decisions += 1
    infer(s, side, at_least, DECISION, NONE)


@inline
def decide_at_most(s: State, variable: int, bound: int) -> None:
    decide(s, upper_side(variable), -bound)


@inline
def decide_on_route(s: State, time: int) -> None:
    decide_at_most(s, time, s.horizon)


@inline
def decide_off_route(s: State, time: int) -> None:
    decide(s, lower_side(time), NEVER)


@inline
def decide_that(s: State, side: int) -> None:
    """Decide on a side of a Boolean."""
    decide(s, side, truth(side))


@kernel
def undo(s: State, level: int) -> None:
    """Go back to the end of an earlier level."""
    for position in range(s.queue.length):
        s.sides[s.queue[position].index].is_queued = False
    s.queue.length = 0
    for index in range(s.trail.length - 1, s.levels[level] - 1, -1):
        change = s.trail[index]
        s.value[change.side], s.sides[change.side].last_change = change.old, change.previous
    s.trail.length = s.head = s.levels[level]
    s.levels.length, s.climbing, s.is_failure_due = level, NONE, False
    s.round += 1
    while s.suspended.length > 0 and s.suspended[s.suspended.length - 1].key >= level:
        s.suspended.length -= 1
        entry = s.suspended[s.suspended.length]
        if entry.key == level:
            enqueue(s, entry.index, s.value[entry.index])


@inline
def enqueue(s: State, side: int, value: int) -> None:
    """Have the rules of a side run, unless they are due already."""
    row = s.sides[side]
    if not row.is_queued:
        row.is_queued = True
        push(s.queue, _place_in_queue(side, row.kind == COST, value), side)


@inline
def _place_in_queue(side: int, is_cost: bool, value: int) -> int:
    """Return a key by which a side comes after those that can raise it, so that few are visited twice."""
    if not is_cost and not is_upper(side):
        return 0 if value == NEVER else value  # 1. what is off the route, then earliest times in order
    if not is_upper(side):
        return _STAGE + side  # 2. least costs, up the tree: a sum has a higher number than its parts
    if is_cost:
        return 2 * _STAGE - side  # 3. caps on costs, down the tree
    return 3 * _STAGE + max(value, -_STAGE // 2)  # 4. latest times, from the last to the first


# Explaining them


@inline
def because(s: State, side: int, at_least: int) -> None:
    """Add a true literal to the explanation that is being made. A time beyond the latest stands for ∞."""
    literal = s.reasons[grow(s.reasons)]
    literal.side, literal.at_least = side, min(at_least, s.sides[side].latest + 1)


@inline
def because_at_least(s: State, variable: int, bound: int) -> None:
    because(s, lower_side(variable), bound)


@inline
def because_at_most(s: State, variable: int, bound: int) -> None:
    because(s, upper_side(variable), -bound)


@inline
def because_holds(s: State, side: int) -> None:
    because(s, side, truth(side))


@inline
def change_before(s: State, side: int, position: int) -> int:
    """Return the last change of a side before a position on the trail, or `NONE`."""
    index = s.sides[side].last_change
    while index >= position:
        index = s.trail[index].previous
    return index


@inline
def value_before(s: State, side: int, position: int) -> int:
    value, index = s.value[side], s.sides[side].last_change
    while index >= position:
        value, index = s.trail[index].old, s.trail[index].previous
    return value


@inline
def lower_before(s: State, variable: int, position: int) -> int:
    return value_before(s, lower_side(variable), position)


@inline
def upper_before(s: State, variable: int, position: int) -> int:
    return -value_before(s, upper_side(variable), position)


@inline
def change_behind(s: State, side: int, at_least: int) -> int:
    """Return the change that made a literal true, or `NONE` if it is a fact."""
    index = s.sides[side].last_change
    while index != NONE and s.trail[index].old >= at_least:
        index = s.trail[index].previous
    return NONE if index == NONE or s.trail[index].level == 0 else index
