"""Makes the network of a problem, in the smallest whole units that hold its times and costs."""

import math
from dataclasses import replace
from functools import cache
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from lbbd.kernels.records import Table, table, table_of
from lbbd.model import Component, Problem
from lbbd.search.state.network import (
    NEVER,
    ComponentRecord,
    Network,
    OperationRecord,
    Scale,
    TrainRecord,
    UseRecord,
)
from lbbd.structure.layout import Layout, layout_of
from lbbd.structure.stopping import ShouldStop, heed, heeding, never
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
    layout = layout_of(problem, should_stop)
    objective, fixed_cost = _from_time_zero(problem, should_stop)
    charged = [term for term in objective if term.coeff or term.increment]
    charged.sort(key=attrgetter("train", "operation"))
    deadlines = layout.start_ub[layout.has_deadline]
    times = np.concatenate([layout.start_lb, deadlines, layout.min_duration, layout.release_time])
    time = math.gcd(*{term.threshold for term in objective}, int(np.gcd.reduce(times))) or 1
    cost = math.gcd(*(weight for term in charged for weight in (term.coeff * time, term.increment))) or 1
    components = [
        (term.threshold // time, term.coeff * time // cost, term.increment // cost) for term in charged
    ]
    if any(max(weights) > LARGEST_WEIGHT for _, *weights in components):
        raise UnrepresentableError("a cost weight exceeds 10^12 times the weights' common divisor")
    heed(should_stop)
    payers = np.array([layout.entries[term.train] + term.operation for term in charged], np.int64)
    return _network(layout, time, components, payers), Units(time, cost, fixed_cost)


def _from_time_zero(problem: Problem, should_stop: ShouldStop) -> tuple[list[Component], int]:
    """Return the objective with no threshold below 0, and a cost to add to it.

    What a negative threshold has cost by time 0 is an increment. If no route avoids it, it is left out,
    as a large one would swamp the gains of a move in 32-bit floats.
    """
    objective, fixed_cost = [], 0
    graph_of = cache(lambda train: TrainGraph(problem.trains[train]))
    for term in heeding(should_stop, problem.objective):
        if term.threshold < 0:
            accrued = term.increment - term.coeff * term.threshold
            if graph_of(term.train).is_milestone[term.operation]:
                fixed_cost, accrued = fixed_cost + accrued, 0
            term = replace(term, threshold=0, increment=accrued)
        objective.append(term)
    return objective, fixed_cost


def _network(
    layout: Layout, unit: int, components: list[tuple[int, int, int]], payers: np.ndarray
) -> Network:
    """``payers`` has the address of each component's operation."""
    numbers = np.arange(len(layout.entries))
    outside = layout.entries + numbers  # The last one is the operation of no train.
    index = np.arange(len(layout.train)) + layout.train + 1  # by address
    operations = table(OperationRecord, int(outside[-1]) + 1)
    operations["train"][index], operations["train"][outside] = layout.train, numbers
    operations["start_lb"][index] = layout.start_lb // unit
    operations["start_ub"] = NEVER
    operations["start_ub"][index] = np.where(layout.has_deadline, layout.start_ub // unit, NEVER)
    operations["duration"][index] = layout.min_duration // unit

    uses, holders = _uses(layout, unit)
    if (
        operations["start_lb"].max() + operations["duration"].sum() + uses["release"].sum(dtype=float)
        >= NEVER
    ):
        raise UnrepresentableError("the times of this problem may reach 2^61")

    origins = np.append(index[layout.origin], outside)
    successors = np.append(index[layout.destination], outside + 1)[origins.argsort(kind="stable")]
    for name, owners in {"use": index[holders], "successor": origins, "component": index[payers]}.items():
        sizes = np.bincount(owners, minlength=len(operations))
        operations[f"first_{name}"], operations[f"end_{name}"] = sizes.cumsum() - sizes, sizes.cumsum()

    trains = table(TrainRecord, len(outside) - 1)
    trains["outside"], trains["exit"] = outside[:-1], outside[1:] - 1
    return Network(
        operations=operations,
        uses=uses,
        successors=successors.astype(np.uint32),
        components=table_of(ComponentRecord, components),
        trains=trains,
        scale=table_of(Scale, [(*_weights(components), len(layout.resources))]),
    )


def _uses(layout: Layout, unit: int) -> tuple[Table[UseRecord], np.ndarray]:
    """Return the uses, and each one's address. Of a resource listed twice, the longer release counts."""
    keys = layout.holder * len(layout.resources) + layout.resource
    _, firsts, kinds = np.unique(keys, return_index=True, return_inverse=True)
    longest = np.zeros(len(firsts), np.int64)
    np.maximum.at(longest, kinds, layout.release_time)
    firsts.sort()
    uses = table(UseRecord, len(firsts))
    uses["release"], uses["resource"] = longest[kinds[firsts]] // unit, layout.resource[firsts]
    return uses, layout.holder[firsts]


def _weights(components: list[tuple[int, int, int]]) -> tuple[float, float]:
    """Return the price of a unit of time past a ``start_ub``, and of a typical unit of delay."""
    coeffs = [coeff for _, coeff, _ in components if coeff]
    everything = 1 + sum(coeff + increment for _, coeff, increment in components)
    return 1e6 * everything, float(np.median(coeffs)) if coeffs else 1e-3
