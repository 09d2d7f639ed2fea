"""An integer solution of the master, and what the subproblem found out about it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple

import networkx as nx

from lbbd.benders.subproblem.conflicts import Conflict
from lbbd.benders.subproblem.graph import Arc, PrecedenceGraph, Wait
from lbbd.benders.subproblem.longest_paths import Timing
from lbbd.benders.subproblem.relaxation import Relaxation, RelaxedSubproblem
from lbbd.benders.trains.route import Node, Route
from lbbd.benders.variables.estimates import Estimate
from lbbd.benders.variables.literals import TRUE, Literal
from lbbd.benders.variables.precedences import Precedence
from lbbd.benders.variables.train_model import TrainModel
from lbbd.model import Event


class Charge(NamedTuple):
    """What one estimate claims, and what its event really costs in the candidate.

    Attributes
    ----------
    estimate
        The `Estimate`, which `Cut.cost` takes.
    event
        The ``(train, operation)`` whose start it prices.
    claimed, actual
        The master's value, and the cost at the candidate's time.
    """

    estimate: Estimate
    event: Node
    claimed: float
    actual: int

    @property
    def is_understated(self) -> bool:
        """Whether the master claims less than the actual cost, so that a cut is due."""
        return self.actual - self.claimed > 0.01


@dataclass(frozen=True, repr=False)
class Candidate:
    """A solution of the MILP master, with the earliest schedule that its routes and precedences allow.

    An event is a pair ``(train, operation)``. A literal is an integer that stands for a binary variable of
    the master, and ``~literal`` is its negation. On a pool of tracks, every train is shown on the first.

    In `solve` it may cover only one group of trains, and the guests in its way, whose costs it leaves out.

    Attributes
    ----------
    precedences
        Each `Precedence` that the master has chosen.
    elapsed, bound
        The seconds of the solve, and its lower bound, when the master proposed it.

    Examples
    --------
    >>> candidate, _ = lbbd.Decomposition(lbbd.read_problem("instances/head_on.json")).step()
    >>> candidate.routes[0], candidate.conflicts
    ((0, 1, 2, 3), [(0, 1, 'A')])
    """

    models: Mapping[int, TrainModel]
    paths: Mapping[int, Route]
    precedences: list[Precedence]
    claims: dict[Estimate, float]
    waits: dict[Arc, Wait]
    timing: Timing
    conflicting_visits: list[Conflict]
    elapsed: float
    """The seconds of the solve until the master proposed it."""
    bound: int
    """The lower bound of the whole problem at that time."""
    train_names: tuple[str, ...]

    def __repr__(self) -> str:
        return (
            f"<Candidate: {len(self.precedences)} precedences, {len(self.cycles)} cycles, "
            f"{len(self.conflicts)} conflicts, claims {self.claimed_cost:.0f}, costs {self.cost}>"
        )

    @property
    def routes(self) -> dict[int, tuple[int, ...]]:
        """The operations of each train of the candidate, which may be a group's and not all."""
        return {train: route.operations for train, route in self.paths.items()}

    @property
    def times(self) -> dict[Node, int]:
        """The earliest start of each event. One that a deadlock holds up may be missing."""
        return self.timing.times

    @property
    def conflicts(self) -> list[tuple[int, int, str]]:
        """Two trains and a resource, wherever they overlap for want of a precedence."""
        return [
            (low.train, high.train, low.resource)
            for visits in self.conflicting_visits
            for low, high in combinations(visits, 2)
        ]

    @cached_property
    def cycles(self) -> list[list[Node]]:
        """Deadlocks, each as a list of events that ends where it starts."""
        cycles = []
        for waits in self.timing.cycles:
            nodes = []
            for (_, arrival), (departure, _) in pairwise([waits[-1], *waits]):
                route = self.paths[arrival[0]]
                nodes += route.nodes[route.positions[arrival[1]] : route.positions[departure[1]] + 1]
            cycles.append([*nodes, nodes[0]])
        return cycles

    @cached_property
    def missed_deadlines(self) -> list[tuple[Node, int]]:
        """The events that start after their ``start_ub``, each with that bound."""
        deadlines = (((train, a), ub) for train, model in self.models.items() for a, ub in model.deadlines)
        return [(event, ub) for event, ub in deadlines if self.times.get(event, ub) > ub]

    @cached_property
    def charges(self) -> list[Charge]:
        """A `Charge` for each of the master's cost estimates whose event has a time."""
        return [
            Charge(estimate, event, claimed, estimate.component.cost(self.times[event]))
            for estimate, claimed in self.claims.items()
            if (event := (estimate.component.train, estimate.component.operation)) in self.times
        ]

    @property
    def claimed_cost(self) -> float:
        """What the master claims that the trains pay in all."""
        return sum(self.claims.values())

    @property
    def cost(self) -> int:
        """What they pay at the candidate's times."""
        return sum(charge.actual for charge in self.charges)

    @property
    def is_feasible(self) -> bool:
        """Whether the times are a valid schedule of the candidate's trains, whatever it claims."""
        return not (
            self.timing.cycles or self.timing.lag_cycles or self.conflicting_visits or self.missed_deadlines
        )

    @cached_property
    def graph(self) -> nx.DiGraph:
        """A copy of the precedence graph, which is yours to keep or change."""
        fresh = PrecedenceGraph()
        fresh.update(self.paths, self.waits)
        for tail, head, length, _ in self.timing.lags.values():
            fresh.graph.add_edge(tail, head, length=length, is_lag=True)
        nx.set_node_attributes(fresh.graph, self.times, "time")
        fresh.graph.graph["names"] = self.train_names
        return fresh.graph

    def events(self) -> tuple[Event, ...]:
        """Return the events by time. The sort is stable, which keeps ties in topological order."""
        events = (Event(time, *node) for node, time in self.times.items())
        return tuple(sorted(events, key=lambda event: event.time))

    def critical_path(self, event: Node) -> list[Node]:
        """Return the events that fix this one's time, from one that starts at its ``start_lb``."""
        path = [event]
        while (cause := self.timing.causes[path[-1]]) is not None:
            path.append(cause)
        return path[::-1]

    def literals(self, path: Iterable[Node] | None = None) -> list[Literal]:
        """Return literals that put a path, at its full length, into the graph of any schedule.

        A wait needs the step into its tail and the operation at its head as well as its precedence, since
        on another route other events may free and acquire the resource.

        Without a path, return the literals of all the candidate's routes and precedences.
        """
        if path is None:
            literals = [precedence.literal for precedence in self.precedences]
            literals += [lag.literal for lag in self.timing.lags.values()]
            for train, route in self.paths.items():
                literals += [self.models[train].flow.step[step] for step in route.durations]
        else:
            path = list(path)
            literals = [self._uses(path[0])]
            for tail, head in pairwise(path):
                if lag := self.timing.lags.get((tail, head)):
                    literals += [lag.literal, self._uses(head)]
                elif tail[0] == head[0]:
                    literals.append(self._arrives(head))
                else:
                    literals += [self.waits[tail, head].literal, self._arrives(tail), self._uses(head)]
        return [literal for literal in dict.fromkeys(literals) if literal != TRUE]

    def relax(self, literals: Iterable[Literal]) -> Relaxation:
        """Return the `Relaxation` that has only some literals. One that the candidate lacks is ignored."""
        return self._relaxed_subproblem.solve(literals)

    @cached_property
    def _relaxed_subproblem(self) -> RelaxedSubproblem:
        return RelaxedSubproblem(self.models, self.paths, self.precedences, self.claims)

    def _uses(self, event: Node) -> Literal:
        return self.models[event[0]].flow.operation[event[1]]

    def _arrives(self, event: Node) -> Literal:
        route = self.paths[event[0]]
        return self.models[event[0]].flow.step[route.step_into(route.positions[event[1]])]
