"""Ticks that are chosen when a figure is drawn, so that their labels fit at whatever size it has by then."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import Formatter, Locator, MaxNLocator, NullLocator

from lbbd.model.clock import Clock, hours_minutes_seconds, readings

_DIGIT = 0.64
"""The width of a digit, as a share of the font size."""
_MINUTE, _HOUR, DAY = 60, 3600, 86400
CLOCK_STEPS = (
    *(unit * count for unit in (1, _MINUTE) for count in (1, 2, 5, 10, 15, 30)),
    *(_HOUR * count for count in (1, 2, 3, 6, 12)),
)


class Labels(Formatter):
    """Labels each tick by a function. With no lambda in it, a figure can be pickled."""

    def __init__(self, label: Callable[[float], str | None]) -> None:
        self._label = label

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._label(x) or ""


class Times(Locator):
    """As many round times as have room for their labels. With a ``clock``, they are round on it."""

    def __init__(self, label: Callable[[float], str], clock: Clock = None) -> None:
        self._label, self._clock = label, clock

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A figure that version 0.2 pickled has the time of a midnight in place of a clock."""
        midnight = state.pop("_midnight", None)
        vars(self).update(
            {"_clock": None if midnight is None else hours_minutes_seconds(-midnight % DAY)} | state
        )

    def __call__(self) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        low, high = sorted(self.axis.get_view_interval())
        times: Sequence[float] = []
        for most in range(10, 0, -1):
            times = [time for time in self._round_times(low, high, most) if low <= time <= high] or times
            width = (max(map(len, map(self._label, times)), default=0) + 1.5) * _DIGIT * _font_size(self.axis)
            if len(times) < 2 or min(np.diff(times)) / (high - low) * _length(self.axis) >= width:
                return times
        return times[:1]

    def _round_times(self, low: float, high: float, most: int) -> Sequence[float]:
        if self._clock is None:
            return MaxNLocator(most, steps=[1, 2, 2.5, 5, 10], integer=True).tick_values(low, high)
        least = (high - low) / most
        step = next((step for step in CLOCK_STEPS if step >= least), DAY * math.ceil(least / DAY))
        # Summer time moves midnight, so each stretch of the axis has round times of its own.
        times: list[float] = []
        for midnight in {
            midnight_at(self._clock, round(time)) for time in np.linspace(low, high, 2 * most + 1)
        }:
            first = math.ceil((low - midnight) / step) * step + midnight
            times += (
                t for t in range(first, math.floor(high) + 1, step) if midnight_at(self._clock, t) == midnight
            )
        return sorted(times)


def midnight_at(clock: Clock, time: int) -> int:
    """Return when the day of time 0 began, as reckoned back from what the clock shows at a time."""
    origin, shown = map(readings(clock), (0, time))
    if isinstance(origin, datetime) and isinstance(shown, datetime):
        shown = shown.replace(tzinfo=None) - datetime(origin.year, origin.month, origin.day)
    assert not isinstance(shown, datetime)
    return time - math.floor(shown.total_seconds())


class Rows(Locator):
    """As many of some positions as have room for a line of text. Earlier ones go first."""

    def __init__(self, positions: Sequence[float]) -> None:
        self._positions = positions

    def __call__(self) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        spacing = np.ptp(self.axis.get_view_interval()) * 1.15 * _font_size(self.axis) / _length(self.axis)
        kept: list[float] = []
        for position in self._positions:
            if all(abs(position - other) >= spacing for other in kept):
                kept.append(position)
        return kept


class _Decades(Locator):
    """The densest of some round subdivisions of the powers of ten that has room for its labels."""

    def __call__(self) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        low, high = sorted(self.axis.get_view_interval())
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        widest = max(len(_plain(10.0**power)) for power in powers) + 1
        room = _font_size(self.axis) * (widest * _DIGIT if _is_horizontal(self.axis) else 1.6)
        decade = _length(self.axis) / math.log10(high / low)
        choices = ((1, 1.2, 1.5, 2, 3, 4, 5, 6, 8), (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))
        for digits in choices:
            if decade * np.diff(np.log10([*digits, 10])).min() >= 1.3 * room:
                return [digit * 10.0**power for power in powers for digit in digits]
        return [10.0**power for power in powers[:: math.ceil(room / decade)]]

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        if not 0 < v0 <= v1 < math.inf:
            return 1, 10
        return (v0 / 2, v1 * 2) if v0 == v1 else (v0, v1)


def logarithmic(axis: Axis) -> None:
    """Give an axis a logarithmic scale, with plain numbers as labels."""
    (axis.axes.set_xscale if _is_horizontal(axis) else axis.axes.set_yscale)("log")
    axis.set_major_locator(_Decades())
    axis.set_major_formatter(Labels(_plain))
    axis.set_minor_locator(NullLocator())


def _plain(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:g}"


def _is_horizontal(axis: Axis) -> bool:
    return axis is axis.axes.xaxis


def _length(axis: Axis) -> float:
    """Return the length of an axis in points."""
    box = axis.axes.bbox
    return max(1, (box.width if _is_horizontal(axis) else box.height) * 72 / axis.axes.figure.dpi)


def _font_size(axis: Axis) -> float:
    font: FontProperties = axis.majorTicks[0].label1.get_fontproperties()
    return font.get_size_in_points()
