"""Job shops, from the JSON files of github.com/ScheduleOpt/benchmarks (CC BY-SA 4.0).

A job is a train that waits between machines on no machine, and holds a token until it ends. One more train
needs all the tokens, and pays for the time at which it gets them: the makespan.

In a *blocking* job shop, a job stays on its machine until it has the next, and no two swap machines.
"""

import json
from collections import defaultdict
from itertools import repeat

from lbbd import Component, InputError, Operation, Problem, ResourceUse


def convert(text: str, blocking: bool = False) -> Problem:
    """Return the problem of a source file."""
    jobs = _parse(text)
    tokens = tuple(ResourceUse(f"job {job}") for job in jobs)
    # It leaves its entry at 1, when every job has its token.
    last = Operation(start_ub=0, min_duration=1, successors=(1,)), Operation(resources=tokens, successors=())
    trains = (*map(_operations, jobs.values(), tokens, repeat(blocking)), last)
    return Problem(trains, (Component(train=len(jobs), operation=1, threshold=0, coeff=1),))


def _parse(text: str) -> dict[int, list[tuple[int, int]]]:
    """Return each job's machines and durations, in their order."""
    jobs = defaultdict(list)
    try:
        for task in sorted(json.loads(text)["data"], key=lambda task: (task["job"], task["operation"])):
            jobs[task["job"]].append((task["machine"], task["duration"]))
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(
            f'expected "data" with a job, operation, machine and duration each ({error!r})'
        ) from None
    if not jobs:
        raise InputError('"data" holds no job')
    return jobs


def _operations(tasks: list[tuple[int, int]], token: ResourceUse, blocking: bool) -> tuple[Operation, ...]:
    operations = [Operation(start_ub=0, resources=(token,), successors=(1,))]
    for machine, duration in tasks:
        index, held = len(operations), (token, ResourceUse(f"machine {machine}"))
        operations.append(Operation(min_duration=duration, resources=held, successors=(index + 1,)))
        if not blocking:
            operations.append(Operation(resources=(token,), successors=(index + 2,)))
    return (*operations, Operation(successors=()))
