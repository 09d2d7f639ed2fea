"""Infer the order of the resources along the line, from which ones follow one another.

A train's operations fall into stages, and the resources of one stage are alternatives: parallel tracks.
The train with most resources lays out the first line, with a place per stage. Every other train is then
aligned with the places that it shares, and adds its own resources beside them, between them, or on a
branch line.
"""

from collections.abc import Iterator
from itertools import groupby, product
from typing import NamedTuple

import networkx as nx

from lbbd.model import Problem, Train

Place = list[str]
Line = list[Place]

_SLACK = 3
"""The number of stages by which two ways may differ and still count as the same stretch of line."""


class _Move(NamedTuple):
    """A step from one operation to the next, with an arc from each resource held to each that is taken."""

    operation: int
    successor: int
    arcs: list[tuple[str, str]]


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
    """Group a train's resources so that every route takes the groups in order."""
    follows = _successions(train)
    levels = _levels(follows)
    by_stage = sorted(follows, key=levels.__getitem__)
    return [list(names) for _, names in groupby(by_stage, key=levels.__getitem__)]


def _levels(follows: nx.DiGraph) -> dict[str, int]:
    """Count along the longest way, and spread each shorter one evenly over the stretch beside it."""
    order = list(nx.topological_sort(follows))
    earliest = {
        name: level for level, names in enumerate(nx.topological_generations(follows)) for name in names
    }
    latest: dict[str, int] = {}
    to_spread: dict[str, int] = {}  # the resources from this one on, until its way joins a longer one
    for name in reversed(order):
        latest[name] = min((latest[after] - 1 for after in follows[name]), default=earliest[name])
        ahead = max((to_spread[after] for after in follows[name]), default=0)
        to_spread[name] = ahead + 1 if latest[name] > earliest[name] else 0
    levels: dict[str, int] = {}
    for name in order:
        least = max((levels[before] + 1 for before in follows.pred[name]), default=latest[name])
        levels[name] = least + round((latest[name] - least) / (to_spread[name] + 1))
    return levels


def _successions(train: Train) -> nx.DiGraph:
    """Return a graph with an arc between two resources that the train may take one just after the other.

    Arcs point the way in which the train sets out, also where it has turned back, so they form no circle.
    """
    follows = nx.DiGraph()
    follows.add_nodes_from(use.resource for operation in train for use in operation.resources)
    moves = list(_moves(train))
    forward = follows.copy()
    forward.add_edges_from(arc for move in moves for arc in move.arcs)
    if nx.is_directed_acyclic_graph(forward):
        return forward

    passed: list[set[str]] = [set() for _ in train]
    heads_back: dict[int, bool] = {}
    for index, successor, arcs in moves:
        passed[successor] |= passed[index] | {use.resource for use in train[index].resources}
        is_back = heads_back.get(index, False)
        for name, new in arcs:
            if new in passed[index] and nx.has_path(follows, name, new):
                is_back = False
            elif new in passed[index] and nx.has_path(follows, new, name):
                is_back = True
        heads_back[successor] = is_back and heads_back.get(successor, True)
        for name, new in arcs:
            tail, head = (new, name) if is_back else (name, new)
            if not nx.has_path(follows, head, tail):
                follows.add_edge(tail, head)
    return follows


def _moves(train: Train) -> Iterator[_Move]:
    before: list[set[str]] = [set() for _ in train]
    for index, operation in enumerate(train):
        last = {use.resource for use in operation.resources} or before[index]
        for successor in operation.successors:
            before[successor] |= last
            acquired = {use.resource for use in train[successor].resources} - last
            yield _Move(index, successor, sorted(product(last, acquired)))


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
