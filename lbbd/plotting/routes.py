"""A train's graph of operations, with the route that it takes."""

import math
from collections import Counter
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from lbbd.model import Problem, Solution, Train
from lbbd.plotting import canvas
from lbbd.plotting.selection import check_train, routes


def plot_routes(
    problem: Problem, train: int, solution: Solution | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw a train's operations from entry to exit, with the route of ``solution`` in blue.

    A long graph wraps like text. An operation with a cost is a square.
    """
    operations = problem.trains[check_train(problem, train)]
    route = [] if solution is None else [step.number for step in routes(problem, solution, [train])[train]]
    columns, lanes = _arrange(operations, route)
    row_count = math.ceil((max(columns) + 1) / 32)
    per_row = math.ceil((max(columns) + 1) / row_count)
    rows = [column // per_row for column in columns]
    depths = [max(lane for lane, row in zip(lanes, rows, strict=True) if row == i) for i in range(row_count)]
    tops = np.cumsum([0, *(depth + 1.8 for depth in depths)])

    ax = canvas.axes(ax, (11, min(11, 1.2 + 0.35 * tops[-1])))
    ax.set(xlim=(-0.6, per_row - 0.4), ylim=(tops[-1] - 1, -0.8))
    width, height = canvas.size_in_points(ax)
    diameter = min(26, 0.78 * width / per_row, 0.88 * height / tops[-1])

    taken = set(pairwise(route))
    arcs = [(tail, head) for tail, operation in enumerate(operations) for head in operation.successors]
    for chosen, colour, thickness in ((False, canvas.GREY, 0.7), (True, canvas.BLUE, 2.2)):
        curves = []
        for tail, head in (arc for arc in arcs if (arc in taken) == chosen):
            span = columns[head] - columns[tail]
            share = np.linspace(0, 1, 8 * span + 1)
            bow = 0 if chosen or span == 1 else 0.55 * np.sqrt(np.sin(np.pi * share).clip(0))
            x, y = columns[tail] + span * share, lanes[tail] + (lanes[head] - lanes[tail]) * share + bow
            curves += [np.c_[x - row * per_row, y + tops[row]] for row in range(rows[tail], rows[head] + 1)]
        ax.add_collection(
            LineCollection(curves, colors=colour, linewidths=thickness, zorder=1), autolim=False
        )

    costly = {component.operation for component in problem.objective if component.train == train}
    for index in range(len(operations)):
        spot = columns[index] % per_row, lanes[index] + tops[rows[index]]
        face, edge, ink = (
            (canvas.BLUE, canvas.BLUE, "white") if index in route else ("white", canvas.GREY, "black")
        )
        ax.plot(*spot, "s" if index in costly else "o", markersize=diameter, mfc=face, mec=edge, mew=0.7)
        ax.text(
            *spot, str(index), color=ink, fontsize=min(9, 0.46 * diameter), ha="center", va="center_baseline"
        )
    ax.set_axis_off()
    ax.set_title(
        f"train {train}: {len(operations)} operations" + f", {len(route)} on its route" * bool(route)
    )
    return ax


def _arrange(operations: Train, route: list[int]) -> tuple[list[int], list[int]]:
    """Return each operation's column (its longest way from the entry) and lane. Lane 0 is the route's."""
    columns = [0] * len(operations)
    for index, operation in enumerate(operations):
        for successor in operation.successors:
            columns[successor] = max(columns[successor], columns[index] + 1)
    lanes, filled = [], Counter[int]()
    for index, column in enumerate(columns):
        lanes.append(0 if index in route else filled[column] + bool(route))
        filled[column] += index not in route
    return columns, lanes
