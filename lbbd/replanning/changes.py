"""Changes to a problem: delaying, freezing and repeating trains, and selecting trains or resources."""

import random
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from lbbd.model import Component, Event, InputError, Operation, Problem, Train, validate
from lbbd.model.fields import each, mismatch, natural, without_iterators
from lbbd.model.parsing import trusted_problem
from lbbd.model.problem import checked_resources
from lbbd.model.solution import SolutionOrResult, solution_of
from lbbd.replanning.logs import past_of
from lbbd.structure.bounds import fixed_part, next_operations
from lbbd.structure.closures import closures
from lbbd.structure.occupations import journeys
from lbbd.structure.trains import earliest_starts

_MOST_OPERATIONS = 10_000_000  # several gigabytes


def changed_problem(trains: Iterable[Train], objective: Iterable[Component], names: Sequence[str]) -> Problem:
    """End a change: return the problem of well-formed parts. A name that is taken already gets a number."""
    distinct: dict[str, None] = {}
    for name in names:
        unused, number = name, 1
        while unused in distinct:
            number += 1
            unused = f"{name} #{number}"
        distinct[unused] = None
    return trusted_problem(tuple(trains), tuple(objective)).with_names(list(distinct))


def delay_train(problem: Problem, train: int | str, duration: int, operation: int | None = None) -> Problem:
    """Return the problem in which a train is held up. Its deadlines and due times stay.

    Parameters
    ----------
    problem
        It may be frozen.
    train
        An index or a name.
    duration
        For how long.
    operation
        The operation that takes so much longer, if the train's route has it. By default the train sets
        off so much later than it could have: from its start, or after `freeze` from where it is.

    Raises
    ------
    InputError
        If there is no such train or operation, or it lies in the frozen past.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> lbbd.solve(lbbd.delay_train(problem, 0, 8)).objective
    16
    """
    problem = validate(problem)
    index, duration = problem.train_index(train), natural(duration, "duration")
    operation = None if operation is None else natural(operation, "operation")
    trains = list(problem.trains)
    try:
        if index in closures(problem):
            raise InputError("is a closure, which cannot be delayed")
        trains[index] = _delayed(trains[index], duration, operation)
    except InputError as error:
        raise InputError(f"train {problem.train_name(index)}: {error}") from None
    return changed_problem(trains, problem.objective, problem.names)


def _delayed(train: Train, duration: int, at: int | None) -> Train:
    operations, fixed, last = list(train), fixed_part(train), len(train) - 1
    here = fixed[-1] if fixed else 0
    if at is not None and at > last:
        raise InputError(f"there is no operation {at}; its last is {last}")
    if fixed and here == last:
        raise InputError(f"cannot be delayed: its whole journey is fixed, and ends at {train[last].start_lb}")

    if at is None and not fixed and (train[0].resources or last == 0):
        # An entry's start_ub says when the train appears, and is no deadline.
        latest = None if train[0].start_ub is None else train[0].start_ub + duration
        operations[0] = replace(train[0], start_lb=train[0].start_lb + duration, start_ub=latest)
    elif at is None or (at == here < last and (fixed or not train[0].resources)):
        # A longer duration could pass unnoticed here, before the train's departure or in the past.
        ready = train[here].start_lb + train[here].min_duration
        for index in next_operations(train, here):
            operations[index] = replace(train[index], start_lb=max(ready, train[index].start_lb) + duration)
    elif at == last:
        raise InputError(f"operation {at} is its exit, which never ends; delay an earlier one")
    elif at in fixed:
        raise InputError(f"operation {at} is in the fixed past; the train is in operation {here}")
    elif at not in earliest_starts(train):
        raise InputError(f"operation {at} is on no route that the train can still take")
    else:
        operations[at] = replace(train[at], min_duration=train[at].min_duration + duration)
    return tuple(operations)


def freeze(problem: Problem, solution: SolutionOrResult, time: int) -> Problem:
    """Return the problem in which the events before ``time`` have happened, and no other can before then.

    An operation in progress keeps its resources and the rest of its duration. An event at ``time`` itself
    is still open. Indices and costs do not change, so a whole ``solution`` is valid in the new problem, and
    each schedule of the new problem is one of the old, at the same cost.

    Parameters
    ----------
    problem
        It may be frozen already.
    solution
        A schedule, or a log with only the events so far. A log may leave out a train's first events, if
        their times are fixed or it is an entry that holds nothing, and may list its trains in any order.
    time
        The present.

    Raises
    ------
    InputError
        If the events break a rule of ``problem``.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> plan = lbbd.solve(problem)
    >>> lbbd.solve(lbbd.delay_train(lbbd.freeze(problem, plan, 3), 0, 20)).objective
    70
    """
    problem, time = validate(problem), natural(time, "time")
    pasts = journeys(past_of(problem, solution_of(solution), time))
    trains = (frozen_train(train, pasts.get(index, []), time) for index, train in enumerate(problem.trains))
    return changed_problem(trains, problem.objective, problem.names)


def frozen_train(train: Train, past: list[Event], now: int) -> Train:
    """Return the train that has had these events, and has no other before ``now``."""
    starts = {event.operation: event.time for event in past}
    taken = {before.operation: after.operation for before, after in pairwise(past)}
    ahead = set(train[past[-1].operation].successors) if past else {0}
    for index, operation in enumerate(train):
        if index in ahead:
            ahead.update(operation.successors)

    operations = []
    for index, operation in enumerate(train):
        successors, bounds = operation.successors, (operation.start_lb, operation.start_ub)
        if index in taken and len(successors) > 1:
            # A branch that was not taken stays attached, since only the entry may lack a predecessor.
            successors = tuple(s for s in successors if s == taken[index] or not (s in ahead or s in starts))
        if index in starts:
            bounds = starts[index], starts[index]
        elif index not in ahead:
            bounds = max(1, operation.start_lb), 0  # as in `impossible`
        elif operation.start_lb < now:
            bounds = now, operation.start_ub
        if (successors, *bounds) != (operation.successors, operation.start_lb, operation.start_ub):
            operation = Operation(
                successors=successors,
                min_duration=operation.min_duration,
                start_lb=bounds[0],
                start_ub=bounds[1],
                resources=operation.resources,
            )
        operations.append(operation)
    return tuple(operations)


def select_trains(problem: Problem, trains: Iterable[int | str]) -> Problem:
    """Return the problem of some trains, with their costs and names, numbered from 0 in the order given.

    Raises
    ------
    InputError
        If a train does not exist, or is listed twice.
    """
    problem = validate(problem)
    if isinstance(trains, str | bytes) or not isinstance(trains, Iterable):
        raise InputError(f"trains: {mismatch('a list of indices or names', trains)}")
    chosen = [problem.train_index(train) for train in trains]
    new_index: dict[int, int] = {}
    for index in sorted(chosen) if isinstance(trains, set | frozenset) else chosen:
        if index in new_index:
            raise InputError(f"trains: train {problem.train_name(index)} is listed twice")
        new_index[index] = len(new_index)
    return changed_problem(
        (problem.trains[index] for index in new_index),
        (replace(term, train=new_index[term.train]) for term in problem.objective if term.train in new_index),
        [problem.names[index] for index in new_index if problem.names],
    )


def select_resources(problem: Problem, resources: Iterable[str]) -> Problem:
    """Return the problem in which trains are in each other's way only on some resources.

    Trains, operations and costs stay as they are. So it is a relaxation: its bound holds for ``problem``,
    and its optimal schedule is optimal there too, if it is valid there.

    Raises
    ------
    InputError
        If there is no such resource.
    """
    problem = validate(problem)
    kept = checked_resources(problem, resources)

    def relaxed(operation: Operation) -> Operation:
        return replace(operation, resources=tuple(use for use in operation.resources if use.resource in kept))

    trains = (tuple(map(relaxed, train)) for train in problem.trains)
    return changed_problem(trains, problem.objective, problem.names)


def repeat_trains(
    problem: Problem, times: int, *, seed: int = 0, interval: tuple[int, int] = (3600, 10_800)
) -> Problem:
    """Return the problem in which each train runs several times.

    A copy has its ``start_lb``s and thresholds a random time after those of the run before it, and has
    no ``start_ub``. The copies follow the old trains, wave by wave. Closures are not repeated.

    Parameters
    ----------
    problem
        No train's exit may hold a resource.
    times
        How often each train runs in all, so 2 doubles the traffic.
    seed
        The same arguments give the same problem.
    interval
        The least and the most time between two runs of a train.
    """
    problem, times = validate(problem), natural(times, "times")
    rng, span = random.Random(natural(seed, "seed")), each(without_iterators(interval), natural, "interval")
    if len(span) != 2 or span[0] > span[1]:
        raise InputError(f"interval: expected the least and the most time between two runs, found {span}")
    closed = closures(problem)
    shifts = {index: 0 for index in range(len(problem.trains)) if index not in closed}
    _check_repeatable(problem, times)

    trains, objective, names = list(problem.trains), list(problem.objective), list(problem.names)
    for run in range(2, times + 1 if shifts else 0):
        copy_of = {}
        for index in shifts:
            shifts[index] += rng.randint(*span)
            copy_of[index] = len(trains)
            trains.append(_shifted(problem.trains[index], shifts[index]))
            names += [f"{problem.names[index]} #{run}"] if problem.names else []
        objective += [
            replace(term, train=copy_of[term.train], threshold=term.threshold + shifts[term.train])
            for term in problem.objective
        ]
    return changed_problem(trains, objective, names)


def _shifted(train: Train, shift: int) -> Train:
    return tuple(replace(each, start_lb=each.start_lb + shift, start_ub=None) for each in train)


def _check_repeatable(problem: Problem, times: int) -> None:
    if times < 1:
        raise InputError("times: each train runs at least once, found 0")
    if (size := times * sum(map(len, problem.trains))) > _MOST_OPERATIONS:
        raise InputError(f"times: that makes {size} operations, above the limit of {_MOST_OPERATIONS}")
    for index, train in enumerate(problem.trains):
        if times > 1 and train[-1].resources:
            raise InputError(
                f"train {problem.train_name(index)}: cannot run again, because its exit holds "
                f"{train[-1].resources[0].resource!r} for ever"
            )
