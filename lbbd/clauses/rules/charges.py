"""Charges: ``θ ≥ cost(t)`` if the operation that starts at ``t`` is on the route.

A cost never falls with time, so it is explained through its inverse. Let it be 3 for each second after 100.
Then ``t ≥ 110`` gives ``θ ≥ 30``, and ``θ ≥ 20`` is explained by ``t ≥ 107``. The other way round,
``θ ≤ 20`` gives ``t ≤ 106``, which needs no more than ``θ ≤ 20``. While the route may still avoid the
operation, ``θ ≤ 20`` and ``t ≥ 107`` take it off the route.
"""

from lbbd.clauses.state.literals import lower_side, negated, upper_side
from lbbd.clauses.state.rows import Charge
from lbbd.clauses.state.tables import CHARGE, NEVER, ON_ROUTE, State
from lbbd.clauses.trail import (
    because_at_least,
    because_at_most,
    infer_at_least,
    infer_at_most,
    lower,
    may_be_avoided,
    upper,
    upper_before,
)
from lbbd.kernels.jit import inline, kernel


@kernel
def cost_at(s: State, charge: Charge, time: int) -> int:
    low, high = charge.first_piece, charge.end_piece
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if s.pieces[middle].start <= time else (low, middle)
    piece = s.pieces[low]
    return piece.cost + piece.slope * (min(time, s.horizon) - piece.start)


@kernel
def first_time_costing(s: State, charge: Charge, cost: int) -> int:
    """Return the first time that costs at least so much, or one past the horizon."""
    low, high = charge.first_piece, charge.end_piece
    if s.pieces[low].cost >= cost:
        return 0
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if s.pieces[middle].cost < cost else (low, middle)
    piece = s.pieces[low]
    end = s.pieces[high].start if high < charge.end_piece else s.horizon + 1
    return end if piece.slope == 0 else min(end, piece.start + (cost - piece.cost - 1) // piece.slope + 1)


@kernel
def propagate_charge(s: State, index: int) -> bool:
    charge = s.charges[index]
    time, too_late = charge.operation, first_time_costing(s, charge, upper(s, charge.variable) + 1)
    if may_be_avoided(s, time):
        return lower(s, time) < too_late or infer_at_least(s, time, NEVER, CHARGE, index)
    if not infer_at_least(s, charge.variable, cost_at(s, charge, lower(s, time)), CHARGE, index):
        return False
    # Below the level of the cap, passing on a latest time takes more work than the failures that it saves.
    return too_late > s.horizon or s.levels.length > 1 or infer_at_most(s, time, too_late - 1, CHARGE, index)


@inline
def explain_charge(s: State, index: int, side: int, at_least: int, position: int) -> None:
    charge = s.charges[index]
    time, cost = charge.operation, charge.variable
    if side == lower_side(cost):
        because_at_most(s, time, ON_ROUTE)
        because_at_least(s, time, first_time_costing(s, charge, at_least))
    elif side == upper_side(time):
        too_late = negated(at_least)
        because_at_most(s, time, ON_ROUTE)
        because_at_most(s, cost, cost_at(s, charge, too_late) - 1)
    else:  # it is off the route
        most = upper_before(s, cost, position)
        because_at_most(s, cost, most)
        because_at_least(s, time, first_time_costing(s, charge, most + 1))
