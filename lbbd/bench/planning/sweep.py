"""A sweep: instances × settings × seeds."""

import os
import tomllib
from collections.abc import Callable, Iterable, Mapping
from logging import getLogger
from pathlib import Path
from typing import Any, Self

from lbbd.bench.options import checked_seconds, options_for
from lbbd.bench.planning.instances import find_instances
from lbbd.bench.planning.paths import checked_path, checked_paths
from lbbd.bench.planning.run import Run
from lbbd.bench.planning.setting import Setting
from lbbd.io.files import StrPath, expand
from lbbd.io.reading import read_text
from lbbd.model import InputError
from lbbd.model.fields import without_iterators
from lbbd.run.options import checked_integer
from lbbd.run.settings import Settings

_LARGEST_SEED = 2**64 - 1
"""A row is JSON, whose writer takes no larger integer."""


class Sweep:
    """The runs of an experiment. Everything is checked here, before any of them starts.

    Parameters
    ----------
    instances
        Files, folders, wildcards, and the library's names and families.
    settings
        The options of each named setting: those of `lbbd.solve`, the switches of `lbbd.Settings`, and
        ``preset``, ``protocol``, ``instances``, ``initial`` and ``solver``. In place of the options, a
        setting may be an `lbbd.Settings` or a solver function. Objects, such as ``cuts``, are copied here
        with their code, and each run gets a fresh copy. The default is one setting, ``default``.
    seeds
        The seeds, or their number.
    grace
        The seconds past its time limit after which a run counts as hung.
    base
        The folder where relative paths start.
    **options
        Options for every setting that does not give its own. A setting that names a ``solver`` takes
        only the limits from here.

    Raises
    ------
    InputError
        If a file or an option cannot be used, or there are no runs.

    Examples
    --------
    >>> from lbbd.bench import Sweep, load_results, run_sweep
    >>> settings = {"default": {}, "milp master": {"method": "benders"}}
    >>> rows = run_sweep(Sweep(["instances/head_on.json"], settings), "runs", progress=False)
    >>> load_results("runs")["objective"].tolist()
    [10, 10]
    """

    def __init__(
        self,
        instances: StrPath | Iterable[StrPath],
        settings: Mapping[str, Mapping[str, Any] | Settings | Callable[..., Any]] | Settings | None = None,
        *,
        seeds: int | Iterable[int] = 1,
        grace: float = 30,
        base: StrPath = ".",
        **options: Any,
    ) -> None:
        folder = checked_path("base", base, Path())
        seeds, grace = _seeds(seeds), checked_seconds("grace", grace)
        options = {key: without_iterators(value) for key, value in options.items()}
        chosen = [Setting.checked(name, own, options, folder) for name, own in _named(settings).items()]
        found = find_instances(checked_paths("instances", instances), folder)
        for setting in chosen:
            if found and not any(map(setting.applies_to, found)):
                getLogger("lbbd").warning("the setting %s applies to none of the instances", setting.name)
        # The settings of an instance run next to each other, so that half a sweep is a fair comparison.
        self._runs = [
            Run(instance, setting, seed, grace, setting.warm_start(instance))
            for seed in seeds
            for instance in found
            for setting in chosen
            if setting.applies_to(instance)
        ]
        if not self._runs:
            raise InputError("the sweep has no runs: give it instances")

    @classmethod
    def from_toml(cls, path: StrPath, **overrides: Any) -> Self:
        """Read a sweep from a file whose keys are the parameters above. Its paths start at its folder.

        Parameters
        ----------
        path
            The TOML file.
        **overrides
            Replace the file's values. An option among them is replaced in every setting too.
        """
        path = expand(path)
        text = read_text(path)
        try:
            document = tomllib.loads(text)
            if (version := document.pop("version", 1)) != 1:
                raise InputError(f"version: must be 1, not {version!r}")
            defaults: dict[str, Any] = {"instances": [], "base": path.parent}
            return cls(**defaults | _overridden(document, overrides))
        except (InputError, tomllib.TOMLDecodeError) as error:
            raise InputError(f"{path}: {error}") from None

    def __len__(self) -> int:
        return len(self._runs)

    def __repr__(self) -> str:
        return f"<Sweep of {len(self)} runs>"


def runs_of(sweep: Sweep) -> list[Run]:
    """Return the runs in the order in which they start. `Run` is not public, so this is no method."""
    return sweep._runs


def _overridden(document: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Lay overrides over a sweep file: its own parameters at the top, and options in every setting."""
    options = dict(overrides)
    parameters = {key: options.pop(key) for key in ("instances", "seeds", "grace") if key in options}
    if "instances" in parameters:
        parameters["instances"] = list(map(_from_here, checked_paths("instances", parameters["instances"])))
    named = _named(document.get("settings"))
    settings = {name: dict(own) | options_for(own, options) for name, own in named.items()}
    return document | parameters | {"settings": settings}


def _named(settings: Any) -> dict[str, Mapping[str, Any]]:
    """Return the options of each setting by its name."""
    if settings is None or settings == {}:
        return {"default": {}}
    if isinstance(settings, Settings):
        settings = {"default": settings}
    if not isinstance(settings, Mapping):
        raise InputError("settings: must give options by name, as in [settings.NAME]")
    named = {}
    for name, given in settings.items():
        options = {"settings": given} if isinstance(given, Settings) else given
        named[name] = {"solver": given} if callable(given) and not isinstance(given, type) else options
        if not (isinstance(name, str) and name and isinstance(named[name], Mapping)):
            raise InputError(
                f"settings: {name!r} must be a name with a table of options, as in [settings.NAME]; "
                "in Python also with an lbbd.Settings or a solver function"
            )
    return named


def _seeds(seeds: Any) -> list[int]:
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        return list(range(checked_integer("seeds", seeds, 1)))
    listed = [checked_integer(f"seeds[{index}]", seed, 0, _LARGEST_SEED) for index, seed in enumerate(seeds)]
    if not listed:
        raise InputError("seeds: must be a count, or a list with at least one seed")
    return list(dict.fromkeys(listed))


def _from_here(entry: str) -> str:
    """Keep a path that is relative to the working directory from being read as relative to the file."""
    is_path = Path(entry).exists() or os.sep in entry or entry.lower().endswith((".json", ".gz"))
    return str(checked_path("instances", entry, Path.cwd())) if is_path else entry
