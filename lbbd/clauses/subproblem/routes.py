"""Reads routes and occupations off the lower bounds.

At a fixed point, a train's earliest route is found backwards from its exit, by the earliest step into each
operation. It is read on demand, one *section* between two milestones at a time. Raising ``reading`` makes
all that was read stale.
"""

from lbbd.clauses.rules.minima import earliest_input
from lbbd.clauses.state.rows import Visit
from lbbd.clauses.state.tables import NEVER, NONE, State
from lbbd.clauses.trail import decide_at_most, decide_off_route, lower, may_be_avoided
from lbbd.kernels.jit import inline, kernel


@inline
def is_on_route(s: State, operation: int) -> bool:
    """If so, the operation's ``time`` and ``next`` are up to date."""
    milestone = s.operations[operation].milestone
    if s.operations[milestone].section_reading != s.reading:
        _read_section(s, milestone)
    return s.operations[operation].reading == s.reading


@kernel
def _read_section(s: State, milestone: int) -> None:
    operation = s.operations[milestone]
    operation.section_reading, operation.time = s.reading, lower(s, milestone)
    if operation.milestone == milestone:
        operation.reading, operation.next = s.reading, NONE
    index = milestone
    while operation.first_step < operation.end_step:
        step = operation.first_step
        while lower(s, s.steps[step].variable) != operation.time:
            step += 1
        origin = s.steps[step].origin
        operation = s.operations[origin]
        operation.reading, operation.time, operation.next = s.reading, lower(s, origin), index
        index = origin
        if operation.is_milestone:
            break


@kernel
def read_occupation(s: State, index: int) -> bool:
    """Bring a visit's ``start`` and ``end`` up to date, and tell whether it is on the route."""
    visit = s.visits[index]
    if visit.reading != s.reading:
        visit.reading, visit.start = s.reading, NEVER
        s.work += 1
        for use in range(visit.first_use, visit.end_use):
            at = s.uses[use].operation
            if is_on_route(s, at):
                operation = s.operations[at]
                if visit.start == NEVER:
                    visit.start, visit.enters = operation.time, at
                visit.last, visit.end = at, NEVER
                if operation.next != NONE:
                    visit.end = s.operations[operation.next].time + s.uses[use].release_time
    return visit.start != NEVER


@kernel
def step_into(s: State, index: int) -> int:
    """Return the step by which the route that was read reaches an operation, or `NONE` for an entry."""
    operation = s.operations[index]
    for step in range(operation.first_step, operation.end_step):
        origin = s.steps[step].origin
        if is_on_route(s, origin) and s.operations[origin].next == index:
            return step
    return NONE


@kernel
def branch_on_free_time(s: State, visit: Visit) -> None:
    """The visit goes first, but its route frees the resource later than another route could. Drop one.

    A decision on the time is the last resort: in a deadlock, each refutation would raise it by just one lap.
    """
    taken = s.steps[step_into(s, s.operations[visit.last].next)].variable
    earlier = earliest_input(s, s.variables[visit.free].definition, s.trail.length)
    if may_be_avoided(s, taken):
        decide_off_route(s, taken)
    elif may_be_avoided(s, earlier):
        decide_off_route(s, earlier)
    else:
        decide_at_most(s, visit.free, visit.end - 1)
