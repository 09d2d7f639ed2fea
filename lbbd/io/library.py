"""The DISPLIB library: its catalogue, and where its instances are on this machine."""

import csv
import difflib
import os
import re
import stat
from dataclasses import dataclass
from pathlib import Path

from lbbd.io.files import StrPath, expand, is_standard
from lbbd.model import InputError


@dataclass(frozen=True, slots=True)
class Entry:
    """The published figures of one library instance. They are for reports, never for the solver.

    Attributes
    ----------
    instance
        The name.
    trains, operations, resources
        The counts of the DISPLIB paper.
    competition_best
        The cost of the best schedule that the library publishes.
    best_known, best_known_source
        The lowest cost reported anywhere, and by whom.
    best_bound
        The highest lower bound reported.
    """

    instance: str
    trains: int
    operations: int
    resources: int
    competition_best: int
    best_known: int
    best_bound: int
    best_known_source: str

    @property
    def family(self) -> str:
        """The name without its number, such as ``smi_headway``."""
        return self.instance.rpartition("_")[0]


def best_known() -> dict[str, Entry]:
    """Return the catalogue of all library instances: an `Entry` by name."""
    with Path(__file__).with_name("best_known.csv").open(encoding="utf-8", newline="") as file:
        return {row["instance"]: _entry(row) for row in csv.DictReader(file)}


def instance_name(path: StrPath) -> str:
    """Return a file's name without its directory, ``.json`` and ``.gz``, in any case."""
    return re.sub(r"(?i)(\.json)?(\.gz)?$", "", Path(path).name, count=1)


def cache_directory() -> Path:
    """Return where `lbbd fetch` keeps instances: ``$LBBD_CACHE_DIR``, or the user's cache."""
    from platformdirs import user_cache_path

    return expand(os.environ.get("LBBD_CACHE_DIR") or user_cache_path("lbbd")) / "problems"


def find(name: str) -> Path | None:
    """Return the file of an instance in ``$DISPLIB_DIR`` or else in the cache, if there is one."""
    folders = [cache_directory()]
    if library := os.environ.get("DISPLIB_DIR"):
        folders[:0] = [expand(library) / "problems", expand(library)]
    files = (folder / f"{name}{suffix}" for folder in folders for suffix in (".json", ".json.gz"))
    return next(filter(os.path.isfile, files), None)


def locate(name_or_path: StrPath) -> Path:
    """Return the file that a path or the name of a library instance stands for.

    An existing path wins, then ``$DISPLIB_DIR``, then the cache. ``"-"``, which stands for standard
    input, is passed through.

    Raises
    ------
    InputError
        If there is no such file. The message says how to get a library instance.
    """
    text = os.fspath(name_or_path)
    path = expand(text)
    try:
        if is_standard(text) or not stat.S_ISDIR(path.stat().st_mode):
            return path
        cause = "is a directory, not a file"
    except FileNotFoundError:
        cause = "no such file"
    except OSError as error:
        cause = f"cannot be read: {error.strerror}"
    name = instance_name(path)
    # A mistyped file name must not turn into a library instance, so only a bare name is looked up.
    if text == name and (found := find(name)):
        return found
    raise InputError(f"{text}: {cause}{_advice(name)}")


def _advice(name: str) -> str:
    catalogue = best_known()
    if name in catalogue and find(name):
        return f"; for the library instance, give just its name, {name}"
    if name in catalogue:
        return f"; download this library instance with `lbbd fetch {name}`, or set $DISPLIB_DIR"
    close = difflib.get_close_matches(name, catalogue, n=1, cutoff=0.8)
    return f"; did you mean the library instance {close[0]}?" if close else ""


def _entry(row: dict[str, str]) -> Entry:
    return Entry(
        instance=row["instance"],
        trains=int(row["trains"]),
        operations=int(row["operations"]),
        resources=int(row["resources"]),
        competition_best=int(row["competition_best"]),
        best_known=int(row["best_known"]),
        best_bound=int(row["best_bound"]),
        best_known_source=row["best_known_source"],
    )
