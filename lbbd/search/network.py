"""The problem as flat arrays of records, which is all that the kernels see of it."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from lbbd.model import Component, Operation, Problem, Train

NEVER = 1 << 61
"""Later than any time in a schedule. The sum of three still fits in 64 bits."""

LARGEST_WEIGHT = 10**12
"""Keeps every price, a missed deadline included, inside the range of a 32-bit float."""

Array = Any
"""A numpy array. Kernels read the fields of its records as attributes, which mypy cannot follow."""


def record(times: str = "", reals: str = "", indices: str = "") -> np.dtype:
    """Return a record type. Indices are unsigned, which spares each look-up a test for a negative one."""
    kinds = ((times, np.int64), (reals, np.float64), (indices, np.uint32))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


OPERATION = record(
    times="start_lb start_ub duration",
    indices="train first_use end_use first_successor end_successor first_component end_component",
)
USE = record(times="release", indices="resource")
COMPONENT = record(times="threshold", reals="coeff increment")
TRAIN = record(times="departure", reals="least_cost", indices="outside exit")
"""``departure`` is when it first needs a resource. `survey_trains` fills in that and ``least_cost``."""
SCALE = record(reals="deadline_weight delay_weight", indices="resources")


class Network(NamedTuple):
    """Operations are numbered across trains, and own ranges of uses, successors and components.

    Each train gets an extra operation, ``outside``, in which it waits before its entry. The very last
    operation belongs to no train, and stands for the user of a resource that nobody has used.
    """

    operations: Array
    uses: Array
    successors: Array
    components: Array
    trains: Array
    scale: Array


class Units(NamedTuple):
    """What 1 means in a network. These divide every time and every cost of the problem."""

    time: int
    cost: int


class UnrepresentableError(Exception):
    """The problem's numbers are too large for the kernels."""


def flatten(problem: Problem) -> tuple[Network, Units]:
    """Return the network, which is the same whether the problem is in seconds or in milliseconds."""
    charged = [term for term in problem.objective if term.coeff or term.increment]
    time = math.gcd(*set(_times(problem))) or 1
    cost = math.gcd(*(weight for term in charged for weight in (term.coeff * time, term.increment))) or 1
    tables = _Tables(charged, Units(time, cost))
    for train in [*problem.trains, ()]:  # the last one's `outside` is the operation of no train
        tables.add_train(train)
    return tables.network(), Units(time, cost)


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
            operations=np.array(self._operations, OPERATION),
            uses=np.array(self._uses, USE),
            successors=np.array(self._successors, np.uint32),
            components=np.array(self._components, COMPONENT),
            trains=np.array(self._trains[:-1], TRAIN),
            scale=np.array([(*_weights(self._components), len(self._resources))], SCALE),
        )

    def _add_operation(
        self, operation: Operation, train: int, entry: int, terms: Iterable[Component]
    ) -> None:
        """Add an operation, and a range of each of the three tables that it points into."""
        (time, cost), resources = self._units, self._resources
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


def reweighted(network: Network, weights: Array) -> Network:
    """Return the network with the costs of each train multiplied by a weight."""
    operations, components, trains = network.operations, network.components.copy(), network.trains.copy()
    owners = np.repeat(operations["train"], operations["end_component"] - operations["first_component"])
    components["coeff"] *= weights[owners]
    components["increment"] *= weights[owners]
    trains["least_cost"] *= weights
    return network._replace(components=components, trains=trains)


def _times(problem: Problem) -> Iterable[int]:
    yield from (term.threshold for term in problem.objective)
    for train in problem.trains:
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
    if horizon >= NEVER or any(max(weights) > LARGEST_WEIGHT for _, *weights in components):
        raise UnrepresentableError


def _weights(components: list[tuple[int, int, int]]) -> tuple[float, float]:
    """Return the price of a unit of time past a ``start_ub``, and of a typical unit of delay."""
    coeffs = [coeff for _, coeff, _ in components if coeff]
    everything = 1 + sum(coeff + increment for _, coeff, increment in components)
    return 1e6 * everything, float(np.median(coeffs)) if coeffs else 1e-3
