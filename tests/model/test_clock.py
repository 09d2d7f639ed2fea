from datetime import datetime, time
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from dateutil.tz import gettz

from lbbd.model import InputError
from lbbd.model.clock import read_span, read_time, time_format

OSLO = ZoneInfo("Europe/Oslo")
SPRING, AUTUMN = "2026-03-29 01:30 Europe/Oslo", "2026-10-25 01:30 Europe/Oslo"


@pytest.mark.parametrize(
    ("clock", "time", "written"),
    [
        (None, 90, "90"),
        (False, -90, "-90"),
        (True, 90_000, "25:00:00"),
        ("6:30", 90, "06:31:30"),
        ("06:30:15", -75, "06:29:00"),
        ("1970-01-01", 1_700_000_000, "2023-11-14 22:13:20"),
        (datetime(2025, 3, 1, 23, 59), 60, "2025-03-02 00:00:00"),
        (SPRING, 3600, "2026-03-29 03:30:00"),
        ("2026-03-29T01:30+01:00[Europe/Oslo]", 3600, "2026-03-29 03:30:00"),
        (datetime(2026, 3, 29, 1, 30, tzinfo=OSLO), 3600, "2026-03-29 03:30:00"),
        (datetime(2026, 3, 29, 1, 30, tzinfo=gettz("Europe/Oslo")), 3600, "2026-03-29 03:30:00"),
        (pd.Timestamp("2026-03-29 01:30", tz="Europe/Oslo"), 3600, "2026-03-29 03:30:00"),
        ("2026-03-29 01:30+01:00", 3600, "2026-03-29 02:30:00"),
        (AUTUMN, 3600, "2026-10-25 02:30:00+02:00"),
        (AUTUMN, 7200, "2026-10-25 02:30:00+01:00"),
        (AUTUMN, 9000, "2026-10-25 03:00:00"),
        (datetime(2026, 10, 25, 2, 30, fold=1, tzinfo=OSLO), 1800, "2026-10-25 03:00:00"),
        ("1970-01-01T00:00Z Europe/Oslo", 1_690_000_000, "2023-07-22 06:26:40"),
    ],
)
def test_a_time_is_written_and_read_back(clock, time, written):
    assert time_format(clock)(time) == written
    assert read_time(written, clock) == time


@pytest.mark.parametrize("zone", ["Europe/Oslo", "America/Havana", "Australia/Lord_Howe", "Europe/Dublin"])
def test_every_half_hour_of_the_days_on_which_clocks_change_is_read_back(zone):
    clock = f"2026-01-01 00:00 {zone}"
    written, days = time_format(clock), range(0, 365 * 86_400, 86_400)
    changes = [day for day in days if written(day)[11:19] != written(day + 86_400)[11:19]]
    assert len(changes) >= 2
    times = [day + seconds for day in changes for seconds in range(0, 86_400, 1800)]
    assert [read_time(written(each), clock) for each in times] == times


@pytest.mark.parametrize(
    ("clock", "written", "seconds"),
    [
        ("2025-03-01 06:30", "07:00", 1800),
        ("2026-03-01T06:00+01:00", "2026-03-01T06:00Z", 3600),
        ("2026-03-01T06:00+01:00", "2026-03-01 06:00 Europe/London", 3600),
        ("23:30", "00:10", 2400),
        ("23:30", "24:10", 2400),
        ("23:30", time(0, 10), 2400),
        ("23:30", "23:20", -600),
        ("06:00", "23:00", 17 * 3600),
        ("2026-12-31 23:30", "00:10", 2400),
        (SPRING, "03:30", 3600),
        ("2026-03-28 23:30 Europe/Oslo", "03:30", 3 * 3600),
        ("2026-03-28 23:30 Europe/Oslo", "27:30", 3 * 3600),
        ("2026-03-29 23:30 Europe/Oslo", "02:30", 3 * 3600),
    ],
)
def test_what_a_time_means(clock, written, seconds):
    assert read_time(written, clock) == seconds


@pytest.mark.parametrize(
    ("clock", "ends", "span"),
    [
        ("23:30", ("00:10", "00:50"), (2400, 4800)),
        ("23:30", ("23:00", "00:30"), (-1800, 3600)),
        ("06:00", ("23:00", "01:00"), (17 * 3600, 19 * 3600)),
        (None, ("47:00", "01:00"), (47 * 3600, 49 * 3600)),
        ("06:00", (0.5, "07:00"), (0.5, 3600)),
    ],
)
def test_a_span_may_run_over_midnight(clock, ends, span):
    assert read_span(*ends, clock) == span


@pytest.mark.parametrize(
    ("clock", "ends", "message"),
    [
        ("06:00", ("01:00", "02:00"), "01:00:00 is before 06:00:00; for the next day write '25:00:00'"),
        ("06:00", ("10:00", "09:00"), "09:00:00 is before 10:00:00; for the next day write '33:00:00'"),
        ("2026-03-01 06:00", ("05:00", "07:00"), "for the next day write '2026-03-02 05:00:00'"),
        (SPRING, ("02:30", "04:00"), "skips 2026-03-29 02:30:00.*did you mean '2026-03-29 03:30:00'"),
        (AUTUMN, ("02:30", "04:00"), r"write '2026-10-25 02:30:00\+02:00' for the first time, or .*\+01:00'"),
        ("2026-03-01 06:00", ("2026-03-01T06:00Z", "08:00"), "has a UTC offset, but the clock has none"),
        (
            "2026-10-25 02:30 Europe/Oslo",
            ("0", "04:00"),
            r"^clock: .* '2026-10-25 02:30:00\+01:00 Europe/Oslo'",
        ),
        (datetime(2026, 3, 29, 2, 30, tzinfo=OSLO), ("04:00", "05:00"), "^clock: the clock skips"),
        ("2026-03-01 06:00 Europe/Olso", ("07:00", "08:00"), "^clock: there is no time zone 'Europe/Olso'"),
        ("9999-12-31 23:00", ("00:10", "00:20"), "beyond the calendar"),
    ],
)
def test_a_time_in_doubt_is_refused_with_the_way_to_write_it(clock, ends, message):
    with pytest.raises(InputError, match=message):
        read_span(*ends, clock, earliest=0)


@pytest.mark.parametrize("clock", ["noon", "06:61", "", 6, 0, "06:00Z", "2026-03-01+01:00", pd.NaT])
def test_a_bad_clock(clock):
    with pytest.raises(InputError, match="clock: expected what the clock shows at time 0"):
        time_format(clock)


def test_times_that_no_clock_has():
    with pytest.raises(InputError, match="a clock counts seconds"):
        time_format("1970-01-01")(1_700_000_000_123)
    with pytest.raises(InputError, match="a time like 06:30, found 'soon'"):
        read_time("soon")
    with pytest.raises(InputError, match="a date needs a clock with a date"):
        read_time("2025-03-01 06:30", "06:00")


@pytest.mark.parametrize(
    "written",
    [
        "2025-03-01 06.30",
        "2025-03-01 06,30",
        "2025-03-01T06.30 Europe/Oslo",
        "2025-03-01 06:30.15",
        "2025-03-01 0630.5",
        "2025-03-01 06-15",
        "2025-03-01 06:30:15:20",
        "2025-03-01 06301500",
        "2025-03-01 06:30+01.30",
        "2025-03-01 06:30+01:75",
        "2025-03-01+01:00 Europe/Oslo",
        "20250301+0100",
        "06.30",
        "0630",
    ],
)
def test_a_time_that_could_be_misread_is_refused_with_the_way_to_write_it(written):
    with pytest.raises(InputError, match="like '06:30', '2025-03-01 06:30'"):
        time_format(written)
    with pytest.raises(InputError, match="a time like 06:30"):
        read_time(written, "2025-03-01 00:00 Europe/Oslo")


@pytest.mark.parametrize(
    "written",
    [
        "2025-03-01T06:30",
        "2025-03-01_06:30:00",
        "20250301T0630",
        "2025-W09-6 06:30",
        "2025-03-01T05:30:00.000Z",
        "2025-03-01 06:30:00 +0100",
        "2025-03-01T00-05:30",
        "23400",
    ],
)
def test_other_standard_forms_of_a_time(written):
    assert read_time(written, "2025-03-01 00:00 Europe/Oslo") == 6 * 3600 + 30 * 60
