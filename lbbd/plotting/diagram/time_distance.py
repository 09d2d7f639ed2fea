"""The time-distance diagram as a matplotlib picture."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from lbbd.model import Problem, Solution
from lbbd.model.clock import Clock, time_format
from lbbd.plotting import canvas, hatching
from lbbd.plotting.diagram.layout import Layout
from lbbd.plotting.diagram.track_plan import Band, Path, Point
from lbbd.plotting.notes import Notes, Position
from lbbd.run.result import Result
from lbbd.structure.closures import Closure

Visible = dict[int, list[tuple[Path, list[Point]]]]
"""For each train in a window, its pieces of path, each with the points that the window shows of it."""


def plot_time_distance(
    problem: Problem,
    solution: Solution | Result,
    *,
    window: tuple[float | str, float | str] | None = None,
    trains: Iterable[int | str] | None = None,
    order: Sequence[str | Sequence[str]] | None = None,
    highlight: Iterable[int | str] | None = None,
    old_plan: Solution | Result | None = None,
    clock: Clock = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw each train as a line through time and along the track.

    Places with parallel tracks are shaded, and a train that waits there lies on its own track. Branch
    lines are stacked above the main line. Colour tells the direction, and a yellow stroke where a train is
    held up. A closure is a hatched box. Places that only one train passes are squeezed.

    Parameters
    ----------
    problem, solution
        A problem and a schedule of it, or a `Result` that has one.
    window
        The first and last time to show. The default leaves out a long start or end in which trains are alone.
    trains
        The trains to show, by index or name. The default is all.
    order
        The resources to show, from the bottom up. An item is a name, or a list of parallel tracks. The
        default is all the lines of `infer_order`.
    highlight
        The trains to bring out. The others are drawn faintly.
    old_plan
        A schedule from before the problem was changed, to draw in dashes.
    clock
        Show times as on a clock that reads this at time 0, such as ``"06:30"``. True is midnight.
    ax
        The axes to draw on, which are returned. The default is a new figure.

    Examples
    --------
    >>> from lbbd.plotting import plot_time_distance
    >>> problem = lbbd.generate_line(4, 4)
    >>> ax = plot_time_distance(problem, lbbd.solve(problem), clock="06:00")
    >>> ax.figure.savefig("schedule.pdf")
    """
    layout = Layout(
        problem,
        solution,
        window=window,
        trains=trains,
        order=order,
        highlight=highlight,
        old_plan=old_plan,
        clock=clock,
    )
    first, last = layout.window
    visible, old = _clip(layout.paths, layout.window), _clip(layout.old_paths, layout.window)
    closed = [closure for closure in layout.closures if closure.start < last and first < closure.end]

    ax = canvas.axes(ax, (15, 10) if len(visible) > canvas.MOST_NAMED_TRAINS else (11, 6.5))
    canvas.time_axis(ax, layout.window, clock)
    if window is None and layout.last_time > last:
        ax.set_xlabel(f"{ax.get_xlabel()} (trains run until {time_format(clock)(layout.last_time)})")
    distances = [y for path in (*visible.values(), *old.values()) for _, points in path for _, y in points]
    distances += [layout.plan.band_of[closure.resource].lane(closure.resource) for closure in closed]
    if not distances:
        canvas.say(ax, "no train is on these tracks at this time")
        return canvas.finish(ax)
    _draw_places(ax, layout, layout.plan.bands_between(min(distances), max(distances)))
    notes = Notes(ax)
    for closure in closed:
        _draw_closure(ax, notes, closure, layout.plan.band_of[closure.resource])
    _draw_trains(ax, notes, problem, visible, layout.highlighted)
    if old:
        _draw_old_plan(ax, old, layout.highlighted)
    return canvas.finish(ax)


def _clip(paths: dict[int, list[Path]], window: canvas.Window) -> Visible:
    visible: Visible = {}
    for train, path in paths.items():
        for piece in path:
            times, distances = np.transpose(piece.points)
            inside = [point for point in piece.points if window[0] <= point[0] <= window[1]]
            for edge, index in ((window[0], 0), (window[1], len(times) + 1)):
                if times[0] < edge < times[-1]:
                    inside.insert(index, (edge, float(np.interp(edge, times, distances))))
            if inside:
                visible.setdefault(train, []).append((piece, inside))
    return visible


def _line_width(ax: Axes, count: int) -> float:
    return float(np.interp(count, [10, 50, 250], [1.6, 1.1, 0.6])) * (0.65 if canvas.is_narrow(ax) else 1)


def _colour(piece: Path) -> str:
    return canvas.BLUE if piece.runs_up else canvas.RED


def _draw_trains(ax: Axes, notes: Notes, problem: Problem, paths: Visible, highlighted: list[int]) -> None:
    prominent = {train: path for train, path in paths.items() if not highlighted or train in highlighted}
    width = _line_width(ax, len(prominent))
    bold: dict[str, Any] = {"linewidth": width * (1.25 if highlighted else 1)}
    faint: dict[str, Any] = {"linewidth": 0.8 * _line_width(ax, len(paths)), "alpha": 0.3, "zorder": 1.4}
    for train, path in paths.items():
        for piece, points in path:
            style = bold if train in prominent else faint
            ax.plot(*np.transpose(points), color=_colour(piece), label=f"train {train}", **style)
    if len(prominent) <= canvas.MOST_NAMED_TRAINS:
        strokes = [stroke for path in prominent.values() for piece, _ in path for stroke in piece.hold_ups]
        ax.add_collection(
            LineCollection(strokes, colors=canvas.YELLOW, linewidths=4 * width, zorder=1.5), autolim=False
        )
        notes.strokes = strokes
        named = prominent | paths if len(paths) <= canvas.MOST_NAMED_TRAINS else prominent
        short = canvas.abbreviations(map(problem.train_name, named), 16 if canvas.is_narrow(ax) else 28)
        for train, path in named.items():
            name, longest = problem.train_name(train), max((points for _, points in path), key=len)
            notes.add_on_path(short.get(name, name), longest, "black" if train in prominent else canvas.GREY)


def _draw_old_plan(ax: Axes, paths: Visible, highlighted: list[int]) -> None:
    """Draw it under the new one, so that it shows only where the two differ."""
    pieces = [each for train in highlighted or paths for each in paths.get(train, ())]
    style: dict[str, Any] = {
        "linewidth": 0.6 * _line_width(ax, len(highlighted or paths)),
        "linestyle": (0, (4, 2.5)),
    }
    colours = [_colour(piece) for piece, _ in pieces]
    lines = LineCollection(
        [points for _, points in pieces], colors=colours, label="old plan", zorder=1.8, **style
    )
    ax.add_collection(lines, autolim=False)
    keys = {
        "new plan": Line2D([], [], color=hatching.INK),
        "old plan": Line2D([], [], color=hatching.INK, **style),
    }
    canvas.legend(ax, keys, above=True)


def _draw_closure(ax: Axes, notes: Notes, closure: Closure, band: Band) -> None:
    low, high = band.extent(closure.resource)
    hatching.draw(ax, closure, low, high)
    start, end = np.clip((closure.start, closure.end), *ax.get_xlim())
    level, middle = (low + high) / 2, (start + end) / 2
    beside = [Position((start, level), (-1, 0)), Position((end, level), (1, 0))]
    around = [Position((middle, high), (0, 1)), Position((middle, low), (0, -1))]
    spans = np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)
    width, height = (end - start, high - low) / spans * canvas.size_in_points(ax)
    fits = width > canvas.SMALL * len(closure.label) and height > canvas.SMALL
    on_it = Position((middle, level))
    positions = [on_it, *beside, *around] if fits else [*beside, *around, on_it]
    blank = {"facecolor": "white", "linewidth": 0, "pad": 0.5}
    notes.add(closure.label, positions, fontweight="bold", color=hatching.INK, bbox=blank)


def _draw_places(ax: Axes, layout: Layout, bands: list[Band]) -> None:
    low, high = bands[0].low, bands[-1].high
    ax.set_ylim(low - 0.02 * (high - low), high + 0.02 * (high - low))
    points_per_unit = canvas.size_in_points(ax)[1] / (high - low)
    for band in bands:
        if len(band.tracks) > 1:
            ax.axhspan(band.low, band.high, color=canvas.FAINT, alpha=0.75, linewidth=0, zorder=0)
            if (band.high - band.low) * points_per_unit >= 3 * len(band.tracks):
                for track in band.tracks:
                    ax.axhline(band.lane(track), color=canvas.GREY, linewidth=0.4, linestyle=":", zorder=1)
    for below, above in pairwise(bands):
        if below.line != above.line:
            ax.axhline((below.high + above.low) / 2, color="black", linewidth=0.8)
    canvas.label_rows(ax, layout.labels(bands, most_letters=10 if canvas.is_narrow(ax) else 22))
    ax.set_ylabel("resources along the line")
