"""The objective as a sum of estimates ``θ``."""

import math
from dataclasses import dataclass

from lbbd.benders.trains.operation_graph import OperationGraph
from lbbd.benders.variables.literals import Block, Variables
from lbbd.model import Component, Problem


@dataclass(frozen=True, eq=False)
class Estimate:
    """The master's guess at the linear part or the increment of one objective component.

    Attributes
    ----------
    floor
        What the train pays for it even when it runs alone.
    variable
        The cost above ``floor``, for use in a `Cut`. That keeps the master's numbers small.
    """

    component: Component
    floor: int
    variable: int
    whole: Component
    """The component of the problem of which ``component`` is a part."""

    @property
    def free_until(self) -> int:
        """The latest start at which a linear part costs no more than its floor."""
        return self.component.threshold + self.floor // self.component.coeff


def make_estimates(
    graph: OperationGraph, components: list[Component], variables: Variables
) -> list[Estimate]:
    """Split a train's components into linear parts and increments, and give each a variable."""
    estimates: list[Estimate] = []
    for whole in components:
        operation = whole.operation
        for coeff, increment in ((whole.coeff, 0), (0, whole.increment)):
            if coeff or increment:
                part = Component(
                    train=graph.index,
                    operation=operation,
                    threshold=whole.threshold,
                    coeff=coeff,
                    increment=increment,
                )
                floor = part.cost(graph.earliest[operation]) if graph.is_milestone[operation] else 0
                name = f"theta_{graph.index}_{len(estimates)}"
                estimates.append(
                    Estimate(part, floor, variables.add(name, Block(frozenset([graph.index]))), whole)
                )
    return estimates


def cost_granularity(problem: Problem) -> int:
    """Return a number that divides the cost of every earliest schedule, and so the optimum."""
    tick = 0
    for train in problem.trains:
        for operation in train:
            release_times = (use.release_time for use in operation.resources)
            tick = math.gcd(tick, operation.start_lb, operation.min_duration, *release_times)
        if tick == 1:
            break
    slopes = (each.coeff * math.gcd(tick, each.threshold) for each in problem.objective)
    return math.gcd(*slopes, *(each.increment for each in problem.objective)) or 1
