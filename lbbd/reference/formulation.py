"""The rows of the big-M model. docs/how-it-works/reference-milp.md sets them beside the printed ones.

An operation off the route takes no time, at the moment when the train starts the next operation of its
route. So a train's times rise along its whole list of operations, and running times need no big-M.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from lbbd.model import Component, Problem
from lbbd.reference.linear import ALWAYS, NEVER, Linear, LinearModel, total
from lbbd.reference.occupations import Occupation, Pair, Release, contested_pairs, linked_pairs
from lbbd.reference.route_flow import route_flow
from lbbd.reference.units import CostScale, TimeGrid, capped
from lbbd.reference.windows import Windows


class Decisions(NamedTuple):
    """All that is taken from a solution of the MILP."""

    routes: list[list[int]]
    precedences: list[Pair]


class Formulation(LinearModel):
    """The MILP of the schedules within some windows. It is incomplete if ``should_stop`` said so.

    Its units of time and cost suit floating point, unless it is ``exact``. They are then the problem's own.
    """

    def __init__(
        self,
        problem: Problem,
        trains: list[Windows],
        budget: int | None,
        should_stop: Callable[[], bool],
        *,
        exact: bool = False,
    ) -> None:
        super().__init__()
        self.trains = trains
        self.visits: list[dict[int, Linear]] = []  # The paper's x.
        self.arcs: list[dict[tuple[int, int], Linear]] = []  # y
        self.precedes: dict[Pair, Linear] = {}  # z
        self.times: list[dict[int, Linear]] = []  # t
        pairs = contested_pairs(trains)
        ranges = [_time_ranges(train) for train in trains]
        widest = max((b - a for r in ranges for a, b in r.values()), default=0)
        self.grid = TimeGrid.exact(trains) if exact else TimeGrid.fit(trains, widest)
        for i, time_ranges in enumerate(ranges):
            self._add_route(i)
            self._add_times(i, time_ranges)
            if should_stop():
                return
        for _ in self._add_resource_rows(pairs):
            if should_stop():
                return
        self.costs = self._add_objective(problem, budget, exact)

    def decisions(self, values: Sequence[float]) -> Decisions:
        """Return the routes and orders in a solution of the program."""
        routes = [[index for index, x in visits.items() if x.holds(values)] for visits in self.visits]
        return Decisions(routes, [pair for pair, z in self.precedes.items() if z.holds(values)])

    def exclude(self, decisions: Decisions) -> None:
        """Forbid one combination of routes and orders."""
        chosen = [self.arcs[i][arc] for i, route in enumerate(decisions.routes) for arc in pairwise(route)]
        chosen += [self.precedes[pair] for pair in decisions.precedences]
        self.at_least(("exclude",), total(ALWAYS - choice for choice in chosen), ALWAYS)

    def _add_route(self, i: int) -> None:
        unnamed = ("flow", i)

        def split(flow: Linear, ways: int) -> list[Linear]:
            parts = [self.binary(unnamed) for _ in range(ways)]
            self.equal(("flow", i), total(parts), flow)
            return parts

        visits, arcs = route_flow(self.trains[i], ALWAYS, lambda flows: split(total(flows), 1)[0], split)
        self.visits.append(visits)
        self.arcs.append(arcs)
        # Operations and arcs that always go together share a column. It is named for the first of them.
        for a, heads in self.trains[i].successors.items():
            for label, flag in [(("x", i, a), visits[a]), *((("y", i, a, b), arcs[a, b]) for b in heads)]:
                for column in flag.terms:
                    if self.column_labels[column] == unnamed:
                        self.column_labels[column] = label

    def _add_times(self, i: int, ranges: dict[int, tuple[int, int]]) -> None:
        train, visits, arcs, tick = self.trains[i], self.visits[i], self.arcs[i], self.grid.tick
        times = {
            a: self.continuous(("t", i, a), tick(first), tick(last)) for a, (first, last) in ranges.items()
        }
        for a, following in pairwise(times):
            duration = self.grid.ticks(train.operations[a].min_duration)
            self.at_least(("duration", i, a), times[following], times[a] + visits[a] * duration)
        for a, crossing in _crossing_arcs(train):
            operation, first = train.operations[a], self.lower(times[a])
            if operation.start_lb == train.earliest[a]:
                waits = (arcs[arc] * (tick(train.earliest[arc[1]]) - first) for arc in crossing)
                self.at_least(("start_lb", i, a), times[a], total(waits) + first)
            if operation.start_ub is not None:
                self.at_least(("start_ub", i, a), Linear(tick(train.latest[a])), times[a], when=visits[a])
        self.times.append(times)

    def _add_resource_rows(self, pairs: list[Pair]) -> Iterator[None]:
        """Add the rows that keep trains apart, and yield often so that the caller can stop."""
        uses = cache(self._uses)
        for pair in pairs:
            self._add_order(pair, uses(pair[0]), uses(pair[1]))
            yield
        for pair, link in linked_pairs(self.trains, pairs):
            for order, opposite in ((pair, link[::-1]), (pair[::-1], link)):
                self.at_least(("no_passing", *order), ALWAYS, self.precedes[order] + self.precedes[opposite])
            yield
        possible = [pair for pair, z in self.precedes.items() if z != NEVER]
        acquires = cache(lambda occupation: self._acquisition("acquire", occupation, self.times))
        frees = cache(lambda each: self._release("free", each, each.releases, self.times))
        for first, second in possible:
            z = self.precedes[first, second]
            self.at_least(("wait", first, second), acquires(second), frees(first), when=z)
            yield
        yield from self._forbid_swaps(possible)

    def _uses(self, occupation: Occupation) -> Linear:
        visits, arcs = self.visits[occupation.train], self.arcs[occupation.train]
        if any(visits[index] == ALWAYS for index in occupation.operations):
            return ALWAYS
        if len(occupation.entries) == 1:
            return visits[occupation.entries[0]]
        tails = self.trains[occupation.train].predecessors
        return total(
            arcs[a, b] for b in occupation.entries for a in tails[b] if a not in occupation.operations
        )

    def _add_order(self, pair: Pair, uses_one: Linear, uses_other: Linear) -> None:
        one, other = pair
        forward = self.binary(("z", one, other)) if one.can_precede(other) else NEVER
        if not other.can_precede(one):
            backward = NEVER
        else:
            backward = (
                ALWAYS - forward if uses_one == uses_other == ALWAYS else self.binary(("z", other, one))
            )
        self.precedes[one, other], self.precedes[other, one] = forward, backward
        self.at_least(("order", *pair), forward + backward, uses_one + uses_other - 1)
        self.at_least(("uses", one, other), uses_one, forward + backward)
        self.at_least(("uses", other, one), uses_other, forward + backward)

    def _acquisition(self, kind: str, occupation: Occupation, clocks: list[dict[int, Linear]]) -> Linear:
        """Return a moment no later than the start of the occupation."""
        clock, visits = clocks[occupation.train], self.visits[occupation.train]
        *others, last = occupation.entries
        if not others:
            return clock[last]
        label, rule = (kind, occupation), (f"def_{kind}", occupation)
        moment = self.continuous(
            label, min(self.lower(clock[k]) for k in occupation.entries), self.upper(clock[last])
        )
        self.at_least(rule, clock[last], moment)
        for index in others:
            self.at_least(rule, clock[index], moment, when=visits[index])
        return moment

    def _release(
        self, kind: str, occupation: Occupation, releases: Sequence[Release], clocks: list[dict[int, Linear]]
    ) -> Linear:
        """Return a moment no earlier than each of the releases that is on the route."""
        clock, arcs = clocks[occupation.train], self.arcs[occupation.train]
        taken = defaultdict(list)
        for tail, head, delay in releases:
            taken[head, self.grid.ticks(delay)].append(arcs[tail, head])
        soonest = clock[min(head for head, _ in taken)] + min(delay for _, delay in taken)
        if len(taken) == 1:
            return soonest
        label, rule = (kind, occupation), (f"def_{kind}", occupation)
        latest = max(self.upper(clock[head] + delay) for head, delay in taken)
        moment = self.continuous(label, self.lower(soonest), latest)
        self.at_least(rule, moment, soonest)
        for (head, delay), ways in taken.items():
            self.at_least(rule, moment, clock[head] + delay, when=total(ways))
        return moment

    def _forbid_swaps(self, possible: list[Pair]) -> Iterator[None]:
        """Rank the events (the paper's u). Only a precedence that takes no time can be in a cycle."""
        instant = [p for p in possible if any(self.grid.ticks(r.delay) == 0 for r in p[0].departures())]
        if not instant:
            return
        top = len({first for first, _ in instant})
        ranks = [
            {a: self.continuous(("u", i, a), 0, top) for a in times} for i, times in enumerate(self.times)
        ]
        for i, train_ranks in enumerate(ranks):
            for a, following in pairwise(train_ranks):
                self.at_least(("rank", i, a), train_ranks[following], train_ranks[a])
        acquires = cache(lambda occupation: self._acquisition("u_acquire", occupation, ranks))
        frees = cache(
            lambda o: self._release("u_free", o, [r._replace(delay=0) for r in o.departures()], ranks)
        )
        for first, second in instant:
            z = self.precedes[first, second]
            self.at_least(("no_swap", first, second), acquires(second), frees(first) + 1, when=z)
            yield

    def _add_objective(self, problem: Problem, budget: int | None, exact: bool) -> CostScale:
        usable = [part for part in problem.objective if part.operation in self.times[part.train]]
        objective = total([self._cost(part) for part in usable])
        weights = objective.terms if budget is None else capped(objective.terms, budget - objective.constant)
        constant = objective.constant
        scale = CostScale(constant, 1) if exact else CostScale.fit(constant, list(weights.values()))
        variables = self.program.variables
        for column, coefficient in weights.items():
            variables[column] = variables[column]._replace(cost=coefficient // scale.unit)
        return scale

    def _cost(self, part: Component) -> Linear:
        """Return a step at the first tick that costs anything, plus a slope from there."""
        i, a = part.train, part.operation
        time, visit = self.times[i][a], self.visits[i][a]
        first, last = self.lower(time), self.upper(time)
        due = max(first, self.grid.tick(part.threshold - 1) + 1)
        if due > last:
            return NEVER
        cost = NEVER
        if step := part.cost(self.grid.instant(due)):
            late = visit
            if due > first:
                late = self.binary(("late", i, a))
                self.at_least(("def_late", i, a), Linear(due - 1), time, when=visit - late)
            cost += late * step
        if part.coeff:
            delay = self.continuous(("delay", i, a), 0, last - due)
            self.at_least(("def_delay", i, a), delay, time - due, when=visit)
            cost += delay * (part.coeff * self.grid.unit)
        return cost


def _crossing_arcs(train: Windows) -> Iterator[tuple[int, list[tuple[int, int]]]]:
    """Yield each operation with the arcs that enter it or jump over it. A route takes exactly one."""
    crossing: list[tuple[int, int]] = []
    for index, successors in train.successors.items():
        yield index, crossing
        crossing = [arc for arc in crossing if arc[1] > index] + [(index, head) for head in successors]


def _time_ranges(train: Windows) -> dict[int, tuple[int, int]]:
    ranges = {}
    for index, crossing in _crossing_arcs(train):
        heads = {index, *(head for _, head in crossing)}
        ranges[index] = min(train.earliest[k] for k in heads), max(train.latest[k] for k in heads)
    return ranges
