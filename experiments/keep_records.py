"""Keep in records/ each schedule and each bound that beats the published one, and our own record.

A schedule that only equals the published cost is kept if its solve has proven that optimal.

Usage: python experiments/keep_records.py FOLDER
       python experiments/keep_records.py INSTANCE CERTIFICATE COMMAND
       python experiments/keep_records.py INSTANCE RESULT SCHEDULE COMMAND

The first form reads a sweep. The second checks a certificate, and keeps its bound with its command. The third
reads one solve: RESULT holds what ``lbbd solve --json`` printed, and SCHEDULE is its ``-o``.
"""

import csv
import json
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import lbbd
from lbbd.bench import load_results
from lbbd.bench.options import SOLVE_OPTIONS
from lbbd.io.library import best_known

RECORDS = Path(__file__).parent / "records"
FIELDS = ["version", "instance", "objective", "best_known", "command"]
BOUND_FIELDS = ["version", "instance", "bound", "best_bound", "command"]


def keep_records(sweep: Path, folder: Path = RECORDS) -> None:
    """Keep lbbd's new records in a folder, and list them in its ``records.csv`` and ``bounds.csv``."""
    runs = load_results(sweep)
    runs = runs[runs["settings"].map(_has_command)]
    for run in runs.dropna(subset="objective").itertuples():
        # Outside the library the best known value is the best of these runs, so none is below it.
        if run.objective < run.best_known:
            solve = command(run.instance, run.settings, run.seed)
            keep_schedule(folder, run.instance, lbbd.read_solution(sweep / run.solution), solve)
    for run in runs.dropna(subset="bound").itertuples():
        solve = command(run.instance, run.settings, run.seed)
        keep_bound(folder / "bounds.csv", run.instance, int(run.bound), solve)


def keep_solve(name: str, result: Path, schedule: Path, solve: str, folder: Path = RECORDS) -> None:
    if name not in best_known():
        raise lbbd.InputError(f"{name}: expected the name of a library instance")
    printed, solution = json.loads(result.read_text()), lbbd.read_solution(schedule)
    # The result does not name its instance. Only the schedule's cost ties the bound to it.
    if (cost := lbbd.verify(lbbd.read_problem(name), solution)) != printed["objective"]:
        raise lbbd.InputError(
            f"{result}: its objective is {printed['objective']}, but {schedule} costs {cost}"
        )
    keep_schedule(folder, name, solution, solve, printed["bound"])
    keep_bound(folder / "bounds.csv", name, printed["bound"], solve)


def keep_certified(name: str, certificate: Path, solve: str, folder: Path = RECORDS) -> None:
    if bound := lbbd.check_certificate(lbbd.read_problem(name), certificate).bound:
        keep_bound(folder / "certified_bounds.csv", name, bound, solve)


def keep_schedule(folder: Path, name: str, solution: lbbd.Solution, solve: str, bound: int = 0) -> None:
    table = folder / "records.csv"
    published, records = best_known()[name].best_known, _read_table(table)
    cost = lbbd.verify(lbbd.read_problem(name), solution)
    is_news = cost < published or cost == bound > best_known()[name].best_bound
    if is_news and (name not in records or cost < int(records[name]["objective"])):
        folder.mkdir(exist_ok=True)
        lbbd.write_solution(solution, folder / f"{name}.json.gz")
        records[name] = dict(zip(FIELDS, [1, name, cost, published, solve], strict=True))
        _write_table(table, records)


def keep_bound(table: Path, name: str, bound: int, solve: str) -> None:
    published, records = best_known().get(name), _read_table(table)
    if published and bound > max(published.best_bound, int(records.get(name, {}).get("bound", 0))):
        records[name] = dict(zip(BOUND_FIELDS, [1, name, bound, published.best_bound, solve], strict=True))
        table.parent.mkdir(exist_ok=True)
        _write_table(table, records)


def _has_command(settings: Mapping[str, Any]) -> bool:
    """Tell whether the command line can repeat a run: it has no other solver, and no Python objects."""
    return settings.keys().isdisjoint({"solver", "cuts", "observers", "backend_parameters"})


def command(name: str, settings: Mapping[str, Any], seed: int) -> str:
    """Return the shell command for a run. Its warm start, if it had one, is the earlier record."""
    record = f"{name}.json.gz"
    words, switches = ["lbbd", "solve", name], []
    for key, value in settings.items():
        if key == "initial":
            words += ["--initial", record]
        elif key not in SOLVE_OPTIONS:
            switches.append(f"{key} = {json.dumps(value)}")
        elif value is not None:
            words += [f"--{key.replace('_', '-')}", str(value)]
    solve = shlex.join([*words, "--seed", str(seed), "-o", record])
    if not switches:
        return solve
    return shlex.join(["printf", r"%s\n", *switches]) + f" | {solve} --config /dev/stdin"


def _read_table(path: Path) -> dict[str, dict[str, Any]]:
    if not path.exists():
        return {}
    with path.open(newline="") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def _write_table(path: Path, records: Mapping[str, dict[str, Any]]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(next(iter(records.values()))), lineterminator="\n")
        writer.writeheader()
        writer.writerows(records[name] for name in best_known() if name in records)


if __name__ == "__main__":
    match sys.argv[1:]:
        case [sweep]:
            keep_records(Path(sweep))
        case [name, certificate, solve]:
            keep_certified(name, Path(certificate), solve)
        case [name, result, schedule, solve]:
            keep_solve(name, Path(result), Path(schedule), solve)
        case _:
            sys.exit(__doc__)
