"""Minima: ``m = min(input + offset)``, where at most one input is on the route and the others are ∞.

An operation with several predecessors starts at the least of its steps, and a train frees a resource at the
least of the steps that leave it. This is all that there is to routing.

Let two steps be at least 20 and 50. Then ``m ≥ 20``, and ``m ≥ 15`` is explained by both being at least 15.
Let also ``m ≤ 40``. The second step cannot be the least, so it is *excluded*: it is off the route, because it
is at least 41. That leaves the first as the *last input*, and it is at most 40.
"""

from lbbd.clauses.state.tables import EXCLUSION, LAST_INPUT, MINIMUM, NEVER, NONE, State
from lbbd.clauses.trail import (
    because_at_least,
    because_at_most,
    infer_at_least,
    infer_at_most,
    lower,
    lower_before,
    upper,
    upper_before,
)
from lbbd.kernels.jit import inline, kernel


@kernel
def propagate_minimum(s: State, index: int) -> bool:
    minimum = s.minima[index]
    least, latest = NEVER, upper(s, minimum.variable)
    for position in range(minimum.first_input, minimum.end_input):
        least = min(least, lower(s, s.inputs[position].variable) + s.inputs[position].offset)
    if not infer_at_least(s, minimum.variable, least, MINIMUM, index):
        return False
    if latest == NEVER:
        return True
    remaining, last = 0, NONE
    for position in range(minimum.first_input, minimum.end_input):
        each = s.inputs[position]
        if lower(s, each.variable) + each.offset <= latest:
            remaining, last = remaining + 1, position
        elif not infer_at_least(s, each.variable, NEVER, EXCLUSION, index):
            return False
    if remaining > 1:
        return True
    return infer_at_most(s, s.inputs[last].variable, latest - s.inputs[last].offset, LAST_INPUT, index)


@inline
def explain_minimum(s: State, index: int, at_least: int) -> None:
    minimum = s.minima[index]
    for position in range(minimum.first_input, minimum.end_input):
        because_at_least(s, s.inputs[position].variable, at_least - s.inputs[position].offset)


@inline
def explain_exclusion(s: State, index: int, excluded: int, position: int) -> None:
    """An input is off the route because it is too late to be the least."""
    minimum = s.minima[index]
    latest = upper_before(s, minimum.variable, position)
    because_at_most(s, minimum.variable, latest)
    for at in range(minimum.first_input, minimum.end_input):
        if s.inputs[at].variable == excluded:
            because_at_least(s, excluded, latest + 1 - s.inputs[at].offset)


@inline
def explain_last_input(s: State, index: int, last: int, position: int) -> None:
    """An input has the minimum's upper bound because all the others are too late to be the least."""
    minimum = s.minima[index]
    latest = upper_before(s, minimum.variable, position)
    because_at_most(s, minimum.variable, latest)
    for at in range(minimum.first_input, minimum.end_input):
        if s.inputs[at].variable != last:
            because_at_least(s, s.inputs[at].variable, latest + 1 - s.inputs[at].offset)


@kernel
def earliest_input(s: State, index: int, position: int) -> int:
    """Return the variable that was the least before a position on the trail."""
    minimum = s.minima[index]
    least, earliest = NEVER, NONE
    for at in range(minimum.first_input, minimum.end_input):
        time = lower_before(s, s.inputs[at].variable, position) + s.inputs[at].offset
        if time < least:
            least, earliest = time, s.inputs[at].variable
    return earliest
