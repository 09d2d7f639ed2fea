"""Whether trains are bound for a deadlock, from benchmark_sasso/*.json of github.com/luteberget/deadlockrail.

The questions are those of Dal Sasso, Lamorgese, Mannino, Onofri and Ventura, *The Tick Formulation for
deadlock detection and avoidance in railways traffic control*, 2021, doi:10.1016/j.jrtpm.2021.100239. A
deadlock is an infeasible problem. The source has no times. Here a route takes 60 s, and the cost is the sum
of the end times.

An operation is a position: the routes under a train, from its tail to its head. A train enters the next route
in an operation that takes no time, and only then frees what its tail has left. It holds these resources:

- ``a``, for the route a;
- ``axb``, for each route b that conflicts with a;
- ``a>b``, if it is too long to clear the switch of a, which the route b shares. A train needs it to enter b.
"""

import json
from collections import defaultdict
from typing import Any, NamedTuple

import networkx as nx

from lbbd import Component, InputError, Operation, Problem, ResourceUse

Routes = tuple[str, ...]

_RUNNING_TIME = 60


class Position(NamedTuple):
    routes: Routes
    is_entering: bool = False


class Layout:
    """Lengths and resources by route. The source has two rows for each: without its switch, and with it."""

    def __init__(self, conflicts: list[dict[str, Any]]) -> None:
        self.clear_length: dict[str, int] = {}
        self.length: dict[str, int] = {}
        self.held: dict[str, set[str]] = defaultdict(set)
        self.held_on_switch: dict[str, set[str]] = defaultdict(set)
        self.needed_to_enter: dict[str, set[str]] = defaultdict(set)
        for row in conflicts:
            route, others = row["route"], set(row["conflicts"]) - {row["route"]}
            if route not in self.clear_length:
                self.clear_length[route] = row["length"]
                self.held[route].add(route)
                for other in others:
                    pair = "x".join(sorted([route, other]))
                    self.held[route].add(pair)
                    self.held[other].add(pair)
            else:
                self.length[route] = row["length"]
                for other in others:
                    self.held_on_switch[route].add(f"{route}>{other}")
                    self.needed_to_enter[other].add(f"{route}>{other}")


class Journey:
    """The ways that one train can go. Its length may differ from route to route."""

    def __init__(self, layout: Layout, rows: list[dict[str, Any]]) -> None:
        self._layout = layout
        self._length = {row["route"]: row["length"] for row in rows}
        self._next = {row["route"]: row["next_routes"] for row in rows}
        # Routes with the longest way to go come first, which puts the operations in a topological order.
        generations = nx.topological_generations(nx.DiGraph(self._next).reverse())
        self._rank = {route: -to_go for to_go, routes in enumerate(generations) for route in routes}

    def operations(self, initial_routes: list[str]) -> tuple[Operation, ...]:
        routes = sorted(
            (route for route in initial_routes if route in self._next), key=self._rank.__getitem__
        )
        positions = self._reachable(Position(self._under_train(tuple(routes))))
        positions.sort(key=lambda position: (self._rank[position.routes[-1]], not position.is_entering))
        index = {position: number for number, position in enumerate(positions)}
        operations = (
            Operation(
                start_ub=None if index[position] else 0,
                min_duration=0 if position.is_entering else _RUNNING_TIME,
                resources=tuple(map(ResourceUse, sorted(self._resources(position)))),
                successors=tuple(index[move] for move in self._moves(position)) or (len(positions),),
            )
            for position in positions
        )
        return *operations, Operation()

    def _reachable(self, start: Position) -> list[Position]:
        found: dict[Position, None] = {}
        waiting = [start]
        while waiting:
            position = waiting.pop()
            if position not in found:
                found[position] = None
                waiting.extend(self._moves(position))
        return list(found)

    def _moves(self, position: Position) -> list[Position]:
        if position.is_entering:
            return [Position(self._under_train(position.routes))]
        return [Position((*position.routes, route), True) for route in self._next[position.routes[-1]]]

    def _under_train(self, routes: Routes) -> Routes:
        """Drop the routes that the tail has left, once the head is at the end of the last one."""
        tail = len(routes) - 1
        while tail > 0 and self._rest_on(routes[tail - 1 :]) > 0:
            tail -= 1
        return routes[tail:]

    def _rest_on(self, routes: Routes) -> int:
        """Return how much of the train does not fit on the routes after the first."""
        return self._length[routes[0]] - sum(self._layout.length[route] for route in routes[1:])

    def _resources(self, position: Position) -> set[str]:
        layout, routes = self._layout, position.routes
        if position.is_entering:
            return (
                self._resources(Position(routes[:-1]))
                | layout.held[routes[-1]]
                | layout.needed_to_enter[routes[-1]]
            )
        resources = set()
        for index, route in enumerate(routes):
            resources |= layout.held[route]
            if self._rest_on(routes[index:]) > layout.clear_length[route]:
                resources |= layout.held_on_switch[route]
        return resources


def convert(text: str) -> Problem:
    """Return the problem of a source file."""
    try:
        source = json.loads(text)
        layout, rows = Layout(source["conflicts"]), defaultdict(list)
        for row in source["train_routes"]:
            rows[row["train"]].append(row)
        trains = tuple(
            Journey(layout, rows[train["id"]]).operations(train["initial_routes"])
            for train in source["trains"]
            if not train["is_dummy"]
        )
    except nx.NetworkXUnfeasible:
        raise InputError('"train_routes": a train\'s next routes go round in a circle') from None
    except (ValueError, LookupError, TypeError) as error:
        expected = '"trains" that stand on their "train_routes", and two "conflicts" for each route'
        raise InputError(f"expected {expected} ({error!r})") from None
    objective = (
        Component(train=index, operation=len(train) - 1, coeff=1) for index, train in enumerate(trains)
    )
    return Problem(trains, tuple(objective))
