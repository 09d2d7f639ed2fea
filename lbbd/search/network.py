"""The problem as flat arrays of records, which is all that the kernels see of it."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from lbbd.model import Component, Operation, Problem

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
    unit = math.gcd(*set(_times(problem))) or 1
    charged = [term for term in problem.objective if term.coeff or term.increment]
    money = math.gcd(*(weight for term in charged for weight in (term.coeff * unit, term.increment)))
    terms: dict[tuple[int, int], list[Component]] = {}
    for term in charged:
        terms.setdefault((term.train, term.operation), []).append(term)

    resources: dict[str, int] = {}
    operations: list[tuple[int, ...]] = []
    uses: list[tuple[int, int]] = []
    successors: list[int] = []
    components: list[tuple[int, int, int]] = []
    trains = []
    for train, route in enumerate([*problem.trains, ()]):
        entry = len(operations) + 1
        trains.append((0, 0.0, entry - 1, entry + len(route) - 1))
        for index, operation in enumerate([Operation(successors=(0,)), *route], start=-1):
            first_use, first_successor, first_component = len(uses), len(successors), len(components)
            for name, release in operation.release_times().items():
                uses.append((release // unit, resources.setdefault(name, len(resources))))
            successors += [entry + successor for successor in operation.successors]
            for term in terms.get((train, index), ()):
                threshold = min(term.threshold // unit, NEVER)
                components.append((threshold, term.coeff * unit // money, term.increment // money))
            start_ub = NEVER if operation.start_ub is None else min(operation.start_ub // unit, NEVER)
            times = (operation.start_lb // unit, start_ub, operation.min_duration // unit)
            ranges = (
                first_use,
                len(uses),
                first_successor,
                len(successors),
                first_component,
                len(components),
            )
            operations.append((*times, train, *ranges))

    _check_range(operations, uses, components)
    network = Network(
        np.array(operations, OPERATION),
        np.array(uses, USE),
        np.array(successors, np.uint32),
        np.array(components, COMPONENT),
        np.array(trains[:-1], TRAIN),
        np.array([(*_weights(components), len(resources))], SCALE),
    )
    return network, Units(unit, money or 1)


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
    horizon = max(operation[0] for operation in operations)
    horizon += sum(operation[2] for operation in operations) + sum(release for release, _ in uses)
    if horizon >= NEVER or any(max(weights) > LARGEST_WEIGHT for _, *weights in components):
        raise UnrepresentableError


def _weights(components: list[tuple[int, int, int]]) -> tuple[float, float]:
    """Return the price of a unit of time past a ``start_ub``, and of a typical unit of delay."""
    coeffs = [coeff for _, coeff, _ in components if coeff]
    everything = 1 + sum(coeff + increment for _, coeff, increment in components)
    return 1e6 * everything, float(np.median(coeffs)) if coeffs else 1e-3
