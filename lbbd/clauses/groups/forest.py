"""All the groups of one master. A tree of sums is a way through them, and several trees can share them."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from numbers import Real

from lbbd.clauses.groups.collisions import Overlap, assemble, overlaps
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.groups.incumbent_plans import IncumbentPlans
from lbbd.clauses.groups.minimising import minimise
from lbbd.clauses.master import Master
from lbbd.clauses.tuning import TUNING
from lbbd.model import Event, InputError
from lbbd.run.groups import Group, MergeRule
from lbbd.run.incumbent import Incumbent
from lbbd.run.solvers import CLAUSES


class Forest:
    """Makes groups, solves them, and finds their collisions. What takes time yields after each stretch.

    Parameters
    ----------
    open_round
        Opens a round of cubes for a group. The round must be concluded before the group's task goes on.
    """

    def __init__(
        self, master: Master, incumbent: Incumbent, open_round: Callable[[GroupState], None] | None = None
    ) -> None:
        self._open_round = open_round
        self.master, self.plans = master, IncumbentPlans(incumbent, master)
        self._leaves: dict[frozenset[int], GroupState] = {}
        self._merges: dict[tuple[GroupState, GroupState], GroupState] = {}

    @property
    def work(self) -> int:
        """That of all its groups, on any thread."""
        return sum(group.work for group in (*self._leaves.values(), *self._merges.values()))

    def leaf(self, trains: Iterable[int]) -> GroupState:
        """Return a group that has no parts: usually one train."""
        trains = frozenset(trains)
        if trains not in self._leaves:
            cost = self.master.total_of([self.master.cost_of_train(train) for train in sorted(trains)])
            self._leaves[trains] = GroupState(trains=trains, cost=cost)
        return self._leaves[trains]

    def merged(self, one: GroupState, other: GroupState) -> GroupState:
        """Return the group of both, whose cost is the sum of theirs."""
        parts = (one, other) if min(one.trains) < min(other.trains) else (other, one)
        if parts not in self._merges:
            self._merges[parts] = GroupState.merging(*parts, self.master.sum_of(one.cost, other.cost))
        return self._merges[parts]

    def drop(self, group: GroupState) -> None:
        """Forget a merge that was only tried. Its bound stays a fact of the master."""
        self._merges.pop(group.parts, None)  # type: ignore[arg-type]

    def minimise(self, group: GroupState, work_limit: float = math.inf) -> Iterator[None]:
        """Work until the group is solved or has had so much work in all. A hard one goes on in rounds."""
        if group.is_stale:
            yield from self._renew_parts(group)
        while not group.is_solved and group.work < work_limit:
            if self._open_round and self.needs_cubes(group):
                self._open_round(group)
                yield
                continue
            for _ in minimise(self.master, self.plans, group, work_limit):
                yield
                if self.needs_cubes(group):
                    break
        if not group.parts:
            group.floor = group.bound

    def _renew_parts(self, group: GroupState) -> Iterator[None]:
        """Solve its stale parts again, from the bottom up, as far as the incumbent does not."""
        self.plans.refresh()
        due, stale = [group], []
        while due:
            self.plans.lend_to(part := due.pop())
            if part.is_stale and not part.is_solved:
                stale.append(part)
                due += part.parts
        for part in reversed(stale):
            part.base = sum(each.bound for each in part.parts)
            part.is_stale = False
            if part is not group and not group.is_solved:
                yield from self.minimise(part)

    def broken_across(self, groups: Sequence[GroupState], events: Sequence[Event]) -> list[frozenset[int]]:
        """Return the trains of each constraint that the groups' plans break together, and none has seen."""
        constraints = self.master.constraints
        spans = dict.fromkeys(map(constraints.trains_of, constraints.broken(events)))
        return [trains for trains in spans if not any(trains <= group.trains for group in groups)]

    def needs_cubes(self, group: GroupState) -> bool:
        """Without a plan the group may have no schedule, which no cap would show."""
        factor = max(1.0, len(group.trains) / TUNING.large_group) ** 2
        is_hard = group.work >= factor * TUNING.work_before_cubes or bool(group.rounds)
        return self._open_round is not None and is_hard and group.plan is not None

    def collisions(self, groups: Sequence[GroupState], rule: MergeRule) -> tuple[list[Overlap], list[Event]]:
        """Return the collisions of solved groups, best merge first. If there is none, return their events."""
        if not groups:
            return [], []
        for group in groups:
            self.plans.lend_to(group)
        if found := overlaps(self.master, groups):
            return sorted(found, key=lambda each: -self._score(rule, *each)), []
        joined = assemble(self.master, groups)
        return ([], joined) if isinstance(joined, list) else ([joined], [])

    def describe(self, group: GroupState) -> Group:
        """Return a group as a user sees it. It does without recursion, as a tree can be deep."""
        due = [group]
        while due:
            state = due[-1]
            if self._is_described(state):
                due.pop()
            elif stale := [part for part in state.parts if not self._is_described(part)]:
                due += stale
            else:
                state.described_at = self.plans.cost
                state.description = Group(
                    trains=tuple(sorted(state.trains)),
                    bound=state.bound,
                    cost=None if self.plans.cost is None else self.plans.cost_of(state.trains),
                    work=state.work,
                    parts=tuple(part.description for part in state.parts if part.description),
                    is_solved=state.is_solved,
                    source=CLAUSES,
                )
        assert group.description is not None
        return group.description

    def _is_described(self, state: GroupState) -> bool:
        known = state.description
        return known is not None and known.work == state.work and state.described_at == self.plans.cost

    def _score(self, rule: MergeRule, one: GroupState, other: GroupState, overlap: int) -> float:
        a, b = self.describe(one), self.describe(other)
        try:
            score = rule(a, b, overlap)
        except Exception as error:
            error.add_note(
                f"The merge rule raised this for the trains {list(a.trains)} and {list(b.trains)}."
            )
            raise
        if type(score) is not float and isinstance(score, Real):
            score = float(score)
        if type(score) is not float or math.isnan(score):
            raise InputError(
                f"merge: the rule must return a number, but gave {score!r} for the trains {list(a.trains)} "
                f"and {list(b.trains)}"
            )
        return score
