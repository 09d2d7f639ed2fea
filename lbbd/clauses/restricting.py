"""Routes and orders that a master must keep. They are facts, so the master then speaks of a smaller problem.

A forbidden step gets the time ∞. An order is less simple, as it binds only if both visits are on their
routes. Where the first is sure to be, its precedence is a fact. Otherwise it is decided once the earliest
routes have both.
"""

from lbbd.clauses.definitions import find_precedence
from lbbd.clauses.state.tables import DECISION, NONE, State
from lbbd.clauses.subproblem.routes import read_occupation
from lbbd.clauses.trail import holds, infer
from lbbd.kernels.jit import brief_entry_point, kernel


@brief_entry_point
def add_facts(s: State) -> bool:
    """At the root, make true each literal in ``learned``. Return False if one is false."""
    for position in range(s.learned.length):
        if not infer(s, s.learned[position].side, s.learned[position].at_least, DECISION, NONE):
            return False
    return True


@kernel
def broken_order(s: State) -> int:
    """Return a row of ``kept_orders`` that the routes and times do not yet bear out, or `NONE`."""
    for index in range(s.kept_orders.length):
        order = s.kept_orders[index]
        first, second = s.visits[order.first], s.visits[order.second]
        if not (s.trains[first.train].is_in_group and s.trains[second.train].is_in_group):
            continue
        if read_occupation(s, order.first) and read_occupation(s, order.second) and first.end >= second.start:
            # Within one instant, only the precedence makes the replay keep the order.
            side = find_precedence(s, order.first, order.second)
            if first.end > second.start or side == NONE or not holds(s, side):
                return index
    return NONE
