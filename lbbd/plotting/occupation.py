"""Which train holds which resource when."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from lbbd.model import Problem, Solution
from lbbd.plotting import canvas
from lbbd.plotting.line_order import infer_order
from lbbd.plotting.selection import Step, check_resources, check_window, routes


@dataclass
class _Occupation:
    """A train holds a resource from ``start`` to ``end``, and its release time runs on until ``free``."""

    train: int
    resource: str
    start: float
    end: float
    free: float


def plot_occupation(
    problem: Problem,
    solution: Solution,
    *,
    window: tuple[float, float] | None = None,
    trains: Iterable[int] | None = None,
    resources: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a row per resource, with a bar per occupation and a pale tail for its release time.

    Parameters
    ----------
    problem, solution
        A problem and a valid schedule of it.
    window, trains
        The first and last time to show, and the trains. The default is all.
    resources
        The rows, from the bottom up. The default is those in use, in their order along the line.
    ax
        The axes to draw on, which are returned. The default is a new figure.
    """
    check_window(window)
    check_resources(problem, resources or ())
    bars = [
        bar
        for train, route in routes(problem, solution, trains).items()
        for bar in _occupations(train, route)
        if resources is None or bar.resource in resources
    ]
    window = window or canvas.default_window([time for bar in bars for time in (bar.start, bar.free)])
    bars = [bar for bar in bars if bar.free >= window[0] and bar.start <= window[1]]
    ax = canvas.axes(ax, (14, 10) if len({bar.resource for bar in bars}) > 100 else (11, 7))
    canvas.time_axis(ax, window)
    if not bars:
        canvas.say(ax, "no resource is held at this time")
        return ax

    if resources is None:
        used = {bar.resource for bar in bars}
        resources = [
            name for line in infer_order(problem) for place in line for name in place if name in used
        ]
    rows = {name: row for row, name in enumerate(resources)}
    ax.set_ylim(-0.7, len(rows) - 0.3)
    canvas.label_rows(ax, list(enumerate(resources)))
    ax.set_ylabel("resource")
    colours = {train: canvas.colour(rank) for rank, train in enumerate(sorted({bar.train for bar in bars}))}
    _draw_bars(ax, bars, rows, colours)
    _name_trains(ax, bars, rows)
    _draw_legend(ax, bars, colours)
    return ax


def _occupations(train: int, route: list[Step]) -> Iterator[_Occupation]:
    held: dict[str, _Occupation] = {}
    for _, operation, start, end in route:
        releases = operation.release_times()
        yield from (held.pop(name) for name in list(held) if name not in releases)
        for name, release_time in releases.items():
            bar = held.setdefault(name, _Occupation(train, name, start, end, end))
            bar.end, bar.free = end, max(bar.free, end + release_time)
    yield from held.values()


def _draw_bars(ax: Axes, bars: list[_Occupation], rows: dict[str, int], colours: dict[int, str]) -> None:
    right = ax.get_xlim()[1]

    def box(bar: _Occupation, start: float, end: float) -> list[tuple[float, float]]:
        row, end = rows[bar.resource], end if end < math.inf else right
        return [(start, row - 0.4), (end, row - 0.4), (end, row + 0.4), (start, row + 0.4)]

    released = [bar for bar in bars if bar.free > bar.end]
    tails = [box(bar, bar.end, bar.free) for bar in released]
    fills = [colours[bar.train] for bar in released]
    ax.add_collection(PolyCollection(tails, facecolors=fills, alpha=0.3, linewidths=0), autolim=False)
    boxes = [box(bar, bar.start, bar.end) for bar in bars]
    fills = [colours[bar.train] for bar in bars]
    ax.add_collection(PolyCollection(boxes, color=fills, linewidths=0.6), autolim=False)


def _name_trains(ax: Axes, bars: list[_Occupation], rows: dict[str, int]) -> None:
    """Number each bar that has room. Where rows are too thin and colours repeat, number each train once."""
    (left, right), (width, height) = ax.get_xlim(), canvas.size_in_points(ax)
    trains = sorted({bar.train for bar in bars})
    if height / len(rows) >= canvas.SMALL:
        for bar in bars:
            start, end = max(bar.start, left), min(bar.end, right)
            if (end - start) / (right - left) * width >= 0.7 * canvas.SMALL * len(str(bar.train)):
                spot = (start + end) / 2, rows[bar.resource]
                ax.text(*spot, str(bar.train), color="white", fontsize=7, ha="center", va="center_baseline")
    elif len(canvas.PALETTE) < len(trains) <= canvas.MOST_NAMED_TRAINS:
        starts = {
            train: [(max(bar.start, left), rows[bar.resource]) for bar in bars if bar.train == train]
            for train in trains
        }
        canvas.name_paths(ax, starts)


def _draw_legend(ax: Axes, bars: list[_Occupation], colours: dict[int, str]) -> None:
    handles = [Patch(color=colour, label=f"train {train}") for train, colour in colours.items()]
    if len(colours) > len(canvas.PALETTE):
        handles = [Patch(color=canvas.PALETTE[-1], label="held by a train (colours repeat)")]
    if any(bar.free > bar.end for bar in bars):
        handles.append(Patch(color=canvas.PALETTE[-1], alpha=0.3, linewidth=0, label="release time"))
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.09),
        ncols=8,
        frameon=False,
        fontsize="small",
    )
