"""The tree of merges behind a bound."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from lbbd.model import InputError
from lbbd.model.fields import without_iterators
from lbbd.plotting import canvas
from lbbd.plotting.notes import Notes, Position
from lbbd.run.groups import Group, Groups
from lbbd.run.result import Result

Point = tuple[float, float]

_LARGEST_DISC = 20
"""The diameter for the largest amount, in points. All areas are in proportion."""
_MOST_LABELS = 25
_GAP_COLUMN = 1.12
"""Where the gaps stand, as a multiple of the width of the tree."""
_COLOURS = {"bound without a merge": canvas.GREY, "gain of a merge": canvas.BLUE, "gap left": canvas.RED}


def plot_merges(
    result: Result | Mapping[str, Any], *, names: Sequence[str] = (), ax: Axes | None = None
) -> Axes:
    """Draw how the trains were merged into groups, what each merge gained, and where the gap is left.

    A row is a train, and the groups with the largest gaps come first. The discs add up to the cost.

    Parameters
    ----------
    result
        A `Result`, or the object that ``lbbd solve --json`` prints.
    names
        The trains' names, such as ``problem.names``.
    ax
        The axes to draw on, which are returned. The default is a new figure.
    """
    groups, names = _groups_of(result), without_iterators(names)
    count = sum(len(group.trains) for group in groups)
    if names and groups and len(names) != count:
        raise InputError(f"names: there are {len(names)}, but the result has {count} trains")
    # Rows are scarce in a large problem, and a group that pays nothing has nothing to show.
    is_small = count <= canvas.MOST_NAMED_TRAINS
    shown = [group for group in groups if is_small or group.bound or group.gap]
    shown.sort(key=lambda group: (-(group.gap or 0), -group.bound, -len(group.trains)))
    trains, points = _layout(shown)
    ax = canvas.axes(ax, (9, min(11, 2.2 + 0.2 * len(trains))))
    if not shown:
        canvas.say(ax, "no train pays anything" if groups else "the result has no groups")
        ax.set_axis_off()
        return canvas.finish(ax)

    width = max(1.0, *(x for x, _ in points.values()))
    _draw_branches(ax, shown, points, {train: row for row, train in enumerate(trains)})
    _draw_amounts(ax, shown, points, _GAP_COLUMN * width)
    canvas.label_rows(ax, [(row, names[train] if names else str(train)) for row, train in enumerate(trains)])
    powers = range(int(width) + 1)
    ax.set_xticks(powers, [str(2**power) for power in powers])
    ax.xaxis.set_minor_locator(NullLocator())
    margin = 0.5 + 0.015 * len(trains)
    right = (_GAP_COLUMN + 0.14 * bool(shown[0].gap)) * width
    ax.set(xlim=(-0.03 * width, right), ylim=(len(trains) - 1 + margin, -margin))
    ax.set_xlabel("trains in the group")
    hidden = count - len(trains)
    ax.set_ylabel(f"train (without {hidden} whose groups pay nothing)" if hidden else "train")
    bound, gaps = sum(group.bound for group in groups), [group.gap for group in groups]
    gap = "" if None in gaps else f", gap {sum(filter(None, gaps)):,}"
    sources = " and ".join(sorted({str(group.source) for group in groups if group.source}))
    proof = f"bound {bound:,} by {sources}" if sources else f"bound {bound:,}"
    canvas.set_title(ax, f"{len(groups)} group{'s' * (len(groups) > 1)}: {proof}{gap}\n")
    return canvas.finish(ax)


def _groups_of(result: Result | Mapping[str, Any]) -> Groups:
    if isinstance(result, Result):
        return result.groups
    try:
        return Groups(_read(result["groups"], result["parts"]))
    except (KeyError, TypeError, ValueError):
        raise InputError(
            "expected a result with its `groups` and `parts`, as `lbbd solve --json` prints it; "
            "the rows of a sweep have none"
        ) from None


def _read(rows: Sequence[Any], parts: Sequence[Any]) -> list[Group]:
    """Each part comes after its group, and belongs to no other."""
    unclaimed: dict[int, Group] = {}

    def group_of(row: Mapping[str, Any]) -> Group:
        trains = tuple(map(int, row["trains"]))
        own = tuple(unclaimed.pop(position) for position in row["parts"])
        if not trains or (own and sorted(each for part in own for each in part.trains) != sorted(trains)):
            raise ValueError(row)
        cost = None if row["cost"] is None else int(row["cost"])
        facts = {"is_solved": row["is_solved"], "source": row.get("source")}
        return Group(trains=trains, bound=int(row["bound"]), cost=cost, parts=own, **facts)

    for position in reversed(range(len(parts))):
        unclaimed[position] = group_of(parts[position])
    groups = list(map(group_of, rows))
    trains = sorted(train for group in groups for train in group.trains)
    if trains != list(range(len(trains))):
        raise ValueError(trains)
    return groups


def _with_parts(groups: Sequence[Group]) -> Iterator[Group]:
    """Yield each group before its parts, the smallest part first. A tree can be too deep for recursion."""
    due = list(reversed(groups))
    while due:
        yield (group := due.pop())
        due += sorted(group.parts, key=lambda part: -len(part.trains))


def _layout(groups: Sequence[Group]) -> tuple[list[int], dict[int, Point]]:
    """Return the trains in an order in which no branches cross, and the point of each group by its id."""
    every = list(_with_parts(groups))
    trains = [train for group in every if not group.parts for train in group.trains]
    rows = {train: row for row, train in enumerate(trains)}
    points: dict[int, Point] = {}
    for group in reversed(every):
        below = [points[id(part)][1] for part in group.parts] or [rows[train] for train in group.trains]
        points[id(group)] = float(np.log2(len(group.trains))), (min(below) + max(below)) / 2
    return trains, points


def _draw_branches(
    ax: Axes, groups: Sequence[Group], points: Mapping[int, Point], rows: Mapping[int, int]
) -> None:
    branches: dict[bool, list[list[Point]]] = {True: [], False: []}
    for group in _with_parts(groups):
        x = points[id(group)][0]
        ends = [points[id(part)] for part in group.parts] or [(0.0, rows[train]) for train in group.trains]
        branches[bool(group.is_solved)] += [[end, (x, end[1]), points[id(group)]] for end in ends]
    width = 1 if len(rows) <= canvas.MOST_NAMED_TRAINS else 0.5
    for is_solved, lines in branches.items():
        style = "solid" if is_solved else "dashed"
        ax.add_collection(
            LineCollection(lines, colors="#39434d", linewidths=width, linestyles=style, zorder=1)
        )


def _draw_amounts(ax: Axes, groups: Sequence[Group], points: Mapping[int, Point], right: float) -> None:
    """Draw a disc for each share of the cost, and give the largest their figures."""
    every = list(_with_parts(groups))
    alone = [(points[id(group)], group.bound) for group in every if not group.parts and group.bound > 0]
    gains = [(points[id(group)], group.gain) for group in every if group.gain > 0]
    open_groups = [(points[id(group)], group.gap or 0) for group in groups if (group.gap or 0) > 0]
    gaps = [((right, y), gap) for (_, y), gap in open_groups]
    leaders = [[point, (right, point[1])] for point, _ in open_groups]
    ax.add_collection(LineCollection(leaders, colors=canvas.RED, linewidths=0.5, alpha=0.4, zorder=1))

    largest, keys = max((amount for _, amount in alone + gains + gaps), default=1), {}
    for (name, colour), discs in zip(_COLOURS.items(), (alone, gains, gaps), strict=True):
        if discs:
            xs, ys = zip(*(point for point, _ in discs), strict=True)
            areas = [_LARGEST_DISC**2 * (amount / largest) for _, amount in discs]
            ax.scatter(xs, ys, areas, colour, alpha=0.8, linewidths=0, gid=name, zorder=2, clip_on=False)
            keys[name] = Line2D([], [], color=colour, marker="o", linestyle="")
    if not all(group.is_solved for group in every):
        keys["not solved yet"] = Line2D([], [], color="#39434d", linestyle="dashed", linewidth=1)
    if keys:
        canvas.legend(ax, keys, above=True)

    notes = Notes(ax)
    for discs, form, colour in (
        (gaps, "{:,}", canvas.RED),
        (gains, "+{:,}", canvas.BLUE),
        (alone, "{:,}", "#5c646d"),
    ):
        for point, amount in sorted(discs, key=lambda disc: -disc[1])[:_MOST_LABELS]:
            radius = _LARGEST_DISC * (amount / largest) ** 0.5 / 2
            sides = [(1.0, 0.0)] if discs is gaps else [(0.8, 0.6), (0.8, -0.6), (1.0, 0.0)]
            notes.add(form.format(amount), [Position(point, side, radius) for side in sides], color=colour)
