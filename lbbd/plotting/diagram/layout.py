"""What a time-distance diagram shows and where, whichever library draws it."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from lbbd.mending.matching import match_journeys
from lbbd.model import InputError, Problem, Solution
from lbbd.model.clock import Clock
from lbbd.model.documents import plain_events
from lbbd.model.fields import without_iterators
from lbbd.model.solution import as_events, solution_of
from lbbd.plotting import canvas
from lbbd.plotting.diagram.line_order import Line, infer_order
from lbbd.plotting.diagram.track_plan import Band, TrackPlan
from lbbd.plotting.selection import (
    Step,
    check_resources,
    checked_window,
    chosen_trains,
    routes,
)
from lbbd.run.result import Result
from lbbd.structure.closures import closures

_LONG_END = 0.2
"""The share of the time axis beyond which trains that run or wait alone are cut off."""


class Label(NamedTuple):
    """The words for a place on the distance axis."""

    distance: float
    text: str


class Layout:
    """A schedule on a track plan. The arguments are those of `plot_time_distance`.

    Attributes
    ----------
    routes
        The steps of each train that is shown.
    paths, old_paths
        Each train's way in the schedule, and in the old plan.
    closures
        Those of the resources that are on the plan.
    window, last_time
        The times to show at first, and when the last train ends.
    whole
        The times that hold all trains and closures.
    """

    def __init__(
        self,
        problem: Problem,
        solution: Solution | Result,
        *,
        window: Sequence[float | str] | None,
        trains: Iterable[int | str] | None,
        order: Sequence[str | Sequence[str]] | None,
        highlight: Iterable[int | str] | None,
        old_plan: Solution | Result | None,
        clock: Clock,
    ) -> None:
        given_window, steps = checked_window(window, clock), routes(problem, solution, trains)
        self.highlighted = [] if highlight is None else chosen_trains(problem, highlight)
        if hidden := [train for train in self.highlighted if train not in steps]:
            name = problem.train_name(hidden[0])
            cause = "a closure" if hidden[0] in closures(problem) else "not among the trains to show"
            raise InputError(f"highlight: {name} is {cause}")
        lines = infer_order(problem) if order is None else [_line(problem, without_iterators(order))]
        self.plan = TrackPlan(problem, lines, steps.values())
        self.closures = [each for each in closures(problem).values() if each.resource in self.plan.band_of]
        self.routes = steps
        self.paths = {train: self.plan.paths(route) for train, route in steps.items()}
        old_steps = {} if old_plan is None else _old_routes(problem, old_plan)
        self.old_paths = {train: self.plan.paths(old_steps[train]) for train in steps if train in old_steps}
        paths = [*self.paths.values(), *self.old_paths.values()]
        times = [time for path in paths for piece in path for time, _ in piece.points]
        closed_times: list[float] = [
            time for closure in self.closures for time in (closure.start, closure.end)
        ]
        self.whole = canvas.around(times + closed_times)
        times = times or closed_times
        self.last_time = max(times, default=0)
        self.window = given_window or self._default_window(times, [*steps.values(), *old_steps.values()])

    def labels(self, bands: Iterable[Band], most_letters: int) -> list[Label]:
        """Return a label for each place, the most telling first: closed, then shared, then large."""
        closed = {closure.resource for closure in self.closures}
        labels = []
        for band in sorted(
            bands, key=lambda b: (closed.isdisjoint(b.tracks), not b.is_shared, -len(b.tracks))
        ):
            text = " | ".join(band.tracks)
            if len(text) > most_letters and len(band.tracks) > 1:
                text = f"{min(band.tracks, key=lambda track: track not in closed)} +{len(band.tracks) - 1}"
            labels.append(Label((band.low + band.high) / 2, text))
        return labels

    def _default_window(self, times: list[float], steps: Iterable[list[Step]]) -> canvas.Window:
        """Leave out a long start in which one train only waits, and a long end beyond the shared places."""
        times = self._without_lone_wait(times)
        first, last = canvas.default_window(times)
        shared = {name for name, band in self.plan.band_of.items() if band.is_shared}
        ends = [
            step.end
            for route in steps
            for step in route
            if any(name in shared for name, _ in step.operation.resources)
        ]
        if first < (end := max(ends, default=last)) < last - _LONG_END * (last - first):
            return canvas.around([min(times), end])
        return first, last

    def _without_lone_wait(self, times: list[float]) -> list[float]:
        pieces = sorted((path[0] for path in self.paths.values() if path), key=lambda piece: piece.points[0])
        if len(pieces) < 2 or not pieces[0].hold_ups:
            return times
        (start, _), (end, _) = pieces[0].hold_ups[0]
        end = min(end, pieces[1].points[0][0])
        is_long = start == min(times) and end - start > _LONG_END * (max(times) - start)
        return [max(time, end) for time in times] if is_long else times


def _line(problem: Problem, order: Sequence[str | Sequence[str]]) -> Line:
    places: list[Any] = [list(item) if isinstance(item, list | tuple) else [item] for item in order]
    check_resources(problem, (name for place in places for name in place))
    return [place for place in places if place]


def _old_routes(problem: Problem, old_plan: Solution | Result) -> dict[int, list[Step]]:
    """Return the steps of the old plan by today's trains, which a change may have renumbered."""
    events = list(as_events(plain_events(solution_of(old_plan, "old_plan"))))
    try:
        new_index = match_journeys(problem, events, closures(problem))
    except InputError as error:
        raise InputError(str(error).replace("old_solution", "old_plan", 1)) from None
    kept = tuple(event._replace(train=new_index[event.train]) for event in events if event.train in new_index)
    return routes(problem, Solution(kept), new_index.values())
