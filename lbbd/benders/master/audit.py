"""Users' cuts, held against the schedules that a solve comes across. One that breaks a cut refutes it."""

import threading
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

from lbbd.benders.cuts.cut import Cut
from lbbd.benders.master.formulation import Formulation
from lbbd.benders.trains.operation_graph import OUTSIDE, Visit
from lbbd.benders.variables.literals import TRUE
from lbbd.model import Event, InputError, Solution, verify


class Assignment:
    """The values of the master's variables in a valid schedule, each worked out when it is first needed."""

    def __init__(self, formulation: Formulation, events: Sequence[Event]) -> None:
        self._formulation, self.events = formulation, events
        self._values = {TRUE: 1}

    def satisfies(self, cut: Cut) -> bool:
        return sum(weight * self[variable] for variable, weight in cut.terms.items()) >= cut.lower

    def __getitem__(self, literal: int) -> int:
        if literal < 0:
            return 1 - self[~literal]
        if literal not in self._values:
            constraints = self._formulation.constraints
            if visits := self._formulation.visits_ordered_by.get(literal):
                self._values[literal] = self._precedes(*visits)
            elif lags := [k for k, guard in constraints.guards.items() if guard == literal]:
                self._values[literal] = lags[0] not in constraints.known.broken(self.events)
            else:
                self._assign_train(*self._formulation.variables.trains_of([literal]))
        return self._values[literal]

    @cached_property
    def _routes(self) -> list[dict[int, int]]:
        """For each train, from each operation on its route to the position of its event."""
        routes: list[dict[int, int]] = [{} for _ in self._formulation.problem.trains]
        for position, (_, train, operation) in enumerate(self.events):
            routes[train][self._formulation.pools.stand_in(train, operation)] = position
        return routes

    def _assign_train(self, train: int) -> None:
        model, route = self._formulation.train(train), self._routes[train]
        taken = {*route, *pairwise([OUTSIDE, *route])}
        for element, literal in (*model.flow.operation.items(), *model.flow.step.items()):
            self._values[max(literal, ~literal)] = (element in taken) == (literal >= 0)
        for estimate in model.estimates:
            position = route.get(estimate.component.operation)
            cost = 0 if position is None else estimate.component.cost(self.events[position].time)
            self._values[estimate.variable] = cost - estimate.floor
        for excess in model.excess.values():
            for subtotal, terms in reversed(list(excess.definitions())):
                self._values[subtotal] = sum(length * self[literal] for literal, length in terms)

    def _precedes(self, first: Visit, second: Visit) -> bool:
        route, other_route = self._routes[first.train], self._routes[second.train]
        held = [a for a in first.release_times if a in route]
        taken = min((other_route[b] for b in second.release_times if b in other_route), default=None)
        if not held or taken is None:
            return False
        ends = {a: route[b] for a, b in pairwise(route)}  # the exit has none
        time = self.events[taken].time
        return all(
            a in ends and ends[a] < taken and self.events[ends[a]].time + first.release_times[a] <= time
            for a in held
        )


class CutAudit:
    """Holds each cut against the best schedule so far, and each better schedule against all cuts.

    Schedules come from the thread of any solver. A cut that fails raises `InputError`.
    """

    def __init__(self, formulation: Formulation) -> None:
        self._formulation = formulation
        self._authors: dict[Cut, str] = {}
        self._best: Assignment | None = None
        self._lock = threading.Lock()

    def add_cuts(self, name: str, cuts: Sequence[Cut], schedule: Sequence[Event] | None = None) -> None:
        """Check some cuts from now on, and once against a further valid ``schedule``."""
        with self._lock:
            self._authors |= dict.fromkeys(cuts, name)
            if self._best is not None:
                self._check(cuts, self._best)
            if schedule is not None:
                self._check(cuts, Assignment(self._formulation, schedule))

    def add_schedule(self, solution: Solution) -> None:
        with self._lock:
            self._best = Assignment(self._formulation, solution.events)
            self._check(self._authors, self._best)

    def _check(self, cuts: Iterable[Cut], schedule: Assignment) -> None:
        for cut in cuts:
            if not schedule.satisfies(cut):
                cost = verify(self._formulation.problem, Solution(tuple(schedule.events)))
                raise InputError(
                    f"cuts: {self._authors[cut]!r} gave the invalid cut {self._formulation.describe(cut)}, "
                    f"which a valid schedule of cost {cost} breaks. A cut must hold for every schedule; "
                    "to rule some out, use `constraints` or `fixed`"
                )
