"""Turns the kernels to one group of trains, or to the plans of all groups."""

from lbbd.clauses.definitions import attach_precedence, attach_to_group
from lbbd.clauses.learning import backtrack
from lbbd.clauses.proof import write_facts
from lbbd.clauses.state.literals import variable_of
from lbbd.clauses.state.rows import Precedence
from lbbd.clauses.state.tables import NONE, State
from lbbd.clauses.subproblem.background import concerns_group
from lbbd.clauses.subproblem.conflicts import sweep
from lbbd.clauses.trail import enqueue, is_unbounded
from lbbd.kernels.jit import brief_entry_point, entry_point, flag, inline, signed

_ARCS_PER_SUM = 3


@brief_entry_point
def return_to_root(s: State) -> None:
    backtrack(s, signed(0))
    write_facts(s)


@brief_entry_point
def queue_everything(s: State) -> None:
    for side in range(s.sides.length):
        if not is_unbounded(s, side):
            enqueue(s, side, s.value[side])


@entry_point
def focus_on_group(s: State, cost: int) -> None:
    """At the root, switch on just the precedences that concern ``group``, and the sums within its cost."""
    for number in range(s.trains.length):
        s.trains[number].is_in_group = False
    for position in range(s.group.length):
        s.trains[s.group[position]].is_in_group = True
    for position in range(s.group_arcs.length):
        s.sides[s.arcs[s.group_arcs[position]].source].first_group_arc = NONE
    s.group_arcs.length = s.agenda.length = s.shelf.length = 0
    for index in range(s.precedences.length):
        row = s.precedences[index]
        row.is_in_group = row.is_on_agenda = row.is_shelved = False
        if _concerns_group(s, row):
            attach_precedence(s, index)
    _mark_no_goods(s)
    _attach_sums(s, cost)
    for position in range(s.group_arcs.length):
        side = s.arcs[s.group_arcs[position]].source
        if not is_unbounded(s, side):
            enqueue(s, side, s.value[side])
    s.work += s.group_arcs.length + s.precedences.length // 4


@inline
def _concerns_group(s: State, row: Precedence) -> bool:
    if row.first != NONE:
        return concerns_group(s, s.visits[row.first], s.visits[row.second])
    link = s.arcs[row.first_arc]
    earlier, later = s.operations[variable_of(link.source)], s.operations[variable_of(link.target)]
    return s.trains[earlier.train].is_in_group and s.trains[later.train].is_in_group


@inline
def _mark_no_goods(s: State) -> None:
    """One counts in a group that has all its trains."""
    for index in range(s.no_goods.length):
        row = s.no_goods[index]
        row.is_in_group = row.payer == NONE or s.trains[row.payer].is_in_group
        for position in range(row.first_atom, row.end_atom):
            atom = s.atoms[position]
            row.is_in_group &= s.trains[atom.train].is_in_group and s.trains[atom.other_train].is_in_group


@inline
def _attach_sums(s: State, cost: int) -> None:
    """A sum is younger than its parts, so one pass backwards reaches them all."""
    for index in range(s.sums.length - 1, -1, -1):
        row = s.sums[index]
        if row.variable == cost or row.is_wanted:
            row.is_wanted = False
            attach_to_group(s, row.first_arc, row.first_arc + _ARCS_PER_SUM)
            for part in (row.left, row.right):
                if s.variables[part].definition != NONE:
                    s.sums[s.variables[part].definition].is_wanted = True


@entry_point
def sweep_plans(s: State) -> None:
    """Fill ``overlaps`` for the trains in ``group`` as ``events`` has them. Each train's are in order."""
    s.reading += 1
    for index in range(s.operations.length):
        s.operations[index].section_reading = s.reading
    for number in range(s.trains.length):
        s.trains[number].at = NONE
    for position in range(s.events.length):
        index = s.events[position].index
        operation = s.operations[index]
        train = s.trains[operation.train]
        operation.reading, operation.time, operation.next = s.reading, s.events[position].key, NONE
        if train.at != NONE:
            s.operations[train.at].next = index
        train.at = index
    sweep(s, flag(False))
