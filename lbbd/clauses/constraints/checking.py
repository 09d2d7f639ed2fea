"""Finds a no-good that the routes and times of the lower bounds break."""

from lbbd.clauses.definitions import find_precedence
from lbbd.clauses.state.literals import variable_of
from lbbd.clauses.state.rows import Atom, NoGood
from lbbd.clauses.state.tables import AVOIDS, BEFORE, NONE, USES, State
from lbbd.clauses.subproblem.routes import is_on_route, read_occupation
from lbbd.clauses.trail import holds, lower
from lbbd.kernels.jit import inline, kernel, signed

_WORK_BETWEEN_CHECKS = signed(8)
"""While there are conflicts, so many times the work of a check passes before the next."""


@kernel
def broken_no_good(s: State) -> int:
    """Return a row that is broken and unpaid, or `NONE`. It starts with the last one that was."""
    began_at = s.work
    for offset in range(s.no_goods.length):
        index = (s.last_broken + offset) % s.no_goods.length
        if _is_broken(s, s.no_goods[index]):
            s.last_broken, s.check_at = index, 0
            return index
    s.work += s.no_goods.length // 4
    s.check_at = s.work + _WORK_BETWEEN_CHECKS * (s.work - began_at)
    return NONE


@inline
def _is_broken(s: State, row: NoGood) -> bool:
    if not row.is_in_group or (row.account != NONE and lower(s, row.account) >= row.price):
        return False
    for index in range(row.first_atom, row.end_atom):  # noqa: SIM110 (a kernel has no generators)
        if not _is_true(s, s.atoms[index]):
            return False
    return True


@inline
def _is_true(s: State, atom: Atom) -> bool:
    if atom.kind in (USES, AVOIDS):
        return is_on_route(s, atom.subject) == (atom.kind == USES)
    if atom.kind == BEFORE:
        return _comes_before(s, atom)
    link = s.arcs[s.precedences[atom.subject].first_arc]
    earlier, later = variable_of(link.source), variable_of(link.target)
    is_binding = is_on_route(s, earlier) and is_on_route(s, later)
    return is_binding and lower(s, later) < lower(s, earlier) + link.length


@kernel
def _comes_before(s: State, atom: Atom) -> bool:
    """Two visits within one instant may be in either order, unless a precedence says which."""
    has_pair = False
    for first in range(atom.first_visit, atom.end_visit):
        for second in range(atom.first_later, atom.end_later):
            if read_occupation(s, first) and read_occupation(s, second):
                has_pair, one, other = True, s.visits[first], s.visits[second]
                if one.end > other.start:
                    return False
                converse = find_precedence(s, second, first) if other.end == one.start else NONE
                if converse != NONE and holds(s, converse):
                    return False
    return has_pair
