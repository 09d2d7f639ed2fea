"""The delay of each train."""

from matplotlib.axes import Axes

from lbbd.model import Problem, Solution
from lbbd.plotting import canvas
from lbbd.tables import schedule_frame


def plot_delays(problem: Problem, solution: Solution, *, most: int = 30, ax: Axes | None = None) -> Axes:
    """Draw a bar per train for its largest delay past a threshold, with the cost that the train pays.

    Parameters
    ----------
    problem, solution
        A problem and a valid schedule of it.
    most
        The number of trains to show, worst first.
    ax
        The axes to draw on, which are returned. The default is a new figure.
    """
    trains = schedule_frame(problem, solution).groupby("train").agg({"delay": "max", "cost": "sum"}).fillna(0)
    worst = trains.sort_values(["delay", "cost"], ascending=False).head(most)
    ax = canvas.axes(ax, (8, 1.5 + 0.2 * len(worst)))
    bars = ax.barh(range(len(worst)), worst["delay"].astype(float), color=canvas.BLUE)
    notes = [
        f"{delay:,}" if cost == delay else f"{delay:,} (cost {cost:,})"
        for delay, cost in zip(worst["delay"], worst["cost"], strict=True)
    ]
    ax.bar_label(bars, notes, padding=3, fontsize=canvas.SMALL)
    ax.set_yticks(range(len(worst)), map(str, worst.index), fontsize=canvas.SMALL)
    ax.set(xlim=(0, 1.2 * max([1, *worst["delay"]])), ylim=(max(len(worst), 1) - 0.4, -0.6), xlabel="delay")
    ax.set_ylabel("train" if len(worst) == len(trains) else f"train (the {len(worst)} most delayed)")
    late = int((trains["delay"] > 0).sum())
    ax.set_title(f"{late} of {len(trains)} trains are late; the schedule costs {trains['cost'].sum():,}")
    return ax
