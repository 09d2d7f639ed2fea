"""The rows of the master's tables, in the order in which `tables.State` has them.

A pair ``first_x``, ``end_x`` is a range in the table of x. `literals` explains sides and their values.
"""

from lbbd.kernels.structs import Byte, Index, Row


class Train(Row):
    entry: Index
    exit: Index
    first_visit: Index
    end_visit: Index
    first_charge: Index
    end_charge: Index
    departure_rank: Index
    priority: Index
    is_in_group: bool
    at: Index
    """In a replay, the last operation that it has started, or `NONE`."""
    upcoming: Index
    waits_for: Index
    """In a replay that is stuck, the visit that must end before ``waits_with`` can begin."""
    waits_with: Index


class Operation(Row):
    """Operations are numbered across trains. The start of operation ``a`` is variable ``a``."""

    train: Index
    first_step: Index
    end_step: Index
    first_onward: Index
    end_onward: Index
    first_held: Index
    end_held: Index
    milestone: Index
    """The next operation that every route passes. For the exit it is the exit."""
    is_milestone: bool
    is_jump_target: bool
    """While jumps are aimed, whether a precedence needs its latest time."""
    min_duration: int
    least_time: int
    """The least running time from the entry."""
    jump: Index
    """For a milestone, the arc that takes its latest time to an earlier milestone."""
    jump_number: int
    """Its name in a certificate once it has been aimed, and until then 0."""
    reading: int
    """The last reading of routes that passed it, and gave it ``time`` and ``next``."""
    time: int
    next: Index
    section_reading: int
    """For a milestone, the last reading of the routes from the milestone before."""


class Step(Row):
    """A train goes from one operation to the next at the time ``variable``."""

    origin: Index
    destination: Index
    variable: Index


class Visit(Row):
    """The operations in which a train holds a resource without a break, on one route or another."""

    train: Index
    resource: Index
    first_use: Index
    end_use: Index
    is_whole: bool
    """Whether it has all of the train's uses of the resource. If not, it has one."""
    position: Index
    """Where its first operation lists the resource."""
    free: Index
    """It frees the resource at the time of this variable, plus ``release_time``. `NONE` until needed."""
    release_time: int
    first_precedence: Index
    number: int
    reading: int
    start: int
    """With ``end``, its occupation on the route that was last read. `NEVER` if that avoids it."""
    end: int
    enters: Index
    last: Index
    next: Index
    """The visit to the same resource that starts next."""
    others_there: Index
    next_user: Index
    """The next of all visits to the same resource, by train."""
    is_background: bool
    next_background: Index
    place: Index
    """Its place from 1 in an order that is to be tried first, as that of a queue or a schedule, or else 0."""


class Use(Row):
    operation: Index
    release_time: int
    stay: int
    """From the start of the operation, its train blocks the resource for at least so long."""


class Resource(Row):
    capacity: Index
    priority: Index
    first_visit: Index
    """The visit that starts first, as of ``reading``."""
    reading: int
    first_user: Index
    first_background: Index
    number: int
    """Its name in a certificate."""
    conflicts: int
    """How often the master was about to branch on it. Each look for a queue halves that."""
    pause: Index
    """So many conflicts pass between two looks for an overload, and ``skips`` of them are still to come."""
    skips: Index


class Variable(Row):
    operation: Index
    """For a `TIME`, the operation that starts then."""
    definition: Index
    """Its row among the minima, sums or precedences, if it has one."""
    number: int
    """Its name in a certificate."""


class Side(Row):
    latest: int
    """Any higher value means `NEVER`."""
    last_change: Index
    first_arc: Index
    first_group_arc: Index
    """Precedences and sums are only linked in while their group is being solved."""
    first_watch: Index
    watches: Index
    watch_room: Index
    kind: Byte
    is_queued: bool
    is_learned: bool


class Arc(Row):
    """What to do when the side ``source`` rises: raise ``target`` if it is a `LINK`, or run a ``rule``."""

    length: int
    source: Index
    target: Index
    guard: Index
    """The side of the precedence that switches a link on, or `NONE`."""
    next: Index
    kind: Index
    rule: Index
    """A row of the table that ``kind`` names. For a link, the variable whose definition gives it."""


class Minimum(Row):
    variable: Index
    first_input: Index
    end_input: Index


class Input(Row):
    variable: Index
    offset: int


class Charge(Row):
    """What one operation costs."""

    variable: Index
    operation: Index
    first_piece: Index
    end_piece: Index


class Piece(Row):
    """From ``start`` until the next piece, a charge is ``cost + slope * (time - start)``."""

    start: int
    cost: int
    slope: int


class Sum(Row):
    variable: Index
    left: Index
    right: Index
    first_arc: Index
    is_wanted: bool
    """While a group's sums are attached, whether this is a part of one."""


class Precedence(Row):
    """True if visit ``first`` ends before ``second`` begins. Off a pool, false is the converse.

    That of a lag has `NONE` for both. It guards one link, and false implies nothing.
    """

    variable: Index
    first: Index
    second: Index
    next: Index
    """Another precedence with the same ``first``."""
    first_arc: Index
    end_arc: Index
    activity: float
    """The logarithm of the failures that it took part in, of which later ones weigh more (VSIDS)."""
    priority: Index
    """Those of its trains and its resource, added up. It counts before the activity."""
    round: int
    pushes: Index
    """How often it has made a train wait in this ``round`` of propagation."""
    is_in_group: bool
    is_on_agenda: bool
    is_shelved: bool
    phase: Index
    """The side that it last had, or `NONE` (phase saving)."""


class Change(Row):
    """An entry of the trail: a side rose from ``old`` to ``new``."""

    old: int
    new: int
    side: Index
    previous: Index
    level: Index
    reason: Index
    rule: Index
    is_needed: bool
    need: int
    """While a failure is analysed, how much of ``new`` it rests on."""


class Literal(Row):
    side: Index
    level: Index
    at_least: int


class Clause(Row):
    first_literal: Index
    end_literal: Index
    levels: Index
    """How many decision levels it spanned when it was learned (its LBD). Few make a good clause."""
    used_at: int
    number: int


class Watch(Row):
    """A literal of ``clause`` turns false at ``trigger``. There is no need to look if the blocker holds."""

    trigger: int
    blocker_at_least: int
    blocker_side: Index
    clause: Index


class Wait(Row):
    """One link of a deadlock: by ``guard``, the step ``enters`` comes after the step ``leaves``.

    On a cycle through a lag, it is only a time that is on the route, and a guard or `NONE`.
    """

    guard: Index
    leaves: Index
    enters: Index


class NoGood(Row):
    """Not all of its atoms hold, or else the variable ``account``, if it has one, is at least ``price``."""

    first_atom: Index
    end_atom: Index
    account: Index
    payer: Index
    """The train whose cost has the account, or `NONE`."""
    price: int
    is_in_group: bool


class Atom(Row):
    """Something that a schedule of one or two trains may have."""

    kind: Index
    train: Index
    other_train: Index
    subject: Index
    """The operation that is used or avoided, or the precedence of the lag that is missed."""
    first_visit: Index
    """For `BEFORE`: some of these visits are made, and each of them before all those of ``later``."""
    end_visit: Index
    first_later: Index
    end_later: Index


class Stay(Row):
    """The operation ``start`` is on the route, and blocks a resource for ``length`` within these times."""

    start: Index
    length: int
    earliest: int
    latest_end: int


class Overlap(Row):
    first: Index
    second: Index
    length: int
