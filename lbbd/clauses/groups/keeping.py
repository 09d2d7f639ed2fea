"""The routes and orders of a plan, as literals that a copy of a master can take for facts."""

from collections.abc import Sequence

import numpy as np

from lbbd.clauses.master import Master
from lbbd.clauses.state.literals import truth, upper_side
from lbbd.clauses.state.tables import NEVER
from lbbd.structure.layout import owners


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
