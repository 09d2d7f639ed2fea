"""Distances along the line, and the path of a train over them.

The format has no lengths, so a place is as long as the quicker trains take to pass it. Places that
very many trains use are stretched, to give their lines room. Those where no trains can meet, since at most
one comes by, are squeezed. A closed track gets room for its hatching.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from lbbd.model import Operation, Problem
from lbbd.plotting.diagram.line_order import Line, locate
from lbbd.plotting.selection import Step
from lbbd.structure.closures import closures

Point = tuple[float, float]
"""A time and a distance."""

_BUSY = 40
"""The number of trains above which a place is stretched."""
_MOST_FOR_LONE_TRAINS = 0.15
"""The length of the places that trains do not share, over that of those that they do."""
_CLOSED_TRACK = 0.02
"""The least share of the axis for a closed track. Its place takes at most five times that."""


@dataclass(frozen=True)
class Band:
    """The stretch of the distance axis that a place takes."""

    line: int
    tracks: list[str]
    low: float
    high: float
    passing_time: float
    is_shared: bool

    def lane(self, track: str) -> float:
        """Return where a train stands on one of the parallel tracks."""
        return self.low + (self.high - self.low) * (self.tracks.index(track) + 0.5) / len(self.tracks)

    def extent(self, track: str) -> tuple[float, float]:
        """Return the part of the place that one of its tracks takes."""
        half = (self.high - self.low) / len(self.tracks) / 2
        return self.lane(track) - half, self.lane(track) + half


class HoldUp(NamedTuple):
    """The last part of a wait, in which the train's next operation could have started.

    ``since`` is the start of the operation in which it waits.
    """

    since: float
    start: float
    end: float

    @property
    def duration(self) -> float:
        return self.end - self.start


def hold_ups(route: list[Step]) -> dict[int, HoldUp]:
    """Return where a train is held up, by the position of the step. -1 is the time before its entry."""
    found = {}
    if route and route[0].operation.resources:  # only then can anything be in the way of the entry
        earliest = route[0].operation.start_lb
        found[-1] = HoldUp(earliest, earliest, route[0].start)
    for position, (step, following) in enumerate(pairwise(route)):
        ready = max(step.start + step.operation.min_duration, following.operation.start_lb)
        found[position] = HoldUp(step.start, ready, following.start)
    return {position: hold_up for position, hold_up in found.items() if hold_up.duration > 0}


@dataclass
class Visit:
    """A train's time in one place. It may be held up ``inside``, or ``outside`` on no track just before."""

    band: Band
    track: str
    start: float
    end: float
    min_duration: int = 0
    inside: list[HoldUp] = field(default_factory=list)
    outside: list[HoldUp] = field(default_factory=list)


class Path(NamedTuple):
    """A train's way over one line. ``hold_ups`` are the ends of the stretches in which it is held up."""

    points: list[Point]
    hold_ups: list[tuple[Point, Point]]

    @property
    def runs_up(self) -> bool:
        return self.points[-1][1] >= self.points[0][1]


class TrackPlan:
    """The places of some lines, laid end to end on one axis, for the trains that take some routes."""

    def __init__(self, problem: Problem, lines: list[Line], routes: Collection[list[Step]]) -> None:
        passing = _passing_times(problem, lines)
        typical = fmean(passing.values() or [0]) or 1
        closed = closures(problem)
        traffic = _visitors(lines, (train for k, train in enumerate(problem.trains) if k not in closed))
        lengths = {
            (number, index): max(passing.get((number, index), 0), 0.1 * typical * min(len(place), 6))
            * max(1, traffic[number, index] / _BUSY) ** 0.7
            for number, line in enumerate(lines)
            for index, place in enumerate(line)
        }
        visitors = _visitors(lines, ([step.operation for step in route] for route in routes))
        shared = {place for place in lengths if visitors[place] > 1}
        lengths = _squeezed(lengths, shared)
        where, least = locate(lines), _CLOSED_TRACK * sum(lengths.values())
        for number, index in {where[each.resource] for each in closed.values() if each.resource in where}:
            lengths[number, index] = max(lengths[number, index], least * min(len(lines[number][index]), 5))
        self.bands: list[Band] = []
        self.band_of: dict[str, Band] = {}
        position, gap = 0.0, 0.015 * sum(lengths.values())
        for number, line in enumerate(lines):
            for index, place in enumerate(line):
                end, time = position + lengths[number, index], passing.get((number, index), 0)
                self.bands.append(Band(number, place, position, end, time, (number, index) in shared))
                self.band_of |= dict.fromkeys(place, self.bands[-1])
                position = end
            position += gap

    def bands_between(self, low: float, high: float) -> list[Band]:
        """Return the places of a range of distances. The far end of a line belongs to its last place."""
        touched = [band for band in self.bands if band.high >= low and band.low <= high]
        return [band for band in touched if band.high > low] or touched

    def paths(self, route: list[Step]) -> list[Path]:
        """Return a train's path, in a piece for each line that it runs on."""
        pieces: list[list[Visit]] = []
        held: set[str] = set()
        visit, held_up = None, hold_ups(route)
        outside = [held_up[-1]] if -1 in held_up else []
        for position, (_, operation, start, end) in enumerate(route):
            names = self._on_plan(operation)
            acquired = sorted(set(names) - held, key=lambda name: (self.band_of[name].low, name))
            if len(acquired) > 1 and not held:
                acquired = self._foremost(acquired, route[position + 1 :])
            held = set(names)
            track = acquired[len(acquired) // 2] if acquired else None
            if track is not None and (visit is None or self.band_of[track] is not visit.band):
                band = self.band_of[track]
                if not pieces or pieces[-1][-1].band.line != band.line:
                    pieces.append([])
                visit = Visit(band, track, start, start, outside=outside)
                pieces[-1].append(visit)
            hold_up = [held_up[position]] if position in held_up else []
            outside = [] if operation.resources else outside + hold_up
            if not names:
                visit = None
            elif visit is not None:
                visit.end = end if end < math.inf else start + operation.min_duration
                visit.min_duration += operation.min_duration
                visit.inside += hold_up
        return [_trace(_tidied(piece)) for piece in pieces]

    def _on_plan(self, operation: Operation) -> list[str]:
        return [use.resource for use in operation.resources if use.resource in self.band_of]

    def _foremost(self, names: list[str], onward: list[Step]) -> list[str]:
        """Of the resources on which a long train appears, keep the one that is nearest to where it goes."""
        ahead = (name for step in onward for name in self._on_plan(step.operation) if name not in names)
        if (following := next(ahead, None)) is None:
            return names
        return [min(names, key=lambda name: abs(self.band_of[name].low - self.band_of[following].low))]


def _squeezed(
    lengths: dict[tuple[int, int], float], shared: set[tuple[int, int]]
) -> dict[tuple[int, int], float]:
    together = sum(lengths[place] for place in shared)
    alone = sum(length for place, length in lengths.items() if place not in shared)
    factor = min(1, _MOST_FOR_LONE_TRAINS * together / alone) if together and alone else 1
    return {place: length if place in shared else factor * length for place, length in lengths.items()}


def _tidied(visits: list[Visit]) -> list[Visit]:
    """Drop the visits that would draw a jump: those of no time before the start, and those out of order.

    The order of places is a guess. A train that comes to a place which it seems to have skipped shows that
    the guess is wrong there, and not that it turns back: it would then pass its own places again.
    """
    kept: list[Visit] = []
    passed: set[float] = set()
    first = next((k for k, visit in enumerate(visits) if visit.start < visit.end), len(visits) - 1)
    visits[first].outside = [hold_up for visit in visits[: first + 1] for hold_up in visit.outside]
    for visit in visits[first:]:
        if kept and visit.band.low not in passed and min(passed) < visit.band.low < max(passed):
            kept[-1].end = visit.end
            kept[-1].min_duration += visit.min_duration
            kept[-1].inside += visit.outside + visit.inside
        else:
            kept.append(visit)
            passed.add(visit.band.low)
    return kept


def _trace(visits: list[Visit]) -> Path:
    """Run through each place at full speed, and stand on the track, or at the signal at its end."""
    onward = [after.band.low >= before.band.low for before, after in pairwise(visits)] or [True]
    points: list[Point] = []
    strokes = []
    for index, visit in enumerate(visits):
        band = visit.band
        near = band.low if onward[max(index - 1, 0)] else band.high
        far = band.high if onward[min(index, len(onward) - 1)] else band.low
        if index + 1 < len(visits) and visits[index + 1].start == visit.end:
            following = visits[index + 1].band
            far = following.low if onward[index] else following.high
        stretch = abs(far - near) / (band.high - band.low)  # above 1 beside a way that has more places
        stand, running = far, min(visit.min_duration, visit.end - visit.start)  # an old plan may be faster
        if len(band.tracks) > 1 or near == far:  # the minimum duration may include a stop, or a turn
            stand, running = band.lane(visit.track), min(running, 2 * band.passing_time * max(1, stretch))
        share = abs(stand - near) / (abs(stand - near) + abs(far - stand) or 1)
        arrival, departure = visit.start + running * share, visit.end - running * (1 - share)
        if visit.inside:  # it stands during each of the operations in which it is held up
            arrival = min(arrival, visit.inside[0].start)
            departure = max(departure, visit.inside[-1].since + visit.inside[-1].duration)
        if visit.outside:
            points.append((visit.outside[0].start, near))
        points += [(visit.start, near), (arrival, stand), (departure, stand), (visit.end, far)]
        strokes += [((hold_up.start, near), (hold_up.end, near)) for hold_up in visit.outside]
        for hold_up in visit.inside:
            end = min(hold_up.end, departure)
            strokes.append(((end - hold_up.duration, stand), (end, stand)))
    return Path(points, strokes)


def _visitors(lines: list[Line], trains: Iterable[Iterable[Operation]]) -> Counter[tuple[int, int]]:
    """Return the number of trains that have an operation in each place."""
    where = locate(lines)
    visitors: Counter[tuple[int, int]] = Counter()
    for train in trains:
        visitors.update(
            {where[name] for operation in train for name, _ in operation.resources if name in where}
        )
    return visitors


def _passing_times(problem: Problem, lines: list[Line]) -> dict[tuple[int, int], float]:
    """Return the lower quartile of the minimum durations of the operations that enter each place."""
    where = locate(lines)
    durations = defaultdict(list)
    for train in problem.trains:
        for operation in train:
            held = {use.resource for use in operation.resources}
            for successor in (train[index] for index in operation.successors):
                entered = {
                    where[name] for name, _ in successor.resources if name in where and name not in held
                }
                for place in entered:
                    durations[place].append(successor.min_duration / len(entered))
    return {place: sorted(times)[len(times) // 4] for place, times in durations.items()}
