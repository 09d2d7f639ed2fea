"""Distances along the line, and the path of a train over them.

The format has no lengths, so a place is as long as the quicker trains take to pass it. Places that
very many trains use are stretched, to give their lines room.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from lbbd.model import Problem
from lbbd.plotting.line_order import Line, locate
from lbbd.plotting.selection import Step

Point = tuple[float, float]
"""A time and a distance."""

_BUSY = 40
"""The number of trains above which a place is stretched."""


@dataclass(frozen=True)
class Band:
    """The stretch of the distance axis that a place takes."""

    line: int
    tracks: list[str]
    low: float
    high: float
    passing_time: float

    def lane(self, track: str) -> float:
        """Return where a train stands on one of the parallel tracks."""
        return self.low + (self.high - self.low) * (self.tracks.index(track) + 0.5) / len(self.tracks)


@dataclass
class _Visit:
    """A train's time in one place."""

    band: Band
    track: str
    start: float
    end: float
    min_duration: int


class TrackPlan:
    """The places of some lines, laid end to end on one axis."""

    def __init__(self, problem: Problem, lines: list[Line]) -> None:
        passing = _passing_times(problem, lines)
        typical = fmean(passing.values() or [0]) or 1
        traffic = _traffic(problem, lines)
        self.bands: list[Band] = []
        self.band_of: dict[str, Band] = {}
        position = 0.0
        for number, line in enumerate(lines):
            for index, place in enumerate(line):
                time = passing.get((number, index), 0)
                length = max(time, 0.1 * typical * min(len(place), 6))
                length *= max(1, traffic[number, index] / _BUSY) ** 0.7
                self.bands.append(Band(number, place, position, position + length, time))
                self.band_of |= dict.fromkeys(place, self.bands[-1])
                position += length
            position += 0.015 * typical * len(passing)

    def bands_between(self, low: float, high: float) -> list[Band]:
        """Return the places of a range of distances. The far end of a line belongs to its last place."""
        touched = [band for band in self.bands if band.high >= low and band.low <= high]
        return [band for band in touched if band.high > low] or touched

    def paths(self, route: list[Step]) -> list[list[Point]]:
        """Return a train's path, in a piece for each line that it runs on."""
        pieces: list[list[_Visit]] = []
        held: set[str] = set()
        visit = None
        for _, operation, start, end in route:
            names = [use.resource for use in operation.resources if use.resource in self.band_of]
            acquired = sorted(set(names) - held, key=lambda name: (self.band_of[name].low, name))
            held = set(names)
            track = acquired[len(acquired) // 2] if acquired else None
            if track is not None and (visit is None or self.band_of[track] is not visit.band):
                band = self.band_of[track]
                if not pieces or pieces[-1][-1].band.line != band.line:
                    pieces.append([])
                visit = _Visit(band, track, start, start, 0)
                pieces[-1].append(visit)
            if not names:
                visit = None
            elif visit is not None:
                visit.end = end if end < math.inf else start + operation.min_duration
                visit.min_duration += operation.min_duration
        return [_trace(piece) for piece in pieces]


def _trace(visits: list[_Visit]) -> list[Point]:
    """Run through each place at full speed, and stand on the track, or at the signal at its end."""
    onward = [after.band.low >= before.band.low for before, after in pairwise(visits)] or [True]
    points: list[Point] = []
    for index, visit in enumerate(visits):
        band = visit.band
        near = band.low if onward[max(index - 1, 0)] else band.high
        far = band.high if onward[min(index, len(onward) - 1)] else band.low
        if index + 1 < len(visits) and visits[index + 1].start == visit.end and len(band.tracks) == 1:
            following = visits[index + 1].band
            far = following.low if onward[index] else following.high
        stand, running = far, float(visit.min_duration)
        if len(band.tracks) > 1:  # the minimum duration may include a stop
            stand, running = band.lane(visit.track), min(running, 2 * band.passing_time)
        share = abs(stand - near) / (abs(stand - near) + abs(far - stand) or 1)
        arrival, departure = visit.start + running * share, visit.end - running * (1 - share)
        points += [(visit.start, near), (arrival, stand), (departure, stand), (visit.end, far)]
    return points


def _traffic(problem: Problem, lines: list[Line]) -> Counter[tuple[int, int]]:
    """Return the number of trains that may use each place."""
    where = locate(lines)
    traffic: Counter[tuple[int, int]] = Counter()
    for train in problem.trains:
        traffic.update(
            {where[name] for operation in train for name, _ in operation.resources if name in where}
        )
    return traffic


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
