"""All that the kernels know: the problem, the variables and rules, the trail and the clauses.

`rows` declares what each table holds.
"""

from lbbd.clauses.state.rows import (
    Arc,
    Atom,
    Change,
    Charge,
    Clause,
    Input,
    Literal,
    Minimum,
    NoGood,
    Operation,
    Overlap,
    Piece,
    Precedence,
    Resource,
    Side,
    Stay,
    Step,
    Sum,
    Train,
    Use,
    Variable,
    Visit,
    Wait,
    Watch,
)
from lbbd.kernels.jit import signed
from lbbd.kernels.lowering import share
from lbbd.kernels.structs import Byte, Index, Struct, Table
from lbbd.kernels.tables import Entry

NEVER = signed(1 << 62)
"""The time of what is not on the route."""
ON_ROUTE = signed(1 << 61)
"""Later than any real time, so ``t ≤ ON_ROUTE`` says just that ``t`` is not `NEVER`."""
NONE = signed(-1)

# What a variable stands for.
TIME, FREE, COST, ORDER = map(signed, range(4))
# What an atom of a no-good says.
USES, AVOIDS, BEFORE, MISSED = map(signed, range(4))
# The rule that raised a value.
DECISION, LINK, GUARD, MINIMUM, EXCLUSION, LAST_INPUT, CHARGE, SUM, CLAUSE, NO_GOOD = map(signed, range(10))
# How a part of the loop ends, and with the last four how the loop itself can.
SETTLED, DEADLOCKED, FAILED, UNFINISHED, FOUND, REFUTED, INFEASIBLE = map(signed, range(7))


class State(Struct):
    # The problem
    trains: Table[Train]
    operations: Table[Operation]
    steps: Table[Step]
    onward: Table[Index]
    """The steps, by origin."""
    held: Table[Index]
    """The visits of each operation."""
    visits: Table[Visit]
    uses: Table[Use]
    resources: Table[Resource]
    horizon: int
    definition_size: int
    """No new precedence or sum adds more rows than this to a table."""

    # What the user asks for
    no_goods: Table[NoGood]
    atoms: Table[Atom]
    longest_no_good: int
    """No explanation of one has more literals."""
    last_broken: int
    check_at: int
    """The work at which they are checked next, even if there are conflicts."""
    assumptions: Table[Literal]
    """They are decided together with the cap."""

    # Settings
    failures_per_restart: int
    counts_activity: bool
    saves_phases: bool

    # Variables and rules
    value: Table[int]
    sides: Table[Side]
    variables: Table[Variable]
    arcs: Table[Arc]
    minima: Table[Minimum]
    inputs: Table[Input]
    charges: Table[Charge]
    pieces: Table[Piece]
    sums: Table[Sum]
    precedences: Table[Precedence]
    settled_minima: int
    """The later ones were made in mid-search, and have not been propagated at the root."""
    next_minimum: int
    """The first of those that has not been propagated since the search last went back."""

    # Propagation
    trail: Table[Change]
    levels: Table[Index]
    """Where on the trail each decision stands."""
    head: int
    """The first change on the trail that has not been announced."""
    queue: Table[Entry]
    suspended: Table[Entry]
    """By level, what was still queued when a decision cut propagation short."""
    round: int
    """Counts the propagations: each decision and each jump back begins a new one."""
    climbing: int
    """A change that may lie on a deadlock, or `NONE`."""
    failure: Change
    is_failure_due: bool
    """Whether applying the last clause led straight to another failure."""

    # Learning
    clauses: Table[Clause]
    literals: Table[Literal]
    watches: Table[Watch]
    reasons: Table[Literal]
    """The explanation that is being made."""
    pending: Table[Entry]
    """The changes that a failure rests on and that are still to be looked at, with the latest on top."""
    learned: Table[Literal]
    """True literals that cannot all hold. The new clause is their negation."""
    restart_at: int
    clean_up_at: int
    """Counts of failures."""

    # The subproblem
    group: Table[Index]
    group_resources: Table[Index]
    group_arcs: Table[Index]
    has_new_precedences: bool
    is_surveyed: bool
    """Whether the background and the lengths of stays have been found, at the first fixed point."""
    is_diving: bool
    """Whether the train that departs later gives way, whatever it costs. That avoids most deadlocks."""
    trains_to_come: int
    """A dive takes in one train after another. So many at the front of ``group`` are still left out."""
    reading: int
    """Counts the readings of the routes. What a row has from an earlier one is stale."""
    agenda: Table[Entry]
    shelf: Table[Entry]
    overlaps: Table[Overlap]
    crowd: Table[Index]
    """More visits than their resource has room for."""
    waits: Table[Wait]
    stays: Table[Stay]
    due: Table[Entry]
    blocked: Table[Index]
    events: Table[Entry]
    """A schedule, as times and operations in order."""

    # The certificate
    is_certifying: bool
    hints: Table[int]
    text: Table[Byte]
    last_number: int
    written_facts: int

    work: int
    """About the number of values raised. It stands in for a clock, so that runs repeat."""
    failures: int
    decisions: int


share(State)
