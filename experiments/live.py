"""Measures a planner against fresh solves. docs/reference/benchmarks.md has the figures.

python experiments/live.py work nor2_1 wab_small_1:0:18   (the second is the first 18 trains by departure)
python experiments/live.py day nor4_small_1 ../lbbd-0.3.0   (a checkout of the version to compare with)
python experiments/live.py memory nor2_1
"""

import os
import pickle
import random
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator

import lbbd

OPTIONS = {"method": "clauses", "threads": 1, "time_limit": None}
DAY_OPTIONS = {"threads": 1, "time_limit": 10}


def load(name: str) -> lbbd.Problem:
    name, *ends = name.split(":")
    return by_departure(lbbd.read_problem(name), ends)


def by_departure(problem: lbbd.Problem, ends: list[str]) -> lbbd.Problem:
    """Return the trains between two places in the order of departure, or all if there are no ``ends``."""
    trains = sorted(range(len(problem.trains)), key=lambda train: problem.trains[train][1].start_lb)
    return lbbd.select_trains(problem, trains[int(ends[0]) : int(ends[1])]) if ends else problem


def disturbances(problem: lbbd.Problem, plan: lbbd.Solution) -> Iterator[tuple[str, lbbd.Problem]]:
    """8 trains each set off 10 minutes late. The first 3 also lose that time on the way, or a track."""
    for count, train in enumerate(random.Random(1).sample(range(len(problem.trains)), 8)):
        journey = [event for event in plan.events[:-1] if event.train == train][:-1]
        if len(journey) < 2:  # a closure
            continue
        late = lbbd.delay_train(problem, train, 600)
        if late.trains[train][0].start_ub == problem.trains[train][0].start_ub:  # or it is not stricter
            yield "delay", late
        now, _, operation = journey[len(journey) // 2]
        if count < 3:
            yield "freeze", lbbd.delay_train(lbbd.freeze(problem, plan, now), train, 600)
            for name, _ in problem.trains[train][operation].resources[:1]:
                yield "closure", lbbd.close_resource(problem, name, now, now + 600)


def work(names: list[str]) -> None:
    """Both solves start from the repaired schedule. A solve that needs no work counts as 1000."""
    for name in names:
        planner = lbbd.Planner(problem := load(name), **OPTIONS)
        plan, pairs = planner.solve().solution, {}
        for kind, changed in disturbances(problem, plan):
            twin = planner.copy()
            twin.update(changed)
            try:
                start = lbbd.repair(changed, plan, time_limit=0)
            except lbbd.RepairError:
                start = None
            fresh, warm = lbbd.solve(changed, initial=start, **OPTIONS), twin.solve()
            assert fresh.objective == warm.objective
            pairs.setdefault(kind, []).append([max(1000, each.statistics.work) for each in (fresh, warm)])
        for kind, rows in pairs.items():
            mean = statistics.geometric_mean(fresh / warm for fresh, warm in rows)
            fresh, warm = map(sum, zip(*rows, strict=True))
            print(f"{name} {kind}: {len(rows)} cases, mean {mean:.1f}, total {fresh / warm:.1f}", flush=True)


def day(arguments: list[str]) -> None:
    """Play a day, and have the other version make the same decisions by `freeze`, `repair` and `solve`."""
    name, checkout, *seed = arguments
    planner = lbbd.Planner(problem := load(name), **DAY_OPTIONS)
    plans, problems, times = [planner.solve().solution], [problem], []

    def policy(frozen: lbbd.Problem, repaired: lbbd.Solution, now: int) -> lbbd.Result:
        planner.update(frozen)
        plans.append((result := planner.solve(near=repaired)).solution)
        problems.append(frozen)
        times.append(now)
        return result

    delays = lbbd.random_delays(problem, seed=int(*seed))
    seconds = lbbd.simulate(problem, delays, policy, plan=plans[0], progress=False).decisions["seconds"]
    print("planner", seconds.round(2).tolist(), f"median {seconds.median():.2f}", flush=True)
    decisions = b"".join(map(pickle.dumps, zip(problems, plans, times, problems[1:], strict=False)))
    command = [sys.executable, __file__, "afresh", str(len(times))]
    subprocess.run(command, input=decisions, env=os.environ | {"PYTHONPATH": checkout}, check=True)


def afresh(count: list[str]) -> None:
    seconds = []
    for _ in range(int(count[0])):
        before, plan, now, problem = pickle.load(sys.stdin.buffer)
        started = time.perf_counter()
        lbbd.freeze(before, plan, now)
        lbbd.solve(problem, initial=lbbd.repair(problem, plan), **DAY_OPTIONS)
        seconds.append(round(time.perf_counter() - started, 2))
    print(lbbd.__version__, seconds, f"median {statistics.median(seconds):.2f}")


def memory(names: list[str]) -> None:
    for name in names:
        planner, rng = lbbd.Planner(problem := load(name), **OPTIONS), random.Random(0)
        for step in range(1, 501):
            planner.update(problem := lbbd.delay_train(problem, rng.randrange(len(problem.trains)), 5))
            planner.solve()
            if step % 100 == 0:
                print(
                    name, step, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024, "MB", flush=True
                )


if __name__ == "__main__":
    {"work": work, "day": day, "afresh": afresh, "memory": memory}[sys.argv[1]](sys.argv[2:])
