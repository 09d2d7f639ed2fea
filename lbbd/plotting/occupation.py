"""Which train holds which resource when."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from lbbd.model import Problem, Solution
from lbbd.model.clock import Clock
from lbbd.model.fields import without_iterators
from lbbd.plotting import canvas, hatching
from lbbd.plotting.diagram.line_order import infer_order
from lbbd.plotting.notes import Notes, Position
from lbbd.plotting.selection import check_resources, checked_window, routes, schedule_of, stays, train_label
from lbbd.run.result import Result
from lbbd.structure.closures import closures


class _Bar(NamedTuple):
    """A train holds a resource from ``start`` to ``end``, and its release time runs on until ``free``."""

    train: int
    start: float
    end: float
    free: float
    resource: str


def plot_occupation(
    problem: Problem,
    solution: Solution | Result,
    *,
    window: tuple[float | str, float | str] | None = None,
    trains: Iterable[int | str] | None = None,
    resources: Sequence[str] | None = None,
    clock: Clock = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a row per resource, with a bar per occupation and a pale tail for its release time.

    A closure is a hatched box.

    Parameters
    ----------
    problem, solution
        A problem and a schedule of it, or a `Result` that has one.
    window, trains
        The first and last time to show, and the trains by index or name. The default is all.
    resources
        The rows, from the bottom up. The default is those in use, in their order along the line.
    clock
        Show times as on a clock that reads this at time 0, such as ``"06:30"``. True is midnight.
    ax
        The axes to draw on, which are returned. The default is a new figure.
    """
    shown_times = checked_window(window, clock)
    resources = without_iterators(resources)
    check_resources(problem, resources or ())
    bars = [
        _Bar(stay.train, stay.start, stay.end, stay.free, resource)
        for resource, held in stays(
            problem, schedule_of(problem, solution), routes(problem, solution, trains)
        ).items()
        for stay in held
        if resources is None or resource in resources
    ]
    closed = [each for each in closures(problem).values() if resources is None or each.resource in resources]
    first, last = shown_times or canvas.default_window(
        [time for bar in bars for time in (bar.start, bar.free)]
        or [time for closure in closed for time in (closure.start, closure.end)]
    )
    bars = sorted(bar for bar in bars if bar.free >= first and bar.start <= last)
    closed = [closure for closure in closed if closure.end > first and closure.start < last]
    ax = canvas.axes(ax, (14, 10) if len({bar.resource for bar in bars}) > 100 else (11, 7))
    canvas.time_axis(ax, (first, last), clock)
    if not (bars or closed):
        canvas.say(ax, "no resource is held at this time")
        return canvas.finish(ax)

    if resources is None:
        used = {bar.resource for bar in bars} | {closure.resource for closure in closed}
        resources = [
            name for line in infer_order(problem) for place in line for name in place if name in used
        ]
    rows = {name: row for row, name in enumerate(resources)}
    ax.set_ylim(-0.7, len(rows) - 0.3)
    canvas.label_rows(ax, [*((rows[each.resource], each.resource) for each in closed), *enumerate(resources)])
    ax.set_ylabel("resource")
    colours = {train: canvas.colour(rank) for rank, train in enumerate(sorted({bar.train for bar in bars}))}
    _draw_bars(ax, bars, rows, colours)
    half = max(0.4, 2.5 * len(rows) / canvas.size_in_points(ax)[1])  # hatching needs five points
    for closure in closed:
        hatching.draw(ax, closure, rows[closure.resource] - half, rows[closure.resource] + half)
    _name_trains(ax, problem, bars, rows)
    canvas.legend(
        ax, _keys(ax, problem, bars, colours) | ({"closed": hatching.key()} if closed else {}), above=True
    )
    return canvas.finish(ax)


def _draw_bars(ax: Axes, bars: list[_Bar], rows: dict[str, int], colours: dict[int, str]) -> None:
    right = ax.get_xlim()[1]

    def box(bar: _Bar, start: float, end: float) -> list[tuple[float, float]]:
        row, end = rows[bar.resource], end if end < math.inf else right
        return [(start, row - 0.4), (end, row - 0.4), (end, row + 0.4), (start, row + 0.4)]

    released = [bar for bar in bars if bar.free > bar.end]
    tails = [box(bar, bar.end, bar.free) for bar in released]
    fills = [colours[bar.train] for bar in released]
    ax.add_collection(PolyCollection(tails, facecolors=fills, alpha=0.3, linewidths=0), autolim=False)
    boxes = [box(bar, bar.start, bar.end) for bar in bars]
    fills = [colours[bar.train] for bar in bars]
    ax.add_collection(PolyCollection(boxes, color=fills, linewidths=0.6, zorder=1.7), autolim=False)


def _name_trains(ax: Axes, problem: Problem, bars: list[_Bar], rows: dict[str, int]) -> None:
    """Name each bar that has room. Where rows are too thin and colours repeat, name each train once."""
    (left, right), (width, height) = ax.get_xlim(), canvas.size_in_points(ax)
    trains = sorted({bar.train for bar in bars})
    if height / len(rows) >= canvas.SMALL:
        for bar in bars:
            start, end, name = max(bar.start, left), min(bar.end, right), problem.train_name(bar.train)
            if (end - start) / (right - left) * width >= 0.7 * canvas.SMALL * len(name):
                spot = (start + end) / 2, rows[bar.resource]
                ax.text(
                    *spot, canvas.literal(name), color="white", fontsize=7, ha="center", va="center_baseline"
                )
    elif not _has_key_per_train(ax, len(trains)) and len(trains) <= canvas.MOST_NAMED_TRAINS:
        notes = Notes(ax)
        for train in trains:
            starts = [(max(bar.start, left), rows[bar.resource]) for bar in bars if bar.train == train]
            notes.add(problem.train_name(train), list(map(Position, starts[len(starts) // 6 :])))


def _has_key_per_train(ax: Axes, count: int) -> bool:
    return count <= (canvas.MOST_KEYS_INSIDE if canvas.is_narrow(ax) else len(canvas.PALETTE))


def _keys(ax: Axes, problem: Problem, bars: list[_Bar], colours: dict[int, str]) -> dict[str, Patch]:
    keys = {train_label(problem, train): Patch(color=colour) for train, colour in colours.items()}
    if not _has_key_per_train(ax, len(colours)):
        keys = {"held by a train": Patch(color=canvas.PALETTE[-1])}
    if any(bar.free > bar.end for bar in bars):
        keys["release time"] = Patch(color=canvas.PALETTE[-1], alpha=0.3, linewidth=0)
    return keys
