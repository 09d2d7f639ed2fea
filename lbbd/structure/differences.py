"""What one schedule does differently from another, or from what a changed problem allows."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from lbbd.model import Event, Problem
from lbbd.model.constraints import Reading
from lbbd.structure.layout import Layout, layout_of
from lbbd.structure.occupations import journeys

Route = tuple[int, ...]


def routes_of(events: Sequence[Event]) -> dict[int, Route]:
    return {train: tuple(each.operation for each in journey) for train, journey in journeys(events).items()}


def reroutings(old: Sequence[Event], new: Sequence[Event]) -> Iterator[tuple[int, Route, Route]]:
    """Yield each train of both that has another route, with its old route and its new one."""
    before = routes_of(old)
    for train, route in sorted(routes_of(new).items()):
        if before.get(train, route) != route:
            yield train, before[train], route


def reorderings(old: Reading, new: Reading) -> Iterator[tuple[int, int, str]]:
    """Yield each order of the new schedule of which the old one has the reverse."""
    for resource, users in new.spans.items():
        before = old.spans.get(resource, {})
        shared = [train for train in users if train in before]
        if shared != [train for train in before if train in users]:
            for first, second in combinations(shared, 2):
                if users[first][1] < users[second][0] and before[second][1] < before[first][0]:
                    yield first, second, resource


def differ(problem: Problem, old: Sequence[Event], new: Sequence[Event]) -> bool:
    """Tell whether the trains of the old schedule have other routes in the new, or other orders."""
    layout = layout_of(problem)
    before, after = (layout.addresses_of(events) for events in (old, new))
    after = after[np.isin(layout.train[after], layout.train[before])]
    return not np.array_equal(_sequences(layout, before), _sequences(layout, after))


def _sequences(layout: Layout, addresses: np.ndarray) -> np.ndarray:
    """Return the operations by train, and then those on each resource in their order."""
    taken, uses = layout.uses_of(addresses)
    return np.append(np.sort(addresses), addresses[taken[layout.resource[uses].argsort(kind="stable")]])


def with_closed_routes(layout: Layout, addresses: np.ndarray) -> set[int]:
    """Return the trains that take a step which the problem lacks, or an operation that it rules out."""
    is_closed = (layout.start_lb > layout.start_ub)[addresses]
    before, after = layout.steps_of(addresses)
    is_closed[before] |= ~layout.can_step(addresses[before], addresses[after])
    return set(layout.train[addresses[is_closed]].tolist())


def with_wrong_times(layout: Layout, times: np.ndarray, addresses: np.ndarray) -> set[int]:
    """Return the trains that break a bound or a minimum duration."""
    is_wrong = (times < layout.start_lb[addresses]) | (times > layout.start_ub[addresses])
    before, after = layout.steps_of(addresses)
    is_wrong[before] |= times[after] - times[before] < layout.min_duration[addresses[before]]
    return set(layout.train[addresses[is_wrong]].tolist())
