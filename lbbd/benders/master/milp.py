"""The master of a group of trains: a MILP over routes, precedences and estimates, with no times."""

from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import combinations
from typing import NamedTuple

from lbbd.backends.protocol import Program, Row
from lbbd.benders.cuts.cut import Cut
from lbbd.benders.cuts.mixing import Mixing, Subtotal, Term
from lbbd.benders.cuts.rows.queue import queue_rows
from lbbd.benders.master.columns import Columns
from lbbd.benders.master.formulation import Formulation
from lbbd.benders.master.scale import Scale
from lbbd.benders.trains.operation_graph import OperationGraph, Visit
from lbbd.benders.trains.route import Route
from lbbd.benders.variables.constraints import LagArc
from lbbd.benders.variables.estimates import Estimate
from lbbd.benders.variables.literals import FALSE, TRUE, Literal, linear_form
from lbbd.benders.variables.precedences import Precedence
from lbbd.benders.variables.train_model import TrainModel

Preferences = Mapping[int, Mapping[int, int]]
"""For some trains, the successor to take from an operation for as long as no row cares."""

_MOST_ROWS_AT_ONCE = 3000
_NODES_PER_CANDIDATE = 5


class Size(NamedTuple):
    columns: int
    rows: int
    decisions: int


class Master:
    """The program holds only the variables that its rows speak of, and grows with them.

    The ``guests`` among its trains are routed and ordered like the others, but their costs do not count.
    """

    def __init__(
        self,
        formulation: Formulation,
        trains: Iterable[int],
        upper_bound: int | None,
        preferences: Preferences,
        guests: Set[int] = frozenset(),
    ) -> None:
        self.formulation = formulation
        self.models = {train: formulation.train(train) for train in sorted(trains)}
        self.program = Program()
        self.mixing = Mixing()
        self._preferences = preferences
        self.columns = Columns(self.program, formulation, self.models, guests)
        self._cuts: set[Cut] = set()
        self.scale = self._scale_for(upper_bound)
        group = frozenset(self.models)
        self._decisions = formulation.decisions_within(group)
        for decision in self._decisions:
            self.columns.open((decision.forward.literal, decision.backward.literal))
        if formulation.settings.queue_rows:
            formulation.learn("queue", queue_rows(self.models.values()))
        self.add(formulation.cuts_within(group))

    def _scale_for(self, upper_bound: int | None) -> Scale:
        """Return the scale that suits costs below the upper bound, or any cost if there is none."""
        estimates = self.columns.estimates.values()
        floor = sum(estimate.floor for estimate in estimates)
        if upper_bound is None:
            horizon = _rough_horizon([model.graph for model in self.models.values()])
            gains = (each.component.cost(horizon) - each.floor for each in estimates)
            upper_bound = floor + max(
                [*gains, *self.formulation.constraints.known.dearest.values()], default=0
            )
        return Scale.for_costs_up_to(upper_bound, floor, self.formulation.granularity)

    @property
    def size(self) -> Size:
        return Size(len(self.program.variables), len(self.program.rows), len(self._decisions))

    def work_of(self, nodes: int) -> int:
        """Return what some nodes of its tree count on the work clock."""
        return nodes * (500 + len(self.program.variables) + len(self.program.rows)) // 1000

    @property
    def work_per_candidate(self) -> int:
        return self.work_of(_NODES_PER_CANDIDATE)

    def rejects(self, values: Sequence[float], since: Size) -> bool:
        """Tell whether what was added since some size leaves a solution of that time incomplete or wrong."""
        if len(self.program.variables) > since.columns:
            return True
        return any(row.is_violated(values) for row in self.program.rows[since.rows :])

    def column_names(self) -> list[str]:
        return [self.formulation.variables.names[variable] for variable in self.columns.variables]

    def add(self, cuts: Iterable[Cut]) -> None:
        """Add the cuts that the program lacks, and the variables that they need.

        A cut that speaks of a guest's cost, or of a train outside the group, has to wait for a larger group.
        """
        trains_of = self.formulation.variables.trains_of
        for cut in cuts:
            unknown = (variable for variable in cut.terms if variable not in self.columns.of)
            is_new = cut not in self._cuts and self.columns.uncounted.isdisjoint(cut.terms)
            if is_new and trains_of(unknown) <= self.models.keys():
                self._cuts.add(cut)
                self.add_row(cut)
                if cut.implication and cut.implication.gain > 0:
                    self._note(*cut.implication)

    def has(self, cut: Cut) -> bool:
        return cut in self._cuts

    def add_row(self, cut: Cut) -> None:
        """Add one cut whatever the program holds, and the variables that it needs."""
        self.columns.open(cut.terms)
        self.program.rows.append(self.row(cut))

    def decide(self, conflicts: Iterable[Sequence[Visit]]) -> list[tuple[str, Cut]]:
        """Make the master choose an order among conflicting visits, and return the new rows by name."""
        added: list[tuple[str, Cut]] = []
        known = len(self._decisions)
        for visits in conflicts:
            if len(added) > _MOST_ROWS_AT_ONCE and len(self._decisions) > known:
                break  # the earliest come first, and the rest will show again
            for pair in combinations(visits, 2):
                if self.formulation.decision_of(pair) is None:
                    decision, rows = self.formulation.decide(pair)
                    self._decisions.append(decision)
                    self.columns.open((decision.forward.literal, decision.backward.literal))
                    added += rows
            if len(visits) > 2:
                added += [("capacity", cut) for cut in self.formulation.limit_pool(visits)]
        self.add(cut for _, cut in added)
        return added

    def precedence(self, leader: Visit, follower: Visit) -> Literal:
        """Return the literal that puts one visit before another. Its decision is made if need be."""
        is_forward = leader.train < follower.train
        self.decide([pair := (leader, follower) if is_forward else (follower, leader)])
        decision = self.formulation.decision_of(pair)
        assert decision is not None
        return (decision.forward if is_forward else decision.backward).literal

    def lags(self, values: Sequence[float]) -> list[LagArc]:
        """Return the lags that a solution keeps. A priced one is not, until a row gives it a column."""
        columns, arcs = self.columns.of, self.formulation.constraints.arcs
        chosen = {
            arc.literal for arc in arcs if arc.literal in columns and values[columns[arc.literal]] > 0.5
        }
        return [arc for arc in arcs if arc.literal == TRUE or arc.literal in chosen]

    def read(
        self, values: Sequence[float]
    ) -> tuple[dict[int, Route], list[Precedence], dict[Estimate, float]]:
        """Return the routes, precedences and claimed costs of a solution, rounded if it is fractional."""
        truth = dict(zip(self.columns.variables, values, strict=True))
        truth |= {~variable: 1 - value for variable, value in truth.items()} | {TRUE: 1.0, FALSE: 0.0}
        routes = {train: self._route(model, truth) for train, model in self.models.items()}
        orders = (order for decision in self._decisions for order in (decision.forward, decision.backward))
        claims = {
            estimate: estimate.floor + truth[variable] * self.scale.unit
            for variable, estimate in self.columns.estimates.items()
        }
        return routes, [order for order in orders if truth[order.literal] > 0.5], claims

    def is_violated(self, cut: Cut, values: Sequence[float]) -> bool:
        """Tell whether a cut is new, needs no new variable, and cuts off a solution."""
        return (
            cut not in self._cuts
            and cut.terms.keys() <= self.columns.of.keys()
            and self.row(cut).is_violated(values)
        )

    def row(self, cut: Cut) -> Row:
        """Return a cut in the program's columns and units. All its variables must have a column."""
        columns, scale = self.columns, self.scale
        costs = {
            each: weight
            for each, weight in cut.terms.items()
            if each in columns.estimates or each in columns.accounts
        }
        terms, lower = {each: weight for each, weight in cut.terms.items() if each not in costs}, cut.lower
        unit = scale.unit if costs else 1
        is_huge = max(map(abs, (lower, *terms.values()))) > scale.largest_coefficient
        if costs and is_huge and min(costs.values()) > 0:
            # The subtotals go too. They only ever make a cut stronger.
            binaries = {each: weight for each, weight in terms.items() if each not in columns.subtotals}
            terms, lower = _weaken(binaries, lower, scale.largest_coefficient)
        if costs:  # Leaving out a negative term weakens a row. So does taking a binary's for granted.
            tiny = {each: weight for each, weight in terms.items() if abs(weight) < scale.least_coefficient}
            tiny = {each: w for each, w in tiny.items() if w < 0 or each not in columns.subtotals}
            terms = {each: weight for each, weight in terms.items() if each not in tiny}
            lower -= sum(weight for weight in tiny.values() if weight > 0)
        scaled = {**costs, **{each: weight / unit for each, weight in terms.items()}}
        return Row({columns.of[each]: weight for each, weight in scaled.items()}, lower / unit)

    def _note(self, estimate: Estimate, gain: int, literals: list[Literal], subtotal: int | None) -> None:
        """Hand an optimality cut's `Implication` to the mixing cuts, in the program's columns and units."""
        terms, failing = linear_form((~literal, -1) for literal in literals)
        least = self.scale.least_coefficient
        subtotal = subtotal if estimate.component.coeff >= least else None
        if gain >= least and all(variable in self.columns.of for variable in terms):
            columns = {self.columns.of[variable]: sign for variable, sign in terms.items()}
            scaled = min(gain, self.scale.largest_coefficient) / self.scale.unit
            extra = (
                Subtotal(self.columns.subtotals[subtotal], self.columns.of[subtotal]) if subtotal else None
            )
            self.mixing.add(
                Term(
                    self.columns.of[estimate.variable],
                    scaled,
                    columns,
                    1 + failing,
                    extra,
                    estimate.component.coeff / self.scale.unit,
                )
            )

    def _route(self, model: TrainModel, truth: dict[Literal, float]) -> Route:
        """Follow a train's chosen steps. Where there is no column yet, take one that no row charges for."""
        graph = model.graph
        preferred = self._preferences.get(graph.index, {})
        operations = list(model.runs[0])
        while (a := operations[-1]) != graph.exit:
            choices = model.choices[a]
            if choices[0][0] in truth:
                _, b = max(choices, key=lambda choice: truth[choice[0]])
            elif a in preferred and (a, preferred[a]) not in model.slow_steps:
                b = preferred[a]
            else:
                _, b = choices[0]  # the quickest, since no subtotal pays for a step that has no column
            operations += model.runs[b]
        return self.formulation.route(graph.index, tuple(operations))


def _rough_horizon(graphs: list[OperationGraph]) -> int:
    """Guess when the last train would arrive if they ran one at a time. Only the scale depends on it."""
    release_times = (max(visit.release_times.values()) for graph in graphs for visit in graph.visits)
    headway = max(release_times, default=0)
    journeys = sum(graph.distances(graph.exit)[0] + headway for graph in graphs)
    return max((max(graph.earliest) for graph in graphs), default=0) + journeys


def _weaken(terms: dict[int, int], lower: int, largest: int) -> tuple[dict[int, int], int]:
    """Cap the numbers of a row over binaries and non-negative estimates, at the price of a weaker row."""
    demand = min(largest, max(0, lower - sum(weight for weight in terms.values() if weight < 0)))
    capped = {column: max(-demand, min(demand, weight)) for column, weight in terms.items()}
    return capped, demand + sum(weight for weight in capped.values() if weight < 0)
