"""The cost and the bound over the time of a solve."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from lbbd.model import InputError
from lbbd.plotting import canvas
from lbbd.result import Result


def plot_convergence(
    result: Result | Mapping[str, Any],
    *,
    best_known: int | None = None,
    label: str | None = None,
    color: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the best cost (solid) and the bound (dashed) over time.

    Parameters
    ----------
    result
        A `Result`, the object that ``lbbd solve --json`` prints, or a row of a sweep.
    best_known
        A value to mark with a dotted line.
    label, color
        Tell this solve from others on the same ``ax``.
    ax
        The axes to draw on, which are returned. The default is a new figure.
    """
    history, runtime = _history(result)
    ax = canvas.axes(ax, (8, 4.5))
    color = color or canvas.colour(sum(line.get_gid() == "cost" for line in ax.lines))
    for name, column, style in (("cost", 1, "-"), ("bound", 2, "--")):
        points = [(point[0], point[column]) for point in history if point[column] is not None]
        if points:
            times, values = zip(*points, (max(runtime, points[-1][0]), points[-1][1]), strict=True)
            text = name if label is None else f"{canvas.literal(label)}: {name}"
            ends = {"marker": "o", "markersize": 3, "markevery": [-1]}
            ax.step(times, values, style, where="post", color=color, label=text, gid=name, **ends)  # type: ignore[arg-type]
    if best_known is not None:
        ax.axhline(best_known, color="black", linestyle=":", linewidth=1, label="best known")
    if not history:
        canvas.say(ax, "no schedule and no bound")
    if ax.lines:
        ax.legend(ax.lines, [str(line.get_label()) for line in ax.lines], frameon=False, fontsize="small")
    ax.update_datalim([(0, 0)])
    ax.autoscale_view()
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.locator_params(axis="y", integer=True)
    ax.set(xlabel="seconds", ylabel="cost")
    ax.grid(color=canvas.FAINT, linewidth=0.6)
    return ax


def _history(result: Result | Mapping[str, Any]) -> tuple[Sequence[Sequence[Any]], float]:
    if isinstance(result, Result):
        return result.history, result.runtime
    try:
        history = [(float(time), _number(cost), _number(bound)) for time, cost, bound in result["history"]]
        return history, float(result["runtime"] or 0)
    except (KeyError, TypeError, ValueError):
        raise InputError(
            "expected a result with a runtime and a history of [time, objective, bound]"
        ) from None


def _number(value: Any) -> float | None:
    return None if value is None else float(value)
