"""Reading problems and solutions."""

import logging
import os
import sys
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import IO, Any, TypeVar

from lbbd.io.decoding import load_document, load_text
from lbbd.io.files import StrPath, expand, is_standard
from lbbd.io.library import locate
from lbbd.io.names import parse_names
from lbbd.model import InputError, Problem, Solution
from lbbd.model.collector import without_collections
from lbbd.model.fields import mismatch
from lbbd.model.parsing import parse_problem, parse_solution

Source = StrPath | Mapping[str, Any] | IO[bytes] | IO[str]
T = TypeVar("T")

logger = logging.getLogger("lbbd")


def read_problem(source: Source, *, names: Source | None = None) -> Problem:
    """Read and check a DISPLIB problem.

    Parameters
    ----------
    source
        A path (plain or gzipped JSON), the name of a fetched library instance, ``"-"`` for standard
        input, an open file, or a dict.
    names
        A file of the trains' names, as `write_names` writes it.

    Returns
    -------
    Problem
        It keeps every rule and limit of the format.

    Raises
    ------
    InputError
        If the source cannot be used. The message gives the file, the place and the cause.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/example.json")
    >>> len(problem.trains)
    8
    """
    if isinstance(source, str | os.PathLike) and not _is_json_text(source):
        source = locate(source)
    problem = _read(source, parse_problem)
    _warn_of_shared_operations(problem, source)
    if names is None:
        return problem
    return _read(names, lambda document: problem.with_names(parse_names(document)))


def read_solution(source: Source) -> Solution:
    """Read a DISPLIB solution.

    Parameters
    ----------
    source
        A path (plain or gzipped JSON), ``"-"`` for standard input, an open file, or a dict.

    Returns
    -------
    Solution
        Only its form is checked. `verify` checks it against a problem. An ``objective_value`` that
        cannot be a cost, such as 6.999999, becomes None, with a warning.

    Raises
    ------
    InputError
        If the source cannot be used. The message gives the file, the place and the cause.
    """
    warn = partial(logger.warning, "%s%s", _prefix(source))
    return _read(source, lambda document: parse_solution(document, warn))


def read_text(path: StrPath) -> str:
    """Return the text of a file that is not JSON, such as settings. An `InputError` names the file."""
    source = expand(path)
    try:
        with source.open("rb") as file:
            return load_text(file)
    except OSError as error:
        raise InputError(f"{path}: {_os_cause(error)}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


# The pause covers the handlers too, so that a refused document is freed before it could be searched.
@without_collections()
def _read(source: Source, parse: Callable[[Any], T]) -> T:
    if _is_json_text(source):
        raise InputError("expected a path, found JSON text; pass json.loads(text) instead")
    try:
        return parse(_load(source))
    except OSError as error:
        cause = _os_cause(error)
    except UnicodeError as error:
        cause = f"not valid {getattr(error, 'encoding', 'text')}; give the path, or open the file as binary"
    except MemoryError:
        cause = "there is not enough memory to read the file"
    except InputError as error:
        cause = str(error)
    raise InputError(_prefix(source) + cause)


def _load(source: Any) -> Any:
    if isinstance(source, Mapping):
        return source
    if hasattr(source, "read"):
        return load_document(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(mismatch("a path, an open file or a dict", source))
    if is_standard(source):
        if sys.stdin is None:
            raise InputError("it is closed")
        return load_document(getattr(sys.stdin, "buffer", sys.stdin))
    with expand(source).open("rb") as file:
        return load_document(file)


def _os_cause(error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return "no such file"
    if isinstance(error, IsADirectoryError):
        return "is a directory, not a file"
    return f"cannot be read: {error.strerror or error}"


def _is_json_text(source: Source) -> bool:
    return isinstance(source, str) and source.lstrip().startswith("{") and '"' in source


def _prefix(source: Source) -> str:
    """Return the source's name, to put in front of a message."""
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if not isinstance(name, str | os.PathLike):
        return ""
    return "standard input: " if is_standard(name) else f"{Path(name)}: "


def _warn_of_shared_operations(problem: Problem, source: Source) -> None:
    counts = Counter((component.train, component.operation) for component in problem.objective)
    if shared := next((place for place, count in counts.items() if count > 1), None):
        logger.warning(
            "%strains[%d][%d] has several objective components. They add up, as the DISPLIB paper defines; "
            "the library's own verifier (v0.3) counts only the last, and may report a lower cost.",
            _prefix(source),
            *shared,
        )
