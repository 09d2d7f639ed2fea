"""Measure what a proof loses to SIGKILL: of the solve with a checkpoint, and of one of two Dask workers.

Usage: python experiments/interruptions.py PROBLEM SCHEDULE
"""

import json
import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from distributed import Client, LocalCluster


def start(name: str, schedule: str, *flags: str) -> subprocess.Popen:
    solve = ["solve", name, "--initial", schedule, "--time-limit", "inf", "--json", "--quiet", *flags]
    return subprocess.Popen([sys.executable, "-m", "lbbd", *solve], stdout=subprocess.PIPE)


def finish(label: str, solve: subprocess.Popen) -> float:
    result = json.loads(solve.communicate()[0])
    work = result["statistics"]["work"]
    print(f"{label}: {result['status']} {result['objective']} after {result['runtime']:.0f} s, {work:,} work")
    return result["runtime"]


def main(name: str, schedule: str) -> None:
    whole = finish("uninterrupted", start(name, schedule, "--threads", "2"))

    with TemporaryDirectory() as folder:
        flags = ("--threads", "2", "--checkpoint", str(Path(folder) / "state.json"))
        solve, seconds = start(name, schedule, *flags), random.uniform(0.3, 0.8) * whole
        time.sleep(seconds)
        solve.kill()
        solve.communicate()
        rest = finish(f"resumed from a kill after {seconds:.0f} s", start(name, schedule, *flags))
        print(f"lost {seconds + rest - whole:.0f} s")

    with (
        LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        worker, process = client.run(os.getpid).popitem()
        solve = start(name, schedule, "--threads", "1", "--scheduler", cluster.scheduler_address)
        time.sleep(seconds)
        while solve.poll() is None and not client.processing().get(worker):  # until it holds a cube
            time.sleep(0.05)
        if solve.poll() is not None:
            sys.exit("the proof was over before a worker could be killed")
        os.kill(process, signal.SIGKILL)
        finish("on a cluster, with a worker killed", solve)


if __name__ == "__main__":
    main(*sys.argv[1:])
