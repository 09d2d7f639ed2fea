"""What lbbd asks of a MILP solver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol


class Variable(NamedTuple):
    """A column. The default is a binary that costs nothing."""

    lower: float = 0.0
    upper: float = 1.0
    cost: float = 0.0
    integer: bool = True
    priority: int = 0
    """Among the fractional columns, the solver branches on one with the highest priority."""


class Row(NamedTuple):
    """``lower ≤ Σ coefficient · column ≤ upper``, with ``terms`` from column to coefficient."""

    terms: dict[int, float]
    lower: float = -math.inf
    upper: float = math.inf

    def is_violated(self, values: Sequence[float]) -> bool:
        """Tell whether the values break the row by clearly more than a solver's tolerance."""
        activity = sum([coefficient * values[column] for column, coefficient in self.terms.items()])
        violation = max(self.lower - activity, activity - self.upper)
        if violation <= 1e-5:
            return False
        return violation > 1e-5 * max([abs(activity), *map(abs, self.terms.values())])


@dataclass
class Program:
    """A MILP to minimise."""

    variables: list[Variable] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    def add_variable(self, variable: Variable) -> int:
        self.variables.append(variable)
        return len(self.variables) - 1

    def set_priority(self, column: int, priority: int) -> None:
        """Set a column's branching priority, from the next solve on."""
        self.variables[column] = self.variables[column]._replace(priority=priority)


class Callbacks:
    """How a caller steers a solve. An exception raised here stops the solve and is raised again."""

    lazy = False
    """Whether `separate` is in use."""

    def cutoff(self) -> float:
        """Return the objective above which solutions are of no interest. It may fall during a solve."""
        return math.inf

    def separate(self, values: Sequence[float]) -> None:
        """Reject an integer solution, by appending to the program a violated row or a new binary.

        A lazy solve accepts no solution. It ends when nothing is left below the cutoff.
        """
        raise NotImplementedError

    def tighten(self, values: Sequence[float]) -> list[Row]:
        """Cut off a fractional solution of a lazy solve, if that is easy.

        Rows that are appended to the program stay, and the backend may drop those that are returned.
        These must speak only of the columns that have a value.
        """
        return []

    def found(self, values: Sequence[float]) -> None:
        """Take note of an improving solution of a solve that is not lazy."""

    def poll(self, bound: float, nodes: int) -> bool:
        """Take note of the bound on solutions below the cutoff, and return True to stop the solve."""
        return False


class Outcome(NamedTuple):
    """How a solve ended.

    ``finished`` means that the tree is exhausted: no solution below the cutoff beats ``values``, and if that
    is None there is none. A solution at the cutoff itself may count or not.
    ``bound`` holds for the solutions below the cutoff; it is infinite if there is none.
    """

    finished: bool
    bound: float
    values: Sequence[float] | None
    nodes: int


def true_infinity(bound: float) -> float:
    """Both solvers write infinity as a large finite number."""
    return bound if abs(bound) < 1e20 else math.copysign(math.inf, bound)


class BackendError(RuntimeError):
    """A MILP solver has failed, or ``backend="gurobi"`` has no licence for the model."""


class LicenceError(BackendError):
    """Gurobi's licence is missing, has expired or is too small for the model."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.reason}. The backends 'auto' and 'scip' need no licence"


class Backend(Protocol):
    """A MILP solver. It keeps nothing between solves: all that was learned is in the program."""

    @property
    def name(self) -> str: ...

    def solve(
        self, program: Program, callbacks: Callbacks, *, time_limit: float, seed: int = 0, threads: int = 1
    ) -> Outcome:
        """Minimise to a gap of zero."""
        ...

    def close(self) -> None:
        """Give back the licence, if one was taken."""
