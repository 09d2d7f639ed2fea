"""The time-distance diagram as one page for the browser, with its data and its scripts inside."""

import math
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.resources import files
from typing import Any

import orjson

from lbbd.io.files import StrPath, write_atomically
from lbbd.model import Problem, Solution
from lbbd.model.clock import Clock, has_clock, readings, time_format
from lbbd.model.timetable import timetable
from lbbd.plotting import canvas, hatching, ticks
from lbbd.plotting.diagram.layout import Layout
from lbbd.plotting.diagram.track_plan import Path, hold_ups
from lbbd.plotting.selection import schedule_of, stays
from lbbd.replanning.explanation import Explainer, Explanation
from lbbd.replanning.summaries import overview_lines
from lbbd.run.result import Result

_LABEL_LENGTHS = (16, 22, 28)
"""The numbers of letters to which names are cut. The page takes the largest that its width has room for."""
_SCRIPTS = ("data.js", "view.js", "labels.js", "traces.js", "pointer.js", "page.js")


@dataclass(frozen=True, repr=False)
class Page:
    """A page that needs no network and no other file. Jupyter shows it, in a trusted notebook.

    Attributes
    ----------
    html
        Its text.
    """

    html: str

    def save(self, path: StrPath) -> None:
        """Write the page, to open it in a browser."""
        write_atomically(path, self.html.encode())

    def __repr__(self) -> str:
        return f"<Page: {len(self.html) / 1e6:.1f} MB of HTML>"

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and scripts apart from the notebook's.
        source = self.html.replace("&", "&amp;").replace('"', "&quot;")
        style = "box-sizing: border-box; width: 100%; height: 640px; border: 1px solid #ccc"
        return f'<iframe srcdoc="{source}" style="{style}"></iframe>'


def interactive_diagram(
    problem: Problem,
    solution: Solution | Result,
    *,
    window: tuple[float | str, float | str] | None = None,
    trains: Iterable[int | str] | None = None,
    order: Sequence[str | Sequence[str]] | None = None,
    highlight: Iterable[int | str] | None = None,
    old_plan: Solution | Result | None = None,
    clock: Clock = None,
    title: str = "Time-distance diagram",
) -> Page:
    """Return the time-distance diagram as a page on which to zoom, and to ask why a train is late.

    Parameters
    ----------
    problem, solution
        A problem and a valid schedule of it, or a `Result` that has one.
    window, trains, order, highlight, old_plan, clock
        As for `plot_time_distance`. The window and the highlighted trains are those that the page opens
        with, and the old plan gets a switch.
    title
        The page's heading.
    """
    import jinja2
    from plotly.offline import get_plotlyjs

    schedule = schedule_of(problem, solution)
    explainer = Explainer(problem, schedule, clock)
    layout = Layout(
        problem,
        schedule,
        window=window,
        trains=trains,
        order=order,
        highlight=highlight,
        old_plan=old_plan,
        clock=clock,
    )
    explanations = {train: explainer.explain(train) for train in layout.paths}
    data = {
        **_geography(layout),
        "trains": _trains(problem, schedule, layout, explanations),
        "highlighted": layout.highlighted,
        "wordings": [_wording(problem, layout, letters) for letters in _LABEL_LENGTHS],
        "window": layout.window,
        "whole": layout.whole,
        "clock": _clock(clock, layout) if has_clock(clock) else None,
        "mostNamedTrains": canvas.MOST_NAMED_TRAINS,
        "colours": {
            "up": canvas.BLUE,
            "down": canvas.RED,
            "heldUp": canvas.YELLOW,
            "faint": canvas.FAINT,
            "ink": hatching.INK,
        },
    }
    headline, causes = overview_lines(list(explanations.values()), clock)
    web = files(__package__) / "web"
    template = jinja2.Template((web / "page.html").read_text("utf-8"), autoescape=True)
    return Page(
        template.render(
            title=title,
            headline=headline,
            causes=causes,
            has_old_plan=old_plan is not None,
            # Without "<", no name can end the script that holds the data.
            data=orjson.dumps(data).decode().replace("<", r"\u003c"),
            scripts=[get_plotlyjs(), *((web / name).read_text("utf-8") for name in _SCRIPTS)],
        )
    )


def _geography(layout: Layout) -> dict[str, Any]:
    plan = layout.plan
    return {
        "places": [
            {"low": band.low, "high": band.high, "line": band.line, "tracks": band.tracks}
            for band in plan.bands
        ],
        "closures": [closure._asdict() | {"label": closure.label} for closure in layout.closures],
    }


def _wording(problem: Problem, layout: Layout, letters: int) -> dict[str, Any]:
    """Return the places' labels for a number of letters, and the short forms of all longer names."""
    labels = layout.labels(layout.plan.bands, letters)
    texts = [*(label.text for label in labels), *layout.plan.band_of, *map(problem.train_name, layout.paths)]
    texts += [closure.label for closure in layout.closures]
    return {
        "letters": letters,
        "labels": [list(label) for label in labels],
        "shortForms": list(canvas.abbreviations(texts, letters).items()),
    }


def _trains(
    problem: Problem, schedule: Solution, layout: Layout, explanations: dict[int, Explanation]
) -> list[dict[str, Any]]:
    blocks = defaultdict(list)
    for track, held in stays(problem, schedule, layout.paths).items():
        for stay in held if track in layout.plan.band_of else ():
            blocks[stay.train].append([track, stay.start, stay.free if stay.free < math.inf else None])
    rows = _rows(problem, schedule, layout)
    return [
        {
            "index": train,
            "name": problem.train_name(train),
            "delay": explanation.delay,
            "explanation": list(explanation.sections().items()),
            "waitsFor": list(dict.fromkeys(p.other_train for p in explanation.parts if p.cause == "train")),
            "rows": rows[train],
            "lateEntry": _held_up(layout, train).get(-1, 0),
            "path": [_piece(piece) | {"holdUps": _strokes(piece)} for piece in layout.paths[train]],
            "oldPath": [_piece(piece) for piece in layout.old_paths.get(train, ())],
            "blocks": blocks[train],
        }
        for train, explanation in explanations.items()
    ]


def _rows(problem: Problem, schedule: Solution, layout: Layout) -> dict[int, list[list[Any]]]:
    """Return what the tooltips say: each train's rows of the timetable, with the time that it is held up."""
    held_up = {train: _held_up(layout, train) for train in layout.routes}
    rows: dict[int, list[list[Any]]] = {train: [] for train in layout.routes}
    for row in timetable(problem, schedule):
        if (own := rows.get(row.train)) is not None:
            own.append([row.resources, row.start, row.end, row.wait, held_up[row.train].get(len(own), 0)])
    return rows


def _held_up(layout: Layout, train: int) -> dict[int, float]:
    return {position: hold_up.duration for position, hold_up in hold_ups(layout.routes[train]).items()}


def _piece(piece: Path) -> dict[str, Any]:
    times, distances = ([round(value, 2) for value in values] for values in zip(*piece.points, strict=True))
    return {"direction": "up" if piece.runs_up else "down", "x": times, "y": distances}


def _strokes(piece: Path) -> list[list[float]]:
    return [[round(start, 2), round(end, 2), round(y, 2)] for (start, y), (end, _) in piece.hold_ups]


def _clock(clock: Clock, layout: Layout) -> dict[str, Any]:
    """Describe a clock by its first day, and by periods with a midnight and a written UTC offset each."""
    written = time_format(clock)

    def state(time: int) -> tuple[int, str]:
        offset = re.fullmatch(r".* \d\d:\d\d:\d\d(.*)", written(time))
        return ticks.midnight_at(clock, time), offset[1] if offset else ""

    ends = [0, *layout.window, *layout.whole]
    first, last = round(min(ends)), round(max(ends))
    periods = [(first, state(first))]
    step = max(ticks.DAY, (last - first) // 1000)
    for end in range(first + step, last + step, step):
        while state(end) != periods[-1][1]:  # summer time begins or ends
            times = range(max(end - step, periods[-1][0]), end + 1)
            change = times[bisect_left(times, True, key=lambda time: state(time) != periods[-1][1])]
            periods.append((change, state(change)))
    origin = readings(clock)(0)
    day = (
        datetime(origin.year, origin.month, origin.day, tzinfo=UTC) if isinstance(origin, datetime) else None
    )
    return {
        "day": day and day.timestamp(),
        "periods": [{"from": start, "midnight": at, "offset": offset} for start, (at, offset) in periods],
        "steps": ticks.CLOCK_STEPS,
    }
