"""Run a sweep on a Dask cluster. Only the client touches the instances and the results on disk."""

from collections import Counter
from collections.abc import Generator, Sequence
from functools import partial
from itertools import islice
from logging import getLogger
from typing import Any
from uuid import uuid4

from lbbd.bench.planning.run import Run
from lbbd.bench.running.job import Job, Outcome, failure
from lbbd.bench.running.local import warn_if_crowded
from lbbd.bench.running.supervision import execute
from lbbd.model import InputError
from lbbd.portfolio.long_runs.connection import NO_WORKERS, connected
from lbbd.run.options import usable_cores

_BACKLOG = 16
"""Runs that wait at the scheduler. Each carries its instance, so they are not all sent at once."""


def run_on_cluster(runs: Sequence[Run], address: str) -> Generator[tuple[Run, Outcome], None, None]:
    """Yield each run once, as it ends. Dask gives the runs of a lost worker to another."""
    with connected(address) as client:
        from distributed import KilledWorker, as_completed

        waiting, finished = iter(runs), as_completed(loop=client.loop)
        sent: dict[Any, Run] = {}

        def top_up() -> None:
            room = sum(client.nthreads().values()) + _BACKLOG - len(sent)
            for run in islice(waiting, max(room, 0)):
                future = client.submit(partial(execute, Job.of(run)), key=f"lbbd-{uuid4().hex}")
                sent[future.key] = run
                finished.add(future)

        try:
            _check_workers(client, runs)
            top_up()
            for future in finished:
                try:
                    outcome = future.result()
                except KilledWorker:
                    outcome = failure("crashed", "every worker that took this run died", 0)
                yield sent.pop(future.key), outcome
                future.release()
                top_up()
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{address}: the cluster failed ({error!r}); the same call resumes") from error


def _check_workers(client: Any, runs: Sequence[Run]) -> None:
    slots = client.nthreads()
    if not slots:
        getLogger("lbbd").warning(NO_WORKERS)
    jobs: Counter[str] = Counter()
    cores: Counter[str] = Counter()
    for worker, count in client.run(usable_cores, on_error="ignore").items():
        host = worker.rpartition(":")[0]
        jobs[host] += slots.get(worker, 0)
        cores[host] = max(cores[host], count)
    for host in jobs:
        warn_if_crowded(host, jobs[host], runs, cores[host])
