"""A group of trains, as the master works on it. `lbbd.run.groups.Group` is what a user sees of it."""

from dataclasses import dataclass

import numpy as np

from lbbd.clauses.tuning import TUNING
from lbbd.run.groups import Group


@dataclass(eq=False, repr=False, kw_only=True)
class GroupState:
    """Its ``bound`` holds in every schedule of the whole problem, so those of disjoint groups add up.

    Attributes
    ----------
    cost
        The variable for all that its trains pay.
    parts
        The two groups that it was merged from, or none.
    floor
        What its trains pay alone.
    base
        The bounds of its parts, added up.
    plan, plan_cost
        The best schedule of these trains alone so far, and no less than its cost.
    work
        The work that has gone into it.
    step, longest_step
        How far above the bound the next cap lies, at least and at most.
    rounds
        The cap and the work of each round of cubes that has ended.
    is_regrouped
        Whether better halves have been looked for.
    is_stale
        Whether its bound is from before the problem became stricter for its trains.
    """

    trains: frozenset[int]
    cost: int
    parts: tuple["GroupState", ...] = ()
    floor: int = 0
    base: int = 0
    bound: int = 0
    plan: np.ndarray | None = None
    plan_cost: float = float("inf")
    work: int = 0
    step: int = 0
    longest_step: float = float("inf")
    plans_found: int = 0
    rounds: tuple[tuple[int, int], ...] = ()
    is_regrouped: bool = False
    is_stale: bool = False
    incumbent_seen: int | None = None
    """The cost of the last incumbent that it has looked to for a plan."""
    description: Group | None = None
    described_at: int | None = None
    """The cost of the incumbent that ``description`` speaks of."""

    @classmethod
    def merging(cls, one: "GroupState", other: "GroupState", cost: int) -> "GroupState":
        """Return the group of both. ``cost`` is the variable for the sum of theirs."""
        bound = one.bound + other.bound
        return cls(
            trains=one.trains | other.trains,
            cost=cost,
            parts=(one, other),
            floor=one.floor + other.floor,
            base=bound,
            bound=bound,
        )

    @property
    def is_solved(self) -> bool:
        return self.plan_cost <= self.bound

    @property
    def gain(self) -> int:
        return self.bound - self.base

    @property
    def highest_refuted(self) -> int:
        """The highest cap that its trains cannot meet. After regrouping, that is from their earlier sum."""
        return max([self.bound - 1, *(cap for cap, _ in self.rounds)])

    def large_parts(self) -> list["GroupState"]:
        """Return the subtrees that carry its bound, the smaller first. As a rule they are two *halves*."""
        large, due = [], list(self.parts)
        while due:
            part = due.pop()
            if len(part.trains) > TUNING.nearly_all * len(self.trains) and part.parts:
                due += part.parts
            elif len(part.trains) > max(1, TUNING.least_part * len(self.trains)):
                large.append(part)
        return sorted(large, key=lambda part: len(part.trains))
