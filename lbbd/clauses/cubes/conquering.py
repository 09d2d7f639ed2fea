"""The work on one cube: raise the bounds of the group's parts, try to refute it, and else choose a split."""

from collections import Counter
from collections.abc import Generator, Iterator
from typing import Protocol

import numpy as np

from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.master import Master
from lbbd.clauses.state.literals import lower_side, upper_side
from lbbd.clauses.state.tables import FOUND, INFEASIBLE, NONE, REFUTED, UNFINISHED
from lbbd.clauses.tuning import TUNING


class Goal(Protocol):
    """To show that a group cannot cost at most a cap. The cap may fall at any time, and never rises."""

    group: GroupState
    cap: int

    def take_plan(self, master: Master) -> None:
        """Take the plan that a cube has just found. The cap then lies below it."""

    def has_room(self) -> bool:
        """Tell whether there is memory for one more cube."""


def conquer(master: Master, goal: Goal) -> Generator[None, None, int | None]:
    """Return None once the cube is refuted, or else the side of a precedence to split it on."""
    s, group = master.state, goal.group
    cap = goal.cap
    master.add_facts([(upper_side(group.cost), -cap)])
    master.propagate(group.trains, group.cost)  # which passes the cap on to the parts
    for part in group.large_parts():
        yield from _raise_part(master, part)

    votes: Counter[int] = Counter()
    split_at = s.work + TUNING.work_per_cube
    while True:
        if goal.cap < cap:
            cap = goal.cap
            master.add_facts([(upper_side(group.cost), -cap)])
        outcome = master.find(group.trains, group.cost, cap)
        if outcome in (REFUTED, INFEASIBLE):
            return None
        if outcome == FOUND:
            goal.take_plan(master)
        votes.update(_most_active(master))
        yield
        if outcome == UNFINISHED and s.work >= split_at:
            split_at = s.work + TUNING.work_per_cube
            if goal.has_room() and (side := _choose_split(master, votes)) is not None:
                return side


def _raise_part(master: Master, part: GroupState) -> Iterator[None]:
    """A part costs more in a cube than at the root. What it gains, the cap takes from the other parts."""
    s, step = master.state, int(TUNING.part_step * (part.bound - part.floor))
    end, outcome = s.work + TUNING.most_work_per_part, REFUTED
    while outcome == REFUTED and s.work < end:
        master.return_to_root()
        cap, work_limit = master.lower(part.cost) + step, min(end, s.work + TUNING.work_per_part)
        outcome = UNFINISHED
        while outcome == UNFINISHED and s.work < work_limit:
            outcome = master.find(part.trains, part.cost, cap)
            yield


def _most_active(master: Master) -> list[int]:
    rows = master.state.precedences.array
    rows = rows[rows["first"] != NONE]  # A cube is not split on a lag.
    ranked = np.argsort(-rows["activity"], kind="stable")[: TUNING.voters]
    variables: list[int] = rows["variable"][ranked].tolist()
    return variables


def _choose_split(master: Master, votes: Counter[int]) -> int | None:
    """Take the open precedence that was most often among the most active."""
    master.return_to_root()
    return next((lower_side(each) for each, _ in votes.most_common() if master.is_open(each)), None)
