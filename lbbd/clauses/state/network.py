"""Lays out the trains' operations, steps and visits as tables."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lbbd.clauses.state.tables import NONE, State
from lbbd.model import Operation
from lbbd.structure.pools import TrackPools
from lbbd.structure.trains import TrainGraph

_FIRST_PAUSE = 31
"""A resource is first counted for an overload after so many conflicts. Fewer are cheap to branch on."""


class Node(NamedTuple):
    """An operation in the tables. Of those on the tracks of a pool, one stands for all."""

    train: int
    position: int
    operation: Operation
    predecessors: list[int]


class VisitName(NamedTuple):
    resource: str
    train: int
    operations: list[int]


class VisitNames:
    """Translates between the rows of ``visits`` and the problem's own terms."""

    def __init__(self, s: State, nodes: list[Node], resources: dict[str, int]) -> None:
        self._state, self._nodes, self.resources = s, nodes, resources

    @cached_property
    def names(self) -> list[VisitName]:
        s, resources = self._state, list(self.resources)
        positions = [self._nodes[index].position for index in s.uses.array["operation"].tolist()]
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


def list_nodes(graphs: list[TrainGraph]) -> list[Node]:
    nodes: list[Node] = []
    for train, graph in enumerate(graphs):
        number = {a: len(nodes) + offset for offset, a in enumerate(graph.in_use)}
        nodes += [
            Node(train, a, graph.operations[a], [number[each] for each in graph.predecessors[a]])
            for a in graph.in_use
        ]
    return nodes


def fill_operations(s: State, nodes: list[Node], graphs: list[TrainGraph]) -> None:
    """A step into an operation with several predecessors gets a variable. Any other is that operation."""
    entering = np.array([len(node.predecessors) for node in nodes], int)
    origin = np.array([a for node in nodes for a in node.predecessors], int)
    destination = np.repeat(np.arange(len(nodes)), entering)
    has_variable = entering[destination] > 1
    variable = np.where(has_variable, len(nodes) + has_variable.cumsum() - 1, destination)
    s.steps.fill(len(origin), origin=origin, destination=destination, variable=variable)
    s.onward.fill(len(origin))
    s.onward.array[:] = origin.argsort(kind="stable")

    is_milestone = np.array([graph.is_milestone[a] for graph in graphs for a in graph.in_use], bool)
    milestones = np.flatnonzero(is_milestone)
    leaving = np.bincount(origin, minlength=len(nodes))
    following = milestones.searchsorted(np.arange(len(nodes)) + (leaving > 0))
    s.operations.fill(
        len(nodes),
        train=[node.train for node in nodes],
        min_duration=[node.operation.min_duration for node in nodes],
        milestone=milestones[following],
        is_milestone=is_milestone,
        **ranges("step", entering),
        **ranges("onward", leaving),
    )
    exits = np.flatnonzero(leaving == 0)
    s.trains.fill(len(exits), entry=np.flatnonzero(entering == 0), exit=exits)


def fill_visits(s: State, graphs: list[TrainGraph], pools: TrackPools) -> dict[str, int]:
    """Return the number of each resource. Those that only one train uses are left out."""
    users = Counter(resource for graph in graphs for resource in graph.uses)
    shared = {name: index for index, name in enumerate(name for name in users if users[name] > 1)}
    visits: list[tuple[int, int, bool, int, int]] = []
    uses: list[tuple[int, int]] = []
    first_node = 0
    for train, graph in enumerate(graphs):
        number = {a: first_node + offset for offset, a in enumerate(graph.in_use)}
        first_node += len(number)
        for resource, holders in _visits(graph):
            if resource in shared:
                listed = graph.operations[next(iter(holders))].resources
                position = 0 if len(listed) == 1 else list(dict(listed)).index(resource)
                is_whole = len(holders) == len(graph.uses[resource])
                visits.append((train, shared[resource], is_whole, position, len(holders)))
                uses += [(number[a], release_time) for a, release_time in holders.items()]

    s.resources.fill(len(shared), capacity=[pools.capacity(name) for name in shared], first_background=NONE)
    trains, resources, are_whole, positions, sizes = np.array(visits, np.int64).reshape(-1, 5).T
    s.visits.fill(
        len(visits),
        train=trains,
        resource=resources,
        is_whole=are_whole,
        position=positions,
        free=NONE,
        first_precedence=NONE,
        **ranges("use", sizes),
    )
    s.resources.array["pause"] = s.resources.array["skips"] = _FIRST_PAUSE
    _chain_users(s)
    holder, release_times = np.array(uses, np.int64).reshape(-1, 2).T
    s.uses.fill(len(uses), operation=holder, release_time=release_times)
    s.held.fill(len(holder))
    s.held.array[:] = np.repeat(np.arange(len(visits)), sizes)[holder.argsort(kind="stable")]
    s.operations.fill(first_node, **ranges("held", np.bincount(holder, minlength=first_node)))
    s.trains.fill(len(graphs), **ranges("visit", np.bincount(trains, minlength=len(graphs))))
    return shared


def _chain_users(s: State) -> None:
    visits = s.visits.array
    order = visits["resource"].argsort(kind="stable")
    resources = visits["resource"][order]
    visits["next_user"][order] = np.where(np.diff(resources, append=NONE) == 0, np.roll(order, -1), NONE)
    s.resources.array["first_user"] = order[np.diff(resources, prepend=NONE) != 0]


def _visits(graph: TrainGraph) -> Iterator[tuple[str, dict[int, int]]]:
    """A visit has one free time, from its last use. It is split if an earlier use may block for longer."""
    for resource, holders in graph.visits():
        if len(holders) > 1 and any(
            release_time > graph.operations[b].min_duration + holders[b]
            for a, release_time in holders.items()
            for b in graph.successors[a]
            if b in holders
        ):
            yield from ((resource, {a: release_time}) for a, release_time in holders.items())
        else:
            yield resource, holders


def ranges(name: str, sizes: np.ndarray | list[int]) -> dict[str, np.ndarray]:
    """Return the columns ``first_x`` and ``end_x`` of rows that own so many rows of x each."""
    ends = np.cumsum(sizes, dtype=np.int64)
    return {f"first_{name}": ends - sizes, f"end_{name}": ends}
