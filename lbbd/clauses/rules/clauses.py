"""Learned clauses, the cuts of this master: at least one of some literals holds.

``¬z or t ≤ 20 or θ ≥ 15`` is an optimality cut: once ``z`` holds and ``t ≥ 21``, it raises ``θ`` to 15, and
those two are its explanation. A clause is looked at only when one of its first two literals, the *watched*
ones, turns false.
"""

from lbbd.clauses.proof import write_forgotten
from lbbd.clauses.state.literals import negated, opposite
from lbbd.clauses.state.rows import Change, Clause, Literal, Watch
from lbbd.clauses.state.tables import CLAUSE, State
from lbbd.clauses.trail import because, infer, is_false, is_true
from lbbd.clauses.tuning import CLAUSE_LIFETIME, GOOD_CLAUSE_LIFETIME, GOOD_LEVELS
from lbbd.kernels.jit import inline, kernel
from lbbd.kernels.tables import grow, grow_by


@kernel
def propagate_clauses(s: State, change: Change) -> bool:
    """Visit the clauses whose watched literal this change has made false."""
    side = s.sides[change.side]
    position, end = side.first_watch, side.first_watch + side.watches
    old, new = change.old, change.new
    while position < end:
        watch = s.watches[position]
        position += 1
        if not _has_passed(watch.trigger, old, new) or is_true(s, watch.blocker_side, watch.blocker_at_least):
            continue
        clause = s.clauses[watch.clause]
        other, watched = s.literals[clause.first_literal], s.literals[clause.first_literal + 1]
        if other.side == opposite(change.side):
            _swap(other, watched)
        watch.blocker_side, watch.blocker_at_least = other.side, other.at_least
        s.work += 1
        if is_true(s, other.side, other.at_least):
            continue
        if _find_other_watch(s, clause):
            _watch(s, watch.clause, watched, other)
            position, end, side.watches = position - 1, end - 1, side.watches - 1
            _copy_watch(watch, s.watches[end])
        elif not infer(s, other.side, other.at_least, CLAUSE, watch.clause):
            return False
    return True


@inline
def explain_clause(s: State, index: int, side: int) -> None:
    clause = s.clauses[index]
    clause.used_at = s.failures
    for position in range(clause.first_literal, clause.end_literal):
        literal = s.literals[position]
        if literal.side != side:
            because(s, opposite(literal.side), negated(literal.at_least))


@kernel
def add_clause(s: State, levels: int) -> int:
    """Store the clause that not all of ``learned`` hold, and return its index."""
    index = grow(s.clauses)
    clause = s.clauses[index]
    clause.first_literal, clause.levels, clause.used_at = s.literals.length, levels, s.failures
    for position in range(s.learned.length):
        literal, learned = s.literals[grow(s.literals)], s.learned[position]
        literal.side, literal.at_least = opposite(learned.side), negated(learned.at_least)
    clause.end_literal, clause.number = s.literals.length, s.last_number
    if s.learned.length > 1:
        _watch_first_two(s, index)
    return index


@kernel
def forget_clauses(s: State) -> None:
    """At the root, drop the clauses that are satisfied or long unused, and pack the others."""
    for side in range(s.sides.length):
        s.sides[side].watches = s.sides[side].watch_room = 0
    count = s.clauses.length
    s.clauses.length = s.literals.length = s.watches.length = 0
    for index in range(count):
        clause, first = s.clauses[index], s.literals.length
        lifetime = GOOD_CLAUSE_LIFETIME if clause.levels <= GOOD_LEVELS else CLAUSE_LIFETIME
        if s.failures - clause.used_at > lifetime or not _pack_literals(s, clause):
            s.literals.length = first
            write_forgotten(s, clause.number)
            continue
        kept = s.clauses[grow(s.clauses)]
        kept.levels, kept.used_at, kept.number = clause.levels, clause.used_at, clause.number
        kept.first_literal, kept.end_literal = first, s.literals.length
        _watch_first_two(s, s.clauses.length - 1)


@inline
def _has_passed(trigger: int, old: int, new: int) -> bool:
    """``old < trigger <= new`` in one branch. Nine in ten fail it, on either side at random."""
    return (trigger - old - 1) | (new - trigger) >= 0


@inline
def _swap(one: Literal, other: Literal) -> None:
    one.side, other.side = other.side, one.side
    one.at_least, other.at_least = other.at_least, one.at_least


@inline
def _find_other_watch(s: State, clause: Clause) -> bool:
    for position in range(clause.first_literal + 2, clause.end_literal):
        literal = s.literals[position]
        if not is_false(s, literal.side, literal.at_least):
            _swap(literal, s.literals[clause.first_literal + 1])
            return True
    return False


@inline
def _pack_literals(s: State, clause: Clause) -> bool:
    """Move the open literals to the end of those kept so far. Return False if one is true."""
    for position in range(clause.first_literal, clause.end_literal):
        side, at_least = s.literals[position].side, s.literals[position].at_least
        if is_true(s, side, at_least):
            return False
        if not is_false(s, side, at_least):
            kept = s.literals[grow(s.literals)]
            kept.side, kept.at_least = side, at_least
    return True


@inline
def _watch_first_two(s: State, index: int) -> None:
    first = s.clauses[index].first_literal
    _watch(s, index, s.literals[first], s.literals[first + 1])
    _watch(s, index, s.literals[first + 1], s.literals[first])


@kernel
def _watch(s: State, clause: int, literal: Literal, blocker: Literal) -> None:
    side = s.sides[opposite(literal.side)]
    if side.watches == side.watch_room:
        side.watch_room = 2 * side.watches + 2
        moved = grow_by(s.watches, side.watch_room)
        for position in range(side.watches):
            _copy_watch(s.watches[moved + position], s.watches[side.first_watch + position])
        side.first_watch = moved
    watch = s.watches[side.first_watch + side.watches]
    side.watches += 1
    watch.trigger, watch.clause = negated(literal.at_least), clause
    watch.blocker_side, watch.blocker_at_least = blocker.side, blocker.at_least


@inline
def _copy_watch(to: Watch, source: Watch) -> None:
    to.trigger, to.clause = source.trigger, source.clause
    to.blocker_side, to.blocker_at_least = source.blocker_side, source.blocker_at_least
