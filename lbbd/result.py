"""What a solve returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from lbbd.model import Solution


class Status(StrEnum):
    """How much is known. ``OPTIMAL`` and ``INFEASIBLE`` are proofs."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Progress(NamedTuple):
    """The best cost and the bound, ``time`` seconds after the call."""

    time: float
    objective: int | None
    bound: int


@dataclass
class Statistics:
    """The work done. ``cuts`` and ``cut_seconds`` are keyed by the name of a cut generator or row."""

    candidates: int = 0
    nodes: int = 0
    moves: int = 0
    cuts: dict[str, int] = field(default_factory=dict)
    cut_seconds: dict[str, float] = field(default_factory=dict)

    def count(self, name: str, cuts: int, seconds: float = 0.0) -> None:
        self.cuts[name] = self.cuts.get(name, 0) + cuts
        self.cut_seconds[name] = self.cut_seconds.get(name, 0.0) + seconds


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of `lbbd.solve`."""

    status: Status
    solution: Solution | None
    objective: int | None
    bound: int | None
    runtime: float
    backend: str | None
    interrupted: bool = False
    history: tuple[Progress, ...] = ()
    statistics: Statistics = field(default_factory=Statistics)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields that ``lbbd solve --json`` prints."""
        return {
            "version": 1,
            "status": self.status.value,
            "objective": self.objective,
            "bound": self.bound,
            "runtime": self.runtime,
            "backend": self.backend,
            "interrupted": self.interrupted,
        }
