"""Times as a clock shows them.

A problem's time counts the seconds that have passed since time 0. A clock without a date just adds them up,
so that 25:10 is ten past one on the next day. A clock with a time zone skips an hour or repeats one as
summer time begins and ends, so each sum and difference is taken in UTC.
"""

import math
import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from datetime import time as time_of_day
from functools import partial

from lbbd.model.errors import InputError
from lbbd.model.fields import show

Clock = bool | str | datetime | None
"""What the clock shows at time 0: ``"06:30"``, a date and time, or True for midnight. None is no clock."""

ClockTime = str | datetime | time_of_day
"""A time as a user gives it on a clock."""

Reading = timedelta | datetime
"""What a clock shows: the time since midnight, or a date and time."""

_DAY = timedelta(days=1)
_NUMBER = re.compile(r"-?\d{1,20}")
_TIME_OF_DAY = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?")
_WITH_ZONE = re.compile(r"(.*[\dZ])(?: +|\[)([A-Za-z][\w/+-]+)\]?")
# `fromisoformat` misreads other forms: 06.30 as 0.3 s past six, 06-15 as six with an offset, and an offset
# after a date as a time of day.
_DATE_AND_TIME = re.compile(
    r"""\d{4}-?(\d\d-?\d\d|W\d\d(-?\d)?)
    ([^\d+-] \d\d(?!-\d\d$) (:?\d\d (:?\d\d ([.,]\d+)?)?)?
    (\ ?(Z|[+-]\d\d(:?[0-5]\d){0,2}))?)?""",
    re.VERBOSE,
)
_HOURS_AND_MINUTES = re.compile(r"0\d[0-5]\d([0-5]\d)?|\d\d?[.,][0-5]\d")


def has_clock(clock: Clock) -> bool:
    """Tell whether times are to be written as clock times."""
    return _origin(clock) is not None


def readings(clock: Clock) -> Callable[[float], Reading]:
    """Return the function that gives what the clock shows at a time.

    A reading has a UTC offset only if the clock shows it twice, as it does when summer time ends.
    """
    return partial(_reading_at, _origin(clock) or timedelta())


def time_format(clock: Clock = None) -> Callable[[float], str]:
    """Return the function that writes a time: as a number, or as so many seconds on a clock.

    Examples
    --------
    >>> time_format()(90), time_format("06:30")(90), time_format("2026-03-29 01:30 Europe/Oslo")(3600)
    ('90', '06:31:30', '2026-03-29 03:30:00')
    """
    origin = _origin(clock)
    if origin is None:
        return lambda time: str(round(time))
    if isinstance(origin, timedelta):  # in whole numbers, as times may be beyond what a timedelta holds
        return lambda time: hours_minutes_seconds(round(origin.total_seconds()) + round(time))
    return lambda time: _written(_reading_at(origin, time))


def read_time(
    written: ClockTime, clock: Clock = None, *, after: float = 0, earliest: float = -math.inf
) -> int:
    """Return the time that `time_format` writes so. A plain number is taken as it is, on any clock.

    Parameters
    ----------
    written, clock
        A time of day is on the day of time 0, unless ``after`` moves it.
    after
        The time that it follows. A time of day that would be before this is on a later day instead, if it
        then follows within 12 hours. So 00:10 is 40 minutes after 23:30, but 23:20 is 10 minutes before.
    earliest
        A time of day that is still before this may be a slip, or mean the next day, and so is refused.

    Raises
    ------
    InputError
        If it is no time, or could be either of two. The message says how to write it.
    """
    if isinstance(written, str) and _NUMBER.fullmatch(written) and not may_be_time_of_day(written, clock):
        return int(written)
    origin, reading = _origin(clock) or timedelta(), _parsed(written)
    if reading is None:
        raise InputError(f"expected a whole number or a time like 06:30, found {show(str(written))}")
    try:
        if isinstance(reading, timedelta):
            return _time_of_day(origin, reading, after, earliest)
        if isinstance(origin, timedelta):
            raise InputError(f"a date needs a clock with a date, found {show(str(written))}")
        return _time_of(origin, reading)
    except OverflowError:
        raise InputError(f"{show(str(written))} is beyond the calendar") from None


def may_be_time_of_day(number: str, clock: Clock) -> bool:
    """Tell whether a number may mean hours and minutes: 06.30 always, and 0630 or 18.30 on a clock."""
    is_padded_decimal = number.startswith("0") and not number.isdecimal() and len(number) == len("06.30")
    return bool(_HOURS_AND_MINUTES.fullmatch(number)) and (is_padded_decimal or has_clock(clock))


def read_span(
    start: ClockTime | float, end: ClockTime | float, clock: Clock, *, earliest: float = -math.inf
) -> tuple[float, float]:
    """Return the ends of a span, which may run over midnight. ``earliest`` is that of the start."""
    first = read_time(start, clock, earliest=earliest) if isinstance(start, ClockTime) else start
    if not isinstance(end, ClockTime):
        return first, end
    after = first if math.isfinite(first) else 0
    return first, read_time(end, clock, after=after, earliest=max(after, 0))


def hours_minutes_seconds(seconds: int) -> str:
    """Write a number of seconds as ``HH:MM:SS``."""
    minutes, rest = divmod(abs(seconds), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{rest:02}"


def _written(reading: Reading) -> str:
    if isinstance(reading, datetime):
        return reading.isoformat(" ", "seconds")
    return hours_minutes_seconds(round(reading.total_seconds()))


def _origin(clock: Clock) -> Reading | None:
    if clock is None or isinstance(clock, bool):
        return timedelta() if clock else None
    try:
        if isinstance(clock, ClockTime) and (origin := _parsed(clock)) is not None:
            return origin
    except InputError as error:
        raise InputError(f"clock: {error}") from None
    raise InputError(
        "clock: expected what the clock shows at time 0, like '06:30', '2025-03-01 06:30' or "
        f"'2025-03-01 06:30 Europe/Oslo', found {show(clock)}"
    )


def _parsed(written: ClockTime) -> Reading | None:
    """Return the reading that a user means, or None if it is none."""
    if isinstance(written, str) and (match := _TIME_OF_DAY.fullmatch(written)):
        hours, minutes, seconds = map(int, match.groups("0"))
        return timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if isinstance(written, time_of_day):
        return None if written.tzinfo else _parsed(written.isoformat("seconds"))
    try:
        if isinstance(written, datetime):
            moment = datetime.combine(written.date(), written.timetz())  # a plain one, also from pandas
            if moment.tzinfo:
                _instants(moment.replace(tzinfo=None), moment.tzinfo)  # refuses one that the clock skips
            return moment
        if match := _WITH_ZONE.fullmatch(written):
            moment, zone = _date_and_time(match[1]), _zone(match[2])
            return (moment if moment.tzinfo else _instant(moment, zone, f" {match[2]}")).astimezone(zone)
        return _date_and_time(written)
    except InputError:
        raise
    except (ValueError, OverflowError):
        return None


def _date_and_time(written: str) -> datetime:
    if not _DATE_AND_TIME.fullmatch(written):
        raise ValueError(written)
    return datetime.fromisoformat(written)


def _zone(name: str) -> tzinfo:
    import zoneinfo  # late, as it slows down the start of every command

    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"there is no time zone {show(name)}; expected a name like Europe/Oslo") from None


def _reading_at(origin: Reading, time: float) -> Reading:
    try:
        if isinstance(origin, timedelta) or origin.tzinfo is None:
            return origin + timedelta(seconds=round(time))
        moment = (origin.astimezone(UTC) + timedelta(seconds=round(time))).astimezone(origin.tzinfo)
        local = moment.replace(tzinfo=None, fold=0)
        is_shown_twice = len(_instants(local, origin.tzinfo)) > 1
        return local.replace(tzinfo=timezone(moment.utcoffset() or timedelta())) if is_shown_twice else local
    except OverflowError:
        raise InputError(
            f"clock: time {round(time)} is beyond the calendar; a clock counts seconds"
        ) from None


def _time_of_day(origin: Reading, reading: timedelta, after: float, earliest: float) -> int:
    """Choose the day, by the rules of `read_time`."""
    shown: Reading = reading
    if isinstance(origin, datetime):
        shown = datetime.combine(origin.date(), time_of_day()) + reading
    next_one = shown
    if reading < _DAY:  # from 24:00 on, the hours name the day
        # The day is chosen on the clock's face, as a day that is not meant may not have this time at all.
        days_back, ahead = divmod(_on_face(shown, _reading_at(origin, after)), _DAY)
        next_one = shown + max(0, -days_back) * _DAY
        if ahead <= _DAY / 2:
            shown = next_one
    time = _time_of(origin, shown)
    if time >= earliest:
        return time
    if next_one == shown:
        next_one += _DAY
    if earliest < 0:
        doubt = f"could be before time 0, or on the next day; write {time} or"
    else:
        doubt = f"is before {_written(_reading_at(origin, earliest))}; for the next day write"
    raise InputError(f"{_written(reading)} {doubt} '{_written(next_one)}'")


def _on_face(one: Reading, other: Reading) -> timedelta:
    """Return how far one reading is ahead of another of the same clock, whatever summer time does between."""
    if isinstance(one, datetime) and isinstance(other, datetime):
        return one.replace(tzinfo=None) - other.replace(tzinfo=None)
    assert isinstance(one, timedelta) and isinstance(other, timedelta)
    return one - other


def _time_of(origin: Reading, reading: Reading) -> int:
    if isinstance(origin, datetime) and isinstance(reading, datetime):
        if origin.tzinfo:
            moment = reading if reading.tzinfo else _instant(reading, origin.tzinfo)
            return round((moment.astimezone(UTC) - origin.astimezone(UTC)).total_seconds())
        if reading.tzinfo:
            raise InputError(
                f"{_written(reading)} has a UTC offset, but the clock has none; leave it out, or give the "
                f"clock its own, as in '{_written(origin)}+00:00' or '{_written(origin)} Europe/Oslo'"
            )
    return round(_on_face(reading, origin).total_seconds())


def _instant(local: datetime, zone: tzinfo, suffix: str = "") -> datetime:
    """Return the one instant at which a zone's clocks show a date and time."""
    first, *others = _instants(local, zone)
    if others:
        raise InputError(
            f"the clock shows {_written(local)} twice, as it is put back; write '{_written(first)}{suffix}' "
            f"for the first time, or '{_written(others[0])}{suffix}' for the second"
        )
    return first


def _instants(local: datetime, zone: tzinfo) -> list[datetime]:
    """Return the one or two instants at which a zone's clocks show a date and time, with their offsets."""
    # The zone is only ever asked what it shows at an instant, on which all kinds of tzinfo agree.
    near = (local.replace(tzinfo=UTC) + days * _DAY for days in (-1, 1))
    offsets = {each.astimezone(zone).utcoffset() or timedelta() for each in near}
    guesses = sorted(local.replace(tzinfo=timezone(offset)) for offset in offsets)
    if found := [each for each in guesses if each.astimezone(zone).utcoffset() == each.utcoffset()]:
        return found
    later = guesses[-1].astimezone(zone).replace(tzinfo=None)
    raise InputError(
        f"the clock skips {_written(local)}, as it is put forward; did you mean '{_written(later)}'?"
    )
