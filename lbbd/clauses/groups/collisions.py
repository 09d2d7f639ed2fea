"""Which groups' plans are in each other's way, and the schedule that they make if none is."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.master import Master
from lbbd.clauses.state.network import Network
from lbbd.clauses.state.tables import NEVER
from lbbd.model import Event, Operation, ResourceUse
from lbbd.structure.layout import are_first, owners
from lbbd.structure.occupations import Holders

Overlap = tuple[GroupState, GroupState, int]


def overlaps(master: Master, groups: Sequence[GroupState]) -> list[Overlap]:
    """Return each two groups whose plans overlap, with the longest overlap of each two trains added up."""
    trains = master.state.trains.length
    owner = np.zeros(trains, int)
    members = [train for group in groups for train in group.trains]
    owner[members] = np.repeat(np.arange(len(groups)), [len(group.trains) for group in groups])

    one, other, length = master.overlaps(members, [group.plan for group in groups if group.plan is not None])
    pairs, pair_of = np.unique(np.minimum(one, other) * trains + np.maximum(one, other), return_inverse=True)
    longest = np.zeros(len(pairs))
    np.maximum.at(longest, pair_of, np.minimum(length, master.state.horizon + 1))

    first, second = np.sort([owner[pairs // trains], owner[pairs % trains]], axis=0)
    is_between = first != second
    merges, merge_of = np.unique((first * trains + second)[is_between], return_inverse=True)
    totals = np.bincount(merge_of, longest[is_between])
    return [
        (groups[merge // trains], groups[merge % trains], int(total))
        for merge, total in zip(merges.tolist(), totals.tolist(), strict=True)
    ]


def assemble(master: Master, groups: Sequence[GroupState]) -> list[Event] | Overlap:
    """Join plans that overlap nowhere into one schedule, or return two groups that block each other."""
    plan = joined_plan(master.network, [group.plan for group in groups if group.plan is not None])
    if isinstance(plan, tuple):
        return groups[plan[0]], groups[plan[1]], 0
    return master.network.schedule_of(plan)


def joined_plan(network: Network, plans: Sequence[np.ndarray]) -> np.ndarray | tuple[int, int]:
    """Return one plan of all the trains, or the numbers of two plans that block each other.

    Only the order of events at one instant is left to settle. Each plan keeps its own, and any plan whose
    next event finds its resources free may go on. If none can, two block each other after all.
    """
    plan = np.concatenate([each.view(np.int64) for each in plans]).view(plans[0].dtype)
    times, addresses = plan["key"], network.addresses[plan["index"]]
    numbers = owners(np.array([len(each) for each in plans]))
    positions, operations = _contested(network, times, addresses, numbers)
    streams: list[list[_Move]] = [[] for _ in plans]
    for position, operation in zip(positions[::-1].tolist(), operations[::-1], strict=True):
        train = int(network.layout.train[addresses[position]])
        streams[numbers[position]].append(_Move(int(times[position]), train, operation, position))
    if isinstance(order := _played(streams, Holders(network.pools.capacity)), tuple):
        return order

    # Any other event goes with the last move before it in its plan. Those of earlier instants rank lower.
    ranks = np.zeros(len(plan), int)
    ranks[order] = 1 + np.arange(len(order))
    leaders = np.maximum.accumulate(np.where((ranks > 0) | are_first(numbers), np.arange(len(plan)), 0))
    return plan[np.lexsort((ranks[leaders], times))]


class _Move(NamedTuple):
    time: int
    train: int
    operation: Operation
    position: int


def _contested(
    network: Network, times: np.ndarray, addresses: np.ndarray, numbers: np.ndarray
) -> tuple[np.ndarray, list[Operation]]:
    """Return the events that begin or end a contested use, and what each holds of those.

    Where two plans take or free a resource at one instant, all its uses at that instant are *contested*. On a
    pool one plan is enough, as it may need for that instant a track that another holds throughout.
    """
    layout = network.layout
    is_pool = np.array([network.pools.capacity(name) > 1 for name in layout.resources], bool)
    taken, uses = layout.uses_of(addresses)
    left, resources = layout.following(addresses)[taken], layout.resource[uses]
    starts, frees = times[taken], np.append(times, NEVER)[left] + layout.release_time[uses]
    is_freed = (left < len(times)) & (layout.release_time[uses] == 0)
    instants = np.concatenate([starts, frees[is_freed]])
    places, plans = (np.concatenate([each, each[is_freed]]) for each in (resources, numbers[taken]))
    order = np.lexsort((instants, places))
    is_shared = are_first(plans[order]) | is_pool[places[order]]
    shared = order[~are_first(places[order]) & ~are_first(instants[order]) & is_shared]
    moments = np.unique(instants[shared])
    keys = places[shared] * len(moments) + moments.searchsorted(instants[shared])
    first = keys.searchsorted(resources * len(moments) + moments.searchsorted(starts))
    is_contested = first < keys.searchsorted(resources * len(moments) + moments.searchsorted(frees, "right"))

    taken, left, uses = taken[is_contested], left[is_contested], uses[is_contested]
    held = {position: list[ResourceUse]() for position in np.union1d(taken, left).tolist()}
    columns = taken, layout.resource[uses], layout.release_time[uses]
    for position, resource, release_time in zip(*(each.tolist() for each in columns), strict=True):
        held[position].append(ResourceUse(layout.resources[resource], release_time))
    held.pop(len(times), None)  # An exit leaves nothing.
    return np.array(list(held), int), [Operation(resources=tuple(each)) for each in held.values()]


def _played(streams: list[list[_Move]], holders: Holders) -> list[int] | tuple[int, int]:
    """Return the positions of the moves in an order that works, or two plans that block each other."""
    due = sorted((stream[-1].time, number) for number, stream in enumerate(streams) if stream)
    owner = {move.train: number for number, stream in enumerate(streams) for move in stream}
    order: list[int] = []

    def play(number: int, now: int) -> int | None:
        """Play a plan's moves of this instant, up to one that finds another plan in its way."""
        stream = streams[number]
        while stream and stream[-1].time == now:
            _, train, operation, position = stream[-1]
            if in_the_way := holders.in_the_way(train, operation, now):
                return next(owner[other] for other in in_the_way if owner[other] != number)
            holders.enter(train, operation, now)
            order.append(position)
            stream.pop()
        if stream:
            heapq.heappush(due, (stream[-1].time, number))
        return None

    while due:
        now, waiting = due[0][0], []
        while due and due[0][0] == now:
            waiting.append(heapq.heappop(due)[1])
        while waiting:
            played = len(order)
            blocked = {number: by for number in waiting if (by := play(number, now)) is not None}
            if len(order) == played:
                return min(waiting[0], blocked[waiting[0]]), max(waiting[0], blocked[waiting[0]])
            waiting = list(blocked)
    return order
