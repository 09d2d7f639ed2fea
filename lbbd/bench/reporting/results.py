"""The results of a sweep as a DataFrame."""

import math
import re
from collections import defaultdict

import pandas as pd

from lbbd.bench.planning.run import run_key
from lbbd.bench.planning.sweep import Sweep, runs_of
from lbbd.bench.reporting import scoring
from lbbd.bench.store import Row, read_rows, results_file
from lbbd.io.files import StrPath
from lbbd.io.library import Entry, best_known
from lbbd.model import InputError

_INTEGERS = ["objective", "bound", "best_known", "best_bound"]
_ALWAYS_COUNTED = ["candidates", "nodes", "cuts", "work"]
_OPTIONAL = [
    "error",
    "solvers",
    "backend",
    "bound_source",
    "first_schedule",
    "largest_group",
    "wall_time",
    "peak_memory_mb",
    "solution",
    "versions",
    "hardware",
]


def load_results(*folders: StrPath, sweep: Sweep | None = None) -> pd.DataFrame:
    """Read the results of one or more sweeps, and score each run.

    Parameters
    ----------
    *folders
        The sweeps' folders, or their ``results.jsonl`` files.
    sweep
        Take only the runs of this sweep, and none of earlier options or code that the folders also hold.

    Returns
    -------
    DataFrame
        A row per run. The columns are the fields of ``results.jsonl``, and these:

        ``family``, ``time_limit``, ``best_bound``
            From the name, the settings and the library's catalogue.
        ``best_known``
            The catalogue's value, or the best of these runs for an instance outside the library.
        ``proven``, ``gap``, ``bound_ratio``, ``proof_time``, ``primal_integral``
            The scores of the run, as docs/reference/sweeps.md defines them.
        ``work``, ``candidates``, ``nodes``, ``cuts``, ``cuts.cycle`` and so on
            Each of the run's statistics and measurements. One that is kept by name gives its total too.

    Raises
    ------
    InputError
        If a file is damaged, there are no runs, or two different problems have one name.
    """
    rows = [row for folder in folders for row in read_rows(results_file(folder))]
    if sweep is not None:
        wanted = {run_key(run.identity()) for run in runs_of(sweep)}
        rows = [row for row in rows if run_key(row) in wanted]
    if not rows:
        raise InputError(f"{', '.join(map(str, folders)) or 'load_results'}: there are no runs yet")
    _tell_apart(rows)
    catalogue = best_known()
    by_instance = defaultdict(list)
    for row in rows:
        by_instance[row["instance"]].append(row)
    for name, runs in by_instance.items():
        references = _references(name, runs, catalogue.get(name))
        for row in runs:
            row |= references | {"time_limit": row["settings"]["time_limit"]}
            row["restricted"] = bool(row.get("restricted"))
            row |= scoring.score(row) | {key: row.get(key) for key in _OPTIONAL}
    frame = pd.DataFrame(rows)
    for column in _INTEGERS:
        frame[column] = pd.array([row[column] for row in rows], dtype="Int64")
    frame = frame.astype(
        dict.fromkeys(["first_schedule", "largest_group", "wall_time", "peak_memory_mb"], float)
    )
    counts = _counts(rows)
    return frame.join(counts.drop(columns=frame.columns, errors="ignore"))


def _counts(rows: list[Row]) -> pd.DataFrame:
    """Return a column for each number in the statistics and measurements, whichever release wrote them."""
    flat = []
    for row in rows:
        counts = dict.fromkeys(_ALWAYS_COUNTED, math.nan)
        for part in (row.get("measurements"), row.get("statistics")):
            for name, value in part.items() if isinstance(part, dict) else ():
                if isinstance(value, dict):
                    named = {f"{name}.{key}": each for key, each in value.items() if _is_number(each)}
                    counts |= {name: sum(named.values())} | named
                elif _is_number(value):
                    counts[name] = value
        flat.append(counts)
    frame = pd.DataFrame(flat)
    for column in frame:
        if (total := column.partition(".")[0]) != column and total in frame:
            # A run that counted its cuts and does not name one kind made none of it.
            frame[column] = frame[column].fillna(0 * frame[total])
    return frame


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)


def _references(name: str, runs: list[Row], entry: Entry | None) -> Row:
    """Return an instance's family, and the values against which its runs are scored."""
    if len({row["digest"] for row in runs if "trains" in row}) > 1:
        raise InputError(f"these results hold different problems that are both called {name}")
    sizes = {(row["trains"], row["operations"]) for row in runs if "trains" in row}
    if entry is not None and sizes <= {(entry.trains, entry.operations)}:
        return {"family": entry.family, "best_known": entry.best_known, "best_bound": entry.best_bound}
    best = min((row["objective"] for row in runs if row["objective"] is not None), default=None)
    numbered = re.fullmatch(r"(.+)[_-]\d+", name)
    return {"family": numbered[1] if numbered else "other", "best_known": best, "best_bound": None}


def _tell_apart(rows: list[Row]) -> None:
    """Where one name stands for several settings, add the options in which they differ."""
    by_name = defaultdict(list)
    for row in rows:
        by_name[row["setting"]].append(row)
    for name, runs in by_name.items():
        keys = sorted({key for row in runs for key in row["settings"]})
        varying = [
            key
            for key in keys
            if any(row["settings"].get(key) != runs[0]["settings"].get(key) for row in runs)
        ]
        for row in runs:
            if options := [f"{key}={row['settings'][key]}" for key in varying if key in row["settings"]]:
                row["setting"] = f"{name} ({', '.join(options)})"
