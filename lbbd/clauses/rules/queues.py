"""The least that a queue must pay: a group's bound from one resource (docs/how-it-works/queues.md).

Let ten trains each need a track for 60 from time 0, and pay 1 for each second until they are through. Every
order costs 3,300, and precedences must try all orders to see that. Now let trains interrupt each other, and
charge each for the mean of the times at which it has the track. It is then best to serve the train with the
most weight for its length. This is the *mean busy time* relaxation, and here it gives 3,300 at once.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lbbd.clauses.state.literals import LOWER_SIDES
from lbbd.clauses.state.network import Network
from lbbd.clauses.state.tables import NONE, State
from lbbd.clauses.state.visits import order_first

_RESOURCES_TRIED = 3
"""Only those with the most conflicts are tried. A queue that matters is where the master branches."""
_ROUNDS = 3
"""How often the charges are chosen anew. Each round drops those of the trains that came out as early."""


class Term(NamedTuple):
    """If the operation ``start`` begins at t, it takes ``length``, and ``charge ≥ weight * t + constant``."""

    start: int
    length: int
    charge: int
    weight: int
    constant: int


class Queue(NamedTuple):
    """The ``terms`` on a resource, with the lower bounds of all other charges, prove ``bound`` for a cost."""

    bound: int
    resource: int
    terms: list[Term]
    order: list[int]
    """The starts of the terms, in the order in which the relaxation serves them."""


class Queues:
    """Reads queues off a master's tables. It changes no bound, and needs no return to the root."""

    def __init__(self, s: State, network: Network) -> None:
        self._state = s
        lines: dict[int, list[int]] = defaultdict(lambda: [0, 0])
        for component in network.layout.problem.objective:
            line = lines[network.index_of[component.train][component.operation]]
            line[0] += component.coeff
            line[1] -= component.coeff * component.threshold
        charges = s.charges.array[["variable", "operation"]].tolist()
        self._lines = {charge: (a, *lines[a]) for charge, a in charges}
        """For each charge, its operation, and the slope and the constant of a line that is never above it."""
        self._earliest = _lower_bounds_at_root(s)

    def dearest(self, cost: int) -> Queue | None:
        """Return the queue that proves most for a cost, if that is more than the root knows."""
        charges = list(self._charges_in(cost))
        conflicts = self._state.resources.array["conflicts"]
        busiest = np.argsort(-conflicts, kind="stable")[:_RESOURCES_TRIED].tolist()
        queues = [queue for resource in busiest for queue in self._queues_on(resource, charges)]
        return max((queue for queue in queues if queue.bound > self._earliest[cost]), default=None)

    def try_first(self, queue: Queue) -> None:
        """Make its order the phase of each precedence in it. If the bound is exact, few others meet it."""
        s = self._state
        place = np.zeros(s.trains.length, int)
        place[s.operations.array["train"][queue.order]] = 1 + np.arange(len(queue.order))
        visits = s.visits.array
        order_first(s, np.where(visits["resource"] == queue.resource, place[visits["train"]], 0))

    def _charges_in(self, cost: int) -> Iterator[int]:
        s, due = self._state, [cost]
        while due:
            if (part := due.pop()) in self._lines:
                yield part
            elif (definition := s.variables.array["definition"][part]) != NONE:
                due += s.sums.array[["left", "right"]][definition].tolist()

    def _queues_on(self, resource: int, charges: list[int]) -> Iterator[Queue]:
        """A line is below 0 for a train that is early, so its charge may do better outside the queue."""
        tracks, least = int(self._state.resources.array["capacity"][resource]), self._earliest
        terms = list(self._terms(resource, charges))
        for _ in range(_ROUNDS):
            starts = mean_starts(terms, least, tracks)
            paid = {term.charge: term.weight * starts[term.start] + term.constant for term in terms}
            bound = math.ceil(sum(paid.get(each, least[each]) for each in charges))
            yield Queue(bound, resource, terms, sorted(starts, key=starts.__getitem__))
            if all(paid[charge] >= least[charge] for charge in paid):
                return
            terms = [term for term in terms if paid[term.charge] >= least[term.charge]]

    def _terms(self, resource: int, charges: list[int]) -> Iterator[Term]:
        """Take each train's first milestone on the resource, and its charges at the milestones from there."""
        s = self._state
        operations, visits = s.operations.array, s.visits.array
        is_milestone, least_time = operations["is_milestone"], operations["least_time"]
        stays: dict[int, tuple[int, int]] = {}
        for train, first, end in visits[visits["resource"] == resource][
            ["train", "first_use", "end_use"]
        ].tolist():
            for start, length in s.uses.array[first:end][["operation", "stay"]].tolist():
                if length > 0 and is_milestone[start]:
                    stays.setdefault(train, (start, length))
        for charge in charges:
            at, slope, constant = self._lines[charge]
            stay = stays.get(int(operations["train"][at]))
            if stay is not None and slope > 0 and is_milestone[at] and stay[0] <= at:
                running_time = int(least_time[at] - least_time[stay[0]])
                yield Term(*stay, charge, slope, constant + slope * running_time)


def mean_starts(terms: Sequence[Term], earliest: Sequence[int], tracks: int) -> dict[int, Fraction]:
    """Return each start in the best schedule with interruptions: its mean busy time less half its length.

    Several tracks count as one that is so many times as fast. The clock ticks that much faster too.
    """
    lengths, weights = {term.start: term.length for term in terms}, defaultdict[int, int](int)
    for term in terms:
        weights[term.start] += term.weight
    coming = sorted(((tracks * earliest[start], start) for start in lengths), reverse=True)
    left, moments, now = dict(lengths), dict.fromkeys(lengths, 0), 0
    waiting: list[tuple[Fraction, int]] = []
    while coming or waiting:
        if not waiting:
            now = max(now, coming[-1][0])
        while coming and coming[-1][0] <= now:
            start = coming.pop()[1]
            heapq.heappush(waiting, (Fraction(lengths[start], weights[start]), start))
        start = waiting[0][1]
        until = min(now + left[start], coming[-1][0]) if coming else now + left[start]
        moments[start] += until * until - now * now
        left[start], now = left[start] - (until - now), until
        if left[start] == 0:
            heapq.heappop(waiting)
    return {
        start: Fraction(moments[start], 2 * tracks * length) - Fraction(length, 2)
        for start, length in lengths.items()
    }


def _lower_bounds_at_root(s: State) -> list[int]:
    values = s.value.array.copy()
    if s.levels.length > 0:
        changes = s.trail.array[s.levels[0] :]
        np.minimum.at(values, changes["side"], changes["old"])
    return values[LOWER_SIDES].tolist()
