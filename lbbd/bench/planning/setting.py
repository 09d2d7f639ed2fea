"""A setting: a named way to solve."""

import pickle
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from lbbd.bench.options import checked_options, choice_of, expand_protocol, options_for, with_switches
from lbbd.bench.planning.instances import Instance, matches
from lbbd.bench.planning.objects import as_json, pack
from lbbd.bench.planning.paths import File, checked_path, checked_paths
from lbbd.bench.store import read_bytes
from lbbd.io.library import instance_name
from lbbd.model import InputError
from lbbd.model.fields import without_iterators
from lbbd.run.solvers import Choice


@dataclass(frozen=True, kw_only=True)
class Setting:
    """It holds copies of its objects and of its solver's file, so that no edit changes a sweep halfway.

    Attributes
    ----------
    record
        The options as a row holds them: with names in place of paths and objects.
    packed
        The options themselves, pickled. With a ``solver_file``, ``solver`` names a function in it.
    patterns
        The instances to which it applies, or None for all.
    initial
        The folder of its warm starts.
    choice
        The solvers that its options choose, or None for an outside solver.
    """

    name: str
    record: dict[str, Any]
    packed: bytes
    patterns: list[str] | None
    initial: Path | None
    solver_file: File | None
    choice: Choice | None = None

    @classmethod
    def checked(cls, name: str, own: Mapping[str, Any], common: Mapping[str, Any], base: Path) -> Self:
        """Build a setting from its own options and those meant for all. Paths start at ``base``."""
        try:
            own = {key: without_iterators(value) for key, value in own.items()}
            is_outside = "solver" in own or "solver" in common
            inherited, options = options_for(own, common), expand_protocol(own)
            options = inherited | options if is_outside else with_switches(inherited, options)
            patterns = (
                checked_paths("instances", options.pop("instances")) if "instances" in options else None
            )
            initial = checked_path("initial", options.pop("initial"), base) if "initial" in options else None
            options, file = checked_options(options, is_outside, initial is not None), None
            choice = None if is_outside else choice_of(options)
            if is_outside and not callable(options["solver"]):
                file, options["solver"] = _solver_in_file(options["solver"], base)
            packed, record = pack(options), as_json(options, spell_out_dataclasses=file is not None)
        except InputError as error:
            raise InputError(f"setting {name}: {error}") from None
        if file is not None:
            record["solver"] = f"{Path(file.name).name}:{options['solver']}"
        if initial is not None:
            record["initial"] = initial.resolve().name
        return cls(
            name=name,
            record=record,
            packed=packed,
            patterns=patterns,
            initial=initial,
            solver_file=file,
            choice=choice,
        )

    def unpack(self) -> dict[str, Any]:
        """Return the options, with a fresh copy of each object."""
        return pickle.loads(self.packed)

    def applies_to(self, instance: Instance) -> bool:
        patterns = self.patterns
        return patterns is None or any(matches(instance.name, instance_name(pattern)) for pattern in patterns)

    def warm_start(self, instance: Instance) -> Path | None:
        if self.initial is None:
            return None
        for suffix in (".json.gz", ".json"):
            if (path := self.initial / f"{instance.name}{suffix}").is_file():
                return path
        raise InputError(f"setting {self.name}: {self.initial} holds no warm start {instance.name}.json.gz")


def _solver_in_file(text: Any, base: Path) -> tuple[File, str]:
    file, _, function = str(text).rpartition(":")
    if not (file and function.isidentifier()):
        raise InputError(f'solver: must be "path/to/file.py:function" or a function, not {text!r}')
    path = checked_path("solver", file, base)
    return File(str(path.resolve()), read_bytes(path)), function
