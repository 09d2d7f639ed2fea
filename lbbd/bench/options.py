"""The options of a setting, checked before the first run."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

from lbbd.bench.train_options import checked_fixed, checked_groups, fixed_for
from lbbd.model import InputError, Problem, Solution
from lbbd.model.constraints import NoGood
from lbbd.run.groups import MERGE_RULES
from lbbd.run.observers import checked_observers
from lbbd.run.options import Options, checked_generators, checked_integer, checked_number
from lbbd.run.settings import Settings
from lbbd.run.solvers import Choice, checked_method
from lbbd.run.strategy import Strategy
from lbbd.solve import solve

PROTOCOLS = {"displib": {"time_limit": 600, "threads": 8}}
_PRESETS: dict[str, Callable[[], Settings]] = {"default": Settings, "textbook": Settings.textbook}
LIMITS = {"time_limit": 60, "threads": 1}
"""The defaults that every solver gets."""
_NOT_OPTIONS = ("problem", "seed", "initial", "settings", "progress")
SOLVE_OPTIONS = tuple(name for name in inspect.signature(solve).parameters if name not in _NOT_OPTIONS)
"""The options that `lbbd.solve` takes by name. Any other is a switch of `Settings`."""
_ONLY_FOR_ONE_SOLVE = {
    "near": "a plan belongs to one instance: give the sweep its `initial` schedules",
    "certificate": "every run would write the same file: use `lbbd solve --certificate`",
    "checkpoint": "every run would use the same file: use `lbbd solve --checkpoint`",
    "scheduler": "a run must keep to its threads: "
    "`lbbd bench --scheduler` spreads the runs, and `lbbd solve --scheduler` one proof",
}
_PRIORITIES = ("train_priorities", "resource_priorities")


def expand_protocol(options: Mapping[str, Any]) -> dict[str, Any]:
    """Replace ``protocol`` by its limits. A limit that is given beside it wins."""
    options = dict(options)
    name = options.pop("protocol", None)
    if name is not None and name not in list(PROTOCOLS):
        raise InputError(f"protocol: must be one of {', '.join(PROTOCOLS)}, not {name!r}")
    return PROTOCOLS.get(name, {}) | options


def with_switches(inherited: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """Lay a setting's options over those of the sweep, and spell out each `Settings` and preset."""
    if "settings" in own or "preset" in own:
        inherited = {key: value for key, value in inherited.items() if key != "preset"}
    return _expand_settings(inherited) | _expand_settings(own)


def _expand_settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """Replace a `Settings` under ``settings``, or a ``preset``, by its switches. A switch beside it wins.

    Switches at their default are left out, so that a sweep still resumes when a release adds one.
    """
    options = dict(options)
    settings, default = options.pop("settings", None), Settings()
    if (preset := options.pop("preset", None)) is not None:
        if preset not in list(_PRESETS):
            raise InputError(f"preset: must be one of {', '.join(_PRESETS)}, not {preset!r}")
        if settings is not None:
            raise InputError("preset: give either a preset or settings, not both")
        settings = _PRESETS[preset]()
    if settings is None:
        return options
    if not isinstance(settings, Settings):
        raise InputError(f"settings: must be an lbbd.Settings, not {settings!r}")
    if settings.groups != default.groups and not _is_switch("groups", options.get("groups", "auto")):
        raise InputError(
            f"groups: a setting cannot have both trains and the switch {settings.groups!r} there"
        )
    switches = {field.name: getattr(settings, field.name) for field in fields(Settings)}
    return {name: value for name, value in switches.items() if value != getattr(default, name)} | options


def options_for(own: Mapping[str, Any], common: Mapping[str, Any]) -> dict[str, Any]:
    """Return what a setting takes of the options meant for all. An outside solver takes only the limits."""
    common = expand_protocol(common)
    return {key: value for key, value in common.items() if key in LIMITS or "solver" not in own}


def checked_options(options: dict[str, Any], outside: bool, has_initial: bool) -> dict[str, Any]:
    """Return options in full. Those of an ``outside`` solver are its own affair, but for the limits."""
    options = LIMITS | ({} if outside else {"method": "auto", "backend": "auto"}) | options
    if "seed" in options:
        raise InputError("seed is not an option of a setting: give the sweep its seeds")
    for name, cause in _ONLY_FOR_ONE_SOLVE.items():
        if name in options and not outside:
            raise InputError(f"{name} is not an option of a setting, as {cause}")
    options["threads"] = checked_integer("threads", options["threads"], 1)
    options["time_limit"] = checked_seconds("time_limit", options["time_limit"])
    if not outside:
        options["method"] = checked_method(options["method"])
        if "cuts" in options:
            options["cuts"] = checked_generators(options["cuts"])
        if "observers" in options:
            options["observers"] = checked_observers(options["observers"])
        options |= _checked_strategy(options, has_initial)
    return options


def _checked_strategy(options: Mapping[str, Any], has_initial: bool) -> dict[str, Any]:
    """Return the options of clause learning as plain values, so that equal strategies are the same run."""
    checked: dict[str, Any] = {}
    if options.get("groups") is not None and not _is_switch("groups", options["groups"]):
        checked["groups"] = checked_groups(options["groups"])
    if options.get("fixed") is not None:
        checked["fixed"] = checked_fixed(options["fixed"], has_initial)
    for name, rule in MERGE_RULES.items():
        if options.get("merge") is rule:
            checked["merge"] = name
    for name in (name for name in _PRIORITIES if name in options):
        pairs = getattr(Settings.from_dict({name: options[name]}), name)
        checked[name] = {str(key): priority for key, priority in pairs}  # JSON's keys are text
    return checked


def choice_of(options: Mapping[str, Any]) -> Choice:
    """Check the options as `lbbd.solve` will, and return the solvers that it will choose."""
    arguments = solve_arguments(options, trains=1, initial=Solution(()))  # any instance gives the same choice
    # Of the strategy, only this much can be checked without an instance.
    groups = None if arguments.get("groups") is None else ()
    Strategy.checked(
        Problem((), ()), Settings(sums=arguments["settings"].sums), groups, arguments.get("merge")
    )
    if callable(arguments.get("constraints")):  # It stands for some constraints on each instance.
        arguments["constraints"] = [NoGood()]
    return Options(**arguments).choice


def solve_arguments(options: Mapping[str, Any], trains: int, initial: Solution | None) -> dict[str, Any]:
    """Return the keywords for `lbbd.solve`, on a problem of so many trains."""
    switches = {key: value for key, value in options.items() if _is_switch(key, value)}
    keywords = {key: value for key, value in options.items() if key not in switches}
    keywords |= {"settings": Settings.from_dict(switches), "initial": initial}
    if isinstance(table := options.get("fixed"), Mapping):
        keywords |= fixed_for(table, trains, initial)
    return keywords


def _is_switch(key: str, value: Any) -> bool:
    """``groups`` is both: the MILP master's switch if it is a word, and otherwise lists of trains."""
    return isinstance(value, str) if key == "groups" else key not in SOLVE_OPTIONS


def checked_seconds(name: str, value: Any) -> float:
    """Return whole seconds as an integer, so that 60 and 60.0 are one setting."""
    seconds = checked_number(name, value)
    if not 0 < seconds < 1e15:
        raise InputError(f"{name}: must be a positive, finite number of seconds, not {value!r}")
    return int(seconds) if seconds.is_integer() else seconds
