"""Writes the lines of a certificate (docs/reference/certificates.md) into ``text``, if one is wanted.

A *hint* names the definition or lemma behind a change, with a minus if it lowered an upper bound.
"""

from collections.abc import Iterable

from lbbd.clauses.state.literals import is_upper, lower_side, upper_side, variable_of
from lbbd.clauses.state.network import Network
from lbbd.clauses.state.rows import Change, Precedence, Resource, Sum, Visit
from lbbd.clauses.state.tables import (
    CHARGE,
    CLAUSE,
    EXCLUSION,
    GUARD,
    LAST_INPUT,
    LINK,
    MINIMUM,
    NO_GOOD,
    SUM,
    State,
)
from lbbd.kernels.jit import inline, kernel, signed
from lbbd.kernels.tables import append, grow_by

_HOLD, _USE, _ORDER, _SUM, _DEADLOCK, _LEMMA, _ROOT, _FORGET = (signed(ord(each)) for each in "huosdlrf")
_CROWD, _OVERLOAD, _JUMP = (signed(ord(each)) for each in "cvj")
_SPACE, _MINUS, _ZERO, _COLON, _NEWLINE = (signed(ord(each)) for each in " -0:\n")


def line_of(letter: str, numbers: Iterable[int]) -> bytes:
    """Return a line that Python writes, and no kernel."""
    return f"{letter} {' '.join(map(str, numbers))}\n".encode()


def name_resources(s: State, network: Network, names: Iterable[str]) -> bytes:
    """Number the resources as a certificate does. Return its first lines, which have the pools."""
    numbers = {name: number for number, name in enumerate(network.layout.resources)}
    s.resources.array["number"] = [numbers[name] for name in names]
    tracks: dict[str, list[int]] = {}
    for track, number in numbers.items():
        if (pool := network.pools.name(track)) != track:
            tracks.setdefault(pool, [numbers[pool]]).append(number)
    return b"".join(line_of("g", each) for each in tracks.values())


@kernel
def write_visit(s: State, visit: Visit) -> int:
    """Return the number of the definition, as do the other functions that write one."""
    if s.is_certifying:
        append(s.text, _HOLD if visit.is_whole else _USE)
        _write(s, visit.train)
        _write(s, s.uses[visit.first_use].operation - s.trains[visit.train].entry)
        _write(s, visit.position)
    return _end_definition(s)


@kernel
def write_precedence(s: State, precedence: Precedence) -> int:
    if s.is_certifying:
        append(s.text, _ORDER)
        _write(s, s.visits[precedence.first].number)
        _write(s, s.visits[precedence.second].number)
    return _end_definition(s)


@kernel
def write_sum(s: State, row: Sum) -> int:
    if s.is_certifying:
        append(s.text, _SUM)
        _write(s, s.variables[row.left].number)
        _write(s, s.variables[row.right].number)
    return _end_definition(s)


@kernel
def write_deadlock(s: State) -> int:
    if s.is_certifying:
        append(s.text, _DEADLOCK)
        for position in range(s.waits.length):
            wait = s.waits[position]
            _write(s, _side_number(s, wait.guard))
            _write(s, s.variables[wait.leaves].number)
            _write(s, s.variables[wait.enters].number)
    return _end_definition(s)


@kernel
def write_crowd(s: State) -> int:
    """Its orders are in ``reasons``, where each is false."""
    if s.is_certifying:
        append(s.text, _CROWD)
        for position in range(s.reasons.length):
            _write(s, s.variables[variable_of(s.reasons[position].side)].number)
    return _end_definition(s)


@kernel
def write_overload(s: State, resource: Resource, opens: int, closes: int) -> int:
    if s.is_certifying:
        append(s.text, _OVERLOAD)
        _write(s, resource.number)
        _write(s, opens)
        _write(s, closes)
        for position in range(s.stays.length):
            _write(s, s.variables[s.stays[position].start].number)
            _write(s, s.stays[position].length)
    return _end_definition(s)


@kernel
def write_jump(s: State, earlier: int, later: int) -> int:
    """It takes the place of the last jump from the later milestone."""
    if s.operations[later].jump_number != 0:
        write_forgotten(s, s.operations[later].jump_number)
    if s.is_certifying:
        append(s.text, _JUMP)
        _write(s, s.variables[earlier].number)
        _write(s, s.variables[later].number)
    return _end_definition(s)


@kernel
def write_lemma(s: State) -> None:
    """Write ``learned``. Its hints were noted from the failure backwards, and are written forwards."""
    if s.is_certifying:
        write_facts(s)
        append(s.text, _LEMMA)
        for position in range(s.learned.length):
            _write(s, _side_number(s, s.learned[position].side))
            _write(s, s.learned[position].at_least)
        append(s.text, _SPACE)
        append(s.text, _COLON)
        for position in range(s.hints.length - 1, -1, -1):
            _write(s, s.hints[position])
    _end_definition(s)
    if s.is_certifying and s.failure.reason == NO_GOOD:
        write_forgotten(s, s.failure.rule)


@kernel
def write_facts(s: State) -> None:
    """Write the changes at the root that the certificate still lacks."""
    end = s.levels[0] if s.levels.length > 0 else s.trail.length
    if s.is_certifying and s.written_facts < end:
        append(s.text, _ROOT)
        for index in range(s.written_facts, end):
            _write(s, _hint(s, s.trail[index]))
        append(s.text, _NEWLINE)
        s.written_facts = end


@kernel
def write_forgotten(s: State, number: int) -> None:
    if s.is_certifying:
        append(s.text, _FORGET)
        _write(s, number)
        append(s.text, _NEWLINE)


@inline
def note_hint(s: State, change: Change) -> None:
    if s.is_certifying:
        append(s.hints, _hint(s, change))


@kernel
def _hint(s: State, change: Change) -> int:
    reason, rule = change.reason, change.rule
    if reason == NO_GOOD:
        return rule
    if reason == CLAUSE:
        return s.clauses[rule].number
    if reason in (LINK, GUARD):
        variable = s.arcs[rule].rule
        if variable < s.operations.length:
            operation = s.operations[variable]
            if operation.jump == rule and operation.jump_number != 0:
                return operation.jump_number
    elif reason == SUM:
        variable = s.sums[rule].variable
    elif reason == CHARGE:
        variable = s.charges[rule].variable
    elif reason in (MINIMUM, EXCLUSION, LAST_INPUT):
        variable = s.minima[rule].variable
    else:
        raise NotImplementedError("a certificate has no hint for this reason")
    return _side_number(s, upper_side(variable) if is_upper(change.side) else lower_side(variable))


@inline
def _side_number(s: State, side: int) -> int:
    number = s.variables[variable_of(side)].number
    return -number if is_upper(side) else number


@inline
def _end_definition(s: State) -> int:
    if s.is_certifying:
        append(s.text, _NEWLINE)
    s.last_number += 1
    return s.last_number


@kernel
def _write(s: State, number: int) -> None:
    """Write a space and a number."""
    append(s.text, _SPACE)
    if number < 0:
        append(s.text, _MINUS)
    rest, digits, power = abs(number), 1, 1
    while rest // 10 >= power:
        digits, power = digits + 1, 10 * power
    first = grow_by(s.text, digits)
    for position in range(first + digits - 1, first - 1, -1):
        s.text[position], rest = _ZERO + rest % 10, rest // 10
