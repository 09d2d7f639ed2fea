"""From the model to DISPLIB JSON."""

import gzip
import operator
import os
import sys
from typing import Any

import orjson

from lbbd.io.files import StrPath, write_atomically
from lbbd.model import Component, InputError, Operation, Problem, Solution


def write_problem(problem: Problem, path: StrPath) -> None:
    """Write a problem, replacing the file atomically.

    Parameters
    ----------
    problem
        What to write. Keys that have their default value are left out.
    path
        Where to. A name that ends in ``.gz`` is gzipped, and ``"-"`` is standard output.
    """
    trains = [[_operation(operation) for operation in train] for train in problem.trains]
    _write({"trains": trains, "objective": [_component(term) for term in problem.objective]}, path)


def write_solution(solution: Solution, path: StrPath) -> None:
    """Write a solution, replacing the file atomically. See `write_problem` for ``path``."""
    if not isinstance(solution, Solution):
        raise InputError(f"{path}: expected a Solution to write, found {type(solution).__name__}")
    stated = {} if solution.objective_value is None else {"objective_value": solution.objective_value}
    events = [{"time": time, "train": train, "operation": index} for time, train, index in solution.events]
    _write({**stated, "events": events}, path)


def _operation(operation: Operation) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if operation.start_lb:
        fields["start_lb"] = operation.start_lb
    if operation.start_ub is not None:
        fields["start_ub"] = operation.start_ub
    fields["min_duration"] = operation.min_duration
    if operation.resources:
        fields["resources"] = [
            {"resource": resource, "release_time": release_time} if release_time else {"resource": resource}
            for resource, release_time in operation.resources
        ]
    fields["successors"] = operation.successors
    return fields


def _component(component: Component) -> dict[str, Any]:
    optional = {
        key: value for key in ("threshold", "coeff", "increment") if (value := getattr(component, key))
    }
    return {"type": "op_delay", "train": component.train, "operation": component.operation, **optional}


def _write(document: dict[str, Any], path: StrPath) -> None:
    data = orjson.dumps(document, default=operator.index, option=orjson.OPT_APPEND_NEWLINE)
    if path == "-":
        sys.stdout.write(data.decode())
    elif os.fspath(path).lower().endswith(".gz"):
        write_atomically(path, gzip.compress(data, compresslevel=6, mtime=0))
    else:
        write_atomically(path, data)
