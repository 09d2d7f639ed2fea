"""The options of a setting, checked before the first run."""

from collections.abc import Mapping
from typing import Any

import orjson

from lbbd.model import InputError
from lbbd.options import Options
from lbbd.settings import Settings

PROTOCOLS = {"displib": {"time_limit": 600, "threads": 8}}
LIMITS = {"time_limit": 60, "threads": 1}
"""The defaults that every solver gets."""

_SOLVE_OPTIONS = ("time_limit", "threads", "method", "backend", "iterations", "gap")


def expand_protocol(options: Mapping[str, Any]) -> dict[str, Any]:
    """Replace ``protocol`` by its limits. A limit that is given beside it wins."""
    options = dict(options)
    name = options.pop("protocol", None)
    if name is not None and name not in list(PROTOCOLS):
        raise InputError(f"protocol must be one of {', '.join(PROTOCOLS)}, not {name!r}")
    return PROTOCOLS.get(name, {}) | options


def checked(options: dict[str, Any], outside: bool) -> dict[str, Any]:
    """Return options in full. Those of an ``outside`` solver are its own affair, but for the limits."""
    options = LIMITS | ({} if outside else {"method": "auto", "backend": "auto"}) | options
    if "seed" in options:
        raise InputError("seed is not an option of a setting: give the sweep its seeds")
    check_count("threads", options["threads"])
    options["time_limit"] = check_seconds("time_limit", options["time_limit"])
    if not outside:
        Options.checked(**{"seed": 0, "iterations": None, "gap": 0} | solve_arguments(options))
    try:
        orjson.dumps(options)
    except TypeError as error:
        raise InputError(f"an option cannot be saved as JSON: {error}") from None
    return options


def solve_arguments(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords for `lbbd.solve`. An option that it does not take is a switch of `Settings`."""
    switches = {key: value for key, value in options.items() if key not in _SOLVE_OPTIONS}
    return {key: options[key] for key in options if key not in switches} | {
        "settings": Settings.from_dict(switches)
    }


def check_count(name: str, value: object) -> int:
    if type(value) is not int or value < 1:
        raise InputError(f"{name} must be a whole number from 1 up, not {value!r}")
    return value


def check_seconds(name: str, value: Any) -> float:
    """Return whole seconds as an integer, so that 60 and 60.0 are one setting."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < 1e15:
        raise InputError(f"{name} must be a positive, finite number of seconds, not {value!r}")
    return int(value) if value == int(value) else float(value)
