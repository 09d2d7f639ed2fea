"""The background: visits that hold their resource at some time in every schedule, such as a closure.

A closure is a train, and so a part of only one group. Let it hold a track from 100 to 700. Every other group
would run straight through it, and its bound would say nothing of the wait. So the sweep shows these visits to
all groups. A conflict with one gets a precedence like any other, and needs no rule or proof of its own.

They are read off the bounds at the root, where `lbbd.structure.background` would work those out again.
"""

from lbbd.clauses.state.rows import Visit
from lbbd.clauses.state.tables import NEVER, NONE, State
from lbbd.clauses.trail import lower, upper
from lbbd.kernels.jit import inline, kernel, signed

_SHORTEST_QUEUE = signed(3)
"""A train that may stay longer, such as one at its starting position, must be in the way of so many. Fewer
do better to collide with it, as that tells the tree to merge them, and then its own delay counts too."""


@kernel
def mark_background(s: State) -> None:
    """At a fixed point of the root, mark the visits that stand in the way of others in every schedule."""
    for index in range(s.visits.length):
        visit = s.visits[index]
        resource, end = s.resources[visit.resource], _end_of_compulsory_part(s, visit)
        fewest = 1 if _is_fixed(s, visit) else _SHORTEST_QUEUE
        if resource.capacity == 1 and end > 0 and _visits_before(s, visit, end) >= fewest:
            visit.is_background = True
            visit.next_background, resource.first_background = resource.first_background, index


@inline
def concerns_group(s: State, one: Visit, other: Visit) -> bool:
    """Tell whether the group must keep two visits apart: its own, or one of its own and the background."""
    if s.trains[one.train].is_in_group:
        return s.trains[other.train].is_in_group or other.is_background
    return s.trains[other.train].is_in_group and one.is_background


@inline
def _end_of_compulsory_part(s: State, visit: Visit) -> int:
    """Return the earliest end of a visit, if that is after its latest start. Otherwise return 0."""
    latest_start, earliest_end = NEVER, 0
    for use in range(visit.first_use, visit.end_use):
        index = s.uses[use].operation
        if upper(s, index) < s.horizon:  # an exit holds for ever, but the horizon does not fix it
            operation, leaves = s.operations[index], NEVER
            for position in range(operation.first_onward, operation.end_onward):
                leaves = min(leaves, lower(s, s.steps[s.onward[position]].variable))
            latest_start = min(latest_start, upper(s, index))
            earliest_end = max(earliest_end, leaves + s.uses[use].release_time)
    return earliest_end if latest_start < earliest_end else 0


@inline
def _is_fixed(s: State, visit: Visit) -> bool:
    """Tell whether its train must leave as soon as it can, or has no other visit, as a closure has none."""
    train, operation = s.trains[visit.train], s.operations[s.uses[visit.end_use - 1].operation]
    for position in range(operation.first_onward, operation.end_onward):
        leaves = s.steps[s.onward[position]].variable
        if lower(s, leaves) < upper(s, leaves):
            return train.end_visit == train.first_visit + 1
    return True


@inline
def _visits_before(s: State, visit: Visit, end: int) -> int:
    """Count the visits of other trains to the same resource that can begin before a time."""
    count, index = 0, s.resources[visit.resource].first_user
    while index != NONE:
        other, earliest = s.visits[index], NEVER
        for use in range(other.first_use, other.end_use):
            earliest = min(earliest, lower(s, s.uses[use].operation))
        count += other.train != visit.train and earliest < end
        index = other.next_user
    return count
