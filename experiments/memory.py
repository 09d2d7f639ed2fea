"""The memory of one process over two hundred solves, for each method and backend.

Usage: python experiments/memory.py [PROBLEM] [--solves N]

The first solves load libraries and fill the allocator's pools. So `growth` is that over the second half of
the solves, and the script exits with 1 if it is above 3 MiB.
"""

import argparse
import sys

import psutil

import lbbd

MOST_GROWTH = 3
WAYS = {
    "benders, scip": {"method": "benders", "backend": "scip"},
    "benders, gurobi": {"method": "benders", "backend": "gurobi"},
    "search": {"method": "search", "iterations": 200, "threads": 2},
    "auto": {"threads": 2},
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("problem", nargs="?", help="(default: a generated line with six trains)")
    parser.add_argument("--solves", type=int, default=200)
    args = parser.parse_args()
    marks = [max(1, args.solves * tenths // 10) for tenths in (1, 5, 10)]
    print(f"{'MiB after solve':<18}", *(f"{mark:>8}" for mark in marks), f"{'growth':>8}")
    growths = []
    for name, options in WAYS.items():
        sizes = []
        for seed in range(args.solves):
            problem = lbbd.read_problem(args.problem) if args.problem else lbbd.generate_line(6, 4)
            if lbbd.solve(problem, seed=seed, time_limit=None, **options).interrupted:
                raise KeyboardInterrupt
            sizes.append(psutil.Process().memory_info().rss / 2**20)
        shown = [sizes[mark - 1] for mark in marks]
        growths.append(shown[-1] - shown[-2])
        print(f"{name:<18}", *(f"{size:>8.1f}" for size in shown), f"{growths[-1]:>+8.1f}", flush=True)
    return max(growths) > MOST_GROWTH


if __name__ == "__main__":
    sys.exit(main())
