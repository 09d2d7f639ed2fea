"""The options of a setting that name trains: ``groups``, ``fixed``, ``constraints`` and ``subproblem``.

Their form is checked before the first run. Whether an instance has those trains shows only in its run.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Integral
from typing import Any

from lbbd.model import InputError, Problem, Solution
from lbbd.model.fields import suggest
from lbbd.structure.restriction import Fixed

_ALL = "all"
_KEPT = ("routes", "orders")
_ITEMS = {"require": ("first", "second", "resource"), "forbid": ("train", "operation")}


def checked_groups(groups: Any) -> list[list[int | str]]:
    """Return plain lists, so that a row shows the trains, however they were given."""
    if not _is_list(groups):
        raise InputError(
            "groups: must be lists of trains, such as [[0, 1], [2, 3]], or the switch 'auto', 'on' or 'off', "
            f"not {groups!r}"
        )
    return [_plain(f"groups[{index}]", getattr(each, "trains", each)) for index, each in enumerate(groups)]


def checked_fixed(fixed: Any, has_initial: bool) -> Fixed | dict[str, Any]:
    """Check a `Fixed`, or a table of its keywords that takes each run's warm start as its schedule."""
    if isinstance(fixed, Fixed):
        return fixed
    if not isinstance(fixed, Mapping):
        raise InputError(f'fixed: must be an lbbd.Fixed or a table, as {{routes = "all"}}, not {fixed!r}')
    table: dict[str, Any] = {}
    for key, value in fixed.items():
        if key in _KEPT:
            if not has_initial:
                raise InputError(
                    f"fixed.{key}: needs `initial`, the folder of the schedules to keep them from"
                )
            table[key] = value if isinstance(value, str) and value == _ALL else _plain(f"fixed.{key}", value)
        elif key in _ITEMS:
            table[key] = _rows(f"fixed.{key}", value, _ITEMS[key])
        else:
            raise InputError(f"fixed.{key}: unknown key; {suggest(str(key), [*_KEPT, *_ITEMS])}")
    return table


def fixed_for(table: Mapping[str, Any], trains: int, initial: Solution | None) -> dict[str, Any]:
    """Return the keywords of `lbbd.solve` that a checked table stands for in one run."""
    kept: dict[str, Any] = {
        key: range(trains) if table[key] == _ALL else table[key] for key in _KEPT if key in table
    }
    others = {key: table[key] for key in _ITEMS if key in table}
    if not kept:
        return {"fixed": Fixed(**others), "initial": initial}
    # A `Fixed` starts from its schedule only if that is valid, so it may be a plan from before a disturbance.
    return {"fixed": Fixed(initial, **kept, **others), "initial": None}


def constraints_for(options: Mapping[str, Any], problem: Problem) -> dict[str, Any]:
    """Return the keywords of `lbbd.solve` for those two options, if they are functions of the instance."""
    bound = {}
    if callable(constraints := options.get("constraints")):
        bound["constraints"] = constraints(problem)
    if callable(check := options.get("subproblem")) and _needs_two_arguments(check):
        bound["subproblem"] = partial(check, problem)
    return bound


def _needs_two_arguments(function: Callable[..., Any]) -> bool:
    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return True
    return False


def _rows(place: str, rows: Any, parts: tuple[str, ...]) -> list[list[int | str]]:
    listed = [_plain(f"{place}[{index}]", row) for index, row in enumerate(rows)] if _is_list(rows) else None
    if listed is None or any(len(row) != len(parts) for row in listed):
        raise InputError(f"{place}: must be a list of [{', '.join(parts)}], not {rows!r}")
    return listed


def _plain(place: str, items: Any) -> list[int | str]:
    listed = list(items) if _is_list(items) else None
    if listed is None or any(
        isinstance(each, bool) or not isinstance(each, Integral | str) for each in listed
    ):
        raise InputError(f"{place}: must be a list of indices or names, not {items!r}")
    return [each if isinstance(each, str) else int(each) for each in listed]


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)
