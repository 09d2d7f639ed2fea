"""The options of one solve, checked before any work is done."""

import logging
import math
import numbers
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from lbbd.backends import BACKENDS, checked_parameters
from lbbd.backends.parameters import Parameters
from lbbd.model import InputError, Problem, Solution, Violation, verify
from lbbd.model.solution import solution_of
from lbbd.run.result import Result
from lbbd.run.settings import Settings
from lbbd.run.solvers import Choice, checked_method, choose
from lbbd.run.strategy import checked_merge_rule
from lbbd.structure.restriction import Fixed, Restriction

logger = logging.getLogger("lbbd")

_MOST_DEFAULT_THREADS = 8
_MOST_THREADS = 1024
_INCOMPATIBLE = {
    ("certificate", "fixed"): "it speaks of the whole problem",
    ("checkpoint", "fixed"): "it speaks of the whole problem",
    ("scheduler", "fixed"): "its workers get the whole problem",
    ("checkpoint", "certificate"): "it keeps bounds without the steps that prove them",
    ("scheduler", "certificate"): "its workers send bounds without the steps that prove them",
}


@dataclass(frozen=True, kw_only=True)
class Options:
    time_limit: float
    threads: int
    seed: int
    backend: str
    choice: Choice
    iterations: int | None
    gap: float
    settings: Settings
    backend_parameters: Parameters
    backend_log: bool
    certificate: str | os.PathLike[str] | None

    @classmethod
    def checked(
        cls,
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        backend: str = "auto",
        method: str | Sequence[str] = "auto",
        iterations: int | None = None,
        gap: float = 0.0,
        settings: Settings | None = None,
        backend_parameters: Parameters | None = None,
        backend_log: bool = False,
        certificate: str | os.PathLike[str] | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        scheduler: str | None = None,
        groups: Any = None,
        merge: Any = None,
        fixed: Fixed | None = None,
        cuts: Sequence[Any] = (),
        hooks: Sequence[str] = (),
    ) -> "Options":
        """Return the arguments of `solve` as plain values, with their defaults filled in.

        ``cuts`` have been checked already, and ``hooks`` names the methods that the observers have.
        """
        settings = Settings() if settings is None else settings
        if not isinstance(settings, Settings):
            raise InputError(f"settings: must be an lbbd.Settings, not {settings!r}")
        if not isinstance(backend_log, bool):
            raise InputError(f"backend_log: must be true or false, not {backend_log!r}")
        for name, path in (("certificate", certificate), ("checkpoint", checkpoint)):
            if not isinstance(path, str | os.PathLike | None):
                raise InputError(f"{name}: must be the name of a file, not {path!r}")
        if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
            raise InputError(f"scheduler: must be an address such as 'tcp://host:8786', not {scheduler!r}")
        if not isinstance(fixed, Fixed | None):
            raise InputError(f"fixed: must be an lbbd.Fixed, not a {type(fixed).__name__}")
        _refuse_pairs(certificate=certificate, checkpoint=checkpoint, scheduler=scheduler, fixed=fixed)
        if merge is not None:
            checked_merge_rule(merge)
        seed, gap = checked_integer("seed", seed, 0), checked_number("gap", gap, 1)
        backend = _one_of("backend", backend, BACKENDS)
        backend_parameters = checked_parameters(backend, backend_parameters)
        iterations = None if iterations is None else checked_integer("iterations", iterations, 1)
        defaults = vars(Settings())
        is_given = {
            "seed": seed != 0,
            "iterations": iterations is not None,
            "gap": gap != 0,
            "certificate": certificate is not None,
            "scheduler": scheduler is not None,
            "groups": groups is not None,
            "merge": merge is not None,
            "fixed.orders": fixed is not None and bool(fixed.orders or fixed.require),
            "cuts": bool(cuts),
            "backend": backend != "auto",
            "backend_parameters": bool(backend_parameters),
            "backend_log": backend_log,
            **{f"observers.{hook}": True for hook in hooks},
            **{f"settings.{name}": getattr(settings, name) != value for name, value in defaults.items()},
        }
        return cls(
            time_limit=math.inf if time_limit is None else checked_number("time_limit", time_limit),
            threads=min(usable_cores(), _MOST_DEFAULT_THREADS)
            if threads is None
            else checked_integer("threads", threads, 1, _MOST_THREADS),
            seed=seed,
            backend=backend,
            choice=choose(checked_method(method), [name for name in is_given if is_given[name]]),
            iterations=iterations,
            gap=gap,
            settings=settings,
            backend_parameters=backend_parameters,
            backend_log=backend_log,
            certificate=certificate,
        )

    def give_notices(self) -> None:
        for notice in self.choice.notices:
            logger.warning("%s", notice)


def _refuse_pairs(**options: object) -> None:
    for (one, other), cause in _INCOMPATIBLE.items():
        if options[one] is not None and options[other] is not None:
            raise InputError(f"{one}: {cause}, so it cannot be combined with `{other}`")


def checked_generators(cuts: Iterable[Any]) -> list[Any]:
    if not isinstance(cuts, Iterable):
        raise InputError(f"cuts: must be a list of cut generators, not {cuts!r}")
    generators = list(cuts)
    for position, each in enumerate(generators):
        if (
            isinstance(each, type)
            or not isinstance(getattr(each, "name", None), str)
            or not any(hasattr(each, method) for method in ("separate", "prepare", "strengthen"))
        ):
            raise InputError(
                f"cuts[{position}]: must be an object with a `name` and a method `separate`, "
                "`prepare` or `strengthen`"
            )
    return generators


def checked_start(
    initial: Solution | Result, problem: Problem, restriction: Restriction | None = None
) -> Solution:
    initial = solution_of(initial, "initial")
    try:
        verify(problem, initial)
    except Violation as violation:
        raise InputError(f"initial: not a valid schedule of this problem: {violation}") from None
    if restriction and (broken := restriction.violation(initial.events)):
        raise InputError(f"initial: does not keep what is `fixed`: {broken}")
    return initial


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
