"""The options of a setting, checked before the first run."""

from collections.abc import Mapping
from typing import Any

import orjson

from lbbd.model import InputError
from lbbd.options import Options, checked_integer, checked_number
from lbbd.settings import Settings

PROTOCOLS = {"displib": {"time_limit": 600, "threads": 8}}
LIMITS = {"time_limit": 60, "threads": 1}
"""The defaults that every solver gets."""
SOLVE_OPTIONS = ("time_limit", "threads", "method", "backend", "iterations", "gap")
"""The options that `lbbd.solve` takes by name. Any other is a switch of `Settings`."""


def expand_protocol(options: Mapping[str, Any]) -> dict[str, Any]:
    """Replace ``protocol`` by its limits. A limit that is given beside it wins."""
    options = dict(options)
    name = options.pop("protocol", None)
    if name is not None and name not in list(PROTOCOLS):
        raise InputError(f"protocol: must be one of {', '.join(PROTOCOLS)}, not {name!r}")
    return PROTOCOLS.get(name, {}) | options


def checked_options(options: dict[str, Any], outside: bool) -> dict[str, Any]:
    """Return options in full. Those of an ``outside`` solver are its own affair, but for the limits."""
    options = LIMITS | ({} if outside else {"method": "auto", "backend": "auto"}) | options
    if "seed" in options:
        raise InputError("seed is not an option of a setting: give the sweep its seeds")
    options["threads"] = checked_integer("threads", options["threads"], 1)
    options["time_limit"] = checked_seconds("time_limit", options["time_limit"])
    if not outside:
        Options.checked(**solve_arguments(options))
    try:
        orjson.dumps(options)
    except TypeError as error:
        raise InputError(f"an option cannot be saved as JSON: {error}") from None
    return options


def solve_arguments(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords for `lbbd.solve`."""
    keywords = {key: value for key, value in options.items() if key in SOLVE_OPTIONS}
    switches = {key: value for key, value in options.items() if key not in SOLVE_OPTIONS}
    return keywords | {"settings": Settings.from_dict(switches)}


def checked_seconds(name: str, value: Any) -> float:
    """Return whole seconds as an integer, so that 60 and 60.0 are one setting."""
    seconds = checked_number(name, value)
    if not 0 < seconds < 1e15:
        raise InputError(f"{name}: must be a positive, finite number of seconds, not {value!r}")
    return int(seconds) if seconds.is_integer() else seconds
