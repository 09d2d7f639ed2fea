"""Writing problems and solutions."""

import logging
from functools import partial
from itertools import chain
from typing import Any

import orjson

from lbbd.io.files import StrPath, is_standard, is_standard_output, write_atomically, write_stdout
from lbbd.io.names import names_document
from lbbd.model import Problem, validate
from lbbd.model.documents import problem_document, solution_document
from lbbd.model.fields import printable_json
from lbbd.model.limits import MAX_NUMBER
from lbbd.model.parsing import parse_solution
from lbbd.model.solution import SolutionOrResult, solution_of


def write_problem(problem: Problem, path: StrPath) -> None:
    """Write a problem as DISPLIB JSON, replacing the file atomically.

    Parameters
    ----------
    problem
        What to write. Optional keys that have their default value are left out, and so are the names.
    path
        Where to. A name that ends in ``.gz`` is gzipped, and ``"-"`` is standard output.

    Raises
    ------
    InputError
        If the problem is not valid, or the file cannot be written. An earlier file stays whole.
    """
    _write(problem_document(validate(problem)), path)


def write_names(problem: Problem, path: StrPath) -> None:
    """Write the trains' names to a file of their own, for ``read_problem(..., names=path)`` and ``--names``.

    Raises
    ------
    InputError
        If the problem is not valid, or the file cannot be written. An earlier file stays whole.
    """
    _write(names_document(validate(problem)), path)


def write_solution(solution: SolutionOrResult, path: StrPath) -> None:
    """Write a solution as DISPLIB JSON, replacing the file atomically.

    Parameters
    ----------
    solution
        A schedule, or a `Result` that has one. Only its form is checked.
    path
        Where to. A name that ends in ``.gz`` is gzipped, and ``"-"`` is standard output.

    Raises
    ------
    InputError
        If the solution is malformed, or the file cannot be written. An earlier file stays whole.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> lbbd.write_solution(lbbd.solve(problem), "schedule.json")
    >>> lbbd.read_solution("schedule.json").objective_value
    10
    """
    document = solution_document(solution_of(solution, f"{path}: nothing was written"))
    numbers = chain([document.get("objective_value", 0)], *map(dict.values, document["events"]))
    if not all(type(number) is int and 0 <= number <= MAX_NUMBER for number in numbers):
        warn = partial(logging.getLogger("lbbd").warning, "%s: %s", path)
        document = solution_document(parse_solution(document, warn))  # converts the odd value, or names it
    _write(document, path)


def _write(document: dict[str, Any], path: StrPath) -> None:
    line = orjson.dumps(document)
    data = (printable_json(line) if is_standard_output(path) else line) + b"\n"
    if is_standard(path):
        write_stdout(data)
    else:
        write_atomically(path, data)
