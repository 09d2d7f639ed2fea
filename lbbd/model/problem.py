"""The DISPLIB problem: trains as graphs of operations, and an objective."""

from dataclasses import dataclass, field
from typing import NamedTuple

from lbbd.model.statistics import label, statistics


class ResourceUse(NamedTuple):
    """An exclusive resource, which stays blocked for ``release_time`` after the operation ends."""

    resource: str
    release_time: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class Operation:
    """One step of a train. It lasts until the train starts one of its ``successors``.

    Attributes
    ----------
    successors
        The indices of the operations that may come next. Only the exit has none.
    min_duration
        The least time until the next operation starts.
    start_lb, start_ub
        Bounds on the start, if the operation is on the route. None is no bound.
    resources
        What it holds while it lasts. An exit holds them for ever.
    """

    successors: tuple[int, ...] = ()
    min_duration: int = 0
    start_lb: int = 0
    start_ub: int | None = None
    resources: tuple[ResourceUse, ...] = ()

    def release_times(self) -> dict[str, int]:
        """Return the release time of each resource; the longest, where one is listed twice."""
        longest: dict[str, int] = {}
        for resource, release_time in self.resources:
            longest[resource] = max(release_time, longest.get(resource, 0))
        return longest


Train = tuple[Operation, ...]
"""Operations in topological order: the first is the entry, and the last is the exit."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Component:
    """A term of the objective, paid if the operation is on its train's route.

    Attributes
    ----------
    train, operation
        The indices of the operation whose start is priced.
    threshold
        The time from which a start costs anything.
    coeff
        The cost per unit of time after the threshold.
    increment
        A fixed cost for starting at the threshold or later.
    """

    train: int
    operation: int
    threshold: int = 0
    coeff: int = 0
    increment: int = 0

    def cost(self, start: int) -> int:
        """Return the cost of starting the operation at ``start``."""
        delay = start - self.threshold
        return self.coeff * delay + self.increment if delay >= 0 else 0


@dataclass(frozen=True)
class Problem:
    """An immutable dispatching problem (Definition 1 of arXiv:2509.12254).

    Attributes
    ----------
    trains
        The operations of each train, in topological order from its entry to its exit.
    objective
        The components, whose costs add up.
    """

    trains: tuple[Train, ...]
    objective: tuple[Component, ...] = ()
    _validated: bool = field(default=False, init=False, repr=False, compare=False)

    def __repr__(self) -> str:
        sizes = f"{len(self.trains)} trains, {sum(map(len, self.trains))} operations"
        return f"<Problem: {sizes}, {len(self.objective)} components>"

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th style="text-align:left">{label(key)}</th><td>{value:,}</td></tr>'
            for key, value in statistics(self).items()
        )
        return f"<table><caption>DISPLIB problem</caption>{rows}</table>"
