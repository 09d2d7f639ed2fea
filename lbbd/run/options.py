"""The options of a solve: their one declaration, and their checks before any work is done."""

import inspect
import logging
import math
import numbers
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

from lbbd.backends import BACKENDS, checked_parameters
from lbbd.backends.parameters import Parameters
from lbbd.model import InputError, Problem, Solution, Violation, verify
from lbbd.model.constraints import Constraint, listed_constraints
from lbbd.model.solution import SolutionOrResult, as_events, solution_of
from lbbd.run.groups import Group, MergeRule
from lbbd.run.observers import Observer, checked_observers, hooks_of
from lbbd.run.result import Result
from lbbd.run.settings import Settings, written_settings
from lbbd.run.solvers import READERS, Choice, checked_method, choose
from lbbd.run.strategy import checked_merge_rule
from lbbd.run.subproblem import Check
from lbbd.structure.restriction import Fixed, Restriction

if TYPE_CHECKING:
    from lbbd.benders.cuts.protocol import CutGenerator

logger = logging.getLogger("lbbd")

_MOST_DEFAULT_THREADS = 8
_MOST_THREADS = 1024
_NARROWING = ("fixed", "constraints", "subproblem")
_INCOMPATIBLE = {
    **{("certificate", other): "it speaks of the problem as it is" for other in _NARROWING},
    **{("checkpoint", other): "it speaks of the problem as it is" for other in _NARROWING},
    **{("scheduler", other): "its workers get the problem as it is" for other in _NARROWING},
    ("checkpoint", "certificate"): "it keeps bounds without the steps that prove them",
    ("scheduler", "certificate"): "its workers send bounds without the steps that prove them",
}

_Keywords = ParamSpec("_Keywords")
_Returned = TypeVar("_Returned")


@dataclass(kw_only=True)
class Options:
    """The keywords of `lbbd.solve`. Making one checks them, and turns them into plain values.

    Parameters
    ----------
    time_limit
        Seconds from this call, set-up included, or None for no limit.
    threads
        The most threads to keep busy. The default is the number of cores, up to 8. More than 8 are used only
        as far as there are cores. On one thread a run repeats exactly, unless the time limit ends it.
    seed
        Seeds the search and the backend.
    backend
        ``"gurobi"``, ``"scip"``, or ``"auto"``: Gurobi while its licence takes the model, then SCIP.
    method
        ``"benders"`` is the decomposition with its MILP master, ``"clauses"`` the same with clause learning,
        ``"prices"`` the bound for queues, and ``"search"`` the search. A list of these runs them together.
        ``"auto"`` runs the last three, or the MILP master and the search if any option is meant for it.
        That master also stands in while the others compile. ``"milp"`` is the reference big-M model.
    initial
        A schedule to start from, or a result that has one. The new result is never worse.
    iterations
        Stop after so many moves of the search.
    gap
        Stop when ``(objective - bound) / objective`` is at most this.
    settings
        The `Settings` of both masters.
    cuts
        Each `CutGenerator` runs in the MILP master, beside the built-in ones.
    observers
        Each `Observer` sees the candidates, schedules and bounds, and may stop the solve.
    progress
        Whether to print the time, cost, bound, gap and counts of work on standard error.
    certificate
        A file for a proof of the bound, which `check_certificate` takes. The MILP master then does not run.
    backend_parameters, backend_log
        Parameters for Gurobi or SCIP by name, and whether to show their log on standard error.
    groups
        Disjoint lists of trains, each of which clause learning makes one group before any other merge.
        A train that is in no list starts alone.
    merge
        ``rule(a, b, overlap)`` scores two colliding groups, and the highest merges first. Or the name of one
        of `MERGE_RULES`: ``"overlap_per_size"``, the default, ``"most_overlap"``, ``"fewest_trains"`` or
        ``"least_work"``.
    fixed
        The routes and orders that are `Fixed`. Status and bound then speak of the restricted problem.
    constraints
        `Lag`s and `NoGood`s that the schedule must keep, or pay for.
    subproblem
        ``subproblem(solution)`` sees each schedule before it can become the best, and returns the constraints
        that it lacks, or none. Each must be true of every schedule that you would accept.
    near
        A plan, which may be from before any changes to the problem. The solve starts from its repair, and
        among equally cheap schedules keeps its routes and then its orders.
    checkpoint
        A file to which the solve saves its state, now and then and at its end. If it exists, the solve goes
        on from there.
    scheduler
        The address of a Dask scheduler, whose workers then help clause learning with a long proof.
    """

    time_limit: float | None = 60
    threads: int | None = None
    seed: int = 0
    backend: str = "auto"
    method: str | Sequence[str] = "auto"
    initial: Solution | Result | None = None
    iterations: int | None = None
    gap: float = 0.0
    settings: Settings | None = None
    cuts: "Iterable[CutGenerator]" = ()
    observers: Iterable[Observer] = ()
    progress: bool = False
    certificate: str | os.PathLike[str] | None = None
    backend_parameters: Parameters | None = None
    backend_log: bool = False
    groups: Iterable[Group | Iterable[int | str]] | None = None
    merge: MergeRule | str | None = None
    fixed: Fixed | None = None
    checkpoint: str | os.PathLike[str] | None = None
    scheduler: str | None = None
    constraints: Iterable[Constraint] = ()
    subproblem: Check | None = None
    near: Solution | Result | None = None

    switches: Settings = field(init=False)
    """``settings``, or the defaults."""
    choice: Choice = field(init=False)

    def __post_init__(self) -> None:
        self.cuts, self.observers = tuple(checked_generators(self.cuts)), checked_observers(self.observers)
        self.switches = Settings() if self.settings is None else self.settings
        self.constraints = listed_constraints(() if self.constraints is None else self.constraints)
        self._check_types()
        for (one, other), cause in _INCOMPATIBLE.items():
            if getattr(self, one) is not None and getattr(self, other) not in (None, ()):
                raise InputError(f"{one}: {cause}, so it cannot be combined with `{other}`")
        if self.merge is not None:
            checked_merge_rule(self.merge)
        self.time_limit = checked_time_limit(self.time_limit)
        self.seed, self.gap = checked_integer("seed", self.seed, 0), checked_number("gap", self.gap, 1)
        self.backend = _one_of("backend", self.backend, BACKENDS)
        self.backend_parameters = checked_parameters(self.backend, self.backend_parameters) or None
        if self.threads is not None:
            self.threads = checked_integer("threads", self.threads, 1, _MOST_THREADS)
        if self.iterations is not None:
            self.iterations = checked_integer("iterations", self.iterations, 1)
        self.method = checked_method(self.method)
        written = [f"settings.{name}" for name in written_settings(self.switches)]
        self.choice = choose(self.method, self._changed(), written)

    @property
    def usable_threads(self) -> int:
        """More than 8 are used only as far as there are cores: each must end its step before a solve can."""
        cores = usable_cores()
        if self.threads is None:
            return min(cores, _MOST_DEFAULT_THREADS)
        return min(self.threads, max(cores, _MOST_DEFAULT_THREADS))

    def give_notices(self) -> None:
        for notice in self.choice.notices:
            logger.warning("%s", notice)

    def _check_types(self) -> None:
        if not isinstance(self.settings, Settings | None):
            raise InputError(f"settings: must be an lbbd.Settings, not {self.settings!r}")
        if not isinstance(self.backend_log, bool):
            raise InputError(f"backend_log: must be true or false, not {self.backend_log!r}")
        for name in ("certificate", "checkpoint"):
            if not isinstance(path := getattr(self, name), str | os.PathLike | None):
                raise InputError(f"{name}: must be the name of a file, not {path!r}")
        if (address := self.scheduler) is not None and not (isinstance(address, str) and address.strip()):
            raise InputError(f"scheduler: must be an address such as 'tcp://host:8786', not {address!r}")
        if not (self.subproblem is None or callable(self.subproblem)):
            raise InputError(f"subproblem: must be a function of a solution, not {self.subproblem!r}")
        if not isinstance(self.fixed, Fixed | None):
            raise InputError(f"fixed: must be an lbbd.Fixed, not a {type(self.fixed).__name__}")

    def _changed(self) -> list[str]:
        """Return the keys of `READERS` that do not have their default."""
        fixed = self.fixed
        return [
            *(name for name in _changed_fields(self) if name in READERS),
            *(["fixed.orders"] if fixed is not None and (fixed.orders or fixed.require) else []),
            *(f"observers.{hook}" for hook in hooks_of(self.observers)),
            *(f"settings.{name}" for name in _changed_fields(self.switches)),
        ]


def _changed_fields(values: Any) -> list[str]:
    def differs(value: object, default: object) -> bool:
        return value is not None if default is None else value != default  # An array cannot be compared.

    return [
        each.name
        for each in fields(values)
        if each.init and differs(getattr(values, each.name), each.default)
    ]


def takes_options(
    declaration: Callable[_Keywords, Options],
) -> Callable[[Callable[..., _Returned]], Callable[Concatenate[Problem, _Keywords], _Returned]]:
    """Show the fields of `Options` in place of a function's ``**options``, to `help` and to type checkers."""

    def decorate(function: Callable[..., _Returned]) -> Callable[..., _Returned]:
        signature, keywords = inspect.signature(function), inspect.signature(declaration).parameters
        own = list(signature.parameters.values())[:-1]
        function.__signature__ = signature.replace(parameters=[*own, *keywords.values()])  # type: ignore[attr-defined]
        described = (inspect.getdoc(declaration) or "").partition("----------")[2]
        function.__doc__ = (inspect.getdoc(function) or "").replace("\n\nReturns", f"{described}\n\nReturns")
        return function

    return decorate


def checked_generators(cuts: Iterable[Any]) -> list[Any]:
    if not isinstance(cuts, Iterable):
        raise InputError(f"cuts: must be a list of cut generators, not {cuts!r}")
    generators = list(cuts)
    for position, each in enumerate(generators):
        if isinstance(each, type):
            raise InputError(f"cuts[{position}]: must be an object, not a class: write {each.__name__}()")
        if not isinstance(getattr(each, "name", None), str) or not any(
            hasattr(each, method) for method in ("separate", "prepare", "strengthen")
        ):
            raise InputError(
                f"cuts[{position}]: must be an object with a `name` and a method `separate`, "
                "`prepare` or `strengthen`"
            )
    return generators


def checked_start(
    initial: SolutionOrResult,
    problem: Problem,
    restriction: Restriction | None = None,
    argument: str = "initial",
) -> Solution:
    initial = solution_of(initial, argument)
    try:
        cost = verify(problem, initial)
    except Violation as violation:
        raise InputError(f"{argument}: not a valid schedule of this problem: {violation}") from None
    if restriction and (broken := restriction.violation(initial.events)):
        raise InputError(f"{argument}: does not keep what is `fixed`: {broken}")
    return Solution(as_events(initial.events), cost)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def checked_time_limit(seconds: Any) -> float:
    return math.inf if seconds is None else checked_number("time_limit", seconds)


def checked_number(name: str, value: Any, highest: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value < 0 or not value <= highest:
        span = "that is not negative" if highest == math.inf else f"from 0 to {highest}"
        raise InputError(f"{name}: must be a number {span}, not {value!r}")
    try:
        return float(value)
    except OverflowError:
        return math.inf


def checked_integer(name: str, value: Any, lowest: int, highest: float = math.inf) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Integral)
        or not lowest <= int(value) <= highest
    ):
        span = f"from {lowest} up" if highest == math.inf else f"from {lowest} to {highest}"
        raise InputError(f"{name}: must be a whole number {span}, not {value!r}")
    return int(value)


def _one_of(name: str, value: Any, choices: tuple[str, ...]) -> str:
    if value not in choices:
        raise InputError(f"{name}: must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return str(value)
