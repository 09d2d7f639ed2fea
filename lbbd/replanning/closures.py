"""Closing a resource, by adding the train that stands for a `Closure`."""

import math
from dataclasses import replace

from lbbd.model import InputError, Problem, validate
from lbbd.model.fields import natural, show, suggest, text
from lbbd.replanning.changes import changed_problem
from lbbd.structure.bounds import fixed_part, next_operations
from lbbd.structure.closures import Closure, closures


def close_resource(problem: Problem, resource: str, start: int, end: int) -> Problem:
    """Return the problem in which no train uses a resource from ``start`` until ``end``.

    A train must have left it, and its release time have passed, by ``start``, or else enter at ``end`` or
    later. The closure is one more train, the last, which costs nothing. Closures of one resource that
    overlap or touch become one.

    Raises
    ------
    InputError
        If there is no such resource, or a train is on it that cannot be gone by ``start``, as after `freeze`.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> closed = lbbd.close_resource(problem, "A", 0, 100)
    >>> len(closed.trains), lbbd.solve(closed).objective
    (3, 304)
    """
    problem = validate(problem)
    closure = Closure(text(resource, "resource"), natural(start, "start"), natural(end, "end"))
    known = {use.resource for train in problem.trains for operation in train for use in operation.resources}
    if resource not in known:
        hint = suggest(resource, known) if known else "the problem has none"
        raise InputError(f"there is no resource {show(resource)}; {hint}")
    if closure.end < closure.start:
        raise InputError(f"end: the closure ends at {closure.end}, before its start at {closure.start}")
    if closure.end == closure.start:
        return problem

    earlier = closures(problem)
    kept = []
    for index in range(len(problem.trains)):
        other = earlier.get(index)
        if other and other.resource == resource and other.start <= end and start <= other.end:
            closure = closure._replace(start=min(closure.start, other.start), end=max(closure.end, other.end))
        else:
            kept.append(index)
    for index in kept:
        _check_clear(problem, index, closure)
    return _with_closure(problem, kept, closure)


def _check_clear(problem: Problem, index: int, closure: Closure) -> None:
    """Refuse a closure that the fixed part of a train's journey runs into."""
    train, (resource, start, end) = problem.trains[index], closure
    for step in reversed(fixed_part(train)):
        operation = train[step]
        release_time = operation.release_times().get(resource)
        if release_time is None or operation.start_lb >= end:
            continue
        next_start = min((train[s].start_lb for s in next_operations(train, step)), default=math.inf)
        free = max(next_start, operation.start_lb + operation.min_duration) + release_time
        if free > start:
            until = "for ever" if free == math.inf else f"until {free} at the earliest"
            raise InputError(
                f"{resource!r} cannot close at {start}: train {problem.train_name(index)} is fixed to be "
                f"on it at {operation.start_lb}, and blocks it {until}"
            )


def _with_closure(problem: Problem, kept: list[int], closure: Closure) -> Problem:
    new_index = {index: position for position, index in enumerate(kept)}
    names = [*(problem.names[index] for index in kept), closure.label] if problem.names else []
    return changed_problem(
        [*(problem.trains[index] for index in kept), closure.as_train()],
        (replace(term, train=new_index[term.train]) for term in problem.objective),
        names,
    )
