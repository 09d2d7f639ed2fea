"""The choices that make up a decomposition strategy."""

import difflib
import os
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from itertools import takewhile
from numbers import Integral, Real
from typing import Any, Literal, Self, get_args

from lbbd.io.reading import read_text
from lbbd.model import InputError

Priorities = Mapping[Any, int] | tuple[tuple[Any, int], ...]

_HIGHEST_PRIORITY = 1000
_HIGHEST_SHARE = 1000


class _Written:
    """Notes what the user wrote, so that even a default value gets a notice where no solver reads it."""

    __slots__ = ("_written",)  # which keeps it out of `vars`
    _written: tuple[str, ...]

    def __new__(cls, **given: Any) -> Self:
        settings = super().__new__(cls)
        is_copy = len(given) == len(fields(Settings))  # as from `dataclasses.replace` or `to_dict`
        object.__setattr__(settings, "_written", () if is_copy else tuple(given))
        return settings

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)


@dataclass(frozen=True, kw_only=True)
class Settings(_Written):
    """A strategy, for ``solve(settings=...)``. Every combination is exact; they differ only in speed.

    The attributes up to ``search`` are the MILP master's, and the others the clause-learning master's. With
    ``method="auto"``, changing one of the MILP master's makes that master run.

    Attributes
    ----------
    loop
        ``"lazy"`` adds cuts through callbacks in one tree. ``"classical"`` solves the master anew after
        each candidate.
    precedences
        A pair of precedences is created ``"on_demand"``, when its conflict shows, or ``"up_front"``.
    resource_classes
        Whether resources on which two trains cannot change order share one decision.
    track_pools
        Whether tracks that are interchangeable for every train become one resource with a capacity.
    cycle_cuts
        What a deadlock forbids: ``"several"`` short cycles, up to 8, just ``"one"``, or by a ``"no_good"``
        the whole candidate. ``"none"`` leaves it to your own generator.
    cost_cuts
        What explains a cost or a missed deadline: the ``"critical_path"``, that path ``"lifted"`` over
        routes, or by a ``"no_good"`` the whole candidate. ``"none"`` leaves it to your own generator.
    strengthening
        How literals are dropped from each no-good, by solving the subproblem again without them:
        ``"none"``, ``"greedy"``, ``"deletion_filter"`` or ``"binary_search"``.
    max_cuts
        The most cuts that generators may add per candidate, or 0 for all. Rows that come with a new
        precedence do not count.
    cut_selection
        Which cuts those are: by ``"violation"``, feasibility cuts and then the most understated costs, or by
        ``"size"``, those with the fewest variables. Cuts that the candidate satisfies come last.
    running_alone_rows
        Whether rows say what a slow route costs. Like the next four kinds, they need no candidate.
    single_precedence_rows
        Whether rows say what one wait costs.
    two_cycle_rows
        Whether rows forbid deadlocks of two trains.
    fixed_order_rows
        Whether the orders that the start bounds rule out are fixed.
    queue_rows
        Whether rows say what trains pay in all that cannot avoid one resource, by Smith's rule. They are for
        many trains that need one resource at about one time.
    fractional_cuts
        Whether the lazy loop also rounds fractional solutions, and adds the cuts that they violate.
    mixing_cuts
        Whether the lazy loop combines cost cuts against fractional solutions.
    groups
        Whether independent groups of trains get a master each: ``"on"`` or ``"off"``. ``"auto"`` tries one
        master first, and above 10 trains turns to groups after about 3 s of counted work.
    search
        Whether ``method="auto"`` runs the search beside the decomposition.
    sums
        ``"tree"`` merges groups of trains into a tree of sums. ``"flat"`` has all trains in one group.
    trials
        How many merges the trial tree tries before it picks one. With 0 or 1 there is no such tree.
    clause_pools
        What ``track_pools`` is for the MILP master.
    restart_interval
        The failures between two restarts. With 0 it restarts only to forget clauses.
    cap_step
        How far a cap lies above a group's bound, from 0 to 1000. It is a share of the amount by which that
        bound exceeds what the trains pay alone. Rounds of cubes choose their own caps.
    branching
        Which conflict is decided first: the one with the most ``"activity"``, or the one that was
        ``"earliest"`` when it showed.
    phase_saving
        Whether a precedence is tried first on the side that it last had, or on that with the shorter wait.
    train_priorities, resource_priorities
        A mapping from some trains, by index or name, or from some resources, to whole numbers within ±1000.
        A conflict has those of its trains and its resource, added up. The highest is decided first, and
        ``branching`` breaks ties. They are kept as pairs.
    cubes
        Whether a long refutation is split into cubes, which all threads can work on.

    Examples
    --------
    >>> settings = lbbd.Settings(loop="classical", cycle_cuts="one")
    >>> lbbd.solve(lbbd.read_problem("instances/head_on.json"), method="benders", settings=settings).objective
    10
    """

    # Defaults must be plain values: a pickle from before a field finds it on the class.
    loop: Literal["lazy", "classical"] = "lazy"
    precedences: Literal["on_demand", "up_front"] = "on_demand"
    resource_classes: bool = True
    track_pools: bool = True
    cycle_cuts: Literal["no_good", "one", "several", "none"] = "several"
    cost_cuts: Literal["no_good", "critical_path", "lifted", "none"] = "lifted"
    strengthening: Literal["none", "greedy", "deletion_filter", "binary_search"] = "none"
    max_cuts: int = 0
    cut_selection: Literal["violation", "size"] = "violation"
    running_alone_rows: bool = True
    single_precedence_rows: bool = True
    two_cycle_rows: bool = True
    fixed_order_rows: bool = True
    queue_rows: bool = False
    fractional_cuts: bool = True
    mixing_cuts: bool = True
    groups: Literal["auto", "on", "off"] = "auto"
    search: bool = True

    sums: Literal["tree", "flat"] = "tree"
    trials: int = 30
    clause_pools: bool = True
    restart_interval: int = 100
    cap_step: float = 0.03
    branching: Literal["activity", "earliest"] = "activity"
    phase_saving: bool = True
    train_priorities: Priorities = ()
    resource_priorities: Priorities = ()
    cubes: bool = True

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, _checked(field.name, field.type, getattr(self, field.name)))

    @classmethod
    def textbook(cls, **changes: Any) -> Self:
        """Return the plain method, with any ``changes``, as in ``Settings.textbook(loop="classical")``.

        One master holds every precedence from the start. Through lazy callbacks it gets a no-good against
        a cycle and cuts from critical paths, and nothing else.
        """
        switches = [field.name for field in fields(cls) if field.type is bool]
        switched_off = {name: False for name in switches if name in MILP_SWITCHES}
        plain = {
            "precedences": "up_front",
            "cycle_cuts": "one",
            "cost_cuts": "critical_path",
            "groups": "off",
        }
        return cls.from_dict(switched_off | plain | changes)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        """Build settings from the form that `to_dict` gives. The key ``version`` is optional."""
        if not isinstance(values, Mapping):
            raise InputError(f"settings: must be a mapping from names to values, not {values!r}")
        values = dict(values)
        if (version := values.pop("version", 1)) != 1:
            raise InputError(f"version: this release reads settings of version 1, not {version!r}")
        known = [field.name for field in fields(cls)]
        for key in values:
            if key not in known:
                guesses = difflib.get_close_matches(str(key), known, n=1)
                advice = (
                    f"did you mean `{guesses[0]}`?" if guesses else f"the settings are {', '.join(known)}"
                )
                raise InputError(f"{key}: unknown setting; {advice}")
        return cls(**values)

    @classmethod
    def from_toml(cls, path: str | os.PathLike[str]) -> Self:
        """Read settings from a TOML file with lines such as ``loop = "classical"``, and ``version = 1``."""
        text = read_text(path)
        try:
            return cls.from_dict(tomllib.loads(text))
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None

    def to_dict(self) -> dict[str, Any]:
        """Return the settings as plain values."""
        return asdict(self) | {
            each.name: dict(getattr(self, each.name)) for each in fields(self) if each.type is Priorities
        }


def written_settings(settings: Settings) -> tuple[str, ...]:
    """Return the names that were given when it was made, whatever their values."""
    return settings._written


def _checked(name: str, kind: Any, value: Any) -> Any:
    if kind is Priorities:
        return _checked_priorities(name, value)
    if kind is bool:
        is_valid, wanted = isinstance(value, bool), "true or false"
    elif kind is int:
        is_valid, wanted = _is_number(value, Integral) and value >= 0, "a whole number from 0 up"
    elif kind is float:
        is_valid, wanted = (
            _is_number(value, Real) and 0 <= value <= _HIGHEST_SHARE,
            f"a number from 0 to {_HIGHEST_SHARE}",
        )
    else:
        is_valid, wanted = value in get_args(kind), f"one of {', '.join(map(repr, get_args(kind)))}"
    if not is_valid:
        raise InputError(f"{name}: must be {wanted}, not {value!r}")
    return kind(value) if kind in (int, float) else value


def _checked_priorities(name: str, value: Any) -> tuple[tuple[int | str, int], ...]:
    try:
        pairs = dict(value).items()
    except (TypeError, ValueError):
        raise InputError(f"{name}: must be a mapping to whole numbers, not {value!r}") from None
    for key, priority in pairs:
        if not (isinstance(key, str) or (_is_number(key, Integral) and name == "train_priorities")):
            raise InputError(f"{name}: {key!r} is no {name.partition('_')[0]}")
        if not (_is_number(priority, Integral) and abs(priority) <= _HIGHEST_PRIORITY):
            raise InputError(
                f"{name}[{key!r}]: must be a whole number within ±{_HIGHEST_PRIORITY}, not {priority!r}"
            )
    return tuple((key if isinstance(key, str) else int(key), int(priority)) for key, priority in pairs)


def _is_number(value: Any, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


MILP_SWITCHES = tuple(takewhile(lambda name: name != "sums", vars(Settings())))
"""The others are those of clause learning."""
