"""Makes the network of a problem, in the smallest whole units that hold its times and costs."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from lbbd.kernels.records import table_of
from lbbd.model import Component, Operation, Problem, Train
from lbbd.search.state.network import (
    NEVER,
    ComponentRecord,
    Network,
    OperationRecord,
    Scale,
    TrainRecord,
    UseRecord,
)
from lbbd.structure.stopping import ShouldStop, heeding, never
from lbbd.structure.trains import TrainGraph

LARGEST_WEIGHT = 10**12
"""Keeps every price, a missed deadline included, inside the range of a 32-bit float."""


class Units(NamedTuple):
    """What 1 means in a network. These divide every time and every cost of the problem."""

    time: int
    cost: int
    fixed_cost: int  # what every schedule pays, and the network leaves out

    def problem_cost(self, network_cost: float) -> float:
        return network_cost * self.cost + self.fixed_cost


class UnrepresentableError(Exception):
    """The problem's numbers are too large for the kernels. The message says which."""


def flatten(problem: Problem, should_stop: ShouldStop = never) -> tuple[Network, Units]:
    """Return the network, which is the same whether the problem is in seconds or in milliseconds."""
    objective, fixed_cost = _from_time_zero(problem)
    charged = [term for term in objective if term.coeff or term.increment]
    times = set(_times(heeding(should_stop, problem.trains)))
    time = math.gcd(*{term.threshold for term in objective}, *times) or 1
    cost = math.gcd(*(weight for term in charged for weight in (term.coeff * time, term.increment))) or 1
    units = Units(time, cost, fixed_cost)
    tables = _Tables(charged, units)
    # The last one's `outside` is the operation of no train.
    for train in heeding(should_stop, [*problem.trains, ()]):
        tables.add_train(train)
    return tables.network(), units


def _from_time_zero(problem: Problem) -> tuple[list[Component], int]:
    """Return the objective with no threshold below 0, and a cost to add to it.

    What a negative threshold has cost by time 0 is an increment. If no route avoids it, it is left out,
    as a large one would swamp the gains of a move in 32-bit floats.
    """
    objective, fixed_cost = [], 0
    graph_of = cache(lambda train: TrainGraph(problem.trains[train]))
    for term in problem.objective:
        if term.threshold < 0:
            accrued = term.increment - term.coeff * term.threshold
            if graph_of(term.train).is_milestone[term.operation]:
                fixed_cost, accrued = fixed_cost + accrued, 0
            term = replace(term, threshold=0, increment=accrued)
        objective.append(term)
    return objective, fixed_cost


class _Tables:
    """The records of a network as tuples, whose integers cannot overflow before their range is checked."""

    def __init__(self, objective: Iterable[Component], units: Units) -> None:
        self._units = units
        self._terms: dict[tuple[int, int], list[Component]] = {}
        for term in objective:
            self._terms.setdefault((term.train, term.operation), []).append(term)
        self._resources: dict[str, int] = {}
        self._operations: list[tuple[int, ...]] = []
        self._uses: list[tuple[int, int]] = []
        self._successors: list[int] = []
        self._components: list[tuple[int, int, int]] = []
        self._trains: list[tuple[int, float, int, int]] = []

    def add_train(self, operations: Train) -> None:
        train, outside = len(self._trains), len(self._operations)
        self._trains.append((0, 0.0, outside, outside + len(operations)))
        for index, operation in enumerate([Operation(successors=(0,)), *operations], start=-1):
            self._add_operation(operation, train, outside + 1, self._terms.get((train, index), ()))

    def network(self) -> Network:
        """Return the arrays, or raise `UnrepresentableError`."""
        _check_range(self._operations, self._uses, self._components)
        return Network(
            operations=table_of(OperationRecord, self._operations),
            uses=table_of(UseRecord, self._uses),
            successors=np.array(self._successors, np.uint32),
            components=table_of(ComponentRecord, self._components),
            trains=table_of(TrainRecord, self._trains[:-1]),
            scale=table_of(Scale, [(*_weights(self._components), len(self._resources))]),
        )

    def _add_operation(
        self, operation: Operation, train: int, entry: int, terms: Iterable[Component]
    ) -> None:
        """Add an operation, and a range of each of the three tables that it points into."""
        time, cost, resources = self._units.time, self._units.cost, self._resources
        uses, successors, components = self._uses, self._successors, self._components
        first_use, first_successor, first_component = len(uses), len(successors), len(components)
        for name, release in operation.release_times().items():
            uses.append((release // time, resources.setdefault(name, len(resources))))
        for successor in operation.successors:
            successors.append(entry + successor)
        for term in terms:
            threshold = min(term.threshold // time, NEVER)
            components.append((threshold, term.coeff * time // cost, term.increment // cost))
        start_ub = NEVER if operation.start_ub is None else min(operation.start_ub // time, NEVER)
        times = operation.start_lb // time, start_ub, operation.min_duration // time
        ranges = first_use, len(uses), first_successor, len(successors), first_component, len(components)
        self._operations.append((*times, train, *ranges))


def _times(trains: Iterable[Train]) -> Iterable[int]:
    for train in trains:
        for operation in train:
            yield from (operation.start_lb, operation.start_ub or 0, operation.min_duration)
            for use in operation.resources:
                yield use.release_time


def _check_range(
    operations: list[tuple[int, ...]], uses: list[tuple[int, int]], components: list[tuple[int, int, int]]
) -> None:
    """Refuse a problem in which an earliest schedule's times, or a price, could overflow."""
    start_lbs, durations = (row[0] for row in operations), (row[2] for row in operations)
    horizon = max(start_lbs) + sum(durations) + sum(release for release, _ in uses)
    if horizon >= NEVER:
        raise UnrepresentableError("the times of this problem may reach 2^61")
    if any(max(weights) > LARGEST_WEIGHT for _, *weights in components):
        raise UnrepresentableError("a cost weight exceeds 10^12 times the weights' common divisor")


def _weights(components: list[tuple[int, int, int]]) -> tuple[float, float]:
    """Return the price of a unit of time past a ``start_ub``, and of a typical unit of delay."""
    coeffs = [coeff for _, coeff, _ in components if coeff]
    everything = 1 + sum(coeff + increment for _, coeff, increment in components)
    return 1e6 * everything, float(np.median(coeffs)) if coeffs else 1e-3
