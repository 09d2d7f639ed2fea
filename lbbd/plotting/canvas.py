"""What the pictures share: axes, colours and labels."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import zip_longest
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lbbd.model.clock import Clock, has_clock, time_format
from lbbd.plotting import fonts, ticks
from lbbd.plotting.fonts import literal

BLUE, RED, YELLOW, GREY, FAINT = "#0b63a8", "#d1451b", "#ffc933", "#8a929b", "#e3e7eb"
PALETTE = (BLUE, RED, "#1b8a5a", "#8552b5", "#c98a00", "#00a0b0", "#c93d8d", "#7a5234", "#7f9a12", "#39434d")
SMALL = 8
"""The font size of labels, in points."""
MOST_NAMED_TRAINS = 50
MOST_KEYS_INSIDE = 5

Window = tuple[float, float]


def axes(ax: Axes | None, size: tuple[float, float] = (11, 6.5)) -> Axes:
    """Return ``ax``, or the axes of a new figure of ``size`` inches."""
    if ax is None:
        import matplotlib.pyplot as plt  # late, so that a caller with axes of their own needs no GUI backend

        _, ax = plt.subplots(figsize=size, layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def finish(ax: Axes) -> Axes:
    """Set up the fonts of a picture that is complete, and return its axes."""
    fonts.add_fallbacks(ax)
    fonts.embed_true_type(figure_of(ax))
    return ax


def figure_of(ax: Axes) -> Figure:
    figure = ax.figure
    while not isinstance(figure, Figure):
        figure = figure.figure
    return figure


def curve(index: int) -> dict[str, Any]:
    """Return a style that tells one curve from the others, in black and white too."""
    dashes = ("-", "--", "-.", ":")[(index + index // len(PALETTE)) % 4]
    return {"color": colour(index), "linestyle": dashes, "linewidth": 1.3}


def marker(index: int) -> str:
    return "os^Dvx+"[index % 7]


def legend(ax: Axes, keys: Mapping[Any, Artist], above: bool = False) -> None:
    """Name a few keys where they cover least. More go above the axes, in as many columns as fit."""
    names = list(map(literal, keys))
    style: dict[str, Any] = {
        "fontsize": SMALL,
        "handlelength": 1.8,
        "handletextpad": 0.5,
        "labelspacing": 0.3,
    }
    if above or len(keys) > MOST_KEYS_INSIDE:
        room, widths = 1.03 * size_in_points(ax)[0], [SMALL * (0.55 * len(name) + 3.1) for name in names]
        columns = len(names) if sum(widths) <= room else max(1, int(room / max(widths)))
        style |= {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": columns, "columnspacing": 0.8}
        style |= {"frameon": False, "borderaxespad": 0.1, "borderpad": 0.1}
    else:
        style |= {"loc": "best", "edgecolor": "none", "framealpha": 0.7}
    ax.legend(keys.values(), names, **style)


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def size_in_points(ax: Axes) -> tuple[float, float]:
    box, scale = ax.get_window_extent(), 72 / ax.figure.dpi
    return box.width * scale, box.height * scale


def is_narrow(ax: Axes) -> bool:
    """Tell whether the axes are about as wide as a column of a paper, where words must be few."""
    return size_in_points(ax)[0] < 300


def set_title(ax: Axes, text: str) -> None:
    ax.set_title(literal(text), fontsize=SMALL + 1 if is_narrow(ax) else None, wrap=True)


def abbreviations(texts: Iterable[str], most: int) -> dict[str, str]:
    """Return a short form of each text that has more than ``most`` letters. No two texts look the same.

    A text keeps its two ends, or else the part in which it differs. If neither tells it apart, it gets none.
    """
    distinct, half = dict.fromkeys(texts), most // 2
    alike = defaultdict(list)
    for text in distinct:
        if len(text) > most:
            alike[f"{text[:half]}…{text[half - most + 1 :]}"].append(text)
    short = {}
    for ends, group in alike.items():
        common = next((k for k, letters in enumerate(zip_longest(*group)) if len(set(letters)) > 1), 0)
        start = max(half, common - half // 2)
        for text in group:
            short[text] = f"{text[:half]}…{text[start : start + most - half - 2]}…" if group[1:] else ends
    uses = Counter(short.get(text, text) for text in distinct)
    return {text: form for text, form in short.items() if uses[form] == 1}


def label_rows(ax: Axes, rows: Sequence[tuple[float, str]]) -> None:
    """Label the y axis with as many of ``rows`` (position, text) as fit. Earlier ones go first."""
    short = abbreviations((text for _, text in rows), 16 if is_narrow(ax) else 40)
    texts = {row: literal(short.get(text, text)) for row, text in rows}
    ax.tick_params(axis="y", labelsize=SMALL)
    ax.yaxis.set_major_locator(ticks.Rows(list(texts)))
    ax.yaxis.set_major_formatter(ticks.Labels(texts.get))


def time_axis(ax: Axes, window: Window, clock: Clock = None) -> None:
    """Show the instance's own times in full, or those of a clock, so that a window can be read off."""
    ax.set_xlim(*window)
    label = partial(_time_label, clock, window[1] - window[0])
    date = time_format(clock)(window[0]).rpartition(" ")[0]
    ax.xaxis.set_major_locator(ticks.Times(label, clock if has_clock(clock) else None))
    ax.xaxis.set_major_formatter(ticks.Labels(label))
    ax.set_xlabel(f"time, from {date}" if date else "time")
    ax.grid(axis="x", color=FAINT, linewidth=0.6)
    ax.set_axisbelow(True)


def _time_label(clock: Clock, span: float, time: float) -> str:
    """Show as much of a clock as tells the ticks apart. There are at most ten of them in ``span``."""
    date, _, reading = time_format(clock)(time).rpartition(" ")
    reading = re.sub(r"^(-?\d+:\d\d):00", r"\1", reading) if span >= 600 else reading
    if not date or span <= ticks.DAY:
        return reading
    return date[5:] if span > 5 * ticks.DAY else f"{date[5:]} {reading}"


def default_window(times: Sequence[float]) -> Window:
    """Return a window for a whole schedule, less a few last events that would squeeze all the others."""
    finite = sorted(time for time in times if math.isfinite(time))
    most = finite[: len(finite) - len(finite) // 1000]
    return around(most if most and finite[-1] - most[-1] > (most[-1] - most[0]) / 2 else finite)


def around(times: Sequence[float]) -> Window:
    """Return a window that holds ``times``, with a margin."""
    finite = [time for time in times if math.isfinite(time)] or [0]
    margin = 0.025 * (max(finite) - min(finite)) or 1
    return min(finite) - margin, max(finite) + margin


def say(ax: Axes, text: str) -> None:
    """Explain an empty picture."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY, wrap=True)
