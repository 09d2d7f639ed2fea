"""Measures solves under constraints, and the work of cores. docs/reference/benchmarks.md has the figures.

python experiments/constraints.py no-wait experiments/harder/instances/jobshop_la01.json.gz
python experiments/constraints.py dwell nor2_1
python experiments/constraints.py connections nor4_small_1 wab_small_1
python experiments/constraints.py silent nor2_1 smi_close_0
python experiments/constraints.py cores nor2_1 smi_close_0
"""

import random
import statistics
import sys
from collections import defaultdict
from itertools import pairwise

import lbbd
from lbbd.stepping.cores import CoreFinder
from lbbd.structure.restriction import Restriction
from lbbd.structure.trains import earliest_starts


def no_waiting(problem: lbbd.Problem) -> list[lbbd.Lag]:
    """A job starts on each machine as soon as it has ended on the one before. The last train is no job."""
    lags = []
    for job, train in enumerate(problem.trains[:-1]):
        on_machines = [a for a, operation in enumerate(train) if operation.min_duration]
        lags += [
            lbbd.Lag((job, a), (job, b), at_most=train[a].min_duration) for a, b in pairwise(on_machines)
        ]
    return lags


def short_waits(problem: lbbd.Problem) -> list[lbbd.Lag]:
    """No train waits for more than 10 minutes on any track."""
    return [
        lbbd.Lag((number, a), (number, b), at_most=operation.min_duration + 600)
        for number, train in enumerate(problem.trains)
        for a, operation in enumerate(train)
        for b in operation.successors
        if operation.resources
    ]


def connections(problem: lbbd.Problem) -> list[lbbd.Lag]:
    """20 pairs of trains that would reach one track within 15 minutes. The first is to let the other by."""
    visits, rng = defaultdict(list), random.Random(0)
    for number, train in enumerate(problem.trains):
        furthest = 0
        for a, start in earliest_starts(train).items():
            if a >= furthest and train[a].resources and train[a].successors:  # every route has it
                visits[train[a].resources[0].resource].append((start, number, a))
            furthest = max([furthest, *train[a].successors])
    pairs = [
        (second[1:], first[1:])
        for each in visits.values()
        for first, second in pairwise(sorted(each))
        if first[1] != second[1] and second[0] - first[0] < 900
    ]
    return [lbbd.Lag(*pair, at_least=180, price=600) for pair in rng.sample(pairs, 20)]


def silent(problem: lbbd.Problem) -> tuple[float, float]:
    """Return the seconds without a subproblem, and with one that never objects."""
    checks = (None, lambda solution: None)
    runs = [[lbbd.solve(problem, threads=1, subproblem=check).runtime for check in checks] for _ in range(5)]
    without, with_one = map(statistics.median, zip(*runs, strict=True))
    return without, with_one


def core_over_solve(problem: lbbd.Problem) -> float:
    """Ask why the orders of a quick schedule are not optimal. Return that work over a whole solve's."""
    best = lbbd.solve(problem, method="clauses", threads=1)
    quick = lbbd.dispatch(problem).solution or lbbd.solve(problem, method="search", iterations=1).solution
    fixed = lbbd.Fixed(quick, orders=range(len(problem.trains)))
    finder = CoreFinder(problem, Restriction(problem, fixed), below=best.objective + 1)
    core = finder.find()
    print(
        f"  {core and len(core.orders)} orders, {finder.master.state.work / best.statistics.work:.1f} times"
    )
    return finder.master.state.work / best.statistics.work if core else 0


def main(kind: str, *names: str) -> None:
    lbbd.solve(lbbd.generate_line(3, 3), method=["clauses", "prices", "search"], iterations=2)  # loads
    problems = [lbbd.read_problem(name) for name in names]
    if kind == "silent":
        without, with_one = map(sum, zip(*map(silent, problems), strict=True))
        print(f"{with_one:.2f} s against {without:.2f} s")
    elif kind == "cores":
        ratios = list(filter(None, map(core_over_solve, problems)))
        print(f"{len(ratios)} cores: mean {statistics.mean(ratios):.1f}, most {max(ratios):.1f}")
    else:
        make = {"no-wait": no_waiting, "dwell": short_waits, "connections": connections}[kind]
        for name, problem in zip(names, problems, strict=True):
            print(name, lbbd.solve(problem, constraints=make(problem), threads=2))


if __name__ == "__main__":
    main(*sys.argv[1:])
