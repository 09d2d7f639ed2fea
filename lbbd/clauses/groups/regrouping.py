"""Looks for two better halves for a group whose proof is going to be long.

The work of a round grows exponentially with what the bounds of the halves leave of its cap, and the greedy
merges that made them are often a few moves from far better ones. So it pays to move trains across.
"""

from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from lbbd.clauses.groups.forest import Forest
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.tuning import TUNING

Join = Callable[[Sequence[GroupState]], Generator[None, None, GroupState | None]]
"""Merges some groups into one and solves it, or gives up if that is hard."""


class _Move(NamedTuple):
    piece: GroupState
    source: GroupState
    target: GroupState


def is_due(group: GroupState) -> bool:
    """It is tried once, after the first long round."""
    is_long = any(work >= TUNING.work_before_regrouping for _, work in group.rounds)
    return is_long and not (group.is_regrouped or group.is_solved) and len(group.large_parts()) == 2


def regroup(
    forest: Forest, group: GroupState, join: Join, adopt: Callable[[GroupState], None]
) -> Iterator[None]:
    """Make moves while they raise the halves' bounds. After each, ``adopt`` gets the new group of all."""
    work_limit, group.is_regrouped = forest.work + TUNING.work_for_regrouping, True
    halves = group.large_parts()
    others = _without(group, halves[0].trains | halves[1].trains)
    for half in halves:
        yield from forest.minimise(half)  # A snapshot has no plans of parts.
    tried: Counter[frozenset[int]] = Counter()
    failed: set[_Move] = set()
    while forest.work < work_limit:
        if not (moves := [move for move in _ranked_moves(forest, halves) if move not in failed]):
            return
        # A piece gets its second try only after all others have had their first.
        move = min(moves, key=lambda each: tried[each.piece.trains])
        tried[move.piece.trains] += 1
        if (better := (yield from _try(forest, move, join))) is None:
            failed.add(move)
        else:
            halves = [better[half] for half in halves]
            regrouped = reduce(forest.merged, [*halves, *others])
            regrouped.rounds, regrouped.is_regrouped = group.rounds, True
            adopt(regrouped)


def _ranked_moves(forest: Forest, halves: Sequence[GroupState]) -> list[_Move]:
    """Rank the small subtrees of each half by how much their trains are in the way of the other half."""
    trains = halves[0].trains | halves[1].trains
    plans = [half.plan for half in halves if half.plan is not None]
    firsts, seconds, lengths = forest.master.overlaps(trains, plans)
    overlap = np.bincount(np.append(firsts, seconds), np.tile(lengths, 2), max(trains) + 1)
    scores = {
        _Move(piece, source, target): overlap[list(piece.trains)].sum() / len(piece.trains)
        for source, target in (halves, halves[::-1])
        for piece in _subtrees(source)
        if len(piece.trains) <= TUNING.largest_move
        and len(piece.trains) + len(target.trains) <= TUNING.largest_half * len(trains)
    }
    return sorted((move for move in scores if scores[move] > 0), key=lambda move: -scores[move])


def _try(
    forest: Forest, move: _Move, join: Join
) -> Generator[None, None, dict[GroupState, GroupState] | None]:
    """Return what each half becomes, if their bounds then add up to more."""
    piece, source, target = move
    if (smaller := (yield from join(_without(source, piece.trains)))) is None:
        return None
    to_beat = source.bound + target.bound - smaller.bound
    if forest.plans.cost_of(target.trains | piece.trains) <= to_beat:
        return None
    larger = yield from join([target, piece])
    return {source: smaller, target: larger} if larger is not None and larger.bound > to_beat else None


def _subtrees(group: GroupState) -> Iterator[GroupState]:
    due = list(group.parts)
    while due:
        yield (part := due.pop())
        due += part.parts


def _without(group: GroupState, trains: frozenset[int]) -> list[GroupState]:
    """Return the largest subtrees that have none of some trains."""
    due, rest = [group], []
    while due:
        if (part := due.pop()).trains.isdisjoint(trains):
            rest.append(part)
        else:
            due += part.parts
    return rest
