"""Measures this checkout against another, problem by problem in one run.

Usage: python experiments/speed.py CHECKOUT [SET ...] [--harder FOLDER] [--repeats N]

Each version has a process of its own with the kernels loaded. They take turns, so noise hits both alike.
Each time is the least of some repeats, which do the same work.
`memory` starts a new process for each solve, and gives its peak in place of the CPU time.
"""

import argparse
import json
import logging
import os
import resource
import statistics
import subprocess
import sys
import time
from operator import itemgetter
from pathlib import Path
from typing import Any

from live import by_departure

import lbbd

HERE = Path(__file__).parent
SMI = [f"smi_close_{n}" for n in range(9)] + [f"smi_headway_{n}" for n in range(12)]
# NAME:A:B is the trains from A to B by departure, and NAME*K has every train K times.
SETS = {
    "nor1_full": " ".join(f"nor1_full_{n}" for n in (0, 1, 2, 3, 4, 5, 6, 8)),
    "nor4": " ".join(f"nor4_{size}_{n}" for size in ("small", "large") for n in (1, 2, 3, 4)),
    "swi": "swi_1 swi_2 swi_3 swi_5",
    "smi": " ".join(SMI),
    "doubles": " ".join(f"{name}_x2" for name in SMI),
    "tuned": """wab_small_10:0:19 wab_small_5:0:20 wab_small_7:0:19 wab_large_14:20:33 wab_small_11:0:22
        wab_small_2:0:21 closure_nor1_critical_3_2h closure_nor2_1_1h closure_nor3_3_2h smi_headway_10*4
        smi_close_6*4""",
    "held_out": """wab_small_3:0:19 wab_small_6:0:18 wab_large_13:30:43 wab_large_3:30:43 wab_small_1:0:20
        wab_small_16:0:23 wab_small_8:0:22 closure_nor1_full_0_1h closure_nor3_1_1h smi_headway_11_x5
        smi_headway_6*4 station_t019-01 station_t040-03 station_t040-01""",
    "memory": "smi_headway_10 nor1_full_4 nor4_large_1 swi_3 nor5_small_3 wab_small_1 wab_large_1",
}


def load(name: str, harder: str) -> lbbd.Problem:
    if "*" in name:
        name, times = name.split("*")
        return lbbd.repeat_trains(load(name, harder), int(times))
    name, *ends = name.split(":")
    path = Path(harder, f"{name}.json.gz")
    return by_departure(lbbd.read_problem(path if path.exists() else name), ends)


def serve() -> None:
    logging.disable(logging.WARNING)
    busy_line = lbbd.generate_line(30, 6, interval=300)
    lbbd.solve(busy_line, method=["clauses", "prices", "search"], iterations=300, threads=1)
    for line in sys.stdin:
        name, harder, options = json.loads(line)
        problem, started = load(name, harder), time.process_time()
        result = lbbd.solve(problem, threads=1, **options)
        seconds, peak = time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        answer = {"seconds": seconds, "MB": peak / 1024, "work": result.statistics.work}
        print(json.dumps(answer | {"cost": result.objective, "bound": result.bound}), flush=True)


class Version:
    def __init__(self, checkout: Path, harder: Path) -> None:
        self._harder = str(harder)
        self._process = subprocess.Popen(
            [sys.executable, __file__, "--serve"],
            env=os.environ | {"PYTHONPATH": str(checkout)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def solve(self, name: str, **options: object) -> dict[str, Any]:
        print(json.dumps([name, self._harder, options]), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    def close(self) -> None:
        self._process.communicate()


def compare_times(title: str, old: Version, new: Version, repeats: int) -> None:
    rows = []
    for name in SETS[title].split():
        turns = [
            (old.solve(name), new.solve(name), new.solve(name, method="clauses")) for _ in range(repeats)
        ]
        rows.append(row := [min(runs, key=itemgetter("seconds")) for runs in zip(*turns, strict=True)])
        if len({run[value] for run in row for value in ("cost", "bound")}) > 1:
            sys.exit(f"{name}: the runs do not prove one optimum: {row}")
        print(f"  {name:<28}", *(f"{run['seconds']:7.2f} s {run['work'] / 1e6:6.1f} M" for run in row))
    before, after, clauses = ([run["seconds"] for run in runs] for runs in zip(*rows, strict=True))
    mean = statistics.geometric_mean(a / b for a, b in zip(after, before, strict=True))
    print(f"{title}: {sum(before):.2f} s, now {sum(after):.2f} s ({sum(after) / sum(before):.2f}),", end=" ")
    print(f"geometric mean {mean:.2f}, against clauses alone {sum(after) / sum(clauses):.2f}", flush=True)


def compare_memory(checkouts: list[Path], harder: Path) -> None:
    for name in SETS["memory"].split():
        peaks = []
        for checkout in checkouts:
            version = Version(checkout, harder)
            peaks.append(version.solve(name, time_limit=10)["MB"])
            version.close()
        print(f"{name}: {peaks[0]:.0f} MB, now {peaks[1]:.0f} MB ({peaks[1] / peaks[0]:.2f})", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("checkout", type=Path)
    parser.add_argument("sets", nargs="*", metavar="SET", default=list(SETS), help=", ".join(SETS))
    parser.add_argument("--harder", type=Path, default=HERE / "harder" / "instances")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    if not (args.checkout / "lbbd" / "__init__.py").exists():
        parser.error(f"{args.checkout} is no checkout of lbbd")
    if unknown := set(args.sets) - set(SETS):
        parser.error(f"there is no set {min(unknown)}")
    checkouts = [args.checkout.resolve(), HERE.parent.resolve()]
    versions = [Version(checkout, args.harder) for checkout in checkouts]
    for version in versions:
        version.solve(SMI[0])
    for title in args.sets:
        if title == "memory":
            compare_memory(checkouts, args.harder)
        else:
            compare_times(title, *versions, args.repeats)
    for version in versions:
        version.close()


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main()
