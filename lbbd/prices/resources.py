"""Chooses what has a price: resources, pools, and stretches of single track.

Prices on blocks alone let two opposing trains pass through each other where two blocks meet. But if one is
on A, bound for B and C, and the other on C, bound for B and A, neither will ever move on. So the *stretch*
A, B, C is one more resource, which a train holds while it is on either end and bound for the other.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from lbbd.prices.tuning import LONGEST_STRETCH
from lbbd.structure.background import TimedGraph
from lbbd.structure.pools import TrackPools
from lbbd.structure.prices import PricedResource
from lbbd.structure.stopping import ShouldStop, heeding

Holders = dict[tuple[int, int], int]
"""The trains and operations that hold something, with their release times."""


def contested_resources(
    graphs: Mapping[int, TimedGraph], pools: TrackPools, should_stop: ShouldStop
) -> dict[PricedResource, Holders]:
    """Return all that more of these trains want than it can take, unless something else covers it."""
    by_name: dict[str, Holders] = defaultdict(dict)
    tracks: dict[str, dict[str, None]] = defaultdict(dict)
    for train, graph in heeding(should_stop, graphs.items()):
        for resource, release_times in graph.uses.items():
            by_name[pools.name(resource)].update(((train, a), time) for a, time in release_times.items())
        for operation in graph.operations:
            for resource, _ in operation.resources:
                tracks[pools.name(resource)][resource] = None
    found = {PricedResource(tuple(tracks[name]), False): holders for name, holders in by_name.items()}
    found.update(_stretches(heeding(should_stop, graphs.items()), pools))
    return _without_covered(
        {each: holders for each, holders in found.items() if len({t for t, _ in holders}) > each.capacity}
    )


def _stretches(
    graphs: Iterable[tuple[int, TimedGraph]], pools: TrackPools
) -> Iterator[tuple[PricedResource, Holders]]:
    """Yield the stretches that trains run through both ways."""
    bound_for: dict[tuple[str, ...], Holders] = defaultdict(dict)
    for train, graph in graphs:
        for a in graph.in_use:
            for blocks in _blocks_ahead(graph, a, pools):
                bound_for[blocks][train, a] = 0
    for blocks, holders in bound_for.items():
        if blocks < blocks[::-1] and (opposing := bound_for.get(blocks[::-1])):
            yield PricedResource(blocks, True), holders | opposing


def _blocks_ahead(graph: TimedGraph, a: int, pools: TrackPools) -> Iterator[tuple[str, ...]]:
    """Yield the runs of blocks from an operation on that the train cannot avoid, if both ends take time."""
    blocks: tuple[str, ...] = ()
    operation = graph.operations[a]
    if not operation.min_duration:
        return
    while len(operation.resources) == 1 and len(blocks) < LONGEST_STRETCH:
        blocks += (operation.resources[0][0],)
        if pools.capacity(blocks[-1]) > 1:
            return
        if len(blocks) > 1 and operation.min_duration:
            yield blocks
        if len(operation.successors) != 1:
            return
        operation = graph.operations[operation.successors[0]]


def _without_covered(resources: dict[PricedResource, Holders]) -> dict[PricedResource, Holders]:
    """Leave out a resource if another is held whenever it is, as a block is with a point inside it."""
    held_in: dict[tuple[int, int], list[PricedResource]] = defaultdict(list)
    for resource, holders in resources.items():
        for holder in holders:
            held_in[holder].append(resource)
    kept = dict(resources)
    for resource, holders in resources.items():
        others = (other for other in held_in[next(iter(holders))] if other != resource and other in kept)
        if any(
            other.capacity <= resource.capacity
            and all(kept[other].get(holder, -1) >= time for holder, time in holders.items())
            for other in others
        ):
            del kept[resource]
    return kept
