"""In-station dispatching, from the .dzn files of github.com/ShortestPathLab/train_dispatching_benchmark.

The problems are those of Schutt, Cardellini, Dekker, Harabor, Maratea and Vallati, *Constraint-Based
In-Station Train Dispatching*, CP 2025, doi:10.4230/LIPIcs.CP.2025.33, under the MIT licence.

A train takes one of its routes, and pays for the time at which it ends. It locks all the blocks up to its
platform at one instant, and all those beyond at another. It frees them one by one, so a block's duration
becomes a release time. Trains that come in by the same edge keep the order of their earliest starts: each
holds a token until it starts, and the next one needs that token to start.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from lbbd import Component, InputError, Operation, Problem, ResourceUse

Uses = tuple[ResourceUse, ...]

_KINDS = ("pass", "origin", "vanish", "dest")
"""A train runs through, starts at its platform, ends there and is gone, or ends there and stays."""

_STAY = 100_000
"""How long a train stays at its destination. Every other train is done by then."""


class Route(NamedTuple):
    """The release times count from when the blocks are locked, and leave out the dwell."""

    first_edge: str
    inbound: Uses
    platform: Uses
    outbound: Uses
    departure: int | None
    """The time until the outbound blocks are locked, without the dwell. None if it has none."""
    dwell: int
    duration: int


class Service(NamedTuple):
    kind: str
    earliest: int
    routes: list[Route]


def convert(text: str) -> Problem:
    """Return the problem of a source file."""
    services = _parse(text)
    ahead = _trains_ahead(services)
    trains, objective = [], []
    for train, service in enumerate(services):
        token = (_token(train),) if train in ahead.values() else ()
        turn = (_token(ahead[train]),) if train in ahead else ()
        operations = _side_by_side(token, [_steps(service, route, token, turn) for route in service.routes])
        last = len(operations) - 1
        stays = [index for index, operation in enumerate(operations) if last in operation.successors]
        ends = stays if service.kind == "dest" else [last]
        objective += [Component(train=train, operation=end, coeff=1) for end in ends]
        trains.append(operations)
    return Problem(tuple(trains), tuple(objective))


def _token(train: int) -> ResourceUse:
    return ResourceUse(f"turn {train}")


def _trains_ahead(services: list[Service]) -> dict[int, int]:
    """Return the train that must start before each train, where there is one."""
    queues = defaultdict(list)
    for train in sorted(range(len(services)), key=lambda train: services[train].earliest):
        queues[services[train].routes[0].first_edge].append(train)
    entering = [
        queue for queue in queues.values() if any(services[train].kind != "origin" for train in queue)
    ]
    return {behind: ahead for queue in entering for ahead, behind in pairwise(queue)}


def _steps(service: Service, route: Route, token: Uses, turn: Uses) -> list[Operation]:
    """Return the operations of one route, in their order and without successors."""
    standing = tuple(ResourceUse(use.resource) for use in route.platform)

    def start(*locked: ResourceUse) -> Operation:
        return Operation(start_lb=service.earliest, resources=(*turn, *route.inbound, *locked))

    if service.kind == "origin":
        return [
            Operation(start_ub=0, resources=token + standing),
            start(*route.platform, *route.outbound),
            Operation(min_duration=route.duration),
        ]
    if route.departure is not None:
        return [
            start(*standing),
            Operation(
                min_duration=route.departure + route.dwell,
                resources=_prolonged(route.platform, -route.departure),
            ),
            Operation(resources=route.outbound),
            Operation(min_duration=route.duration - route.departure),
        ]
    arrival = start(*_prolonged(route.platform, route.dwell))
    running = Operation(min_duration=route.duration + route.dwell)
    if service.kind == "dest":
        return [
            arrival,
            replace(running, resources=standing),
            Operation(min_duration=_STAY, resources=standing),
        ]
    return [arrival, running]


def _prolonged(uses: Uses, seconds: int) -> Uses:
    return tuple(ResourceUse(resource, release_time + seconds) for resource, release_time in uses)


def _side_by_side(token: Uses, routes: list[list[Operation]]) -> tuple[Operation, ...]:
    """Join the routes between one entry, which holds the token, and one exit."""
    last = 1 + sum(map(len, routes))
    firsts: list[int] = []
    operations: list[Operation] = []
    for steps in routes:
        firsts.append(first := 1 + len(operations))
        successors = [*range(first + 1, first + len(steps)), last]
        operations += [replace(step, successors=(to,)) for step, to in zip(steps, successors, strict=True)]
    return Operation(start_ub=0, resources=token, successors=tuple(firsts)), *operations, Operation()


def _parse(text: str) -> list[Service]:
    data = dict(_assignments(text))
    try:
        columns = zip(data["t_type"], data["t_est"], data["t_routes"], strict=True)
        services = [
            Service(kind, earliest, [_route(data, number) for number in routes])
            for kind, earliest, routes in columns
        ]
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"expected an assignment to {error.args[0]}") from None
    except (ValueError, IndexError, TypeError) as error:
        raise InputError(f"the arrays of trains, routes and blocks do not fit together ({error!r})") from None
    for number, service in enumerate(services, 1):
        if service.kind not in _KINDS or not service.routes:
            raise InputError(f"train {number}: expected a route, and a t_type among {', '.join(_KINDS)}")
        if not all(_suits(route, service.kind) for route in service.routes):
            raise InputError(f"train {number}: only a train of the t_type pass can arrive and then depart")
    return services


def _suits(route: Route, kind: str) -> bool:
    if kind == "origin":
        return not (route.departure or route.dwell)
    return kind == "pass" or route.departure is None


def _assignments(text: str) -> Iterator[tuple[str, Any]]:
    """Read MiniZinc data as JSON, with sets as lists and the members of enums as strings."""
    for name, value in re.findall(r"(\w+)\s*=([^;]*);", text):
        if name.endswith("_type"):
            yield name, re.findall(r"\w+", value)
            continue
        try:
            yield name, json.loads(value.translate(str.maketrans("{}", "[]")))
        except ValueError:
            raise InputError(f"{name}: expected a number, or an array of numbers, strings or sets") from None


def _route(data: dict[str, Any], number: int) -> Route:
    """Return a route by its number, which counts from 1 as all of the source's do."""
    blocks = range(data["r_block_start"][number - 1] - 1, data["r_block_end"][number - 1])
    uses = {
        block: ResourceUse(data["e_name"][data["b_edge"][block] - 1], data["b_dur"][block])
        for block in blocks
    }
    stops = [block for block in blocks if data["b_stop"][block]]
    inbound = [block for block in blocks if not stops or block < stops[0]]
    outbound = [block for block in blocks if stops and block > stops[-1]]

    locked = {blocks[0]: 0}
    for before, block in pairwise(blocks):
        locked[block] = locked[before] + data["b_dur"][before] + data["b_start_offset"][block]
    departure = locked[outbound[0]] if outbound else None
    if list(locked.values()) != [0] * len(inbound + stops) + [departure] * len(outbound):
        raise InputError(f"route {number}: expected one stop, with the blocks on each side locked together")

    def lasting(part: Iterable[int]) -> Uses:
        return tuple(uses[block] for block in part if uses[block].release_time)

    return Route(
        first_edge=uses[blocks[0]].resource,
        inbound=lasting(inbound),
        platform=tuple(uses[block] for block in stops),
        outbound=lasting(outbound),
        departure=departure,
        dwell=data["r_dwell_min"][number - 1] if stops else 0,
        duration=data["r_dur_min"][number - 1],
    )
