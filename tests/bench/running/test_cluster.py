import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from lbbd.bench import Sweep, run_sweep
from lbbd.io import read_problem, read_solution
from lbbd.model import verify
from tests.bench.helpers import SOLVER, is_gone, lines, notebook_sweep, saved_rows, wait_until, write_instance

pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address, and its two worker processes by id."""
    home = tmp_path / "elsewhere"
    home.mkdir()
    processes = []

    def start(*arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen([sys.executable, "-m", "dask", *arguments, *local], cwd=home))
        return processes[-1]

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        wait_until(lambda: lines(home / "scheduler.json")[-1:] == ["}"])
        address = json.loads((home / "scheduler.json").read_text())["address"]
        workers = [
            start("worker", address, "--nthreads=1", "--no-nanny", "--local-directory=.") for _ in "ab"
        ]
        yield address, {worker.pid: worker for worker in workers}
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_every_row_arrives_once_although_a_worker_is_killed_and_objects_reach_the_other(
    cluster, tmp_path, monkeypatch
):
    address, workers = cluster
    monkeypatch.setattr("lbbd.bench.running.cluster._BACKLOG", 4)
    monkeypatch.chdir(tmp_path)  # so that the workers cannot find the instance by its path
    write_instance(tmp_path / "line.json")
    diary, gate, out = tmp_path / "diary", tmp_path / "gate", tmp_path / "out"
    sweep = Sweep("line.json", solver=SOLVER, diary=str(diary), gate=str(gate), seeds=10)

    def held_at_the_gate():
        entries = (map(int, entry.split()) for entry in lines(diary))
        return {worker: (seed, run) for seed, run, worker in entries if seed >= 2}

    with ThreadPoolExecutor(1) as pool:
        sweeping = pool.submit(run_sweep, sweep, out, scheduler=address)
        try:
            wait_until(lambda: len(held_at_the_gate()) == 2 or sweeping.done())
            victim, (lost_seed, orphan) = held_at_the_gate().popitem()
            workers[victim].kill()
            wait_until(lambda: is_gone(orphan))
        finally:
            gate.touch()
        sweeping.result()

    rows = saved_rows(out)
    assert sorted((row["seed"], row["status"]) for row in rows) == [(seed, "optimal") for seed in range(10)]
    assert [int(entry.split()[0]) for entry in lines(diary)].count(lost_seed) == 2
    assert all(verify(read_problem("line.json"), read_solution(out / row["solution"])) == 10 for row in rows)

    (row,) = run_sweep(notebook_sweep(step=1), tmp_path / "objects", scheduler=address)
    assert (row["status"], row["measurements"]["last"]) == ("optimal", 10)
