"""The tree of sums: groups whose plans collide are merged, until none do and the plans are an optimum.

The bound of each group stays at the root, and prunes in every later merge. This is what lets the master
scale: it never has to find out again, under each decision elsewhere, what some trains must pay.
"""

import math
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain

from lbbd.clauses.groups import regrouping
from lbbd.clauses.groups.forest import Forest
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.tuning import TUNING
from lbbd.model import Event
from lbbd.run.groups import MergeRule, overlap_per_size
from lbbd.run.settings import Settings
from lbbd.structure.restriction import Restriction

_END = object()


class Tree:
    """One order of merges. What takes time yields after each short stretch of work.

    Attributes
    ----------
    groups
        A partition of the trains, which each merge makes coarser.
    merges
        Those of its groups that are under way.
    bound, witnesses
        The best bound so far, and disjoint groups whose bounds add up to it.
    """

    def __init__(
        self, forest: Forest, groups: Iterable[GroupState], merges: Iterable[GroupState] = ()
    ) -> None:
        self.groups, self.merges = list(groups), list(merges)
        self.bound, self.witnesses = 0, list(self.groups)
        self._forest = forest

    def grow(
        self, rule: MergeRule, *, trials: int = 1, together: Iterable[frozenset[int]] = ()
    ) -> Generator[None, None, list[Event]]:
        """Return an optimal schedule.

        Parameters
        ----------
        rule
            Ranks the collisions.
        trials
            So many of the best ranked are tried, and the most rewarding of those is merged.
        together
            Sets of trains that each become one group first.
        """
        yield from self.solve_groups()
        if self.merges:  # from a snapshot
            yield from self.merge_best(self.merges)
        for trains in together:
            yield from self.join(trains)
        while True:
            collisions, events = self._forest.collisions(self.groups, rule)
            if collisions:
                yield from self.merge_best([self._forest.merged(a, b) for a, b, _ in collisions[:trials]])
            elif broken := self._forest.broken_across(self.groups, events):
                for trains in broken:
                    yield from self.join(trains)
            else:
                return events

    def solve_groups(self) -> Iterator[None]:
        """Solve each group by itself."""
        self.add_up()
        if len(self.groups) == 1 and self.groups[0].parts:
            yield from self._solve_whole()
        total = sum(group.bound for group in self.groups)
        for group in self.groups:
            others = total - group.bound
            for _ in self._forest.minimise(group):
                total = others + group.bound
                if total > self.bound:
                    self.bound, self.witnesses = total, self.groups
                yield
        self.add_up()

    def join(self, trains: frozenset[int]) -> Iterator[None]:
        """Merge the groups that have any of these trains: first where they collide, and then the smallest."""
        while len(parts := [group for group in self.groups if not trains.isdisjoint(group.trains)]) > 1:
            collisions, _ = self._forest.collisions(parts, overlap_per_size)
            pair = collisions[0][:2] if collisions else sorted(parts, key=lambda part: len(part.trains))[:2]
            yield from self.merge_best([self._forest.merged(*pair)])

    def merge_best(self, merges: Sequence[GroupState]) -> Iterator[None]:
        """Give each merge a trial, and then more work to the best until that is solved. It joins `groups`."""
        self.merges, gives_way = list(merges), self._is_hard_and_nearly_all
        if any(merge.work for merge in merges):  # as in an earlier trial, or in another tree
            self.add_up()
        for merge in merges:
            yield from self._work_on(merge, TUNING.trial_work if len(merges) > 1 else math.inf, gives_way)
        while not ((best := max(merges, key=_reward)).is_solved or gives_way(best)):
            yield from self._work_on(best, 2 * best.work, gives_way)
        self.groups = [*(group for group in self.groups if group not in best.parts), best]
        for other in merges:  # Their plans would pile up.
            if other is not best and not other.trains.isdisjoint(best.trains):
                self._forest.drop(other)
        self.merges = []
        self.add_up()
        if not best.is_solved:
            self._adopt(reduce(self._forest.merged, self.groups))  # `best` comes last
            yield from self._solve_whole()

    def _solve_whole(self) -> Iterator[None]:
        """Solve the one group that is left. If that is going to be long, find better halves on the way."""
        while not (whole := self.groups[0]).is_solved:
            if regrouping.is_due(whole):
                yield from regrouping.regroup(self._forest, whole, self._join_briefly, self._adopt)
            else:
                yield from self._work_on(whole, math.inf, until=regrouping.is_due)

    def _adopt(self, whole: GroupState) -> None:
        self.groups = [whole]
        self.add_up()

    def _join_briefly(self, groups: Sequence[GroupState]) -> Generator[None, None, GroupState | None]:
        tree = Tree(self._forest, groups)
        work_limit = self._forest.work + TUNING.work_per_regrouping_move
        for _ in chain(tree.solve_groups(), tree.join(frozenset().union(*(each.trains for each in groups)))):
            yield
            if self._forest.work > work_limit:
                return None
        return tree.groups[0]

    def _is_hard_and_nearly_all(self, group: GroupState) -> bool:
        """Such a merge takes in the other trains at once. Each further merge would be as hard again."""
        if not self._forest.needs_cubes(group) or self._forest.plans.cost is None:
            return False
        trains = sum(len(each.trains) for each in self.groups)
        return len(group.trains) > TUNING.nearly_all * trains

    def _work_on(
        self, group: GroupState, work_limit: float, until: Callable[[GroupState], bool]
    ) -> Iterator[None]:
        bound = group.bound
        steps = self._forest.minimise(group, work_limit)
        while not until(group) and next(steps, _END) is not _END:
            if group.bound > bound:
                bound = group.bound
                self.add_up()
            yield

    def add_up(self) -> None:
        """Open merges count too, as far as they are disjoint."""
        remaining, merged = dict.fromkeys(self.groups), []
        for group in sorted(self.merges, key=lambda each: -each.gain):
            if group.gain > 0 and all(part in remaining for part in group.parts):
                for part in group.parts:
                    del remaining[part]
                merged.append(group)
        witnesses = [*remaining, *merged]
        if (bound := sum(group.bound for group in witnesses)) > self.bound:
            self.bound, self.witnesses = bound, witnesses


def _reward(group: GroupState) -> float:
    """Return the gain per train, less for a merge that has been hard."""
    effort = max(1, group.work / TUNING.trial_work) ** TUNING.effort_power
    return (group.gain + 1) / len(group.trains) / effort * (1 if group.is_solved else TUNING.unsolved)


def first_groups(
    forest: Forest, restriction: Restriction | None, settings: Settings
) -> tuple[list[GroupState], list[frozenset[int]]]:
    """Return the leaves of a tree, and the sets of trains that must be joined because orders tie them.

    A broken order need not show as a collision, so it is only looked after within a group. Tied trains that
    also keep their routes have nothing to decide among themselves, and make one leaf.
    """
    trains = range(forest.master.state.trains.length)
    if settings.sums == "flat":
        return [forest.leaf(trains)] if trains else [], []
    if restriction is None:
        return [forest.leaf([train]) for train in trains], []
    ties = {(order.first.train, order.second.train) for order in restriction.orders}
    leaves = _components(trains, (tie for tie in ties if all(each in restriction.routes for each in tie)))
    return [forest.leaf(each) for each in leaves], [
        each for each in _components(trains, ties) if len(each) > 1
    ]


def _components(trains: range, ties: Iterable[tuple[int, int]]) -> list[frozenset[int]]:
    component = [frozenset([train]) for train in trains]
    for one, other in ties:
        if other not in component[one]:
            for train in (joined := component[one] | component[other]):
                component[train] = joined
    return list(dict.fromkeys(component))
