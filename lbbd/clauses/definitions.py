"""Makes variables with their rules: a precedence for a conflict or a lag, and a sum for a merge."""

from lbbd.clauses.agenda import put_on_agenda
from lbbd.clauses.proof import write_precedence, write_sum, write_visit
from lbbd.clauses.state.literals import lower_side, upper_side, variable_of
from lbbd.clauses.state.room import has_room
from lbbd.clauses.state.tables import COST, FREE, LINK, MINIMUM, NEVER, NONE, ORDER, SUM, State
from lbbd.kernels.jit import Array, brief_entry_point, entry_point, inline, kernel, signed
from lbbd.kernels.tables import append, grow


@brief_entry_point
def add_sum(s: State, left: int, right: int) -> int:
    """Return a new variable for the sum of two costs."""
    index = grow(s.sums)
    row = s.sums[index]
    most = s.sides[lower_side(left)].latest + s.sides[lower_side(right)].latest
    row.variable, row.left, row.right = _add_variable(s, COST, most, index), left, right
    row.first_arc = s.arcs.length
    for side in (lower_side(left), lower_side(right), upper_side(row.variable)):
        _add_arc(s, side, SUM, index)
    s.variables[row.variable].number = write_sum(s, row)
    return row.variable


@kernel
def find_precedence(s: State, first: int, second: int) -> int:
    """Return the side that says that one visit ends before another begins, or `NONE` if there is none."""
    is_converse = first > second and s.resources[s.visits[first].resource].capacity == 1
    if is_converse:
        first, second = second, first
    index = s.visits[first].first_precedence
    while index != NONE and s.precedences[index].second != second:
        index = s.precedences[index].next
    if index == NONE:
        return NONE
    variable = s.precedences[index].variable
    return upper_side(variable) if is_converse else lower_side(variable)


@kernel
def add_precedence(s: State, first: int, second: int) -> None:
    """Make the variable that `find_precedence` lacks.

    A train that avoids the resource has the time ∞ there, and so counts as last. That is why one of
    the two orders always holds, and no literal of a route is needed.
    """
    is_exclusive = s.resources[s.visits[first].resource].capacity == 1
    if is_exclusive and first > second:
        first, second = second, first
    for visit in (first, second):
        if s.visits[visit].free == NONE:
            _add_free_time(s, visit)
    index = grow(s.precedences)
    row = s.precedences[index]
    row.variable, row.first, row.second = _add_variable(s, ORDER, signed(1), index), first, second
    row.next, s.visits[first].first_precedence = s.visits[first].first_precedence, index
    row.activity = -min(s.visits[first].start, s.visits[second].start) / (s.horizon + 1)  # earliest first
    if s.is_diving:
        row.activity = -index  # after a jump back, the trains come in the same order again
    row.priority = s.resources[s.visits[first].resource].priority
    row.priority += s.trains[s.visits[first].train].priority + s.trains[s.visits[second].train].priority
    row.first_arc, row.phase = s.arcs.length, NONE
    if s.visits[first].place > 0 and s.visits[second].place > 0:
        is_ahead = s.visits[first].place < s.visits[second].place
        row.phase = lower_side(row.variable) if is_ahead else upper_side(row.variable)
    _add_waits(s, first, second, lower_side(row.variable))
    if is_exclusive:
        _add_waits(s, second, first, upper_side(row.variable))
    row.end_arc = s.arcs.length
    s.variables[row.variable].number = write_precedence(s, row)
    attach_precedence(s, index)


@entry_point
def add_precedences(s: State, pairs: Array, sides: Array, done: int) -> int:
    """Find or make the side of each pair of visits, from ``done`` on. Return how many had room."""
    while done < len(pairs) and has_room(s):
        first, second = pairs[done, 0], pairs[done, 1]
        if find_precedence(s, first, second) == NONE:
            add_precedence(s, first, second)
        sides[done] = find_precedence(s, first, second)
        done += 1
    return done


@brief_entry_point
def add_lag(s: State, earlier: int, later: int, length: int) -> int:
    """Return the row of a new precedence that guards a link between two operations."""
    index = grow(s.precedences)
    row = s.precedences[index]
    row.variable, row.first_arc = _add_variable(s, ORDER, signed(1), index), s.arcs.length
    row.first = row.second = row.phase = NONE
    _add_link(s, earlier, later, length, lower_side(row.variable), row.variable)
    row.end_arc = s.arcs.length
    return index


@brief_entry_point
def add_cost(s: State, most: int) -> int:
    """Return a new cost that no rule raises."""
    return _add_variable(s, COST, most, NONE)


@kernel
def attach_precedence(s: State, index: int) -> None:
    row = s.precedences[index]
    row.is_in_group = s.has_new_precedences = True
    attach_to_group(s, row.first_arc, row.end_arc)
    put_on_agenda(s, index)


@inline
def attach_to_group(s: State, first_arc: int, end_arc: int) -> None:
    for index in range(first_arc, end_arc):
        side = s.sides[s.arcs[index].source]
        s.arcs[index].next, side.first_group_arc = side.first_group_arc, index
        append(s.group_arcs, index)


@kernel
def entering_time(s: State, visit: int, step: int) -> int:
    """Return the variable for a step that enters a visit: the operation itself, if all steps to it do."""
    destination = s.steps[step].destination
    operation = s.operations[destination]
    for other in range(operation.first_step, operation.end_step):
        if _is_held(s, s.steps[other].origin, visit):
            return s.steps[step].variable
    return destination


@kernel
def _add_waits(s: State, first: int, second: int, guard: int) -> None:
    """Link the end of the first visit to each way into the second."""
    free, length = s.visits[first].free, s.visits[first].release_time
    for use in range(s.visits[second].first_use, s.visits[second].end_use):
        index = s.uses[use].operation
        operation = s.operations[index]
        if operation.first_step == operation.end_step:
            _add_link(s, free, index, length, guard, variable_of(guard))
        for step in range(operation.first_step, operation.end_step):
            if not _is_held(s, s.steps[step].origin, second):
                time = entering_time(s, second, step)
                _add_link(s, free, time, length, guard, variable_of(guard))
                if time == index:
                    break


@kernel
def _add_free_time(s: State, index: int) -> None:
    """A visit frees its resource at the least of the steps that leave it. An exit never does."""
    visit, first_input, latest = s.visits[index], s.inputs.length, signed(0)
    visit.number = write_visit(s, visit)
    for use in range(visit.first_use, visit.end_use):
        operation = s.operations[s.uses[use].operation]
        for position in range(operation.first_onward, operation.end_onward):
            step = s.steps[s.onward[position]]
            if not _is_held(s, step.destination, index):
                each = s.inputs[grow(s.inputs)]
                each.variable, each.offset = step.variable, s.uses[use].release_time
                latest = max(latest, s.horizon + each.offset)
    if s.inputs.length == first_input + 1:
        visit.free, visit.release_time = s.inputs[first_input].variable, s.inputs[first_input].offset
        s.inputs.length = first_input
        return
    rule = grow(s.minima)
    minimum = s.minima[rule]
    minimum.variable = visit.free = free = _add_variable(s, FREE, latest, rule)
    minimum.first_input, minimum.end_input = first_input, s.inputs.length
    s.variables[free].number = visit.number
    first_arc = _add_arc(s, upper_side(free), MINIMUM, rule)
    for position in range(first_input, s.inputs.length):
        each = s.inputs[position]
        _add_arc(s, lower_side(each.variable), MINIMUM, rule)
        _add_link(s, free, each.variable, -each.offset, NONE, free)
    for arc in range(first_arc, s.arcs.length):
        side = s.sides[s.arcs[arc].source]
        s.arcs[arc].next, side.first_arc = side.first_arc, arc


@inline
def _is_held(s: State, operation: int, visit: int) -> bool:
    for position in range(s.operations[operation].first_held, s.operations[operation].end_held):
        if s.held[position] == visit:
            return True
    return False


@kernel
def _add_variable(s: State, kind: int, latest: int, definition: int) -> int:
    variable = grow(s.variables)
    s.variables[variable].definition = definition
    append(s.value, 0)  # the lower side comes first
    append(s.value, -NEVER if kind == FREE else -latest)
    for limit in (latest, NEVER):
        side = s.sides[grow(s.sides)]
        side.kind, side.latest = kind, limit
        side.last_change = side.first_arc = side.first_group_arc = NONE
    return variable


@kernel
def _add_arc(s: State, source: int, kind: int, rule: int) -> int:
    index = grow(s.arcs)
    arc = s.arcs[index]
    arc.source, arc.kind, arc.rule, arc.guard = source, kind, rule, NONE
    return index


@kernel
def _add_link(s: State, earlier: int, later: int, length: int, guard: int, variable: int) -> None:
    for source, target in (
        (lower_side(earlier), lower_side(later)),
        (upper_side(later), upper_side(earlier)),
    ):
        arc = s.arcs[_add_arc(s, source, LINK, variable)]
        arc.target, arc.length, arc.guard = target, length, guard
