"""The routes and orders of a plan, for a master to try first, or for a copy of it to take for facts."""

from collections.abc import Sequence

import numpy as np

from lbbd.clauses.master import Master
from lbbd.clauses.state.literals import truth, upper_side
from lbbd.clauses.state.tables import NEVER, NONE
from lbbd.clauses.state.visits import order_first
from lbbd.structure.layout import owners


def prefer(master: Master, plan: np.ndarray) -> None:
    """Have the master read a plan's routes where others are no earlier, and try the plan's orders first."""
    s, route = master.state, np.sort(plan["index"])
    before, after = master.network.layout.steps_of(master.network.addresses[route])
    steps, preferred = s.steps.array, np.full(s.operations.length, NONE)
    preferred[route[after]] = route[before]
    order = np.lexsort((steps["origin"] != preferred[steps["destination"]], steps["destination"]))
    steps[:], s.onward.array[:] = steps[order], order.argsort()[s.onward.array]
    ranks = ranks_of_visits(master, plan)
    order_first(s, np.where(ranks == NEVER, 0, ranks + 1))


def ranks_of_visits(master: Master, plan: np.ndarray) -> np.ndarray:
    """Return for each visit the position of the event that begins it, or `NEVER`."""
    s = master.state
    positions = np.full(s.operations.length, NEVER)
    positions[plan["index"]] = np.arange(len(plan))
    return np.minimum.reduceat(positions[s.uses.array["operation"]], s.visits.array["first_use"])


def keeping(master: Master, used: Sequence[int], pairs: np.ndarray) -> Master:
    """Return a copy with some operations on their routes, and pairs of visits in order."""
    twin, latest = master.copy(), master.state.horizon
    orders = [(side, truth(side)) for side in twin.precedences(pairs).tolist()]
    twin.add_facts([*((upper_side(each), -latest) for each in used), *orders])
    return twin


def handovers(
    master: Master, plan: np.ndarray, is_kept: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the kept visits that follow each other on a resource, and whether the second comes at once."""
    s = master.state
    visits, uses, train_of = s.visits.array, s.uses.array, s.operations.array["train"]
    position, end = np.full(len(train_of), -1), np.full(len(train_of), NEVER)
    position[plan["index"][is_kept]] = np.flatnonzero(is_kept)
    by_train = plan[np.argsort(train_of[plan["index"]], kind="stable")]
    end[by_train["index"][:-1]] = by_train["key"][1:]  # An exit gets a wrong end, but nothing follows it.

    visit = owners(visits["end_use"] - visits["first_use"])
    resource, train, operation = visits["resource"][visit], visits["train"][visit], uses["operation"]
    is_exclusive = s.resources.array["capacity"][resource] == 1
    taken = np.flatnonzero((position[operation] >= 0) & is_exclusive)
    taken = taken[np.lexsort((position[operation[taken]], resource[taken]))]
    one, other = taken[:-1], taken[1:]
    is_handover = (resource[one] == resource[other]) & (train[one] != train[other])
    one, other = one[is_handover], other[is_handover]
    is_tight = end[operation[one]] + uses["release_time"][one] >= plan["key"][position[operation[other]]]
    return visit[one], visit[other], is_tight
