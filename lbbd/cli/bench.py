"""Run instances × settings × seeds, and save each run as it ends. The same call resumes."""

import argparse
import sys
from collections import Counter
from pathlib import Path

from lbbd.backends import BACKENDS
from lbbd.bench.options import PROTOCOLS
from lbbd.cli import exit_codes
from lbbd.cli.solve import method
from lbbd.model import InputError
from lbbd.model.fields import printable

_OPTIONS = ("seeds", "grace", "protocol", "time_limit", "threads", "method", "backend")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="problem files, folders, library names or families; a .toml sweep",
    )
    add("--out", required=True, metavar="DIR", help="the folder for results.jsonl and the solutions")
    add("--seeds", type=int, metavar="N", help="run the seeds 0 to N-1 (default: 1)")
    add("--time-limit", type=float, metavar="S", help="seconds per run (default: 60)")
    add("--threads", type=int, metavar="N", help="threads per run (default: 1)")
    add("--method", type=method, help="as for lbbd solve")
    add("--backend", choices=BACKENDS, help="as for lbbd solve")
    add("--protocol", choices=list(PROTOCOLS), help="the competition's limits: 600 s and 8 threads")
    add("--jobs", type=int, default=1, metavar="N", help="runs at a time on this machine (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add("--grace", type=float, metavar="S", help="kill a run this long after its time limit (default: 30)")
    add("--retry-failed", action="store_true", help="repeat the runs that crashed, hung or were refused")
    add("-q", "--quiet", action="store_true", help="show no progress bar")


def run(args: argparse.Namespace) -> int:
    from lbbd.bench import Sweep, run_sweep

    options = {key: value for key in _OPTIONS if (value := getattr(args, key)) is not None}
    sweeps = [file for file in args.files if file.lower().endswith((".toml", ".toml.gz"))]
    if instances := [file for file in args.files if file not in sweeps]:
        options["instances"] = instances
    if len(sweeps) > 1:
        raise InputError(f"give one sweep file at a time, not {' and '.join(sweeps)}")
    sweep = Sweep.from_toml(sweeps[0], **options) if sweeps else Sweep(**options)
    try:
        rows = run_sweep(
            sweep,
            args.out,
            jobs=args.jobs,
            scheduler=args.scheduler,
            retry_failed=args.retry_failed,
            progress=not args.quiet,
        )
    except KeyboardInterrupt:
        print("interrupted: the finished runs are saved, and the same command resumes", file=sys.stderr)
        return exit_codes.INTERRUPTED
    counts = Counter(row["status"] for row in rows) + Counter({"done before": len(sweep) - len(rows)})
    tally = ", ".join(f"{count} {name}" for name, count in counts.items())
    print(printable(f"{Path(args.out, 'results.jsonl')}: {tally}"))
    return exit_codes.DONE
