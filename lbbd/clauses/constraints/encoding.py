"""Writes constraints and restrictions into a master, as rows of ``no_goods``."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from lbbd.clauses.master import Master
from lbbd.clauses.state.literals import lower_side, truth
from lbbd.clauses.state.network import ranges
from lbbd.clauses.state.rows import Atom, NoGood
from lbbd.clauses.state.tables import AVOIDS, BEFORE, MISSED, NEVER, NONE, USES
from lbbd.model.constraints import Lag, Order, Place, account_of
from lbbd.structure.constraints import Constraints
from lbbd.structure.restriction import Order as KeptOrder
from lbbd.structure.restriction import Restriction


class AtomRow(NamedTuple):
    """A row of ``atoms``."""

    kind: int
    train: int
    other_train: int
    subject: int = NONE
    first_visit: int = 0
    end_visit: int = 0
    first_later: int = 0
    end_later: int = 0


class NoGoodRow(NamedTuple):
    """A row of ``no_goods``: not all of the atoms hold, or else the variable ``account`` has the price."""

    atoms: Sequence[AtomRow]
    account: int = NONE
    price: int = 0
    payer: int = NONE


def impose(master: Master, constraints: Constraints) -> None:
    """Give a new master the constraints, before it makes any sum. They must name no pool of its."""
    master.constraints = constraints
    for account, payer in constraints.payers.items():
        master.accounts[account] = variable = master.new_cost(constraints.dearest[account])
        master.accounts_of[payer].append(variable)
    rows, facts = [], []
    for position, constraint in enumerate(constraints.resolved):
        terms: tuple[int, ...] = ()
        if constraint.price is not None:
            account = account_of(constraint, position)
            terms = master.accounts[account], constraint.price, constraints.payers[account]
        if not isinstance(constraint, Lag):
            atoms = [*(uses(master, each) for each in constraint.uses), *avoids(master, constraint.avoids)]
            rows.append(NoGoodRow([*atoms, *(before(master, order) for order in constraint.orders)], *terms))
            continue
        for (train, a), (other, b), length in constraint.arcs:
            earlier = master.network.index_of[train][a]
            row, guard = master.add_lag(earlier, master.network.index_of[other][b], length)
            if constraint.price is None and master.state.operations[earlier].is_milestone:
                facts.append((guard, truth(guard)))
            else:
                rows.append(NoGoodRow([AtomRow(MISSED, train, other, row)], *terms))
    add_no_goods(master, rows)
    master.add_facts(facts)


def restrict(master: Master, restriction: Restriction) -> None:
    """Keep routes and orders from now on. Neither may concern a pool of tracks."""
    steps, index_of = master.state.steps.array, master.network.index_of
    off_route = [index_of[train][a] for train, each in restriction.forbidden.items() for a in each]
    for train in restriction.routes:
        for a, b in restriction.shortcuts(train):
            is_step = (steps["origin"] == index_of[train][a]) & (steps["destination"] == index_of[train][b])
            off_route += steps["variable"][is_step].tolist()
    master.add_facts([(lower_side(time), NEVER) for time in off_route])
    keep_orders(master, restriction)


def keep_orders(master: Master, restriction: Restriction) -> None:
    """An order binds if both visits are made. Where the first is sure to be, its precedence is a fact."""
    pairs, sure = [], []
    for order in restriction.orders:
        route = restriction.routes.get(order.first.train, ())
        for first, second in visit_pairs(master, order):
            pairs.append((first, second))
            if any(a in route for a in master.visits.names[first].operations):
                sure.append((first, second))
    add_no_goods(master, [NoGoodRow([reversal(master, *pair)]) for pair in pairs])
    master.add_facts([(side, truth(side)) for side in master.precedences(sure).tolist()])


def visit_pairs(master: Master, order: KeptOrder) -> Iterable[tuple[int, int]]:
    return product(
        master.visits.of(order.resource, *order.first), master.visits.of(order.resource, *order.second)
    )


def uses(master: Master, place: Place) -> AtomRow:
    train, operation = place
    return AtomRow(USES, train, train, master.network.index_of[train][operation])


def avoids(master: Master, places: Iterable[Place]) -> list[AtomRow]:
    return [uses(master, place)._replace(kind=AVOIDS) for place in places]


def before(master: Master, order: Order) -> AtomRow:
    train, other, resource = order
    first, later = master.visits.by_train[resource, train], master.visits.by_train[resource, other]
    return AtomRow(BEFORE, train, other, NONE, first[0], first[-1] + 1, later[0], later[-1] + 1)


def reversal(master: Master, first: int, second: int) -> AtomRow:
    """Return the atom that both visits are made, and the second comes first."""
    names = master.visits.names
    return AtomRow(
        BEFORE, names[second].train, names[first].train, NONE, second, second + 1, first, first + 1
    )


def add_no_goods(master: Master, rows: Sequence[NoGoodRow]) -> None:
    s, listed = master.state, [atom for row in rows for atom in row.atoms]
    atoms, table = np.zeros(len(listed), Atom.dtype), np.zeros(len(rows), NoGood.dtype)
    for name, column in zip(AtomRow._fields, zip(*listed, strict=True), strict=False):
        atoms[name] = column
    for name in NoGoodRow._fields[1:]:
        table[name] = [getattr(row, name) for row in rows]
    for name, places in ranges("atom", [len(row.atoms) for row in rows]).items():
        table[name] = places + s.atoms.length
    s.atoms.extend(atoms)
    s.no_goods.extend(table)
    # An order has a literal for each pair of visits or each that is not made, and one for a use.
    sizes = (sum(_most_literals(atom) for atom in row.atoms) for row in rows)
    s.longest_no_good = max(s.longest_no_good, 1 + max(sizes, default=0))
    master.refocus()


def _most_literals(atom: AtomRow) -> int:
    return (1 + atom.end_visit - atom.first_visit) * (1 + atom.end_later - atom.first_later) + 1
