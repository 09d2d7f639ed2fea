"""Checks of single JSON values, with errors that know their place in the document."""

import difflib
import math
import numbers
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar, cast

from lbbd.model.errors import InputError

T = TypeVar("T")

MAX_NUMBER = 2**53 - 1
"""The largest number in a problem, and the latest horizon. A float holds each integer up to it."""

REPEATED = object()
"""Stands for the value of a key that an object gives more than once."""

_MOST_IN_A_SENTENCE = 12
_MOST_LISTED = 30
# Control characters, line separators, and those that reorder the text after them.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


class FieldError(InputError):
    """A bad value. Its place is filled in on the way out, so that good values pay nothing for it."""

    def __init__(self, cause: str, *place: str | int) -> None:
        super().__init__(cause)
        self.place = place

    def inside(self, *outer: str | int) -> "FieldError":
        """Put keys or positions in front of the place."""
        self.place = (*outer, *self.place)
        return self

    def __str__(self) -> str:
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.place)
        return f"{''.join(steps).removeprefix('.') or 'top level'}: {self.args[0]}"


def record(value: Any, keys: frozenset[str]) -> Mapping[str, Any]:
    """Return a JSON object that has no key outside ``keys``."""
    if type(value) is not dict and not isinstance(value, Mapping):
        raise FieldError(mismatch("an object", value))
    if not keys.issuperset(value):
        unknown = next(key for key in value if key not in keys)
        raise FieldError(f"unknown key {show(unknown)}; {suggest(unknown, keys)}")
    return value


def each(values: Any, convert: Callable[[Any], T], *place: str | int) -> tuple[T, ...]:
    """Convert each item of a JSON list, for which a tuple or a numpy array may stand."""
    if type(values) is not list and not _is_list(values):
        raise FieldError(mismatch("a list", values), *place)
    converted: list[T] = []
    try:
        for value in values:
            converted.append(convert(value))
    except FieldError as error:
        raise error.inside(*place, len(converted)) from None
    return tuple(converted)


def without_iterators(value: T) -> T:
    """Return an argument that can be read twice: an iterator becomes a list, also within a list."""
    if isinstance(value, Iterator) or type(value) in (list, tuple):
        items = map(without_iterators, cast(Iterable[Any], value))
        return cast(T, tuple(items) if type(value) is tuple else list(items))
    return value


def required(fields: Mapping[str, Any], key: str) -> Any:
    """Return the value of a key that must be there."""
    if key not in fields:
        raise FieldError(f"the key `{key}` is missing")
    return fields[key]


def optional(fields: Mapping[str, Any], key: str) -> int:
    """Return a number that is 0 when it is missing or null."""
    value = fields.get(key, 0)
    if type(value) is int and 0 <= value <= MAX_NUMBER:
        return value
    return 0 if value is None else natural(value, key)


def natural(value: Any, key: str | None = None, limit: int = MAX_NUMBER) -> int:
    """Return a whole number from 0 to ``limit`` as an int. ``5.0`` and numpy numbers count."""
    if type(value) is int and 0 <= value <= limit:
        return value
    if not _is_number(value):
        cause = mismatch("a whole number", value)
    elif value != value:
        cause = "expected a whole number, found NaN (an optional key may be null instead)"
    elif value < 0:
        cause = f"must not be negative, found {show(value)}"
    elif value == math.inf or int(value) > limit:
        cause = f"{show(value)} is above the limit of {limit}"
        cause += "; leave the key out for no bound" if key == "start_ub" else ""
    elif value != int(value):
        cause = f"expected a whole number, found {show(value)}"
    else:
        return int(value)
    raise FieldError(cause, key) if key else FieldError(cause)


def whole(value: Any, key: str) -> int:
    """Return a whole number of either sign, at most `MAX_NUMBER` in size, as an int."""
    if not (_is_number(value) and value < 0):
        return natural(value, key)
    if value == -math.inf or int(value) < -MAX_NUMBER:
        raise FieldError(f"{show(value)} is below the limit of {-MAX_NUMBER}", key)
    if value != int(value):
        raise FieldError(f"expected a whole number, found {show(value)}", key)
    return int(value)


def text(value: Any, key: str | None = None) -> str:
    """Return a string that can be written to a file."""
    place = (key,) if key else ()
    if not isinstance(value, str):
        raise FieldError(mismatch("a string", value), *place)
    try:
        return value.encode().decode()
    except UnicodeError:
        raise FieldError(f"{show(value)} is not valid Unicode", *place) from None


def mismatch(expected: str, value: Any) -> str:
    """Say that a value is of the wrong kind."""
    if value is REPEATED:
        return "the key is given more than once"
    if not isinstance(value, str):
        return f"expected {expected}, found {show(value)}"
    cut_off = value.startswith(("@{", "System."))  # what PowerShell writes below its depth limit
    advice = "; in PowerShell, use ConvertTo-Json -Depth 10" if cut_off else ""
    return f"expected {expected}, found the string {show(value)}{advice}"


def suggest(word: object, known: Collection[str]) -> str:
    """Name the known word that is closest, or else list them."""
    spelling = word[:80].lower() if isinstance(word, str) else ""
    words = sorted(known)
    by_spelling = {each.lower(): each for each in words}
    if close := difflib.get_close_matches(spelling, by_spelling, n=1):
        return f"did you mean `{by_spelling[close[0]]}`?"
    more = f" and {len(words) - _MOST_LISTED} more" if len(words) > _MOST_LISTED else ""
    return f"expected one of {', '.join(words[:_MOST_LISTED])}{more}"


def show(value: Any) -> str:
    """Describe any value in a few characters, in the words of JSON."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, str):
        return repr(value[:40]) + ("..." if len(value) > 40 else "")
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    if isinstance(value, numbers.Real):
        return str(value)
    if isinstance(value, Mapping):
        return "an object"
    return "a list" if _is_list(value) else f"a value of type {type(value).__name__}"


def printable(words: str, keep: str = "") -> str:
    """Write as escapes the characters that a terminal would act on, but for those to ``keep``."""
    return _UNPRINTABLE.sub(lambda found: found[0] if found[0] in keep else repr(found[0])[1:-1], words)


def printable_json(line: bytes) -> bytes:
    """Do the same to a line of JSON, with escapes of its own, so that it still has the same value."""
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", line.decode()).encode()


def _is_list(value: Any) -> bool:
    if isinstance(value, Sequence):
        return not isinstance(value, str | bytes | bytearray)
    return getattr(value, "ndim", 0) > 0 and hasattr(value, "tolist")


def _is_number(value: Any) -> bool:
    # numpy counts a timedelta64 as an integer, but its unit would be lost.
    is_duration = getattr(getattr(value, "dtype", None), "kind", None) == "m"
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and not is_duration


def listed(items: list[str]) -> str:
    """Join some items as a sentence would, and count those that are too many."""
    if len(items) > _MOST_IN_A_SENTENCE:
        items = [*items[: _MOST_IN_A_SENTENCE - 1], f"{len(items) - _MOST_IN_A_SENTENCE + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
