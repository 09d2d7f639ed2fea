"""A CP-SAT baseline for the whole DISPLIB format.

Occupations are optional intervals in their resource's no-overlap constraint. Intervals alone would let two
trains swap places at one instant, so each contested pair has order literals, and events have ranks.
The time windows, the pairs and the links between their orders are those of the reference MILP.
"""

import math
import os
from collections import defaultdict
from functools import cache

import networkx as nx
from ortools.sat.python import cp_model

from lbbd.incumbent import Incumbent
from lbbd.model import Component, InputError, Problem
from lbbd.reference.occupations import MAX_PAIRS, Occupation, Pair, Release, contested_pairs, linked_pairs
from lbbd.reference.retiming import earliest_events
from lbbd.reference.windows import Windows, time_windows
from lbbd.result import Result, Statistics, Status

Literal = cp_model.IntVar | cp_model.NotBooleanVariable
Clock = dict[int, cp_model.IntVar]


def solve(problem: Problem, *, time_limit: float = 60, threads: int | None = None, seed: int = 0) -> Result:
    """Solve a problem with CP-SAT. The clock starts at the call, and the schedule is verified."""
    incumbent = Incumbent(problem, time_limit)
    trains = time_windows(problem)
    statistics = Statistics()
    if trains is None:
        incumbent.prove_infeasible()
    else:
        statistics.nodes = _search(Model(problem, trains), incumbent, threads or os.cpu_count() or 1, seed)
    return Result(
        status=incumbent.status,
        solution=incumbent.solution,
        objective=incumbent.cost,
        bound=None if incumbent.status is Status.INFEASIBLE else incumbent.bound,
        runtime=incumbent.elapsed,
        backend="cpsat",
        history=tuple(incumbent.history),
        statistics=statistics,
    )


def _search(model: "Model", incumbent: Incumbent, threads: int, seed: int) -> int:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = incumbent.remaining
    solver.parameters.num_workers = threads
    solver.parameters.random_seed = seed
    # On smi the LP only costs time, and the core-based search is the one that raises the bound.
    solver.parameters.linearization_level = 0
    if threads > 1:
        solver.parameters.num_full_subsolvers = 2
        solver.parameters.subsolvers.extend(["no_lp", "core"])

    def on_bound(bound: float) -> None:
        incumbent.raise_bound(_exact_bound(bound))
        if incumbent.should_stop():
            solver.stop_search()

    solver.best_bound_callback = on_bound
    status = solver.solve(model.cp, _Collector(model, incumbent))
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {model.cp.validate() or solver.solution_info()}")
    if status == cp_model.INFEASIBLE:
        incumbent.prove_infeasible()
    elif status == cp_model.OPTIMAL:
        incumbent.raise_bound(solver.value(model.objective))
    return solver.num_branches


def _exact_bound(bound: float) -> int:
    """Allow for the rounding of an integer bound to a float."""
    return math.ceil(bound - 1e-6 - 1e-12 * abs(bound)) if math.isfinite(bound) else 0


class Model:
    """The constraints. Times are counted from the first entry."""

    def __init__(self, problem: Problem, trains: list[Windows]) -> None:
        self.cp = cp_model.CpModel()
        self.trains = trains
        self.origin = min((train.earliest[0] for train in trains), default=0)
        self.always = self.cp.new_constant(1)
        self.visits: list[dict[int, Literal]] = []
        self.arcs: list[dict[tuple[int, int], Literal]] = []
        self.times: list[Clock] = []
        self.precedes: dict[Pair, Literal] = {}
        try:
            pairs = contested_pairs(trains)
        except InputError:
            raise InputError(f"too large for the CP-SAT baseline: more than {MAX_PAIRS:,} pairs") from None
        for train in trains:
            self._add_route(train)
            self._add_times(train)
        self._add_resources(pairs)
        self._forbid_swaps()
        usable = [part for part in problem.objective if part.operation in self.times[part.train]]
        self.objective = cp_model.LinearExpr.sum([self._cost(part) for part in usable])
        self.cp.minimize(self.objective)

    def _add_route(self, train: Windows) -> None:
        visits: dict[int, Literal] = {}
        arcs: dict[tuple[int, int], Literal] = {}
        unavoidable = train.unavoidable()
        for index, successors in train.successors.items():
            inflow = [arcs[tail, index] for tail in train.predecessors[index]]
            visits[index] = self.always if index in unavoidable else self._one_of(inflow)
            if len(successors) == 1:
                arcs[index, successors[0]] = visits[index]
            elif successors:
                arcs.update(((index, head), self.cp.new_bool_var("")) for head in successors)
                self.cp.add_exactly_one([~visits[index], *(arcs[index, head] for head in successors)])
            if index in unavoidable and inflow:
                self.cp.add_exactly_one(inflow)
        self.visits.append(visits)
        self.arcs.append(arcs)

    def _one_of(self, exclusive: list[Literal]) -> Literal:
        if len(exclusive) == 1:
            return exclusive[0]
        either = self.cp.new_bool_var("")
        self.cp.add_exactly_one([~either, *exclusive])
        return either

    def _add_times(self, train: Windows) -> None:
        times = {k: self._instant(train.earliest[k], train.latest[k]) for k in train.successors}
        for (tail, head), taken in self.arcs[-1].items():
            duration = train.operations[tail].min_duration
            self.cp.add(times[head] >= times[tail] + duration).only_enforce_if(taken)
        # A delay carries over a choice of routes before that choice is made.
        visits = self.visits[-1]
        graph = nx.DiGraph()
        graph.add_node(0)
        graph.add_weighted_edges_from((a, b, train.operations[a].min_duration) for a, b in self.arcs[-1])
        for view, root, sign in ((graph, 0, 1), (graph.reverse(), train.exit, -1)):
            distance = nx.single_source_dijkstra_path_length(view, root)
            for index, dominator in nx.immediate_dominators(view, root).items():
                if view.in_degree(index) > 1:
                    shortest = distance[index] - distance[dominator]
                    self.cp.add(sign * (times[index] - times[dominator]) >= shortest).only_enforce_if(
                        visits[index]
                    )
                    self.cp.add_implication(visits[index], visits[dominator])
        self.times.append(times)

    def _instant(self, earliest: float, latest: float) -> cp_model.IntVar:
        return self.cp.new_int_var(int(earliest) - self.origin, int(latest) - self.origin, "")

    def _add_resources(self, pairs: list[Pair]) -> None:
        occupations = dict.fromkeys(occupation for pair in pairs for occupation in pair)
        uses = {occupation: self._uses(occupation) for occupation in occupations}
        starts = {occupation: self._start(occupation) for occupation in occupations}
        ends = {o: self._end(o) for o in occupations if math.isfinite(o.freed[1])}
        for one, other in pairs:
            for first, second in ((one, other), (other, one)):
                before = self.precedes[first, second] = self.cp.new_bool_var("")
                if first.can_precede(second):
                    self.cp.add(starts[second] >= ends[first]).only_enforce_if(before)
                    self.cp.add_bool_and([uses[first], uses[second]]).only_enforce_if(before)
                else:
                    self.cp.add(before == 0)
            orders = [self.precedes[one, other], self.precedes[other, one]]
            self.cp.add_bool_or([*orders, ~uses[one], ~uses[other]])
            self.cp.add_at_most_one(orders)
        for pair, link in linked_pairs(self.trains, pairs):
            self.cp.add_at_most_one([self.precedes[pair], self.precedes[link[::-1]]])
            self.cp.add_at_most_one([self.precedes[pair[::-1]], self.precedes[link]])

        self._add_intervals(starts, uses)

    def _add_intervals(
        self, starts: dict[Occupation, cp_model.IntVar], uses: dict[Occupation, Literal]
    ) -> None:
        """Add what the pairs do not propagate: that three or more trains queue for a resource.

        The intervals have their least size, since variable sizes made the proofs slower.
        """
        # A train's own occupations may overlap through a release time, so only one of them gets an interval.
        queues: dict[str, dict[int, Occupation]] = defaultdict(dict)
        for occupation in starts:
            if occupation.departures():
                queues[occupation.resource].setdefault(occupation.train, occupation)
        for queue in queues.values():
            if len(queue) >= 3:
                self.cp.add_no_overlap(
                    self.cp.new_optional_fixed_size_interval_var(starts[o], self._least_size(o), uses[o], "")
                    for o in queue.values()
                )

    def _least_size(self, occupation: Occupation) -> int:
        operations = self.trains[occupation.train].operations
        return min(operations[tail].min_duration + delay for tail, _, delay in occupation.departures())

    def _uses(self, occupation: Occupation) -> Literal:
        visits, arcs = self.visits[occupation.train], self.arcs[occupation.train]
        if any(visits[index] is self.always for index in occupation.operations):
            return self.always
        if len(occupation.entries) == 1:
            return visits[occupation.entries[0]]
        return self._one_of([arcs[tail, head] for tail, head, _ in occupation.departures()])

    def _start(self, occupation: Occupation) -> cp_model.IntVar:
        times = self.times[occupation.train]
        if len(occupation.entries) == 1:
            return times[occupation.entries[0]]
        start, train = self._instant(*occupation.acquired), self.trains[occupation.train]
        for head in occupation.entries:
            ways_in = [
                self.arcs[occupation.train][a, head]
                for a in train.predecessors[head]
                if a not in occupation.operations
            ]
            for taken in ways_in or [self.always]:
                self.cp.add(start == times[head]).only_enforce_if(taken)
        return start

    def _end(self, occupation: Occupation) -> cp_model.LinearExprT:
        times, arcs = self.times[occupation.train], self.arcs[occupation.train]
        if len({(head, delay) for _, head, delay in occupation.releases}) == 1:
            return times[occupation.releases[0].head] + occupation.releases[0].delay
        end = self._instant(*occupation.freed)
        for tail, head, delay in occupation.releases:
            self.cp.add(end >= times[head] + delay).only_enforce_if(arcs[tail, head])
        return end

    def _forbid_swaps(self) -> None:
        """Rank the events along all that takes no time, so that they cannot form a cycle."""

        @cache
        def instant_departures(occupation: Occupation) -> list[Release]:
            return [release for release in occupation.departures() if release.delay == 0]

        instant = [(a, b) for a, b in self.precedes if instant_departures(a) and a.can_precede(b)]
        top = len({first for first, _ in instant})

        @cache
        def rank(train: int, index: int) -> cp_model.IntVar:
            return self.cp.new_int_var(0, top, "")

        @cache
        def acquired(occupation: Occupation) -> cp_model.IntVar:
            ranks = [rank(occupation.train, index) for index in occupation.entries]
            if len(ranks) == 1:
                return ranks[0]
            moment = self.cp.new_int_var(0, top, "")
            for index, entered in zip(occupation.entries, ranks, strict=True):
                self.cp.add(moment <= entered).only_enforce_if(self.visits[occupation.train][index])
            return moment

        @cache
        def freed(occupation: Occupation) -> cp_model.IntVar:
            moment, arcs = self.cp.new_int_var(0, top, ""), self.arcs[occupation.train]
            for tail, head, _ in instant_departures(occupation):
                self.cp.add(moment >= rank(occupation.train, head)).only_enforce_if(arcs[tail, head])
            return moment

        for first, second in instant:
            self.cp.add(acquired(second) > freed(first)).only_enforce_if(self.precedes[first, second])
        for number, arcs in enumerate(self.arcs if instant else ()):
            for (tail, head), taken in arcs.items():
                if self.trains[number].operations[tail].min_duration == 0:
                    self.cp.add(rank(number, head) >= rank(number, tail)).only_enforce_if(taken)

    def _cost(self, part: Component) -> cp_model.LinearExprT:
        time, visit = self.times[part.train][part.operation], self.visits[part.train][part.operation]
        train = self.trains[part.train]
        earliest, latest = train.earliest[part.operation], train.latest[part.operation]
        due = max(part.threshold, earliest)
        if due > latest:
            return 0
        late, delay = self.cp.new_bool_var(""), self.cp.new_int_var(0, latest - due, "")
        if part.cost(due):
            self.cp.add(time < due - self.origin).only_enforce_if([visit, ~late])
        self.cp.add(delay >= time - (due - self.origin)).only_enforce_if(visit)
        return part.cost(due) * late + part.coeff * delay


class _Collector(cp_model.CpSolverSolutionCallback):
    """Offers each solution's routes and orders, as early as they allow."""

    def __init__(self, model: Model, incumbent: Incumbent) -> None:
        super().__init__()
        self._model = model
        self._incumbent = incumbent

    def on_solution_callback(self) -> None:
        routes = [
            [k for k, visit in visits.items() if self.boolean_value(visit)] for visits in self._model.visits
        ]
        precedences = [pair for pair, before in self._model.precedes.items() if self.boolean_value(before)]
        events = earliest_events(self._model.trains, routes, precedences)
        if events is None:
            raise RuntimeError("CP-SAT chose routes and orders that have no schedule")
        self._incumbent.offer(events)
        if self._incumbent.should_stop():
            self.stop_search()
