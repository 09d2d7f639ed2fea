"""Precedence variables ``z``: which of two trains goes first over a class of resources."""

from dataclasses import dataclass
from typing import NamedTuple

from lbbd.benders.trains.operation_graph import OperationGraph, Visit
from lbbd.benders.variables.flow import Flow
from lbbd.benders.variables.literals import Literal

VisitPair = tuple[Visit, Visit]
"""Two trains' visits to one resource, the train with the lower number first."""


class Precedence(NamedTuple):
    """One order of two trains, on some resources between which they cannot change order.

    Attributes
    ----------
    literal
        It is true of a schedule exactly when both trains use those resources and, for each pair of visits,
        the first frees the resource before the second acquires it.
    """

    literal: Literal
    visits: list[tuple[Visit, Visit]]

    @property
    def first(self) -> int:
        """The index of the train that goes first."""
        return self.visits[0][0].train

    @property
    def second(self) -> int:
        """The index of the train that follows."""
        return self.visits[0][1].train

    @property
    def resources(self) -> list[str]:
        """The names of the resources."""
        return [visit.resource for visit, _ in self.visits]


@dataclass(eq=False)
class Decision:
    """The two orders of two trains on one class. ``forward`` lets the lower train number go first."""

    forward: Precedence
    backward: Precedence

    @property
    def is_total(self) -> bool:
        """Whether one of the two orders holds in every schedule."""
        return self.forward.literal == ~self.backward.literal


def resource_class(
    pair: VisitPair, graphs: tuple[OperationGraph, OperationGraph], flows: tuple[Flow, Flow]
) -> list[VisitPair]:
    """Return the pairs of visits that are bound to have the same order as this one, itself included.

    If each train holds one resource until it has the next, the other cannot get by in between. If each
    also uses both resources or neither, one decision serves both.
    """
    usage = [flow.usage(visit) for flow, visit in zip(flows, pair, strict=True)]

    def companions(side: int, visit: Visit) -> list[Visit]:
        nearby = dict.fromkeys(graphs[side].neighbours(visit))
        return [
            other
            for other in nearby
            if other.capacity == 1 and visit.touches(other) and flows[side].usage(other) == usage[side]
        ]

    members = [pair]
    for mine, theirs in members:
        their_companions = companions(1, theirs)
        for my_next in companions(0, mine):
            for their_next in their_companions:
                if my_next.resource == their_next.resource and (my_next, their_next) not in members:
                    members.append((my_next, their_next))
    return members
