"""Arrows with notes, bowed where a straight one would hide another."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from lbbd.plotting import canvas

Spot = tuple[int, int]
"""A column or a time, and a row."""

_BOW = 18
"""How far the middle of a bowed arrow lies to the right of its way, in points. It clears a node."""


@dataclass(frozen=True)
class Arrow:
    tail: Spot
    head: Spot
    colour: str
    is_bowed: bool

    def draw(self, ax: Axes, width: float, gap: float) -> None:
        """Draw the arrow, and leave ``gap`` points free at each end."""
        length = np.hypot(*self._in_points(ax))
        style = {
            "arrowstyle": "-|>",
            "color": self.colour,
            "linewidth": width,
            "shrinkA": gap,
            "shrinkB": gap,
        }
        if self.is_bowed and length:
            style["connectionstyle"] = f"arc3,rad={2 * _BOW / length}"
        ax.annotate("", self.head, self.tail, arrowprops=style, zorder=3)

    def write(self, ax: Axes, text: str) -> None:
        """Write beside the arrow; off its middle between rows, because that is where two arrows cross."""
        across, rows = np.subtract(self.head, self.tail)
        share = (0.7 if self.colour == canvas.RED else 0.3) / abs(rows) if rows else 0.5
        offset, alignment = ((5.0, -3.0), "left") if rows else ((0.0, 9.0), "center")
        if self.is_bowed and (across or rows):
            x, y = self._in_points(ax)
            right = np.array([y, -x]) / np.hypot(x, y) * (4 * share * (1 - share) * _BOW + 7)
            offset = (right[0], right[1] - 3)
            alignment = "center" if not rows else "left" if right[0] > 0 else "right"
        ax.annotate(
            canvas.literal(text),
            (self.tail[0] + share * across, self.tail[1] + share * rows),
            offset,
            textcoords="offset points",
            ha=alignment,
            color=self.colour,
            fontsize=canvas.SMALL,
            path_effects=canvas.HALO,
            zorder=6,
        )

    def _in_points(self, ax: Axes) -> np.ndarray:
        tail, head = ax.transData.transform([self.tail, self.head])
        return (head - tail) * 72 / ax.figure.dpi


def crosses_any(tail: Spot, head: Spot, spots: Iterable[Spot]) -> bool:
    """Tell whether one of the spots lies on the straight way from ``tail`` to ``head``."""
    (x0, y0), (x1, y1), (first, last) = tail, head, sorted([tail, head])
    return any(first < (x, y) < last and (x - x0) * (y1 - y0) == (y - y0) * (x1 - x0) for x, y in spots)
