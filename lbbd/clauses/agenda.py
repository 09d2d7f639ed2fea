"""The agenda: the precedences whose trains may be in conflict, with the most active one on top.

One that turns out to have no conflict is shelved until the search backs out of that level, or until one of
its trains is delayed into the other. So a node looks at few of them. A conflict that the agenda misses is
found by the full sweep, which runs when it is empty.
"""

import math

from lbbd.clauses.state.rows import Precedence
from lbbd.clauses.state.tables import NONE, State
from lbbd.clauses.tuning import ACTIVITY_GROWTH
from lbbd.kernels.jit import inline, kernel
from lbbd.kernels.tables import grow, pop, push

_KEYS_PER_UNIT = 1e7
_KEYS_PER_PRIORITY = 1 << 50
"""More than the activity of a billion failures, and small enough for three priorities of 1,000."""


@inline
def put_on_agenda(s: State, index: int) -> None:
    precedence = s.precedences[index]
    if not precedence.is_on_agenda and precedence.first != NONE:  # a lag has no conflict
        precedence.is_on_agenda = True
        push(s.agenda, _key(precedence), index)


@inline
def _key(precedence: Precedence) -> int:
    return -_KEYS_PER_PRIORITY * precedence.priority - int(_KEYS_PER_UNIT * precedence.activity)


@inline
def rank_again(s: State) -> None:
    """Few have moved, so each push is short. It writes over no entry that is still to be read."""
    count, s.agenda.length = s.agenda.length, 0
    for position in range(count):
        index = s.agenda[position].index
        push(s.agenda, _key(s.precedences[index]), index)


@inline
def shelve_top(s: State) -> None:
    index = pop(s.agenda)
    precedence = s.precedences[index]
    precedence.is_on_agenda = False
    if not precedence.is_shelved:
        precedence.is_shelved = True
        entry = s.shelf[grow(s.shelf)]
        entry.key, entry.index = s.levels.length, index


@kernel
def unshelve(s: State) -> None:
    """Put back what was shelved at levels that have been undone."""
    while s.shelf.length > 0 and s.shelf[s.shelf.length - 1].key > s.levels.length:
        s.shelf.length -= 1
        index = s.shelf[s.shelf.length].index
        s.precedences[index].is_shelved = False
        put_on_agenda(s, index)


@inline
def bump(s: State, index: int) -> None:
    """Count a failure for a precedence. Later ones count exponentially more, so the sum is kept as a log."""
    if s.counts_activity:
        precedence, weight = s.precedences[index], ACTIVITY_GROWTH * s.failures
        precedence.activity = weight + math.log1p(math.exp(precedence.activity - weight))
