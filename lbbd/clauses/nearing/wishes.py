"""The parts of an earlier plan, as *wishes* of a master without pools."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lbbd.clauses.groups.keeping import ranks_of_visits
from lbbd.clauses.master import Master
from lbbd.clauses.state.literals import lower_side, truth, upper_side
from lbbd.clauses.state.tables import NEVER, NONE

_NOTHING = np.empty((0, 2), int)


class Wish(NamedTuple):
    """Steps as rows of two operations, and orders as rows of two visits."""

    steps: np.ndarray = _NOTHING
    orders: np.ndarray = _NOTHING

    @classmethod
    def for_all(cls, wishes: Iterable["Wish"]) -> "Wish":
        return cls(*map(np.vstack, zip(cls(), *wishes, strict=True)))

    def trains(self, master: Master) -> set[int]:
        of_step, of_visit = master.state.operations.array["train"], master.state.visits.array["train"]
        return {*of_step[self.steps[:, 0]].tolist(), *of_visit[self.orders.ravel()].tolist()}

    def literals(self, master: Master) -> np.ndarray:
        """A route has an operation unless one of its steps jumps over that."""
        sides = master.precedences(self.orders)
        literals = [np.column_stack([sides, truth(sides)])]
        if len(self.steps):
            s, used = master.state, np.unique(self.steps)
            is_concerned = np.isin(s.operations.array["train"], list(self.trains(master)))
            steps = s.steps.array[is_concerned[s.steps.array["origin"]]]
            following = np.full(s.operations.length, NONE)
            following[self.steps[:, 0]] = self.steps[:, 1]
            wanted = following[steps["origin"]]
            turns_off = (wanted != NONE) & (wanted != steps["destination"])
            jumps = used.searchsorted(steps["origin"], "right") < used.searchsorted(steps["destination"])
            avoided = steps["variable"][turns_off | jumps]
            literals.append(np.column_stack([upper_side(used), np.full(len(used), -s.horizon)]))
            literals.append(np.column_stack([lower_side(avoided), np.full(len(avoided), NEVER)]))
        return np.vstack(literals)


class Choices:
    """The routes and orders of a plan.

    Attributes
    ----------
    steps
        All that it takes, in the order of their operations.
    ranks
        For each visit the position of the event that begins it, or `NEVER`.
    """

    def __init__(self, master: Master, plan: np.ndarray) -> None:
        s, self.plan, self._layout = master.state, plan, master.network.layout
        self._visits, route = s.visits.array, np.sort(plan["index"])
        self.steps = route[np.column_stack(self._layout.steps_of(route))]
        self._following = np.full(s.operations.length, NONE)
        self._following[self.steps[:, 0]] = self.steps[:, 1]
        self.ranks = ranks_of_visits(master, plan)

    def takes(self, steps: np.ndarray) -> np.ndarray:
        return self._following[steps[:, 0]] == steps[:, 1]

    def keeps(self, orders: np.ndarray) -> np.ndarray:
        return self.ranks[orders[:, 0]] < self.ranks[orders[:, 1]]

    def grants(self, wish: Wish) -> bool:
        return bool(self.takes(wish.steps).all() and self.keeps(wish.orders).all())

    def stretches(self, other: "Choices") -> list[list[Wish]]:
        """Return for each train the parts of its route that the other plan leaves, if they are still open."""
        is_on_other = np.zeros(len(self._following), bool)
        is_on_other[other.plan["index"]] = True
        missed = self.steps[~other.takes(self.steps)]
        found = defaultdict(list)
        cuts, is_open = np.flatnonzero(is_on_other[missed[:, 0]]), self._layout.can_step(*missed.T)
        for first, end in pairwise([*cuts.tolist(), len(missed)]):
            if is_open[first:end].all():
                found[self._layout.train[missed[first, 0]]].append(Wish(missed[first:end]))
        return list(found.values())

    def orders(self, other: "Choices") -> np.ndarray:
        """Return the visits that both plans make and that follow each other in one, in the order of this."""
        made = np.flatnonzero((self.ranks < NEVER) & (other.ranks < NEVER))
        resource, train = self._visits["resource"], self._visits["train"]
        lines = [made[np.lexsort((each.ranks[made], resource[made]))] for each in (self, other)]
        pairs = np.vstack([np.column_stack([line[:-1], line[1:]]) for line in lines])
        pairs = pairs[(np.diff(resource[pairs])[:, 0] == 0) & (np.diff(train[pairs])[:, 0] != 0)]
        return np.where(self.keeps(pairs)[:, None], pairs, pairs[:, ::-1])
