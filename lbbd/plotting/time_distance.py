"""The time-distance diagram."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from lbbd.model import Problem, Solution
from lbbd.plotting import canvas
from lbbd.plotting.line_order import Line, infer_order
from lbbd.plotting.selection import check_resources, check_window, routes
from lbbd.plotting.track_plan import Band, Point, TrackPlan


def plot_time_distance(
    problem: Problem,
    solution: Solution,
    *,
    window: tuple[float, float] | None = None,
    trains: Iterable[int] | None = None,
    order: Sequence[str | Sequence[str]] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw each train as a line through time and along the track.

    Places with parallel tracks are shaded, and a train that waits there lies on its own track. Branch
    lines are stacked above the main line. Colour tells the direction.

    Parameters
    ----------
    problem, solution
        A problem and a valid schedule of it.
    window
        The first and last time to show.
    trains
        The trains to show. The default is all.
    order
        The resources to show, from the bottom up. An item is a name, or a list of parallel tracks. The
        default is all the lines of `infer_order`.
    ax
        The axes to draw on, which are returned. The default is a new figure.
    """
    check_window(window)
    plan = TrackPlan(problem, infer_order(problem) if order is None else [_line(problem, order)])
    paths = {train: plan.paths(route) for train, route in routes(problem, solution, trains).items()}
    window = window or canvas.default_window(
        [time for path in paths.values() for piece in path for time, _ in piece]
    )
    visible = {train: seen for train, path in paths.items() if (seen := _clip(path, window))}

    ax = canvas.axes(ax, (15, 10) if len(visible) > canvas.MOST_NAMED_TRAINS else (11, 6.5))
    canvas.time_axis(ax, window)
    if not visible:
        canvas.say(ax, "no train is on these tracks at this time")
        return ax
    distances = [distance for path in visible.values() for piece in path for _, distance in piece.points]
    _draw_places(ax, plan.bands_between(min(distances), max(distances)))
    _draw_trains(ax, visible)
    return ax


class _Piece(NamedTuple):
    """What a window shows of a train on one line. It keeps its direction even if it only stands there."""

    points: list[Point]
    runs_up: bool


def _line(problem: Problem, order: Sequence[str | Sequence[str]]) -> Line:
    places: list[Any] = [list(item) if isinstance(item, list | tuple) else [item] for item in order]
    check_resources(problem, (name for place in places for name in place))
    return [place for place in places if place]


def _clip(path: list[list[Point]], window: canvas.Window) -> list[_Piece]:
    pieces = []
    for points in path:
        times, distances = np.transpose(points)
        inside = [point for point in points if window[0] <= point[0] <= window[1]]
        for edge, index in ((window[0], 0), (window[1], len(points) + 1)):
            if times[0] < edge < times[-1]:
                inside.insert(index, (edge, float(np.interp(edge, times, distances))))
        if inside:
            pieces.append(_Piece(inside, runs_up=distances[-1] >= distances[0]))
    return pieces


def _draw_trains(ax: Axes, paths: dict[int, list[_Piece]]) -> None:
    width = float(np.interp(len(paths), [10, 50, 250], [1.6, 1.1, 0.6]))
    for train, path in paths.items():
        for points, runs_up in path:
            colour = canvas.BLUE if runs_up else canvas.RED
            ax.plot(*np.transpose(points), color=colour, linewidth=width, label=f"train {train}")
    if len(paths) <= canvas.MOST_NAMED_TRAINS:
        longest = {train: max((piece.points for piece in path), key=len) for train, path in paths.items()}
        canvas.name_paths(ax, longest)


def _draw_places(ax: Axes, bands: list[Band]) -> None:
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
    widest_first = sorted(bands, key=lambda band: -len(band.tracks))
    canvas.label_rows(ax, [((band.low + band.high) / 2, _caption(band.tracks)) for band in widest_first])
    ax.set_ylabel("resources along the line")


def _caption(tracks: list[str]) -> str:
    caption = " | ".join(tracks)
    return caption if len(caption) <= 22 or len(tracks) == 1 else f"{tracks[0]} +{len(tracks) - 1}"
