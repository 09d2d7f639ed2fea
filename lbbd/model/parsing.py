"""From a DISPLIB document, which is JSON as dicts and lists, to a checked problem or solution."""

from collections.abc import Callable, Mapping
from typing import Any

from lbbd.model.errors import InputError
from lbbd.model.fields import (
    REPEATED,
    FieldError,
    each,
    natural,
    optional,
    record,
    required,
    show,
    text,
    whole,
)
from lbbd.model.limits import check_limits
from lbbd.model.problem import Component, Operation, Problem, ResourceUse, Train
from lbbd.model.solution import Event, Solution

_PROBLEM_KEYS = frozenset({"trains", "objective"})
_OPERATION_KEYS = frozenset({"start_lb", "start_ub", "min_duration", "resources", "successors"})
_USE_KEYS = frozenset({"resource", "release_time"})
_COMPONENT_KEYS = frozenset({"type", "train", "operation", "threshold", "coeff", "increment"})
_SOLUTION_KEYS = frozenset({"events", "objective_value"})
_EVENT_KEYS = frozenset({"time", "train", "operation"})


def parse_problem(document: Any) -> Problem:
    """Return the problem in a document, or raise `InputError` with the place of the first fault."""
    if isinstance(document, Mapping) and "events" in document and "trains" not in document:
        raise InputError("this is a solution, where a problem is expected")
    fields = record(document, _PROBLEM_KEYS)
    trains = each(required(fields, "trains"), _TrainParser().train, "trains")
    objective = each(required(fields, "objective"), lambda term: _component(term, trains), "objective")
    return trusted_problem(trains, objective)


def trusted_problem(trains: tuple[Train, ...], objective: tuple[Component, ...]) -> Problem:
    """Return the problem of parts that are known to be well formed, so that only the limits need a check."""
    problem = Problem(trains, objective)
    check_limits(problem)
    object.__setattr__(problem, "_validated", True)
    return problem


def parse_solution(document: Any, warn: Callable[[str], object] = lambda message: None) -> Solution:
    """Return the solution in a document. Whether it fits a problem is for `verify` to say.

    Its ``objective_value`` is only a claim, so ``warn`` is told of one that cannot be a cost.
    """
    if isinstance(document, Mapping) and "trains" in document and "events" not in document:
        raise InputError("this is a problem, where a solution is expected")
    fields = record(document, _SOLUTION_KEYS)
    events, stated = each(required(fields, "events"), _event, "events"), fields.get("objective_value")
    try:
        return Solution(events, None if stated is None else natural(stated, "objective_value", 2**63 - 1))
    except FieldError as error:
        if stated is REPEATED:
            raise
        warn(f"{error}; it is left out, as the cost follows from the events")
        return Solution(events)


class _TrainParser:
    """Parses trains. Equal resource uses share one object, which halves a large problem's memory."""

    def __init__(self) -> None:
        self.uses: dict[tuple[str, int], ResourceUse] = {}

    def train(self, value: Any) -> Train:
        operations = each(value, self.operation)
        _check_graph(operations)
        return operations

    def operation(self, value: Any) -> Operation:
        fields = record(value, _OPERATION_KEYS)
        start_ub, resources = fields.get("start_ub"), fields.get("resources")
        successors = each(required(fields, "successors"), natural, "successors")
        return Operation(
            successors=successors if len(successors) < 2 else tuple(dict.fromkeys(successors)),
            min_duration=optional(fields, "min_duration"),
            start_lb=optional(fields, "start_lb"),
            start_ub=None if start_ub is None else natural(start_ub, "start_ub"),
            resources=() if resources is None else each(resources, self.use, "resources"),
        )

    def use(self, value: Any) -> ResourceUse:
        fields = record(value, _USE_KEYS)
        name, release_time = required(fields, "resource"), optional(fields, "release_time")
        use = self.uses.get((name, release_time)) if type(name) is str else None
        if use is None:
            use = ResourceUse(text(name, "resource"), release_time)
            self.uses[use] = use
        return use


def _check_graph(train: Train) -> None:
    """Require a topological order, with a single entry and a single exit."""
    if not train:
        raise FieldError("a train needs at least one operation")
    last = len(train) - 1
    reached = {0}
    for index, operation in enumerate(train):
        for successor in operation.successors:
            if not index < successor <= last:
                cause = (
                    f"there is no operation {successor}; the train's last is {last}"
                    if successor > last
                    else f"{successor} does not come after {index}; operations must be in topological order"
                )
                raise FieldError(cause, index, "successors", operation.successors.index(successor))
            reached.add(successor)
    for index, operation in enumerate(train):
        if not operation.successors and index != last:
            cause = f"is empty, which makes a second exit; only the last operation ({last}) is the exit"
            raise FieldError(cause, index, "successors")
        if index not in reached:
            cause = "is no operation's successor, which makes a second entry; only operation 0 is the entry"
            raise FieldError(cause, index)


def _component(value: Any, trains: tuple[Train, ...]) -> Component:
    # The type comes first, because another type would have other keys.
    if isinstance(value, Mapping) and "type" in value and text(value["type"], "type") != "op_delay":
        raise FieldError(f"unknown objective type {show(value['type'])}; the only type is `op_delay`", "type")
    fields = record(value, _COMPONENT_KEYS)
    required(fields, "type")
    train = natural(required(fields, "train"), "train")
    if train >= len(trains):
        raise FieldError(f"there is no train {train}; there are {len(trains)}, counted from 0", "train")
    operation = natural(required(fields, "operation"), "operation")
    if operation >= len(trains[train]):
        cause = f"there is no operation {operation}; the last of train {train} is {len(trains[train]) - 1}"
        raise FieldError(cause, "operation")
    threshold = fields.get("threshold")
    return Component(
        train=train,
        operation=operation,
        threshold=0 if threshold is None else whole(threshold, "threshold"),
        coeff=optional(fields, "coeff"),
        increment=optional(fields, "increment"),
    )


def _event(value: Any) -> Event:
    fields = record(value, _EVENT_KEYS)
    return Event(
        natural(required(fields, "time"), "time"),
        natural(required(fields, "train"), "train"),
        natural(required(fields, "operation"), "operation"),
    )
