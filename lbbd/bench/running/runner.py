"""Run the part of a sweep that its folder still lacks."""

from contextlib import closing
from logging import getLogger

from tqdm import tqdm

from lbbd.bench.planning.run import Run, run_key
from lbbd.bench.planning.sweep import Sweep, runs_of
from lbbd.bench.running.cluster import run_on_cluster
from lbbd.bench.running.local import run_locally
from lbbd.bench.store import NO_RESULT, VERSION, Row, Store, open_store
from lbbd.io.files import StrPath, expand
from lbbd.model import InputError
from lbbd.model.fields import printable
from lbbd.run.options import checked_integer


def run_sweep(
    sweep: Sweep,
    out: StrPath,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: bool = True,
) -> list[Row]:
    """Do every run of a sweep that ``out`` does not hold yet.

    Each run has its own process, and is saved as it ends. The same call resumes after any stop.

    Parameters
    ----------
    sweep
        The runs.
    out
        The folder for ``results.jsonl`` and the solutions.
    jobs
        The number of runs at a time on this machine.
    scheduler
        The address of a Dask scheduler. Each thread of its workers then takes one run at a time.
    retry_failed
        Repeat the runs that crashed, hung or were refused, and replace their rows.
    progress
        Show a progress bar on stderr.

    Returns
    -------
    list of dict
        The new rows of ``results.jsonl``. A run that crashed, hung or was refused has one too.

    Raises
    ------
    InputError
        If the folder cannot be used, or the cluster fails.
    """
    jobs = checked_integer("jobs", jobs, 1)
    if scheduler is not None and jobs != 1:
        raise InputError(
            "jobs has no effect with a scheduler: the threads of its workers set the runs at a time"
        )
    runs = runs_of(sweep)
    with open_store(expand(out)) as store:
        missing = _missing(runs, store, retry_failed)
        if not missing:
            return []
        _announce_changes(missing, store)
        _announce_notices(missing)
        outcomes = run_locally(missing, jobs) if scheduler is None else run_on_cluster(missing, scheduler)
        bar = tqdm(total=len(runs), initial=len(runs) - len(missing), unit="run", disable=not progress)
        with closing(outcomes), bar:
            for run, (fields, solution) in outcomes:
                saved = {"solution": None if solution is None else run.solution_file, "version": VERSION}
                row = run.identity() | fields | saved
                store.add(row, solution)
                _announce(row, bar)
        return store.rows[-len(missing) :]


def _announce(row: Row, bar: tqdm) -> None:
    bar.set_postfix_str(printable(f"{row['instance']}: {row['status']}"), refresh=False)
    bar.update()
    if row["status"] in NO_RESULT:
        bar.clear()
        getLogger("lbbd").warning("%(instance)s, %(setting)s, seed %(seed)d %(status)s: %(error)s", row)


def _announce_changes(missing: list[Run], store: Store) -> None:
    """Say why a setting runs again, since an edit of its code is easily forgotten."""
    earlier = {(row["setting"], row["instance"], row["seed"]): row["settings"] for row in store.rows}
    changed = {}
    for run in missing:
        new = run.setting.record
        if old := earlier.get((run.setting.name, run.instance.name, run.seed)):
            changed[run.setting.name] = sorted(key for key in old | new if old.get(key) != new.get(key))
    for name, keys in changed.items():
        message = "the setting %s has changed in %s, so it runs again; its earlier rows are kept"
        getLogger("lbbd").warning(message, name, ", ".join(keys))


def _announce_notices(missing: list[Run]) -> None:
    """Give the notices about each setting's options here, since what a run prints is dropped."""
    choices = {run.setting.name: run.setting.choice for run in missing}
    for name, choice in choices.items():
        for notice in choice.notices if choice else ():
            getLogger("lbbd").warning("setting %s: %s", name, notice)


def _missing(runs: list[Run], store: Store, retry_failed: bool) -> list[Run]:
    """Return the runs that have no row, after dropping the rows of failed runs that are to be repeated."""
    digests = {run.instance.name: run.instance.digest for run in runs}
    keys = [run_key(run.identity()) for run in runs]
    wanted = set(keys)

    def is_outdated(row: Row) -> bool:
        return digests.get(row["instance"], row["digest"]) != row["digest"]

    for row in store.rows:
        if is_outdated(row) and row["status"] not in NO_RESULT:
            raise InputError(
                f"{store.folder}: holds runs of another problem called {row['instance']}; "
                "rename the file, or choose a new folder"
            )
    store.discard(
        lambda row: (
            row["status"] in NO_RESULT and run_key(row) in wanted and (retry_failed or is_outdated(row))
        )
    )
    done = set(map(run_key, store.rows))
    return [run for run, key in zip(runs, keys, strict=True) if key not in done]
