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
    """One step of a train. It lasts until the train starts one of its ``successors``."""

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
    """A term of the objective, paid if the operation is on its train's route."""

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
    """An immutable dispatching problem (Definition 1 of arXiv:2509.12254)."""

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
