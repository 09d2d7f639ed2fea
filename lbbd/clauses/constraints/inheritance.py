"""Gives a new master what an earlier one has learned, once its problem has become stricter.

Each schedule of the new problem is one of the old, if any new trains are left out. So it keeps every old fact
and clause, as long as the horizon is the same, and each variable stands for the same thing. A cost may also
stand for more than it did, since every rule only asks that it is *at least* something. That is how a train's
cost takes in new prices. What has no such counterpart, as on a pool that has ended, is left behind.
"""

import numpy as np

from lbbd.clauses.facts import watch_clauses
from lbbd.clauses.master import Master
from lbbd.clauses.state.literals import (
    LOWER_SIDES,
    UPPER_SIDES,
    lower_side,
    opposite,
    upper_side,
    variable_of,
)
from lbbd.clauses.state.network import ranges
from lbbd.clauses.state.room import make_room
from lbbd.clauses.state.tables import COST, FREE, NONE
from lbbd.structure.layout import owners


def operations_in(new: Master, old: Master) -> np.ndarray:
    """Return each old operation's number in the new master, or `NONE` if its pool is not the same."""
    now, was = new.network, old.network
    is_changed = np.array([not was.pools.keeps(name, now.pools) for name in was.layout.resources], bool)
    numbers = now.numbers.copy()
    numbers[was.layout.holder[is_changed[was.layout.resource]]] = NONE
    return numbers[was.addresses]


def inherit(new: Master, old: Master, operations: np.ndarray) -> None:
    """The new master must have all its constraints, and the sums of its groups."""
    old.return_to_root()
    s, was = new.state, old.state
    if s.horizon != was.horizon:
        return
    variables = np.full(was.variables.length, NONE)
    variables[: len(operations)] = operations
    _map_steps(new, old, variables)
    _map_costs(new, old, variables)
    _map_precedences(new, old, variables)
    sides = np.empty(was.sides.length, np.int64)
    sides[LOWER_SIDES], sides[UPPER_SIDES] = lower_side(variables), upper_side(variables)
    for name in ("failures", "restart_at", "clean_up_at"):  # by which activities and clauses age
        setattr(s, name, getattr(was, name))

    is_fact = sides >= 0
    is_fact[UPPER_SIDES] &= was.sides.array["kind"][UPPER_SIDES] != COST  # Those only said what it could be.
    is_fact[is_fact] = was.value.array[is_fact] > s.value.array[sides[is_fact]]
    units = _copy_clauses(new, old, sides)
    new.add_facts(np.vstack([np.column_stack([sides[is_fact], was.value.array[is_fact]]), units]))
    new.is_refuted |= old.is_refuted


def _map_steps(new: Master, old: Master, variables: np.ndarray) -> None:
    """Only a step into an operation with several predecessors has a variable."""
    steps, old_steps = (each.state.steps.array for each in (new, old))
    steps, old_steps = (
        steps[steps["variable"] >= len(new.network)],
        old_steps[old_steps["variable"] >= len(old.network)],
    )
    ends = np.column_stack([steps["origin"], steps["destination"]])
    old_ends = variables[np.column_stack([old_steps["origin"], old_steps["destination"]])]
    variables[old_steps["variable"]] = _looked_up(old_ends, ends, steps["variable"])


def _map_costs(new: Master, old: Master, variables: np.ndarray) -> None:
    charges, old_charges = new.state.charges.array, old.state.charges.array
    charged = variables[old_charges["operation"], None]
    variables[old_charges["variable"]] = _looked_up(
        charged, charges["operation"][:, None], charges["variable"]
    )
    for account, variable in old.accounts.items():
        variables[variable] = new.accounts[account]
    totals = {old.cost_of_train(train): new.cost_of_train(train) for train in range(old.state.trains.length)}
    totals.pop(old.zero, None)
    variables[list(totals)] = list(totals.values())
    for variable, left, right in old.state.sums.array[["variable", "left", "right"]].tolist():
        if variable not in totals:
            variables[variable] = new.known_sum(int(variables[left]), int(variables[right]))


def _map_precedences(new: Master, old: Master, variables: np.ndarray) -> None:
    """Make each precedence again, with its activity and its phase. The lags have theirs already."""
    s, was = new.state, old.state
    visits = _looked_up(_visit_names(old, new, variables), _visit_names(new, new), np.arange(s.visits.length))
    rows = was.precedences.array
    lags, orders = rows[rows["first"] == NONE], rows[rows["first"] != NONE]
    pairs = visits[np.column_stack([orders["first"], orders["second"]])]
    orders, pairs = orders[(pairs != NONE).all(axis=1)], pairs[(pairs != NONE).all(axis=1)]
    made = variable_of(new.precedences(pairs))
    guards = s.precedences.array["variable"][s.precedences.array["first"] == NONE][: len(lags)]
    rows, made = np.concatenate([lags, orders]), np.concatenate([guards, made])
    variables[rows["variable"]] = made

    places, table = s.variables.array["definition"][made], s.precedences.array
    table["activity"][places] = rows["activity"]
    phases = np.where(rows["phase"] == lower_side(rows["variable"]), lower_side(made), upper_side(made))
    table["phase"][places] = np.where(rows["phase"] == NONE, NONE, phases)

    old_free, free = was.visits.array["free"][visits != NONE], s.visits.array["free"][visits[visits != NONE]]
    has_own = (old_free != NONE) & (was.sides.array["kind"][lower_side(old_free)] == FREE)
    has_own &= (free != NONE) & (s.sides.array["kind"][lower_side(free)] == FREE)
    variables[old_free[has_own]] = free[has_own]


def _visit_names(master: Master, new: Master, operations: np.ndarray | None = None) -> np.ndarray:
    """Return for each visit its first operation and its resource in the new master, and its length."""
    visits = master.state.visits.array
    first = master.state.uses.array["operation"][visits["first_use"]]
    resources = np.array([new.visits.resources.get(name, NONE) for name in master.visits.resources], int)
    first = first if operations is None else operations[first]
    return np.column_stack([first, resources[visits["resource"]], visits["end_use"] - visits["first_use"]])


def _looked_up(wanted: np.ndarray, keys: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the value of each wanted row among the rows of keys, or `NONE`. No number is below `NONE`."""
    both = np.concatenate([wanted, keys]).astype(np.int64) - NONE
    codes = np.ravel_multi_index(tuple(both.T), both.max(axis=0, initial=0) + 1)
    _, at_wanted, at_keys = np.intersect1d(codes[: len(wanted)], codes[len(wanted) :], return_indices=True)
    found = np.full(len(wanted), NONE)
    found[at_wanted] = values[at_keys]
    return found


def _copy_clauses(new: Master, old: Master, sides: np.ndarray) -> np.ndarray:
    """Copy the clauses that can be said in the new master. Return the literals that are left alone in one."""
    s, clauses, literals = new.state, old.state.clauses.array, old.state.literals.array
    owner = owners(clauses["end_literal"] - clauses["first_literal"])
    side, at_least, value = sides[literals["side"]], literals["at_least"], s.value.array
    is_useless = (side < 0) | (value[side] >= at_least)
    is_kept = np.bincount(owner, is_useless, len(clauses)) == 0
    is_open = is_kept[owner] & (value[opposite(side)] <= -at_least)
    lengths = np.bincount(owner[is_open], minlength=len(clauses))
    new.is_refuted |= bool((is_kept & (lengths == 0)).any())

    is_stored, stored = is_open & (lengths[owner] > 1), clauses[lengths > 1]
    s.literals.fill(int(is_stored.sum()), side=side[is_stored], at_least=at_least[is_stored])
    places = ranges("literal", lengths[lengths > 1])
    s.clauses.fill(len(stored), levels=stored["levels"], used_at=stored["used_at"], **places)
    make_room(s)
    watch_clauses(s)
    return np.column_stack([side, at_least])[is_open & (lengths[owner] == 1)]
