"""Each tooltip against the file that `lbbd table` writes. $LBBD_PAGE_SEEDS makes the test longer."""

import csv
import os
import re
from collections import defaultdict
from importlib.resources import files
from itertools import pairwise

import pytest

import lbbd
from lbbd import plotting
from lbbd.replanning.explanation import span
from tests.plotting.helpers import data_of
from tests.replanning.disturbances import planned, resources

SEEDS = int(os.environ.get("LBBD_PAGE_SEEDS", "10"))
CLOCKS = (None, "23:59:55", "2026-10-25 02:59:55+02:00 Europe/Oslo", "2026-03-29 01:59:55 Europe/Oslo")

# The page's own scripts, without the time that plotly.js takes to load.
_DESCRIBE = "\n".join(
    [
        "const document = { getElementById: () => ({ textContent: JSON.stringify(arguments[0]) }) };",
        *(
            (files("lbbd.plotting.diagram") / "web" / name).read_text("utf-8")
            for name in ("data.js", "pointer.js")
        ),
        "return arguments[1].map(([train, ...point]) => describe({ train: byIndex.get(train), point }));",
    ]
)


def table(problem, schedule, clock, folder):
    """Return each train's rows, with its times both as numbers and on the clock."""
    lbbd.write_timetable(problem, schedule, folder / "plain.csv")
    lbbd.write_timetable(problem, schedule, folder / "clock.csv", clock=clock)
    rows = defaultdict(list)
    texts = [(folder / name).read_text("utf-8-sig").splitlines() for name in ("plain.csv", "clock.csv")]
    for plain, row in zip(*map(csv.DictReader, texts), strict=True):
        rows[int(row["train"])].append(
            row | {"from": int(plain["start"]), "to": float(plain["end"] or "inf")}
        )
    return rows


def words(row, clock):
    """Return the track, the times and the wait of a row, as a tooltip should have them."""
    place = f"on {row['resources'].removeprefix(chr(39)) or 'no track'}"
    if not row["end"]:
        return [place, f"from {row['start']} on"]
    wait = int(row["wait"])
    return [
        place,
        f"from {row['start']} to {row['end']}",
        f"waits {span(wait, clock)}" if wait else "no wait",
    ]


def points_to_try(data):
    """Yield the corners and the middles of all lines, and of each yellow stroke with its length."""
    for train in data["trains"]:
        for piece in train["path"]:
            corners = list(zip(piece["x"], piece["y"], strict=True))
            middles = [((t + u) / 2, (y + z) / 2) for (t, y), (u, z) in pairwise(corners)]
            yield from ((train["index"], *point, None) for point in dict.fromkeys(corners + middles))
            yield from ((train["index"], (t + u) / 2, y, round(u - t)) for t, u, y in piece["holdUps"])


def check(browser, folder, problem, schedule, clock, **options):
    """Return the tooltips, which all agree with the table."""
    data = data_of(plotting.interactive_diagram(problem, schedule, clock=clock, **options))
    rows, points = table(problem, schedule, clock, folder), list(points_to_try(data))
    tooltips = browser.run(_DESCRIBE, data, [point[:3] for point in points])
    for (train, time, _, stroke), (heading, *lines) in zip(points, tooltips, strict=True):
        delay = max(int(row["delay"] or 0) for row in rows[train])
        assert heading.endswith(f", late by {span(delay, clock)}" if delay else ", on time")
        if time < rows[train][0]["from"]:
            assert lines[0] == f"enters at {rows[train][0]['start']}"
        else:
            assert lines[:3] in [words(row, clock) for row in rows[train] if row["from"] <= time <= row["to"]]
        if stroke is not None:
            assert lines[-1] == f"held up for {span(stroke, clock)}"
    return tooltips


@pytest.mark.slow
def test_each_tooltip_is_a_row_of_the_table(browser, tmp_path):
    kinds = set()
    for rng, problem, plan in planned(SEEDS):
        clock = rng.choice(CLOCKS) if plan.events[-1].time < 10**9 else None
        names = resources(problem)
        some_in_any_order = rng.sample(names, rng.randint(len(names) // 2, len(names)))
        for order in (None, some_in_any_order):
            tooltips = check(browser, tmp_path, problem, plan, clock, order=order)
            kinds |= {re.match(r"\D*", lines[-1])[0].strip() for lines in tooltips}
    assert {"no wait", "held up for", "not held up", "from"} <= kinds


@pytest.mark.parametrize("name", ["nor2_1", "smi_close_3", "swi_1"])
def test_so_is_each_on_the_library(browser, tmp_path, displib, name):
    problem = lbbd.read_problem(displib / f"problems/{name}.json.gz")
    assert check(browser, tmp_path, problem, lbbd.read_solution(displib / f"solutions/{name}.json.gz"), True)


def test_a_place_out_of_order_and_a_wait_for_the_timetable(browser, tmp_path):
    builder = lbbd.Builder()
    train = builder.train("local")
    for track, earliest in (("a", 0), ("b", 0), ("c", 50), ("d", 0)):
        train.section(track, 10, earliest=earliest)
    starts = (0, 0, 10, 50, 75, 85)
    schedule = lbbd.Solution(tuple(lbbd.Event(time, 0, index) for index, time in enumerate(starts)))
    tooltips = check(browser, tmp_path, builder.build(), schedule, None, order=list("acbd"))
    assert {tuple(lines[1:]) for lines in tooltips} == {
        ("on a", "from 0 to 10", "no wait"),
        ("on b", "from 10 to 50", "waits 30", "not held up"),
        ("on c", "from 50 to 75", "waits 15", "held up for 15"),
        ("on d", "from 75 to 85", "no wait"),
    }
