"""The CPU time of calls with a limit of one second, and of some with none, on problems that strain them.

Usage: python experiments/time_limits.py [--scale N] [PROBLEM ...]   (Linux)

The limits run on CPU time here, so that a busy machine does not flatter the figures. The memory is the
process's peak so far, so name one problem to see its own.
"""

import argparse
import logging
import resource
import time
from collections.abc import Callable
from functools import partial

import lbbd
from lbbd import Component, Operation, Problem, ResourceUse
from lbbd.model import validate

Calls = dict[str, Callable[[], object]]


def on(track: str, duration: int, successor: int, **bounds: int) -> Operation:
    return Operation(
        successors=(successor,), min_duration=duration, resources=(ResourceUse(track),), **bounds
    )


def charged(trains: list[tuple[Operation, ...]]) -> Problem:
    terms = (Component(train=k, operation=len(train) - 1, coeff=1) for k, train in enumerate(trains))
    return Problem(tuple(trains), tuple(terms))


def limited(problem: Problem) -> Calls:
    problem = validate(problem)  # as if it had been read
    solve = partial(lbbd.solve, problem, threads=1, time_limit=1)
    return {
        "solve": solve,
        **{method: partial(solve, method=method) for method in ("clauses", "prices", "search")},
        "find_prices": partial(lbbd.find_prices, problem, time_limit=1),
        "dispatch": partial(lbbd.dispatch, problem, time_limit=1),
        "rolling_horizon": partial(lbbd.rolling_horizon, problem, window=3600, threads=1, time_limit=1),
    }


def explaining(problem: Problem, schedule: lbbd.Solution, train: int) -> Calls:
    return {
        "explain_delay": partial(lbbd.explain_delay, problem, schedule, train),
        "root_cause_frame": partial(lbbd.root_cause_frame, problem, schedule),
    }


def convoy(scale: int) -> Calls:
    """Each train starts on the block behind the next."""
    blocks = range(1000 * scale)
    return limited(
        charged([(on(f"b{k}", 5, 1, start_ub=0), on(f"b{k + 1}", 5, 2), Operation()) for k in blocks])
    )


def closures(scale: int) -> Calls:
    """Three blocks of a line with 40 trains close every half hour."""
    line, times = lbbd.generate_line(40, 6, interval=600, seed=1), range(3000, 3000 + 1_800_000 * scale, 1800)
    closed = [
        (on(block, 300, 1, start_lb=at, start_ub=at), Operation())
        for block in ("S1-S2", "S2-S3", "S3-S4")
        for at in times
    ]
    problem = validate(Problem((*line.trains, *closed), line.objective))
    repair = partial(lbbd.repair, problem, lbbd.dispatch(line).solution)
    return limited(problem) | {"repair": repair} | explaining(problem, repair(), 39)


def line(scale: int) -> Calls:
    """A line of 20 stations with more trains than it can take."""
    return limited(lbbd.generate_line(300 * scale, 20, interval=900))


def long_line(scale: int) -> Calls:
    """The same with 30 stations and far more trains."""
    return limited(lbbd.generate_line(2000 * scale, 30, interval=900))


def queue(scale: int) -> Calls:
    """All trains want one track at time 0."""
    trains = range(700 * scale)
    problem = charged([(on("track", 60, 1), Operation()) for _ in trains])
    schedule = lbbd.Solution(tuple(lbbd.Event(60 * (k + a), k, a) for k in trains for a in (0, 1)))
    return explaining(problem, schedule, trains[-1]) | limited(problem)


PROBLEMS = {make.__name__: make for make in (queue, convoy, closures, line, long_line)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("problems", nargs="*", default=PROBLEMS, metavar="PROBLEM", help=", ".join(PROBLEMS))
    parser.add_argument("--scale", type=int, default=1)
    args = parser.parse_args()
    small = lbbd.generate_line(3, 3)  # Loading the kernels and pandas is no part of any figure.
    lbbd.root_cause_frame(
        small, lbbd.solve(small, method=["clauses", "prices", "search"], iterations=2).solution
    )
    logging.disable(logging.WARNING)
    time.perf_counter = time.process_time
    for name in args.problems:
        for label, call in PROBLEMS[name](args.scale).items():
            started = time.process_time()
            call()
            seconds, peak = time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            print(f"{name:<12}{label:<18}{seconds:6.1f} s{peak / 1000:7.0f} MB", flush=True)


if __name__ == "__main__":
    main()
