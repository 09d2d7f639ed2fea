"""Turns a broken no-good into a failure, whose clause is the no-good in the master's own literals.

Each atom that the earliest schedule has is implied by a few literals that it has too:

=================  =====================================================================================
``a`` is used      ``a`` is on the route.
``a`` is avoided   The step that jumps over ``a`` is on the route. No route has both.
``i`` before ``j``  Their precedence holds, and ``j`` is on the route. A visit that is not made is avoided.
a lag is missed    Its guard is false, and the earlier event is on the route.
=================  =====================================================================================

While one of them is open, it is decided. A price is one more literal: the account pays less than that.
"""

from lbbd.clauses.definitions import add_precedence, find_precedence
from lbbd.clauses.state.literals import lower_side, opposite, variable_of
from lbbd.clauses.state.room import has_room
from lbbd.clauses.state.rows import Atom, NoGood, Precedence
from lbbd.clauses.state.tables import (
    AVOIDS,
    BEFORE,
    FAILED,
    NEVER,
    NO_GOOD,
    NONE,
    ON_ROUTE,
    UNFINISHED,
    USES,
    State,
)
from lbbd.clauses.subproblem.routes import branch_on_free_time, is_on_route, read_occupation, step_into
from lbbd.clauses.trail import (
    because_at_least,
    because_at_most,
    because_holds,
    decide_at_most,
    decide_on_route,
    decide_that,
    holds,
    is_ruled_out,
    lower,
    may_be_avoided,
    upper,
)
from lbbd.kernels.jit import inline, kernel, pasted


@kernel
def enforce(s: State, row: NoGood) -> int:
    """Return `FAILED` by the no-good, or first decide one more of its literals."""
    for index in range(row.first_atom, row.end_atom):
        if not _explain_atom(s, s.atoms[index]):
            s.reasons.length = 0
            return UNFINISHED
    if row.account != NONE:
        if upper(s, row.account) >= row.price:
            s.reasons.length = 0
            decide_at_most(s, row.account, row.price - 1)
            return UNFINISHED
        because_at_most(s, row.account, row.price - 1)
    s.failure.reason, s.failure.rule = NO_GOOD, NONE  # Such a solve writes no certificate.
    return FAILED


# Each of these adds literals to ``reasons`` and returns True, or else takes one step towards that.


@pasted
def _explain_atom(s: State, atom: Atom) -> bool:
    if atom.kind == USES:
        return _explain_use(s, atom.subject)
    if atom.kind == AVOIDS:
        return _explain_avoidance(s, atom.subject)
    if atom.kind == BEFORE:
        return _explain_order(s, atom)
    return _explain_missed_lag(s, s.precedences[atom.subject])


@kernel
def _explain_use(s: State, time: int) -> bool:
    if may_be_avoided(s, time):
        decide_on_route(s, time)
        return False
    because_at_most(s, time, ON_ROUTE)
    return True


@kernel
def _explain_avoidance(s: State, operation: int) -> bool:
    if lower(s, operation) == NEVER:
        because_at_least(s, operation, NEVER)
        return True
    before = operation - 1
    while not is_on_route(s, before):
        before -= 1
    return _explain_use(s, s.steps[step_into(s, s.operations[before].next)].variable)


@pasted
def _explain_order(s: State, atom: Atom) -> bool:
    if not (
        _explain_absences(s, atom.first_visit, atom.end_visit)
        and _explain_absences(s, atom.first_later, atom.end_later)
    ):
        return False
    enters = NONE
    for first in range(atom.first_visit, atom.end_visit):
        for second in range(atom.first_later, atom.end_later):
            if read_occupation(s, first) and read_occupation(s, second):
                enters = s.visits[second].enters
                if not _explain_precedence(s, first, second):
                    return False
    return _explain_use(s, enters)


@kernel
def _explain_absences(s: State, first: int, end: int) -> bool:
    """Where a train has several visits to a resource, each is one operation."""
    for index in range(first, end):
        operation = s.uses[s.visits[index].first_use].operation
        if not (read_occupation(s, index) or _explain_avoidance(s, operation)):
            return False
    return True


@pasted
def _explain_precedence(s: State, first: int, second: int) -> bool:
    side = find_precedence(s, first, second)
    if side == NONE:
        if has_room(s):
            add_precedence(s, first, second)
    elif holds(s, side):
        because_holds(s, side)
        return True
    elif is_ruled_out(s, side):
        branch_on_free_time(s, s.visits[second])
    else:
        decide_that(s, side)
    return False


@inline
def _explain_missed_lag(s: State, lag: Precedence) -> bool:
    """An open guard is tried as it was last, and at first as true."""
    guard = lower_side(lag.variable)
    if not is_ruled_out(s, guard):
        decide_that(s, lag.phase if s.saves_phases and lag.phase != NONE else guard)
        return False
    because_holds(s, opposite(guard))
    return _explain_use(s, variable_of(s.arcs[lag.first_arc].source))
