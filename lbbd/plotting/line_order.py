"""Infer the order of the resources along the line, from which ones follow one another.

A train's operations fall into stages, and the resources of one stage are alternatives: parallel tracks.
The train with most resources lays out the first line, with a place per stage. Every other train is then
aligned with the places that it shares, and adds its own resources beside them, between them, or on a
branch line.
"""

from itertools import groupby

from lbbd.model import Problem, Train

Place = list[str]
Line = list[Place]

_SLACK = 3
"""The number of stages by which two ways may differ and still count as the same stretch of line."""


def infer_order(problem: Problem) -> list[list[list[str]]]:
    """Infer the order of the resources along the line.

    Parameters
    ----------
    problem
        Only its routes are read.

    Returns
    -------
    list
        The lines, with the main line first. A line is a list of places in the order in which trains pass
        them, and a place is a list of parallel resources. Any one line can be passed as the ``order`` of
        `plot_time_distance`.
    """
    lines: list[Line] = []
    placed: set[str] = set()
    waiting = [(stages, set().union(*stages)) for stages in map(_stages, problem.trains)]
    while waiting := [(stages, names) for stages, names in waiting if not names <= placed]:
        stages, names = max(waiting, key=lambda train: (bool(train[1] & placed), len(train[1] - placed)))
        _align(stages, lines)
        placed |= names
    return lines


def locate(lines: list[Line]) -> dict[str, tuple[int, int]]:
    """Return the line of each resource, and the index of its place there."""
    return {name: (i, j) for i, line in enumerate(lines) for j, place in enumerate(line) for name in place}


def _stages(train: Train) -> list[Place]:
    """Group a train's resources by the most acquisitions that can come before their own."""
    depth = [0] * len(train)
    stage_of: dict[str, int] = {}
    for index, operation in enumerate(train):
        names = [use.resource for use in operation.resources]
        for name in names:
            stage_of.setdefault(name, depth[index])
        onward = max((stage_of[name] + 1 for name in names), default=0)
        for successor in operation.successors:
            depth[successor] = max(depth[successor], depth[index], onward)
    by_stage = sorted(stage_of, key=stage_of.__getitem__)
    return [list(names) for _, names in groupby(by_stage, key=stage_of.__getitem__)]


def _align(stages: list[Place], lines: list[Line]) -> None:
    """Add the resources of one train that the lines still lack."""
    while True:
        where = locate(lines)
        anchors = [next((where[name] for name in stage if name in where), None) for stage in stages]
        if None not in anchors:
            break
        first = last = anchors.index(None)
        while last < len(stages) and anchors[last] is None:
            last += 1
        behind = [anchor for anchor in reversed(anchors[:first]) if anchor]
        ahead = [anchor for anchor in anchors[last:] if anchor]
        run = [list(stage) for stage in stages[first:last]]
        if behind and ahead and behind[0][0] == ahead[0][0]:
            fitted = _fit_between(run, lines[behind[0][0]], behind[0][1], ahead[0][1])
        else:
            fitted = _fit_beyond(run, lines, behind) or _fit_beyond(run[::-1], lines, ahead)
        if not fitted:
            lines.append(run)
    for stage, anchor in zip(stages, anchors, strict=True):
        assert anchor is not None
        lines[anchor[0]][anchor[1]] += [name for name in stage if name not in where]


def _fit_between(run: list[Place], line: Line, start: int, end: int) -> bool:
    """Lay stages beside the places between two of one line, unless they are a way of their own."""
    if start > end:
        run, start, end = run[::-1], end, start
    between = line[start + 1 : end]
    if len(run) > 2 * len(between) + 2 * _SLACK:
        return False
    if not between:
        line[start + 1 : start + 1] = run
        return True
    for index, stage in enumerate(run):
        between[(2 * index + 1) * len(between) // (2 * len(run))] += stage
    return True


def _fit_beyond(run: list[Place], lines: list[Line], anchors: list[tuple[int, int]]) -> bool:
    """Continue the line of ``anchors`` (nearest first) with stages, unless they branch off it."""
    if not anchors:
        return False
    number, last = anchors[0]
    line = lines[number]
    earlier = [index for other, index in anchors if other == number and index != last]
    forward = earlier[0] < last if earlier else 2 * last >= len(line) - 1
    remaining = line[last + 1 :] if forward else line[:last][::-1]
    if min(len(run), len(remaining)) > _SLACK:
        return False
    for place, stage in zip(remaining, run, strict=False):
        place += stage
    extension = run[len(remaining) :]
    line[:] = line + extension if forward else extension[::-1] + line
    return True
