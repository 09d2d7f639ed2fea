"""Writing problems and solutions."""

import gzip
import os
import sys
from itertools import chain
from typing import Any

import orjson

from lbbd.io.files import StrPath, is_standard, write_atomically
from lbbd.model import InputError, Problem, Solution, validate
from lbbd.model.documents import problem_document, solution_document
from lbbd.model.fields import mismatch
from lbbd.model.limits import MAX_NUMBER
from lbbd.model.parsing import parse_solution


def write_problem(problem: Problem, path: StrPath) -> None:
    """Write a problem as DISPLIB JSON, replacing the file atomically.

    Parameters
    ----------
    problem
        What to write. Optional keys that have their default value are left out.
    path
        Where to. A name that ends in ``.gz`` is gzipped, and ``"-"`` is standard output.

    Raises
    ------
    InputError
        If the problem is not valid, or the file cannot be written. An earlier file stays whole.
    """
    _write(problem_document(validate(problem)), path)


def write_solution(solution: Solution, path: StrPath) -> None:
    """Write a solution as DISPLIB JSON. Paths and errors are as for `write_problem`."""
    if not isinstance(solution, Solution):
        raise InputError(f"{path}: nothing was written: {mismatch('a Solution', solution)}")
    document = solution_document(solution)
    stated = [] if solution.objective_value is None else [solution.objective_value]
    numbers = chain(stated, *solution.events)
    if not all(type(number) is int and 0 <= number <= MAX_NUMBER for number in numbers):
        document = solution_document(parse_solution(document))  # converts the odd value, or names its place
    _write(document, path)


def _write(document: dict[str, Any], path: StrPath) -> None:
    data = orjson.dumps(document, option=orjson.OPT_APPEND_NEWLINE)
    if is_standard(path):
        if hasattr(sys.stdout, "buffer"):  # JSON is UTF-8, whatever the terminal's encoding
            sys.stdout.flush()
            sys.stdout.buffer.write(data)
        else:
            sys.stdout.write(data.decode())
        sys.stdout.flush()
    elif os.fspath(path).lower().endswith(".gz"):
        write_atomically(path, gzip.compress(data, compresslevel=6, mtime=0))
    else:
        write_atomically(path, data)
