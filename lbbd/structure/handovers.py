"""The precedences between trains that a list of events implies. A *position* is an index into that list."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from lbbd.model import Event, Problem
from lbbd.structure.layout import Layout, are_first, layout_of


class Handover(NamedTuple):
    """The event at position ``taken`` comes at least ``release_time`` after another train's at ``left``."""

    resource: str
    left: int
    taken: int
    release_time: int


class OrderClash(Exception):
    """A train is to take a resource that another holds until later in the list."""


def handovers(problem: Problem, events: Iterable[Event]) -> Iterator[Handover]:
    """Yield what each train must wait for from the one before it on a resource, in the order of ``taken``.

    Only the order of the events counts, and not their times. A train that holds a resource for several
    operations hands it over from each, since an earlier one may have the longer release time.

    Raises
    ------
    OrderClash
        If the list has a train take a resource before the other has left it.
    """
    layout = layout_of(problem)
    for resource, *rest in handover_columns(layout, layout.addresses_of(events)).T.tolist():
        yield Handover(layout.resources[resource], *rest)


def handover_columns(layout: Layout, addresses: np.ndarray) -> np.ndarray:
    """Return the same as four arrays, with the resources' numbers."""
    taken, uses = layout.uses_of(addresses)
    order = layout.resource[uses].argsort(kind="stable")
    resource, train = layout.resource[uses[order]], layout.train[addresses[taken[order]]]
    is_new = are_first(resource) | are_first(train)
    next_user = np.append(np.flatnonzero(is_new), len(order))[is_new.cumsum()]
    is_handed_over = np.append(resource, -1)[next_user] == resource
    given, received = order[is_handed_over], order[next_user[is_handed_over]]
    by_taking = received.argsort(kind="stable")
    given, received = given[by_taking], received[by_taking]
    left = layout.following(addresses)[taken[given]]
    if (left > taken[received]).any():
        raise OrderClash
    return np.array([layout.resource[uses[given]], left, taken[received], layout.release_time[uses[given]]])
