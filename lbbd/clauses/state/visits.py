"""Lays out the trains' visits to resources as tables, and names them in the problem's terms."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from lbbd.clauses.state.literals import lower_side, upper_side
from lbbd.clauses.state.network import Network, ranges
from lbbd.clauses.state.tables import NONE, State
from lbbd.structure.layout import are_first, owners, rows_of

_FIRST_PAUSE = 31
"""A resource is first counted for an overload after so many conflicts. Fewer are cheap to branch on."""


class VisitName(NamedTuple):
    resource: str
    train: int
    operations: list[int]


class VisitNames:
    """Translates between the rows of ``visits`` and the problem's own terms."""

    def __init__(self, s: State, network: Network, resources: dict[str, int]) -> None:
        self._state, self._positions, self.resources = s, network.positions, resources

    @cached_property
    def names(self) -> list[VisitName]:
        s, resources = self._state, list(self.resources)
        positions = self._positions[s.uses.array["operation"]].tolist()
        rows = s.visits.array[["resource", "train", "first_use", "end_use"]].tolist()
        return [
            VisitName(resources[number], train, positions[first:end]) for number, train, first, end in rows
        ]

    def of(self, resource: str, train: int, operations: Iterable[int]) -> list[int]:
        """Return the visits by which some operations of a train hold a resource."""
        return list(dict.fromkeys(self._rows[resource, train, a] for a in operations))

    @cached_property
    def by_train(self) -> dict[tuple[str, int], list[int]]:
        """The visits of each resource and train. They are next to each other."""
        visits = defaultdict(list)
        for row, (resource, train, _) in enumerate(self.names):
            visits[resource, train].append(row)
        return visits

    @cached_property
    def _rows(self) -> dict[tuple[str, int, int], int]:
        named = enumerate(self.names)
        return {(resource, train, a): row for row, (resource, train, held) in named for a in held}


class _Uses(NamedTuple):
    """A train's uses of one resource are a *run* of rows, by operation. Runs are in order of first use."""

    run: np.ndarray
    operation: np.ndarray
    resource: np.ndarray
    release_time: np.ndarray
    position: np.ndarray
    """Where the operation lists the resource, if repeats are not counted."""


def fill_visits(s: State, network: Network) -> dict[str, int]:
    """Return the number of each resource. Those that only one train uses are left out."""
    uses, layout = _shared_uses(network), network.layout
    is_split = _are_split(s, network, uses)[uses.run]
    firsts = np.flatnonzero(are_first(uses.run) | is_split)
    sizes, trains = np.diff(firsts, append=len(uses.run)), s.operations.array["train"][uses.operation[firsts]]
    shared = list(dict.fromkeys(uses.resource[firsts].tolist()))
    names, numbers = [layout.resources[each] for each in shared], np.zeros(len(layout.resources), int)
    numbers[shared] = np.arange(len(shared))

    s.resources.fill(
        len(shared),
        capacity=[network.pools.capacity(name) for name in names],
        first_background=NONE,
        pause=_FIRST_PAUSE,
        skips=_FIRST_PAUSE,
    )
    s.visits.fill(
        len(firsts),
        train=trains,
        resource=numbers[uses.resource[firsts]],
        is_whole=~is_split[firsts],
        position=uses.position[firsts],
        free=NONE,
        first_precedence=NONE,
        **ranges("use", sizes),
    )
    _chain_users(s)
    s.uses.fill(len(uses.run), operation=uses.operation, release_time=uses.release_time)
    s.held.extend(owners(sizes)[uses.operation.argsort(kind="stable")])
    s.operations.fill(len(network), **ranges("held", np.bincount(uses.operation, minlength=len(network))))
    s.trains.fill(s.trains.length, **ranges("visit", np.bincount(trains, minlength=s.trains.length)))
    return {name: number for number, name in enumerate(names)}


def order_first(s: State, places: np.ndarray) -> None:
    """Give the visits places from 1, or else 0. Of two with a place, the lower is first tried in front."""
    s.visits.array["place"], precedences = places, s.precedences.array
    places = np.append(places, 0)  # for a lag, whose visits are `NONE`
    first, second = places[precedences["first"]], places[precedences["second"]]
    variable = precedences["variable"]
    is_placed = (first > 0) & (second > 0)
    sides = np.where(first < second, lower_side(variable), upper_side(variable))
    precedences["phase"][is_placed] = sides[is_placed]


def _shared_uses(network: Network) -> _Uses:
    """An operation that lists a resource twice uses it once, with the longer release time."""
    layout = network.layout
    operation, rows = layout.uses_of(network.addresses)
    resource, release_time = layout.resource[rows], layout.release_time[rows]
    order = resource.argsort(kind="stable")
    is_new_resource = are_first(resource[order])
    distinct = np.flatnonzero(is_new_resource | are_first(operation[order]))
    release_time = np.maximum.reduceat(release_time[order], distinct)
    order, is_new_resource = order[distinct], is_new_resource[distinct]
    listed = np.append(0, np.bincount(order, minlength=len(rows)).cumsum())  # distinct uses before each row
    position = listed[order] - listed[operation.searchsorted(operation[order])]

    operation, resource = operation[order], resource[order]
    is_new_run = is_new_resource | are_first(layout.train[network.addresses[operation]])
    first_row = order[is_new_run][is_new_run.cumsum() - 1]
    kept = np.flatnonzero(np.bincount(resource[is_new_run])[resource] > 1)
    kept = kept[first_row[kept].argsort(kind="stable")]
    run = are_first(first_row[kept]).cumsum() - 1
    return _Uses(run, operation[kept], resource[kept], release_time[kept], position[kept])


def _are_split(s: State, network: Network, uses: _Uses) -> np.ndarray:
    """Tell for each run whether each of its uses must be a visit of its own.

    No route may enter a visit twice. And a visit has one free time, from its last use, so no earlier one may
    block for longer.
    """
    sizes, steps, count = np.bincount(uses.run), s.steps.array, len(network)
    rows = np.flatnonzero(sizes[uses.run] > 1)
    keys = np.append(uses.run * count + uses.operation, np.iinfo(np.int64).max)

    def neighbours(near: np.ndarray, far: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return for each step at a use that use, the operation at the far end, and its use in the run."""
        matches, found = rows_of(near, uses.operation[rows])
        wanted = uses.run[rows[matches]] * count + far[found]
        places = keys.searchsorted(wanted)
        return rows[matches], far[found], np.where(keys[places] == wanted, places, NONE)

    is_split = np.zeros(len(sizes), bool)
    first_away, last_away = np.full(len(sizes), count), np.full(len(sizes), NONE)
    use, after, onward = neighbours(steps["origin"][s.onward.array], steps["destination"][s.onward.array])
    later_block = s.operations.array["min_duration"][after] + uses.release_time[onward]
    is_split[uses.run[use[(onward != NONE) & (uses.release_time[use] > later_block)]]] = True
    np.minimum.at(first_away, uses.run[use[onward == NONE]], after[onward == NONE].astype(int))
    use, before, earlier = neighbours(steps["destination"], steps["origin"])
    np.maximum.at(last_away, uses.run[use[earlier == NONE]], before[earlier == NONE].astype(int))

    # Few runs have a step out that lies before a step in. Only those need a look at the routes.
    trains, ends = network.layout.problem.trains, sizes.cumsum()
    graph_of = cache(lambda train: network.pools.graph(train, trains[train]))
    for run in np.flatnonzero((first_away <= last_away) & ~is_split).tolist():
        holders = uses.operation[ends[run] - sizes[run] : ends[run]]
        graph = graph_of(int(network.layout.train[network.addresses[holders[0]]]))
        is_split[run] = graph.can_come_back(set(network.positions[holders].tolist()))
    return is_split


def _chain_users(s: State) -> None:
    visits = s.visits.array
    order = visits["resource"].argsort(kind="stable")
    resources = visits["resource"][order]
    visits["next_user"][order] = np.where(np.diff(resources, append=NONE) == 0, np.roll(order, -1), NONE)
    s.resources.array["first_user"] = order[are_first(resources)]
