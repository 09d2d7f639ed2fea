"""First come, first served, as a simulation.

A train *comes* when it is ready for its next operation. It goes on as soon as the resources of one are free,
and of the trains that could go at one instant, the one that came first does. It tries its fastest way first,
and takes a route with a price only if nothing else can move.

It waits at a free track for two reasons only: going on would end in a deadlock, or in a closure. That a
train will be held up on a track until that closes shows only later. Then the simulation starts afresh, and
keeps the train off the track.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from lbbd.dispatching.lookahead import Lookahead
from lbbd.dispatching.yard import OUTSIDE, Tracks
from lbbd.model import Event, Problem
from lbbd.model.timetable import is_route_price
from lbbd.structure.background import TimedGraph
from lbbd.structure.closures import Closure, closures
from lbbd.structure.occupations import Holders
from lbbd.structure.stopping import ShouldStop, heed, heeding
from lbbd.structure.trains import TrainGraph


class Defeat(Exception):
    """The rule has no schedule. The text says why."""


class _Caught(Exception):
    """A train is still on a track when it closes."""


def first_come(problem: Problem, should_stop: ShouldStop) -> tuple[tuple[Event, ...], int, int]:
    """Return the events, and how many moves were put off for a proven and for an unproven deadlock."""
    railway = _Railway(problem, should_stop)
    while True:
        simulation = _Simulation(railway)
        try:
            simulation.run(should_stop)
        except _Caught:
            continue
        unproven = len(simulation.doubted)
        return tuple(simulation.events), len(simulation.put_off) - unproven, unproven


class _ToGo(NamedTuple):
    """The least price of a route from an operation to the exit, and the least time of such a route."""

    price: int
    time: int


class _Railway:
    """What stays from one simulation to the next. ``kept_off`` has a closure, a train and an operation."""

    def __init__(self, problem: Problem, should_stop: ShouldStop) -> None:
        self.problem, self.closures = problem, closures(problem)
        self.graphs = [TimedGraph(TrainGraph(train)) for train in heeding(should_stop, problem.trains)]
        self.tracks = Tracks(self.graphs, self.closures, should_stop)
        self.kept_off: set[tuple[Closure, int, int]] = set()
        self._closures_of: dict[str, list[Closure]] = defaultdict(list)
        for closure in self.closures.values():
            self._closures_of[closure.resource].append(closure)
        prices: Counter[tuple[int, int]] = Counter()
        for term in problem.objective:
            if is_route_price(term, problem.trains[term.train][term.operation]):
                prices[term.train, term.operation] += term.increment
        self.to_go: list[dict[int, _ToGo]] = [{} for _ in self.graphs]
        for train, (graph, to_go) in enumerate(
            zip(heeding(should_stop, self.graphs), self.to_go, strict=True)
        ):
            for a in reversed(graph.in_use):
                price, duration = min((to_go[b] for b in graph.successors[a]), default=(0, 0))
                to_go[a] = _ToGo(
                    price + prices.get((train, a), 0), duration + graph.operations[a].min_duration
                )

    def reopening(self, train: int, index: int, now: int) -> int:
        """Return the end of the closures that would catch a train if it started an operation now, or 0."""
        operation = self.problem.trains[train][index]
        ends = [
            closure.end
            for resource, release_time in operation.resources
            for closure in self._closures_of.get(resource, ())
            if now + operation.min_duration + release_time > closure.start
            or (closure, train, index) in self.kept_off
        ]
        return max(ends, default=0)

    def named(self, trains: Iterable[int]) -> str:
        closed, name = self.closures, self.problem.train_name
        *first, last = (
            f"the closure of {closed[k].resource!r}" if k in closed else f"train {name(k)}"
            for k in sorted(trains)
        )
        return f"{', '.join(first)} and {last}" if first else last


class _Request(NamedTuple):
    """A train that comes at ``time``. Requests are served in the order of these fields.

    Of those at one instant, a move that cannot wait goes first, and of these, one whose next move cannot
    either. ``ways`` are the operations that the train may start, the best first.
    """

    time: int
    deadline: float
    next_deadline: float
    train: int
    ways: tuple[int, ...]


class _Simulation:
    """A train that cannot go sleeps until an alarm, or until one of the trains in its way moves."""

    def __init__(self, railway: _Railway) -> None:
        self._railway, self._holders, self._lookahead = railway, Holders(), Lookahead(railway.tracks)
        self._now = 0
        self.events: list[Event] = []
        self.put_off: set[tuple[int, int]] = set()
        self.doubted: set[tuple[int, int]] = set()
        self._requests: dict[int, _Request] = {}
        self._awake: list[_Request] = []  # a heap
        self._alarms: list[tuple[float, int]] = []  # a heap: when to wake a train and those that wait for it
        self._waiting_for: dict[int, set[int]] = defaultdict(set)
        self._in_the_way: dict[int, set[int]] = {}
        self._release_times: dict[int, set[int]] = {}
        self._is_stalled = False

    def run(self, should_stop: ShouldStop) -> None:
        for train in range(len(self._railway.graphs)):
            self._come(train, OUTSIDE, 0)
        while self._requests:
            heed(should_stop)
            if self._alarms and self._alarms[0][0] <= self._now:
                _, train = heapq.heappop(self._alarms)
                self._wake([train, *self._waiting_for.pop(train, ())])
            elif self._awake:
                request = heapq.heappop(self._awake)
                if self._requests.get(request.train) is request and request not in self._awake[:1]:
                    self._serve(request)
            elif self._alarms:
                self._now = int(self._alarms[0][0])
            elif not self._is_stalled:
                self._is_stalled = True
                self._wake(self._requests)
            else:  # the lookahead knows no times, so its plan may count on an operation that has expired
                raise Defeat(f"a start_ub has cut off the way out for {self._railway.named(self._requests)}")

    def _come(self, train: int, at: int, ready: int) -> None:
        """Rank a train's next operations, and have it come when the best of them may start."""
        graph, to_go = self._railway.graphs[train], self._railway.to_go[train]
        starts = {b: max(ready, graph.operations[b].start_lb) for b in self._railway.tracks.onward[train][at]}
        ways = [b for b, start in starts.items() if start <= graph.latest[b]]
        if not ways:
            raise Defeat(f"{self._railway.named([train])} misses a start_ub even if it runs alone")
        ways.sort(key=lambda b: (to_go[b].price, starts[b] + to_go[b].time))
        comes, deadline, next_deadline = starts[ways[0]], math.inf, math.inf
        if all(graph.latest[b] <= comes for b in ways):
            deadline = comes
            next_deadline = max((graph.latest[c] for c in graph.successors[ways[0]]), default=-math.inf)
        self._requests[train] = _Request(comes, deadline, next_deadline, train, tuple(ways))
        heapq.heappush(self._alarms, (comes, train))

    def _wake(self, trains: Iterable[int]) -> None:
        for train in trains:
            if (request := self._requests.get(train)) and request.time <= self._now:
                heapq.heappush(self._awake, request)

    def _serve(self, request: _Request) -> None:
        """Send a train on by the first of its ways that is open, or else put it to sleep."""
        train, now = request.train, self._now
        graph, to_go = self._railway.graphs[train], self._railway.to_go[train]
        ways = [b for b in request.ways if now <= graph.latest[b]]
        if not ways:
            raise self._missed_deadline(request)
        is_forced = len(ways) == 1 and now == graph.latest[ways[0]]
        for b in ways:
            if to_go[b].price > to_go[ways[0]].price and not self._is_stalled:
                break
            reopening = 0 if is_forced else self._railway.reopening(train, b, now)
            if (opening := max(graph.operations[b].start_lb, reopening)) > now:
                heapq.heappush(self._alarms, (opening, train))
                continue
            others = self._holders.in_the_way(train, graph.operations[b], now)
            others = self._in_the_way[train] = others or self._ask_lookahead(train, b, is_forced)
            if not others:
                self._go(train, b)
                return
            for other in others:
                self._waiting_for[other].add(train)
        if graph.latest[ways[0]] < math.inf:
            heapq.heappush(self._alarms, (graph.latest[ways[0]] + 1, train))

    def _ask_lookahead(self, train: int, index: int, is_forced: bool) -> set[int]:
        """Make a move in the lookahead, or return the trains of which one must move before that is safe."""
        if is_forced:
            self._lookahead.force(train, index)
            return set()
        if not self._lookahead.has_plan and (refusal := self._lookahead.replan()):
            verdict = "a deadlock" if refusal.is_proven else "what may be a deadlock"
            trains = self._railway.named(refusal.trains)
            raise Defeat(f"by time {self._now}, their start_ubs have put {trains} in {verdict}")
        if (refusal := self._lookahead.move(train, index)) is None:
            return set()
        self.put_off.add((train, index))
        if not refusal.is_proven:
            self.doubted.add((train, index))
        return {train, *refusal.trains}

    def _go(self, train: int, index: int) -> None:
        now, operation = self._now, self._railway.problem.trains[train][index]
        self._holders.enter(train, operation, now)
        self.events.append(Event(now, train, index))
        del self._requests[train]
        self._in_the_way.pop(train)
        self._is_stalled = False
        for release_time in self._release_times.get(train, ()):
            heapq.heappush(self._alarms, (now + release_time, train))
        self._release_times[train] = {release_time for _, release_time in operation.resources if release_time}
        if operation.successors:
            self._come(train, index, now + operation.min_duration)
        self._wake(self._waiting_for.pop(train, ()))
        if self.doubted:  # a suspect may never move, but the plan's first train can
            self._wake(self._lookahead.next_trains)

    def _missed_deadline(self, request: _Request) -> Exception:
        railway, train = self._railway, request.train
        others = self._in_the_way.get(train, set()) - {train}
        if closure := railway.closures.get(train):
            caught = {(closure, other, self._taking(other, closure.resource)) for other in others}
            if not caught <= railway.kept_off:
                railway.kept_off |= caught
                return _Caught()
        graph = railway.graphs[train]
        index = max(request.ways, key=graph.latest.__getitem__)
        while graph.operations[index].start_ub != graph.latest[index]:
            index = max(graph.successors[index], key=graph.latest.__getitem__)
        missed = f"misses the start_ub of {graph.latest[index]} of its operation {index}"
        cause = f", as it waits for {railway.named(others)}" if others else ""
        return Defeat(f"{railway.named([train])} {missed}{cause}")

    def _taking(self, train: int, resource: str) -> int:
        """Return the operation with which a train last took a resource."""
        route = [event.operation for event in self.events if event.train == train]
        uses = self._railway.graphs[train].uses[resource]
        return [b for a, b in zip([OUTSIDE, *route], route, strict=False) if b in uses and a not in uses][-1]
