"""Which solvers run, and which of them reads which option. docs/how-to/solving.md gives the rule in words.

A new option needs a line in `READERS`. `lbbd.portfolio` says how to add a solver.
"""

from collections.abc import Iterator, Sequence, Set
from dataclasses import fields
from typing import Any, NamedTuple

from lbbd.model import InputError
from lbbd.model.fields import listed
from lbbd.run.settings import MILP_SWITCHES, Settings

CLAUSES, PRICES, SEARCH, BENDERS, MILP = "clauses", "prices", "search", "benders", "milp"
FALLBACK, NEIGHBOURHOODS, ASSISTING, LENDING = "fallback", "neighbourhoods", "assisting", "lending"
"""The sub-solvers that one cannot choose. They come with the search, clause learning, or a cluster."""


class Solver(NamedTuple):
    title: str
    is_default: bool = False  # whether "auto" runs it unasked
    proves: bool = True  # whether it gives bounds
    kernels: str | None = None  # the package that must be compiled for it


SOLVERS = {
    CLAUSES: Solver("the clause-learning master", is_default=True, kernels="lbbd.clauses"),
    PRICES: Solver("the price bound", is_default=True, kernels="lbbd.prices"),
    SEARCH: Solver("the search", is_default=True, proves=False, kernels="lbbd.search"),
    BENDERS: Solver("the MILP master"),
    MILP: Solver("the reference model"),
}
METHODS = ("auto", *SOLVERS)
PROVERS = {name for name, solver in SOLVERS.items() if solver.proves}

READERS: dict[str, set[str]] = {
    "seed": {SEARCH, BENDERS, MILP},
    "iterations": {SEARCH},
    "gap": PROVERS,
    "certificate": {CLAUSES, PRICES},
    "scheduler": {CLAUSES},
    "groups": {CLAUSES},
    "merge": {CLAUSES},
    "fixed.orders": {CLAUSES, PRICES, BENDERS},
    "constraints": set(SOLVERS) - {MILP},
    "subproblem": set(SOLVERS) - {MILP},
    "cuts": {BENDERS},
    "backend": {BENDERS, MILP},
    "backend_parameters": {BENDERS, MILP},
    "backend_log": {BENDERS, MILP},
    "observers.on_schedule": set(SOLVERS),
    "observers.on_bound": PROVERS,
    "observers.on_candidate": {BENDERS},
    **{f"settings.{name}": {BENDERS} for name in MILP_SWITCHES},
    **{f"settings.{each.name}": {CLAUSES} for each in fields(Settings) if each.name not in MILP_SWITCHES},
}
"""The solvers that read each option. Those of every solve, such as ``time_limit``, are not listed."""

_NO_SEARCH = "settings.search"
_ORDERS = "fixed.orders"
"""A solver that does not read them would break them, so it must not run."""
_MOST_OPTIONS_NAMED = 4


class Choice(NamedTuple):
    """The solvers of one solve.

    Attributes
    ----------
    solvers
        Those that are to run, in the order of `SOLVERS`.
    required
        Those of them without whose kernels the solve fails.
    has_stand_in
        Whether the MILP master takes the place of clause learning until that can run.
    notices
        What the user should know: an option has left a solver out, or no solver reads it.
    """

    solvers: tuple[str, ...]
    required: tuple[str, ...] = ()
    has_stand_in: bool = False
    notices: tuple[str, ...] = ()

    @property
    def may_run(self) -> tuple[str, ...]:
        return (*self.solvers, BENDERS) if self.has_stand_in else self.solvers


def checked_method(method: Any) -> str | list[str]:
    """Return one name, or a list of several in the order of `SOLVERS`, so that equal methods are equal."""
    names = list(method) if isinstance(method, list | tuple | Set | Iterator) else [method]
    if not names or not all(isinstance(name, str) and name in METHODS for name in names):
        choices = ", ".join(map(repr, METHODS))
        raise InputError(f"method: must be one of {choices}, or a list of solvers, not {method!r}")
    names = [name for name in METHODS if name in names]
    for loner, cause in (("auto", "chooses the solvers itself"), (MILP, "is a baseline that runs alone")):
        if loner in names and len(names) > 1:
            raise InputError(f"method: {loner!r} {cause}, so it cannot be in a list with others")
    return names if len(names) > 1 else names[0]


def choose(method: str | list[str], given: Sequence[str], written: Sequence[str] = ()) -> Choice:
    """Choose the solvers for a checked method.

    ``given`` has the keys of `READERS` that differ from their defaults. Those that were only ``written``
    choose nothing, but get a notice too if no solver reads them.
    """
    if method == "auto":
        choice = _choose_by_options(given)
        if _ORDERS in given and (blind := [name for name in choice.solvers if name not in READERS[_ORDERS]]):
            titles = " and ".join(SOLVERS[name].title for name in blind)
            notice = f"fixed: only the masters can keep orders, so the method 'auto' leaves out {titles}"
            solvers = tuple(name for name in choice.solvers if name not in blind)
            choice = choice._replace(solvers=solvers, notices=(*choice.notices, notice))
    else:
        named = (method,) if isinstance(method, str) else tuple(method)
        choice = Choice(named, required=named)
    _refuse_contradictions(method, choice.solvers, given)

    ignored = [
        option for option in dict.fromkeys([*given, *written]) if READERS[option].isdisjoint(choice.solvers)
    ]
    # A solve without the search has done what that setting asks, whichever solvers it runs.
    ignored = [option for option in ignored if option != _NO_SEARCH]
    by_readers: dict[str, list[str]] = {}
    for option in ignored:
        readers = " or ".join(repr(name) for name in SOLVERS if name in READERS[option])
        by_readers.setdefault(readers, []).append(option)
    notices = [
        f"{', '.join(options)}: ignored, as the method {method!r} does not run {readers}"
        for readers, options in by_readers.items()
    ]
    return choice._replace(notices=(*choice.notices, *notices))


def _choose_by_options(given: Sequence[str]) -> Choice:
    """Run the default solvers, unless an option is for the MILP master: that then does the proving alone."""
    defaults = tuple(name for name, solver in SOLVERS.items() if solver.is_default)
    if askers := _for_the_milp_master(given):
        kept = () if _NO_SEARCH in given else (SEARCH,)
        left_out = listed([SOLVERS[name].title for name in defaults if name not in kept])
        everything = [name for name in SOLVERS if name == BENDERS or (name in defaults and name != SEARCH)]
        notice = (
            f"{_abridged(askers)}: meant for the MILP master, so the method 'auto' leaves out {left_out}; "
            f"to choose for yourself, name the solvers, as in {','.join([*everything, *kept])}"
        )
        return Choice((*kept, BENDERS), required=(BENDERS,), notices=(notice,))
    if "certificate" in given:
        return Choice(tuple(name for name in defaults if _suits_a_certificate(name)), required=(CLAUSES,))
    if any(READERS[option] == {CLAUSES} for option in given):
        return Choice(defaults, required=(CLAUSES,))  # a stand-in would solve without that option
    return Choice(defaults, has_stand_in=True)


def _for_the_milp_master(given: Sequence[str]) -> list[str]:
    return [option for option in given if READERS[option] - {MILP} == {BENDERS}]


def _suits_a_certificate(solver: str) -> bool:
    """A certificate must hold the whole bound, so a solver that writes none must prove nothing."""
    return solver in READERS["certificate"] or not SOLVERS[solver].proves


def _refuse_contradictions(method: str | list[str], solvers: Sequence[str], given: Sequence[str]) -> None:
    """Refuse what a notice would not put right: a proof that is never written, or a limit that never ends."""
    askers = _for_the_milp_master(given) if method == "auto" else []
    cause = f"`{askers[0]}` asks for the MILP master" if askers else f"the method is {method!r}"
    if "scheduler" in given and CLAUSES not in solvers:
        raise InputError(f"scheduler: only clause learning has work for a cluster, but {cause}")
    if "scheduler" in given and "settings.cubes" in given:
        raise InputError("scheduler: its workers take cubes, which the setting cubes = false rules out")
    if "certificate" in given and not (CLAUSES in solvers and all(map(_suits_a_certificate, solvers))):
        raise InputError(f"certificate: it needs clause learning, and no MILP solver beside it, but {cause}")
    if _ORDERS in given and not READERS[_ORDERS].issuperset(solvers):
        raise InputError(f"fixed: only 'clauses' and 'benders' can keep orders, but the method is {method!r}")
    for option in ("constraints", "subproblem"):
        if option in given and MILP in solvers:
            raise InputError(f"{option}: the reference model, which is the method 'milp', takes none")
    if SEARCH in solvers and _NO_SEARCH in given:
        raise InputError("method: 'search' contradicts the setting search = false")
    if "iterations" in given and SEARCH not in solvers:
        raise InputError("iterations: it limits the moves of the search, which these options do not run")


def _abridged(options: list[str]) -> str:
    if len(options) <= _MOST_OPTIONS_NAMED:
        return ", ".join(options)
    return (
        f"{', '.join(options[: _MOST_OPTIONS_NAMED - 1])} and {len(options) - _MOST_OPTIONS_NAMED + 1} more"
    )
