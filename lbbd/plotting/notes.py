"""Texts that keep clear of each other, at whatever size the figure is drawn."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from lbbd.plotting import canvas

_STYLE: dict[str, Any] = {
    "fontsize": canvas.SMALL,
    "path_effects": [withStroke(linewidth=2.5, foreground="white")],
    "zorder": 6,
    "in_layout": False,
}
_PADDING = np.array([4, 1])
"""Added to the width and the height of each text, in points."""


class Position(NamedTuple):
    """A text lies ``gap`` points clear of ``point``, in the direction ``side``. With no side, on it."""

    point: tuple[float, float]
    side: tuple[float, float] = (0, 0)
    gap: float = 0


class Notes(Artist):
    """Just before its texts are drawn, it puts each at its first free position, or hides it if it has none.

    Texts that were added earlier choose first.
    """

    zorder = 0
    strokes: Sequence[Sequence[tuple[float, float]]] = ()
    """The ends of level lines that a text covers only if it has no other position."""

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self._ax = ax
        self._notes: list[tuple[Text, Sequence[Position]]] = []
        self._obstacles: list[tuple[tuple[float, float], float]] = []
        self.set_in_layout(False)
        ax.add_artist(self)

    def add(self, words: str, positions: Sequence[Position], **style: Any) -> None:
        style = _STYLE | style
        text = self._ax.text(*positions[0].point, canvas.literal(words), ha="center", va="center", **style)
        self._notes.append((text, positions))

    def avoid(self, points: Iterable[tuple[float, float]], diameter: float) -> None:
        """Keep the texts off some markers, whose diameter is in points."""
        self._obstacles += [(point, diameter) for point in points]

    def draw(self, renderer: RendererBase) -> None:
        to_screen, scale = self._ax.transData, self._ax.figure.dpi / 72
        frame = self._ax.bbox.padded(4 * scale)
        taken = [
            _box(to_screen.transform(point), np.full(2, size * scale)) for point, size in self._obstacles
        ]
        strokes = [Bbox(to_screen.transform(ends)).padded(3 * scale) for ends in self.strokes]
        for text, positions in self._notes:
            text.set_visible(True)
            size = np.asarray(text.get_window_extent(renderer).size) + _PADDING * scale
            free = []
            for point, side, gap in positions:
                centre = to_screen.transform(point) + np.multiply(side, gap * scale + np.abs(side) @ size / 2)
                if not any(side):  # it still lies on its point if it moves in from the edge
                    centre = np.clip(centre, self._ax.bbox.min + size / 2, self._ax.bbox.max - size / 2)
                box = _box(centre, size)
                if frame.contains(*box.min) and frame.contains(*box.max) and not box.count_overlaps(taken):
                    if not box.count_overlaps(strokes):
                        free = [centre]
                        break
                    free.append(centre)
            text.set_visible(bool(free))
            if free:
                text.set_position(tuple(to_screen.inverted().transform(free[0])))
                taken.append(_box(free[0], size))

    def add_on_path(self, words: str, path: Sequence[tuple[float, float]], colour: str) -> None:
        """Write on a path, as near its start as there is room. The axes must have their limits."""
        points = np.array(path, dtype=float)
        spans = [np.ptp(self._ax.get_xlim()), np.ptp(self._ax.get_ylim())]
        along = np.r_[0, np.cumsum(np.hypot(*(np.diff(points, axis=0) / spans).T))]
        shares = np.linspace(0.15, 0.95, 12) * along[-1]
        xs, ys = (np.interp(shares, along, points[:, axis]) for axis in (0, 1))
        self.add(words, [Position(point) for point in zip(xs, ys, strict=True)], color=colour)


def _box(centre: np.ndarray, size: np.ndarray) -> Bbox:
    return Bbox([centre - size / 2, centre + size / 2])
