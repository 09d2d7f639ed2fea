"""At a fixed point: find what keeps the lower bounds from being a schedule, and decide on it."""

from lbbd.clauses.agenda import put_on_agenda, shelve_top
from lbbd.clauses.constraints.checking import broken_no_good
from lbbd.clauses.constraints.enforcing import enforce
from lbbd.clauses.definitions import add_precedence, find_precedence
from lbbd.clauses.proof import write_crowd
from lbbd.clauses.rules.charges import cost_at
from lbbd.clauses.state.literals import lower_side, opposite, variable_of
from lbbd.clauses.state.room import has_room
from lbbd.clauses.state.rows import Precedence, Visit
from lbbd.clauses.state.tables import FAILED, FOUND, NEVER, NO_GOOD, NONE, ON_ROUTE, UNFINISHED, State
from lbbd.clauses.subproblem.conflicts import overlap, sweep
from lbbd.clauses.subproblem.deadlocks import cut_deadlock
from lbbd.clauses.subproblem.overloads import fails_by_overload
from lbbd.clauses.subproblem.replay import CROWDED, STUCK, replay
from lbbd.clauses.subproblem.routes import branch_on_free_time, is_on_route, read_occupation
from lbbd.clauses.trail import (
    because_holds,
    decide_on_route,
    decide_that,
    holds,
    is_ruled_out,
    lower,
    may_be_avoided,
)
from lbbd.kernels.jit import flag, inline, kernel, pasted
from lbbd.kernels.tables import append


@pasted
def branch(s: State) -> int:
    """Decide something or add a precedence, which leaves the loop `UNFINISHED`.

    If there is nothing to decide, it has `FAILED`, or `FOUND` the schedule in ``events``.
    """
    s.reading += 1
    if s.no_goods.length > 0 and s.work >= s.check_at and broken_no_good(s) != NONE:
        return enforce(s, s.no_goods[s.last_broken])
    conflict = _most_active_conflict(s)
    if conflict != NONE:
        return _branch_on_conflict(s, s.precedences[conflict])
    if _branch_on_charge(s):
        return UNFINISHED
    sweep(s, flag(True))
    if _put_conflicts_on_agenda(s):
        return UNFINISHED
    if s.overlaps.length > 0:
        _gather_full_pool(s)
        return FAILED if fails_by_overload(s, s.visits[s.crowd[0]].resource) else _branch_on_crowd(s)
    if s.trains_to_come > 0:
        s.trains_to_come -= 1
        return UNFINISHED
    if broken_no_good(s) != NONE:
        return enforce(s, s.no_goods[s.last_broken])
    outcome = replay(s)
    if outcome == CROWDED:
        return _branch_on_crowd(s)
    return cut_deadlock(s) if outcome == STUCK else FOUND


@inline
def _most_active_conflict(s: State) -> int:
    """Return the first precedence on the agenda whose trains are in conflict, or `NONE`."""
    while s.agenda.length > 0:
        precedence = s.precedences[s.agenda[0].index]
        first, second = s.visits[precedence.first], s.visits[precedence.second]
        if (
            s.resources[first.resource].capacity == 1
            and read_occupation(s, precedence.first)
            and read_occupation(s, precedence.second)
            and overlap(first, second) > 0
        ):
            return s.agenda[0].index
        shelve_top(s)
    return NONE


@pasted
def _branch_on_conflict(s: State, precedence: Precedence) -> int:
    first, second = s.visits[precedence.first], s.visits[precedence.second]
    side = lower_side(precedence.variable)
    if fails_by_overload(s, first.resource):
        return FAILED
    if holds(s, side) or is_ruled_out(s, side):
        branch_on_free_time(s, first if holds(s, side) else second)
    elif s.saves_phases and precedence.phase != NONE:
        decide_that(s, precedence.phase)
    else:
        decide_that(s, side if _wait(s, first, second) <= _wait(s, second, first) else opposite(side))
    return UNFINISHED


@inline
def _wait(s: State, first: Visit, second: Visit) -> int:
    """Return how bad it seems to let one visit go before another."""
    if s.is_diving and s.trains[first.train].departure_rank > s.trains[second.train].departure_rank:
        return ON_ROUTE
    return first.end - second.start


@inline
def _branch_on_charge(s: State) -> bool:
    """A route that passes an operation does not pay for it until it is known that it must."""
    for position in range(s.group.length):
        train = s.trains[s.group[position]]
        for index in range(train.first_charge, train.end_charge):
            charge = s.charges[index]
            at = charge.operation
            is_unpaid = may_be_avoided(s, at) and is_on_route(s, at)
            if is_unpaid and cost_at(s, charge, lower(s, at)) > lower(s, charge.variable):
                decide_on_route(s, at)
                return True
    return False


@pasted
def _put_conflicts_on_agenda(s: State) -> bool:
    for position in range(s.overlaps.length):
        pair = s.overlaps[position]
        if s.resources[s.visits[pair.first].resource].capacity == 1:
            side = find_precedence(s, pair.first, pair.second)
            if side != NONE:
                put_on_agenda(s, s.variables[variable_of(side)].definition)
            elif has_room(s):
                add_precedence(s, pair.first, pair.second)
            else:
                return True
    return s.agenda.length > 0


@inline
def _gather_full_pool(s: State) -> None:
    """Put into ``crowd`` the first visit that finds a pool full, with as many others as it has tracks."""
    first = 0
    for position in range(s.overlaps.length):
        if s.visits[s.overlaps[position].second].start < s.visits[s.overlaps[first].second].start:
            first = position
    s.crowd.length, last = 0, s.overlaps[first].second
    for position in range(first, first + s.resources[s.visits[last].resource].capacity):
        append(s.crowd, s.overlaps[position].first)
    append(s.crowd, last)


@kernel
def _branch_on_crowd(s: State) -> int:
    """Of more visits than there are tracks, two share a track, so one of them ends before the other begins.

    Decide on the order with the shortest wait. If every order is false, that is a failure.
    """
    best, shortest = NONE, NEVER
    for one in range(s.crowd.length):
        for other in range(s.crowd.length):
            if one == other:
                continue
            first, second = s.crowd[one], s.crowd[other]
            side, wait = find_precedence(s, first, second), _wait(s, s.visits[first], s.visits[second])
            if side == NONE:
                if not has_room(s):
                    s.reasons.length = 0
                    return UNFINISHED
                add_precedence(s, first, second)
                side = find_precedence(s, first, second)
            if holds(s, side):
                s.reasons.length = 0
                branch_on_free_time(s, s.visits[first])
                return UNFINISHED
            if is_ruled_out(s, side):
                because_holds(s, opposite(side))
            elif best == NONE or wait < shortest:
                best, shortest = side, wait
    if best == NONE:
        s.failure.reason, s.failure.rule = NO_GOOD, write_crowd(s)
        return FAILED
    s.reasons.length = 0
    decide_that(s, best)
    return UNFINISHED
