"""Seeded random lines with sidings and delays. Times are in seconds."""

import random
from typing import NamedTuple

from lbbd.model import Builder, InputError, Problem
from lbbd.model.fields import natural


class _Kind(NamedTuple):
    name: str
    pace: int  # running time, in percent of an express train's
    dwell: int
    rate: int  # cost per second of delay


class _Step(NamedTuple):
    durations: dict[str, int]
    is_station: bool


_KINDS = (_Kind("express", 100, 20, 3), _Kind("local", 120, 60, 2), _Kind("freight", 150, 30, 1))
_RUNNING_TIMES = (150, 330)
_SIDING_LOSS = 30
_RELEASE_TIME = 20
_SUPPLEMENT = 5  # percent of the running time that the timetable adds
_DELAYED_SHARE = 0.4


def generate_line(
    trains: int = 8,
    stations: int = 6,
    *,
    double_track: bool = False,
    interval: int = 900,
    max_delay: int = 600,
    seed: int = 0,
) -> Problem:
    """Return a line on which express, local and freight trains run from end to end in both directions.

    Trains may wait outside the line, so there is always a schedule. Each pays for reaching the far
    end later than its timetable, which takes no account of the other trains: 3, 2 or 1 a second.

    Parameters
    ----------
    trains
        How many trains. They alternate in direction.
    stations
        How many stations, at least 2. Each has a siding, which takes 30 s longer, beside its main track or
        tracks. One block lies between two stations.
    double_track
        Whether each direction has its own main track. The sidings are always shared.
    interval
        The mean time between two trains in one direction. A shorter one makes the problem harder.
    max_delay
        The largest delay at the start. About 40% of the trains have one.
    seed
        The same arguments give the same problem.

    Returns
    -------
    Problem
        Its times are in seconds.

    Examples
    --------
    >>> lbbd.generate_line(trains=4, stations=3, seed=1).names
    ('freight 0', 'local 1', 'express 2', 'local 3')
    """
    trains, stations = natural(trains, "trains"), natural(stations, "stations")
    interval, max_delay = natural(interval, "interval"), natural(max_delay, "max_delay")
    if stations < 2:
        raise InputError(f"stations: a line needs at least 2, found {stations}")
    rng = random.Random(natural(seed, "seed"))
    running_times = [_draw(rng, *_RUNNING_TIMES) for _ in range(stations - 1)]
    builder = Builder()
    for number in range(trains):
        kind = _KINDS[_draw(rng, 0, len(_KINDS) - 1)]
        planned = number // 2 * interval + _draw(rng, 0, interval // 2)
        delay = _draw(rng, 0, max_delay) if rng.random() < _DELAYED_SHARE else 0
        steps = _steps(kind, running_times, number % 2 == 0, double_track)
        _add_train(builder, f"{kind.name} {number}", kind, steps, planned, delay)
    return builder.build()


def _steps(kind: _Kind, running_times: list[int], outbound: bool, double_track: bool) -> list[_Step]:
    """Return the stations and the blocks between them, in the order in which a train meets them."""
    side = (" up" if outbound else " down") if double_track else ""
    steps = []
    for station in range(1, len(running_times) + 2):
        tracks = {f"S{station} main{side}": kind.dwell, f"S{station} siding": kind.dwell + _SIDING_LOSS}
        steps.append(_Step(tracks, is_station=True))
        if station <= len(running_times):
            block = {f"S{station}-S{station + 1}{side}": running_times[station - 1] * kind.pace // 100}
            steps.append(_Step(block, is_station=False))
    return steps if outbound else steps[::-1]


def _add_train(
    builder: Builder, name: str, kind: _Kind, steps: list[_Step], planned: int, delay: int
) -> None:
    train = builder.train(name, start=planned + delay)
    for durations, is_station in steps:
        # Passengers rely on a local train not to leave a station early.
        earliest = planned if kind.name == "local" and not is_station else 0
        train.section(durations, earliest=earliest, release_time=_RELEASE_TIME)
        planned += min(durations.values()) * (100 + _SUPPLEMENT) // 100
    train.delay_cost(planned, kind.rate)


def _draw(rng: random.Random, low: int, high: int) -> int:
    """Draw from ``low`` to ``high``. Only ``random()`` gives the same numbers in every Python version."""
    return low + int(rng.random() * (high - low + 1))
