"""Writing problems and solutions."""

import gzip
import operator
import os
import sys
from typing import Any

import orjson

from lbbd.io.files import StrPath, is_standard, write_atomically
from lbbd.model import InputError, Problem, Solution, validate
from lbbd.model.documents import problem_document, solution_document
from lbbd.model.fields import mismatch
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
    _write(_encode(problem_document(validate(problem))), path)


def write_solution(solution: Solution, path: StrPath) -> None:
    """Write a solution as DISPLIB JSON. Paths and errors are as for `write_problem`."""
    if not isinstance(solution, Solution):
        raise InputError(f"{path}: nothing was written: {mismatch('a Solution', solution)}")
    document = solution_document(solution)
    try:
        data = _encode(document)
    except orjson.JSONEncodeError:  # the parser converts the odd value, or names its place
        data = _encode(solution_document(parse_solution(document)))
    _write(data, path)


def _encode(document: dict[str, Any]) -> bytes:
    return orjson.dumps(document, default=operator.index, option=orjson.OPT_APPEND_NEWLINE)


def _write(data: bytes, path: StrPath) -> None:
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
