"""Measures a planner against fresh solves. docs/benchmarks.md has the figures.

python experiments/live.py work nor2_1 wab_small_1:0:18   (the second is the first 18 trains by departure)
python experiments/live.py day nor4_small_1
python experiments/live.py memory nor2_1
"""

import random
import resource
import statistics
import sys
from collections.abc import Iterator

import lbbd

OPTIONS = {"method": "clauses", "threads": 1, "time_limit": None}


def load(name: str) -> lbbd.Problem:
    name, *ends = name.split(":")
    problem = lbbd.read_problem(name)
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


def day(names: list[str]) -> None:
    for name in names:
        problem = load(name)
        played = lbbd.simulate(problem, lbbd.random_delays(problem), threads=2)
        print(name, played.decisions.describe().round(3), sep="\n")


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
    {"work": work, "day": day, "memory": memory}[sys.argv[1]](sys.argv[2:])
