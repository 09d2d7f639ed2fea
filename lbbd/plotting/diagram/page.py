"""The time-distance diagram as one page for the browser, with its data and its scripts inside."""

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
from lbbd.model.clock import Clock, has_clock, readings
from lbbd.plotting import canvas, hatching, ticks
from lbbd.plotting.diagram.layout import Layout
from lbbd.plotting.diagram.track_plan import Path
from lbbd.plotting.selection import schedule_of, stays
from lbbd.replanning.explanation import Explainer, Explanation
from lbbd.replanning.summaries import overview_lines
from lbbd.run.result import Result

_MOST_LETTERS = 22
_SCRIPTS = ("data.js", "view.js", "traces.js", "page.js")


@dataclass(frozen=True, repr=False)
class Page:
    """A page that needs no network and no other file. Jupyter shows it; ``html`` is its text."""

    html: str

    def save(self, path: StrPath) -> None:
        """Write the page, to open it in a browser."""
        write_atomically(path, self.html.encode())

    def __repr__(self) -> str:
        return f"<Page: {len(self.html) / 1e6:.1f} MB of HTML>"

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and scripts apart from the notebook's.
        source = self.html.replace("&", "&amp;").replace('"', "&quot;")
        return (
            f'<iframe srcdoc="{source}" style="width: 100%; height: 640px; border: 1px solid #ccc"></iframe>'
        )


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
        "window": layout.window,
        "clock": _clock(clock, layout) if has_clock(clock) else None,
        "mostNamedTrains": canvas.MOST_NAMED_TRAINS,
        "colours": {
            "up": canvas.BLUE,
            "down": canvas.RED,
            "wait": canvas.YELLOW,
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
        "labels": [list(label) for label in layout.labels(plan.bands, _MOST_LETTERS)],
        "closures": [closure._asdict() | {"label": closure.label} for closure in layout.closures],
    }


def _trains(
    problem: Problem, schedule: Solution, layout: Layout, explanations: dict[int, Explanation]
) -> list[dict[str, Any]]:
    blocks = defaultdict(list)
    for track, held in stays(problem, schedule, layout.paths).items():
        for stay in held if track in layout.plan.band_of else ():
            blocks[stay.train].append([track, stay.start, min(stay.free, max(layout.last_time, stay.start))])
    return [
        {
            "index": train,
            "name": problem.train_name(train),
            "delay": explanation.delay,
            "explanation": list(explanation.sections().items()),
            "waitsFor": list(dict.fromkeys(p.other_train for p in explanation.parts if p.cause == "train")),
            "path": [_piece(piece) | _stops(piece) for piece in layout.paths[train]],
            "oldPath": [_piece(piece) for piece in layout.old_paths.get(train, ())],
            "blocks": blocks[train],
        }
        for train, explanation in explanations.items()
    ]


def _piece(piece: Path) -> dict[str, Any]:
    times, distances = ([round(value, 2) for value in values] for values in zip(*piece.points, strict=True))
    return {"direction": "up" if piece.runs_up else "down", "x": times, "y": distances}


def _stops(piece: Path) -> dict[str, Any]:
    return {
        "visits": [[visit.track, visit.start, visit.end, visit.wait] for visit in piece.visits],
        "waits": [[round(start, 2), round(end, 2), round(y, 2)] for (start, y), (end, _) in piece.waits],
    }


def _clock(clock: Clock, layout: Layout) -> dict[str, Any]:
    """Describe a clock by its first day, and by each time from which it reckons from another midnight."""
    first, last = min(0, round(layout.window[0])), round(max(layout.last_time, layout.window[1]))
    midnights = [[first, ticks.midnight_at(clock, first)]]
    step = max(ticks.DAY, (last - first) // 1000)
    for start in range(first, last, step):
        before = midnights[-1][1]
        if ticks.midnight_at(clock, start + step) != before:  # summer time begins or ends
            times = range(start, start + step + 1)
            at = bisect_left(times, True, key=lambda time: ticks.midnight_at(clock, time) != before)
            midnights.append([times[at], ticks.midnight_at(clock, times[at])])
    origin = readings(clock)(0)
    day = (
        datetime(origin.year, origin.month, origin.day, tzinfo=UTC) if isinstance(origin, datetime) else None
    )
    return {"day": day and day.timestamp(), "midnights": midnights, "steps": ticks.CLOCK_STEPS}
