"""Reads a certificate as a stream of lines, and checks their syntax. It knows nothing of the problem."""

import codecs
import gzip
import os
import sys
import time
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from io import BufferedIOBase, BufferedReader
from typing import NamedTuple

from lbbd.model import InputError

VERSION = 3
_LONGEST_LINE = 32 << 20
_LONGEST_NUMBER = 20
_BLOCK = 1 << 20
_SECONDS_BETWEEN_REPORTS = 5

_SHAPES: dict[str, tuple[str, Callable[[int], bool]]] = {
    "h": ("h TRAIN OPERATION RESOURCE", lambda count: count == 3),
    "u": ("u TRAIN OPERATION RESOURCE", lambda count: count == 3),
    "o": ("o VISIT VISIT", lambda count: count == 2),
    "s": ("s COST COST", lambda count: count == 2),
    "d": ("d GUARD LEAVES ENTERS ...", lambda count: count > 0 and count % 3 == 0),
    "l": ("l SIDE VALUE ... : HINT ...", lambda count: count % 2 == 0),
    "r": ("r HINT ...", lambda count: True),
    "f": ("f NUMBER", lambda count: count == 1),
    "t": ("t RESOURCE ... : INSTANT PRICE ...", lambda count: count > 0),
    "w": ("w RESOURCE ... : INSTANT PRICE ...", lambda count: count > 0),
    "p": ("p SCALE TRAIN ...", lambda count: count > 0),
    "g": ("g RESOURCE RESOURCE ...", lambda count: count > 1),
    "c": ("c ORDER ...", lambda count: count > 0),
    "j": ("j MILESTONE MILESTONE", lambda count: count == 2),
    "v": ("v RESOURCE OPENS CLOSES START LENGTH ...", lambda count: count > 3 and count % 2 == 1),
    "q": ("q RESOURCE COST BOUND START LENGTH CHARGE ...", lambda count: count >= 3 and count % 3 == 0),
    "a": ("a SIDE VALUE", lambda count: count == 2),
    "e": ("e", lambda count: count == 0),
    "b": ("b BOUND COST ...", lambda count: count > 0),
    "i": ("i", lambda count: count == 0),
}
_FIRST_VERSION = dict.fromkeys("twpgcjvq", 2) | dict.fromkeys("ae", 3)


class Line(NamedTuple):
    position: int
    kind: str
    numbers: list[int]
    after_colon: list[int]
    """Hints, or instants and prices."""


def read_lines(path: str, *, progress: bool) -> Generator[Line, None, None]:
    """Yield the lines after the header. The last is a conclusion, or else `InputError` is raised."""
    with _opened(path) as (file, content):
        yield from _with_progress(_lines(content), file) if progress else _lines(content)


def read_conclusion(path: str) -> int | None:
    """Return the bound that a certificate claims, or None for infeasibility. It checks no other line."""
    with _opened(path) as (_, content):
        _read_version(content)
        last = b""
        while block := content.read(_BLOCK) + content.readline(_LONGEST_LINE):
            last = block.rstrip().rpartition(b"\n")[2] or last
        line = _parse(0, last + b"\n")
        if line.kind not in "bi":
            raise ValueError("cut off: the conclusion, 'b' or 'i', is missing")
        return line.numbers[0] if line.kind == "b" else None


@contextmanager
def _opened(path: str) -> Iterator[tuple[BufferedReader, BufferedIOBase]]:
    """Yield the file and its unzipped content. Whatever goes wrong in reading is an `InputError`."""
    name = "standard input" if path == "-" else path
    try:
        source = 0 if path == "-" else os.path.expanduser(path)  # noqa: PTH111 (Path's fails on ~x.gz)
        with open(source, "rb", closefd=path != "-") as file:
            yield file, gzip.GzipFile(fileobj=file) if file.peek(1).startswith(b"\x1f") else file
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{name}: the gzip data is damaged or cut off: {error}") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or error}") from None
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _read_version(file: BufferedIOBase) -> int:
    first_line = file.readline(40)
    if first_line.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise ValueError("starts with a byte-order mark, but a certificate is plain ASCII; save it as that")
    header = first_line.split()
    if len(header) != 2 or header[0] != b"lbbd-certificate" or not header[1].isdigit():
        raise ValueError(f"not a certificate, which starts with the line 'lbbd-certificate {VERSION}'")
    if not 1 <= (version := int(header[1])) <= VERSION:
        raise ValueError(f"a certificate of version {version}, but this lbbd reads versions 1 to {VERSION}")
    return version


def _lines(file: BufferedIOBase) -> Iterator[Line]:
    version = _read_version(file)
    position, is_concluded = 1, False
    while text := file.readline(_LONGEST_LINE):
        position += 1
        if text.isspace() and len(text) < _LONGEST_LINE:
            continue
        try:
            if is_concluded:
                raise ValueError("nothing may follow the conclusion")
            line = _parse(position, text)
            if version < (first := _FIRST_VERSION.get(line.kind, 1)):
                raise ValueError(
                    f"'{line.kind}' needs version {first}, but the first line says version {version}"
                )
        except ValueError as error:
            raise ValueError(f"line {position}: {error}") from None
        is_concluded = line.kind in "bi"
        yield line
    if not is_concluded:
        raise ValueError(f"cut off after line {position}: the conclusion, 'b' or 'i', is missing")


def _parse(position: int, text: bytes) -> Line:
    if not text.endswith(b"\n"):
        if len(text) < _LONGEST_LINE:
            raise ValueError("cut off: it does not end with a line feed")
        raise ValueError(f"longer than {_LONGEST_LINE >> 20} MiB")
    kind = chr(text[0])
    if kind not in _SHAPES or not text[1:2].isspace():
        raise ValueError(f"must start with one of the letters {', '.join(_SHAPES)}, and a space")
    shape, is_right_count = _SHAPES[kind]
    before, colon, after = text[1:].partition(b":")
    numbers, rest = _numbers(before), _numbers(after)
    is_unpaired = kind in "tw" and len(rest) % 2
    if bool(colon) != (":" in shape) or not is_right_count(len(numbers)) or is_unpaired:
        raise ValueError(f"must have the form '{shape}'")
    return Line(position, kind, [], numbers) if kind == "r" else Line(position, kind, numbers, rest)


def _numbers(text: bytes) -> list[int]:
    words = text.split()
    if not text.translate(None, b"0123456789- \t\r\n") and max(map(len, words), default=0) <= _LONGEST_NUMBER:
        with suppress(ValueError):
            return list(map(int, words))
    raise ValueError(f"expected whole numbers of at most {_LONGEST_NUMBER} characters")


def _with_progress(lines: Iterator[Line], file: BufferedReader) -> Iterator[Line]:
    started = reported = time.monotonic()
    size = os.fstat(file.fileno()).st_size if file.seekable() else 0
    for line in lines:
        if (now := time.monotonic()) - reported >= _SECONDS_BETWEEN_REPORTS:
            reported, share = now, f", {file.tell() / size:.0%} of the file" if size else ""
            with suppress(OSError):  # a closed log is no reason to end a check
                print(f"{now - started:7.1f}s  checking line {line.position:,}{share}", file=sys.stderr)
        yield line
