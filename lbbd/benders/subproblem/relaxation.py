"""The subproblem of a candidate, when only some of its literals are given.

What it finds holds for every schedule with those literals, and more literals never make it find less.

An event is kept if the literals put it on its train's route. From one kept event to the next, a train takes
at least the shortest time over all routes. A precedence leads from the last kept event before the leader
frees the resource to the first kept one from where the follower acquires it. No route makes a visit twice,
so those events are on the same side of the visit on every route.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from lbbd.benders.trains.operation_graph import Visit
from lbbd.benders.trains.route import Node, Route
from lbbd.benders.variables.estimates import Estimate
from lbbd.benders.variables.literals import TRUE, Literal
from lbbd.benders.variables.precedences import Precedence
from lbbd.benders.variables.train_model import TrainModel

_Kept = dict[int, list[int]]
"""For each train, the positions of its route's kept events."""
_WaitsInto = dict[Node, list[tuple[Node | None, int]]]
"""For an event, each event that it follows, or None for time 0, and by how much at least."""


@dataclass(frozen=True)
class Relaxation:
    """What some literals imply for every schedule in which they hold.

    Attributes
    ----------
    is_infeasible
        Whether there is none, for a deadlock or a missed deadline.
    times
        How early each event can be that the literals put on a route. Empty if infeasible.
    """

    is_infeasible: bool
    times: dict[Node, int]
    _estimates: list[Estimate]

    @property
    def cost(self) -> float:
        """The least that its trains pay, guests apart. It is a whole number, or infinity if infeasible."""
        return math.inf if self.is_infeasible else sum(map(self.cost_of, self._estimates))

    def cost_of(self, estimate: Estimate) -> float:
        """Return the same for the component of one estimate."""
        component = estimate.component
        time = self.times.get((component.train, component.operation))
        return math.inf if self.is_infeasible else 0 if time is None else component.cost(time)


class RelaxedSubproblem:
    """One candidate's routes and precedences, indexed by literal so that any subset can be timed."""

    def __init__(
        self,
        models: Mapping[int, TrainModel],
        routes: Mapping[int, Route],
        precedences: list[Precedence],
        estimates: Iterable[Estimate],
    ) -> None:
        self._models, self._routes = models, routes
        self._estimates = list(estimates)
        self._orders: dict[Literal, list[tuple[Visit, Visit]]] = defaultdict(list)
        self._implied: dict[Literal, set[Literal]] = defaultdict(set)
        self._event_literals: dict[int, list[Literal]] = {}
        for train, route in routes.items():
            flow = models[train].flow
            self._event_literals[train] = [flow.operation[a] for a in route.operations]
            for step in route.durations:
                self._implied[flow.step[step]].update(flow.operation[a] for a in step)
        for literal, pairs in precedences:
            # A candidate that is rounded from a fractional solution may order visits that it does not make.
            if all(visit in routes[visit.train].occupations for visit in pairs[0]):
                self._orders[literal] += pairs
                usages = (models[visit.train].flow.usage(visit) for visit in pairs[0])
                self._implied[literal].update(usage[0] for usage in usages if len(usage) == 1)

    def solve(self, literals: Iterable[Literal]) -> Relaxation:
        given = self._with_implied(literals)
        kept = {
            train: [position for position, literal in enumerate(on_route) if literal in given]
            for train, on_route in self._event_literals.items()
        }
        waits: _WaitsInto = defaultdict(list)
        for literal in given & self._orders.keys():
            for first, second in self._orders[literal]:
                head, rest = self._after_acquiring(second, kept)
                waits[head] += [(tail, length + rest) for tail, length in self._freeing(first, kept, given)]
        times = self._longest_paths(kept, waits)
        return Relaxation(times is None, times or {}, self._estimates)

    def _with_implied(self, literals: Iterable[Literal]) -> set[Literal]:
        given = {TRUE, *literals}
        unexplored = list(given)
        while unexplored:
            new = self._implied[unexplored.pop()] - given
            given |= new
            unexplored += new
        return given

    def _after_acquiring(self, visit: Visit, kept: _Kept) -> tuple[Node, int]:
        """Return the first kept event from the acquisition of a visit on, and the least time until it."""
        route, positions = self._routes[visit.train], kept[visit.train]
        event = route.nodes[positions[bisect_left(positions, route.occupations[visit].acquired)]]
        distances = self._models[visit.train].graph.distances(event[1])
        return event, min(distances[operation] for _, operation in visit.acquisitions)

    def _freeing(self, visit: Visit, kept: _Kept, given: set[Literal]) -> Iterator[tuple[Node | None, int]]:
        """Yield kept events, each with the least time from it until a visit's resource is free."""
        model, route, positions = self._models[visit.train], self._routes[visit.train], kept[visit.train]
        occupation = route.occupations[visit]
        yield None, visit.earliest_free
        train, last_before = route.nodes[positions[bisect_left(positions, occupation.freed) - 1]]
        yield (train, last_before), model.graph.distances(visit)[last_before]
        for position, release_time in occupation.ends:
            if model.flow.step[route.step_into(position)] in given:
                yield route.nodes[position], release_time

    def _longest_paths(self, kept: _Kept, waits: _WaitsInto) -> dict[Node, int] | None:
        """Let each train run until it must wait. Return None for a deadlock or a missed deadline."""
        times: dict[Node, int] = {}
        reached = dict.fromkeys(kept, 0)
        while reached:
            timed = len(times)
            for train, start in list(reached.items()):
                reached[train] = self._advance(train, kept[train], start, waits, times)
                if reached[train] == len(kept[train]):
                    del reached[train]
            if len(times) == timed:
                return None
        is_late = any(time > self._models[train].graph.latest[a] for (train, a), time in times.items())
        return None if is_late else times

    def _advance(
        self, train: int, positions: list[int], start: int, waits: _WaitsInto, times: dict[Node, int]
    ) -> int:
        graph, nodes = self._models[train].graph, self._routes[train].nodes
        for index in range(start, len(positions)):
            event = nodes[positions[index]]
            time = graph.earliest[event[1]]
            if index:
                before = nodes[positions[index - 1]]
                is_next = positions[index - 1] + 1 == positions[index]
                lengths = graph.durations if is_next else graph.distances(event[1])
                time = max(time, times[before] + lengths[before[1]])
            for tail, length in waits.get(event, ()):
                if tail is not None and tail not in times:
                    return index
                time = max(time, length if tail is None else times[tail] + length)
            times[event] = time
        return len(positions)
