"""How much room each table needs, and why.

Kernels never allocate. Before each step they ask whether the most that it can add would fit. If not they
return, Python makes room, and they go on. Should a formula here be wrong, the table that is full raises an
error (`lbbd.kernels.tables`).

A *step of propagation* announces one change, or runs the rules of one side. A *step of the loop* is one
definition, decision, learned clause or clean-up of the clauses. Each constant says what is needed, and most
have a margin over that, which costs only address space.
"""

import numpy as np

from lbbd.clauses.state.literals import SIDES_PER_VARIABLE
from lbbd.clauses.state.tables import State
from lbbd.kernels.jit import brief_entry_point, inline, kernel
from lbbd.kernels.tables import spare

_CHANGES_PER_ARC = 4
"""An arc runs one rule. A sum makes up to 3 changes, a charge 2, a link 1, and a minimum 2 beside those to
its inputs. So 3 would do."""
_CHANGES_PER_INPUT = 2
"""A minimum can exclude each of its inputs once, so 1 would do."""
_CHANGES_AFTER_PROPAGATION = 8
"""A decision, or the literal that a learned clause implies, follows without another look. So 1 would do."""

_WATCH_ROOM_PER_CLAUSE = 16
"""A full list of n watches moves to the end of the table, with room for 2n + 2. So the moves of a list that
ends with n watches take at most 4n rows. Each clause has 2 watches, and one change moves at most 1 of them
to another list: that is 4 × 3 rows. A clause that is learned next can move two more lists, which hold at
most 2 watches per clause between them: that is 2 × 2."""

_ARCS_PER_STEP = 12
_ARCS_PER_DEFINITION = 32
"""A precedence has two visits. For each, a way in takes a link of 2 arcs, and a way out takes a link and an
arc to the minimum. That is at most 2 × 5 arcs for each step of the longest train. The entries and the minima
themselves add 6. Variables and inputs are fewer, and a sum has just 3 arcs. So 10 and 6 would do."""

_BYTES_PER_NUMBER = 22
"""A space, a sign and 19 digits, and one to spare for the letter and the end of its line."""
_OVERLAPS_PER_VISIT = 4
"""Any number would do, as the sweep lists no more than fit. One full pool must, and that is 1 per visit."""


@inline
def has_room_to_propagate(s: State) -> bool:
    """Tell whether one more step of propagation fits. In it, each clause implies at most one literal."""
    changes = s.clauses.length + _CHANGES_PER_ARC * s.arcs.length + _CHANGES_PER_INPUT * s.inputs.length
    watches = _WATCH_ROOM_PER_CLAUSE * (s.clauses.length + 2)
    changes += s.assumptions.length
    return spare(s.trail) > changes + _CHANGES_AFTER_PROPAGATION and spare(s.watches) > watches


@kernel
def has_room(s: State) -> bool:
    """Tell whether one more step of the loop fits."""
    return (
        has_room_to_propagate(s)
        and min(spare(s.variables), spare(s.arcs), spare(s.inputs)) > s.definition_size
        and spare(s.clauses) > 0
        and spare(s.literals) > s.sides.length  # a clause has each side at most once
        and spare(s.suspended) > s.sides.length  # and so has the queue, which a decision copies
        and (not s.is_certifying or s.text.length == 0 or spare(s.text) > s.text.capacity // 2)
    )


@brief_entry_point
def is_roomy(s: State) -> bool:
    """`has_room`, for Python."""
    return has_room(s)


def make_first_room(s: State) -> None:
    """Size the tables that depend on the problem alone, and then all the others."""
    steps = np.bincount(s.operations.array["train"][s.steps.array["origin"]], minlength=1)
    s.definition_size = _ARCS_PER_STEP * int(steps.max()) + _ARCS_PER_DEFINITION
    for per_train in (s.group, s.due, s.blocked, s.crowd, s.stays):  # a crowd has one visit of a train
        per_train.reserve(s.trains.length + 1)
    s.group_resources.reserve(s.resources.length)
    s.events.reserve(s.operations.length)
    s.overlaps.reserve(_OVERLAPS_PER_VISIT * s.visits.length)
    make_room(s)


def make_room(s: State) -> None:
    """Give each table more room than the kernels ask for, and a share of its length, so that this is rare."""
    for table in (s.variables, s.arcs, s.inputs):
        table.reserve(table.length + 2 * s.definition_size + table.length // 8)
    s.clauses.reserve(s.clauses.length + 64 + s.clauses.length // 8)
    variables, sides = s.variables.capacity, SIDES_PER_VARIABLE * s.variables.capacity
    clauses, arcs, inputs = s.clauses.capacity, s.arcs.capacity, s.inputs.capacity

    # These must still pass the kernels' tests once the tables above are full. One more change for each
    # arc lets the trail grow for a while before they stop again.
    changes = clauses + (_CHANGES_PER_ARC + 1) * arcs + _CHANGES_PER_INPUT * inputs + s.assumptions.length
    s.trail.reserve(5 * s.trail.length // 4 + changes + 2 * _CHANGES_AFTER_PROPAGATION)
    s.watches.reserve(s.watches.length + 2 * _WATCH_ROOM_PER_CLAUSE * (clauses + 2))
    s.literals.reserve(9 * s.literals.length // 8 + 2 * sides)
    s.suspended.reserve(s.suspended.length + 2 * sides)

    # The kernels never ask about these, as each has at most one row for each row of another table.
    for per_variable in (s.minima, s.sums, s.precedences, s.agenda, s.shelf):
        per_variable.reserve(variables)
    s.waits.reserve(variables)  # A replay has one for each train, and `trace_climb` takes no more than fit.
    for per_side in (s.value, s.sides, s.queue, s.learned):
        per_side.reserve(sides)
    for per_change in (s.levels, s.pending):
        per_change.reserve(s.trail.capacity)
    s.group_arcs.reserve(arcs)
    s.hints.reserve(s.trail.capacity + 1)  # one for each change, and one for the failure
    # An explanation has a literal for each side of a clause or each input of a minimum, or 3 for each wait.
    # That of an overload has 2 for each train, and that of a crowd one for each of its precedences.
    s.reasons.reserve(2 * sides + inputs + s.longest_no_good)
    if s.is_certifying:
        # Half of it takes any step of the loop: hints and facts, which are changes, 2 numbers for each
        # literal of a lemma, 3 for each wait of a deadlock, and 1 for each clause that is forgotten. An
        # overload or a crowd has no more numbers than a deadlock can, and jumps have 3 for each operation.
        s.text.reserve(2 * _BYTES_PER_NUMBER * (s.hints.capacity + 4 * sides + clauses))
