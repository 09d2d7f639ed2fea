"""What a solve returns."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from html import escape
from typing import Any, NamedTuple

from lbbd.model import Solution
from lbbd.model.constraints import Constraint
from lbbd.run.diagnosis import Infeasibility
from lbbd.run.groups import Groups
from lbbd.run.solvers import CLAUSES, FALLBACK, READERS, SOLVERS

_WITHOUT_BACKEND = {*SOLVERS, FALLBACK} - READERS["backend"]


def format_gap(gap: float) -> str:
    """Return a gap in percent. One that is still open never reads as zero."""
    return "<0.01%" if 0 < gap < 0.0001 else f"{gap:.2%}"


def backend_that_ran(backend: str | None, solvers: Collection[str], bound_source: str | None) -> str | None:
    """Return a result's backend, unless it only stood by. An older result names no solvers."""
    if solvers:
        return None if set(solvers) <= _WITHOUT_BACKEND else backend
    return None if bound_source == CLAUSES else backend


class Status(StrEnum):
    """How much is known. Each equals its name in lower case, as in ``status == "optimal"``.

    Attributes
    ----------
    OPTIMAL
        It is proven that no schedule costs less.
    FEASIBLE
        There is a schedule, and a cheaper one is not ruled out.
    INFEASIBLE
        It is proven that there is no schedule.
    UNKNOWN
        The solve ended with neither a schedule nor that proof.
    """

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
    """What the solvers have done.

    Attributes
    ----------
    solver_seconds
        The seconds that each sub-solver had, by name, added up over the threads.
    candidates, nodes
        The solutions of the MILP master that the subproblem has timed, and the nodes of its trees.
    cuts, cut_seconds
        Its cuts, and the time to make and strengthen them, by the name of a cut generator or row.
    master_seconds, subproblem_seconds
        Its time in the backend without the callbacks, and that for timing the candidates.
    decisions, failures
        Those of clause learning. Each failure gives a clause.
    work
        The effort of clause learning, without a clock: about the number of bounds changed or explained.
    cubes
        The cubes that were refuted or split.
    moves
        The moves of the search.
    subproblem_calls, subproblem_call_seconds
        The calls of your own ``subproblem``, and their time.
    """

    candidates: int = 0
    nodes: int = 0
    moves: int = 0
    cuts: dict[str, int] = field(default_factory=dict)
    cut_seconds: dict[str, float] = field(default_factory=dict)
    master_seconds: float = 0.0
    subproblem_seconds: float = 0.0
    decisions: int = 0
    failures: int = 0
    work: int = 0
    cubes: int = 0
    solver_seconds: dict[str, float] = field(default_factory=dict, compare=False)
    subproblem_calls: int = 0
    subproblem_call_seconds: float = field(default=0.0, compare=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before a field gets its default."""
        vars(self).update(vars(Statistics()) | state)

    def count(self, name: str, cuts: int, seconds: float = 0.0) -> None:
        self.cuts[name] = self.cuts.get(name, 0) + cuts
        self.cut_seconds[name] = self.cut_seconds.get(name, 0.0) + seconds


def added(one: Statistics, other: Statistics, times: int = 1) -> Statistics:
    """Return ``one + times * other``, field by field and name by name."""

    def total(a: Any, b: Any) -> Any:
        if isinstance(a, dict):
            return {name: total(a.get(name, 0), b.get(name, 0)) for name in a | b}
        return a + times * b

    return Statistics(**total(vars(one), vars(other)))


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The outcome of `solve`. It can be pickled, and shows as a table in Jupyter.

    Every function that takes a schedule also takes a result that has one.

    Attributes
    ----------
    status
        How much is known, as a `Status`.
    solution, objective
        The best schedule, verified, and its cost with the ``penalty``. None if none was found.
    penalty
        The prices of the constraints that it breaks. The solution's ``objective_value`` is without them.
    constraints
        Those that were given, and then those that the ``subproblem`` has returned.
    bound
        No schedule costs less. None if there is no schedule at all.
    bound_source
        What proved the bound or the infeasibility: ``"clauses"``, ``"prices"``, ``"benders"`` or ``"milp"``.
        None while the bound is 0.
    groups
        The `Groups` of trains whose bounds add up to ``bound``. There are none if the problem is infeasible.
    restricted
        Whether something was ``fixed``. Status, bound and groups then speak of the restricted problem only.
    reason
        Why an infeasible problem has no schedule, as an `Infeasibility`. None under ``fixed`` or constraints.
    runtime
        Seconds from the call.
    solvers
        The names of the solvers that ran, and last ``"fallback"`` if that gave a schedule.
    backend
        The MILP solver that was in use, or stood by, at the end. It has run only if ``solvers`` has
        ``"benders"`` or ``"milp"``. None if the options allow for none.
    interrupted
        Whether Ctrl-C or SIGTERM ended the solve. A loop over many solves should check this.
    history
        ``(time, objective, bound)`` after each improvement. Close steps of the bound are merged.
    statistics
        The `Statistics` of what each solver has done.

    Examples
    --------
    >>> result = lbbd.solve(lbbd.read_problem("instances/head_on.json"))
    >>> result.status == "optimal", result.objective, result.gap
    (True, 10, 0.0)
    """

    status: Status
    solution: Solution | None
    objective: int | None
    bound: int | None
    runtime: float
    backend: str | None = None
    interrupted: bool = False
    reason: Infeasibility | None = None
    history: tuple[Progress, ...] = ()
    statistics: Statistics = field(default_factory=Statistics)
    bound_source: str | None = None
    solvers: tuple[str, ...] = ()
    groups: Groups = Groups()  # noqa: RUF009
    restricted: bool = False
    penalty: int = 0
    constraints: tuple[Constraint, ...] = ()

    @property
    def gap(self) -> float | None:
        """``(objective - bound) / objective``, or None without a schedule."""
        if self.objective is None or self.bound is None:
            return None
        return (self.objective - self.bound) / max(1, self.objective)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields that ``lbbd solve --json`` prints."""
        groups, parts = self.groups.to_rows()
        return {
            "version": 1,
            "status": self.status.value,
            "objective": self.objective,
            "penalty": self.penalty,
            "bound": self.bound,
            "bound_source": self.bound_source,
            "solvers": list(self.solvers),
            "runtime": self.runtime,
            "backend": self.backend,
            "interrupted": self.interrupted,
            "reason": self.reason.to_dict() if self.reason else None,
            "history": [[round(time, 3), objective, bound] for time, objective, bound in self.history],
            "statistics": asdict(self.statistics),
            "restricted": self.restricted,
            "groups": groups,
            "parts": parts,
        }

    def __str__(self) -> str:
        facts = ", ".join(f"{name} {value}" for name, value in self._facts().items())
        summary = f"{self._verdict()}: {facts}"
        return f"{summary}\n{self.reason}" if self.reason else summary

    def __repr__(self) -> str:
        return f"<Result {self}>"

    def _repr_html_(self) -> str:
        statistics = self.statistics
        facts = {
            "status": self._verdict(),
            "reason": self.reason,
            **self._facts(),
            "solvers": ", ".join(self.solvers),
            "candidates": statistics.candidates,
            "failures": statistics.failures,
            "moves": statistics.moves,
            "cuts": ", ".join(f"{name} {count}" for name, count in statistics.cuts.items() if count),
        }
        cells = ((name, escape(str(value))) for name, value in facts.items() if value)
        rows = "".join(
            f'<tr><th style="text-align:left">{name}</th><td>{text}</td></tr>' for name, text in cells
        )
        return f"<table><caption>Result</caption>{rows}</table>"

    def _verdict(self) -> str:
        verdict = f"{self.status} under what is fixed" if self.restricted else str(self.status)
        return f"{verdict} (interrupted)" if self.interrupted else verdict

    def _facts(self) -> dict[str, str]:
        facts = {
            "objective": self.objective,
            "penalty": self.penalty or None,
            "bound": self.bound,
            "gap": format_gap(self.gap) if self.gap else None,
            "runtime": f"{self.runtime:.2f} s",
            "backend": backend_that_ran(self.backend, self.solvers, self.bound_source),
            "proof by": self.bound_source,
        }
        return {name: str(value) for name, value in facts.items() if value is not None}
