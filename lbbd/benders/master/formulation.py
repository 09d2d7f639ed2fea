"""All that the masters of one solve know about the problem. It is worked out on demand, and kept."""

import re
import time
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations

from lbbd.benders.cuts.cut import Cut
from lbbd.benders.cuts.rows.least_costs import running_alone_rows, single_precedence_rows, subtotal_rows
from lbbd.benders.cuts.rows.orders import capacity_row, is_too_late, ordering_rows
from lbbd.benders.cuts.rows.two_cycle import TwoCycles
from lbbd.benders.trains.operation_graph import NEVER, OperationGraph, Visit
from lbbd.benders.trains.route import Route
from lbbd.benders.variables.constraints import ConstraintVariables
from lbbd.benders.variables.estimates import cost_granularity
from lbbd.benders.variables.literals import FALSE, TRUE, Block, Literal, Variables
from lbbd.benders.variables.precedences import Decision, Precedence, VisitPair, resource_class
from lbbd.benders.variables.train_model import TrainModel
from lbbd.model import Component, Problem
from lbbd.run.result import Statistics
from lbbd.run.settings import Settings
from lbbd.structure.constraints import Constraints
from lbbd.structure.pools import TrackPools

_ROUTES_KEPT = 1024


class Formulation:
    """The variables, decisions and cuts of a problem.

    A cut holds for every schedule of the whole problem. So the master of any group of trains may use
    all the cuts that speak of its trains alone, whichever master found them.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        statistics: Statistics,
        constraints: Constraints | None = None,
    ) -> None:
        self.problem, self.settings, self.statistics = problem, settings, statistics
        self.variables = Variables()
        constraints = Constraints(problem) if constraints is None else constraints
        self.constraints = ConstraintVariables(constraints, self.variables)
        # A constraint that is yet to come may name any track, and have any price or length.
        has_pools = settings.track_pools and not constraints.is_open
        self.pools = TrackPools(problem if has_pools else None, named=constraints.named_resources())
        self.granularity = 1 if constraints or constraints.is_open else cost_granularity(problem)
        self.components: list[list[Component]] = [[] for _ in problem.trains]
        for component in problem.objective:
            self.components[component.train].append(component)
        self.route = lru_cache(_ROUTES_KEPT)(self._build_route)
        self.subtotal_rows: dict[int, list[Cut]] = {}
        """By train. A master holds them as far as it has their variables."""
        self.visits_ordered_by: dict[int, VisitPair] = {}
        """For the variable of each precedence, a pair of its visits with the leader first."""
        self._trains: dict[int, TrainModel] = {}
        self._resource_ids: dict[str, int] = {}
        self._decision_of: dict[VisitPair, Decision] = {}
        self._pairs: dict[tuple[int, int], TwoCycles] = {}
        self._cuts: dict[frozenset[int], dict[Cut, None]] = {}

    def train(self, index: int) -> TrainModel:
        if index not in self._trains:
            graph = OperationGraph(index, self.problem.trains[index], self.pools)
            model = TrainModel(graph, self.components[index], self.variables)
            self._trains[index] = model
            self.subtotal_rows[index] = list(subtotal_rows(model))
            self.statistics.count("subtotal", len(self.subtotal_rows[index]))
            if self.settings.running_alone_rows:
                self.learn("running_alone", running_alone_rows(model))
        return self._trains[index]

    def learn(self, name: str, cuts: Iterable[Cut]) -> list[Cut]:
        """Keep cuts for later masters, and count them and the time that they took under a name."""
        started = time.perf_counter()
        found = [cut for cut in dict.fromkeys(cuts) if not cut.is_trivial()]
        new = 0
        for cut in found:
            known = self._cuts.setdefault(self.variables.trains_of(cut.terms), {})
            new += cut not in known
            known[cut] = None
        self.statistics.count(name, new, time.perf_counter() - started)
        return found

    def describe(self, cut: Cut) -> str:
        """Return a cut with the names of its variables."""
        names = self.variables.names
        terms = (
            f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight)} '}{names[variable]}"
            for variable, weight in cut.terms.items()
        )
        return f"{' '.join(terms).removeprefix('+ ') or 0} >= {cut.lower}"

    def cuts_within(self, trains: frozenset[int]) -> list[Cut]:
        return [cut for involved, cuts in self._cuts.items() if involved <= trains for cut in cuts]

    def decisions_within(self, trains: frozenset[int]) -> list[Decision]:
        pairs = (pair for both, pair in self._pairs.items() if trains.issuperset(both))
        return [decision for pair in pairs for decision in pair.decisions]

    def decision_of(self, pair: VisitPair) -> Decision | None:
        return self._decision_of.get(pair)

    def visit_pairs(self, trains: Iterable[int]) -> Iterator[VisitPair]:
        visitors: dict[str, list[Visit]] = {}
        for train in sorted(trains):
            for visit in self.train(train).graph.visits:
                earlier = visitors.setdefault(visit.resource, [])
                yield from ((other, visit) for other in earlier if other.train != train)
                earlier.append(visit)

    def decide(self, pair: VisitPair) -> tuple[Decision, list[tuple[str, Cut]]]:
        """Create the decision that orders two visits, and the rows that come with it, each with its name."""
        low, high = (self.train(visit.train) for visit in pair)
        members = [pair]
        capacity = pair[0].capacity
        if self.settings.resource_classes and capacity == 1:
            members = resource_class(pair, (low.graph, high.graph), (low.flow, high.flow))
        usages = low.flow.usage(pair[0]), high.flow.usage(pair[1])
        decision = self._make_decision(members, usages)
        self._decision_of.update(dict.fromkeys(members, decision))

        two_cycles = self._pairs.setdefault((low.graph.index, high.graph.index), TwoCycles())
        families = [("ordering", ordering_rows(decision, usages, capacity))]
        if self.settings.two_cycle_rows:
            families.append(("two_cycle", two_cycles.rows_for(decision)))
        if self.settings.single_precedence_rows:
            families.append(("single_precedence", single_precedence_rows(decision.forward, high)))
            families.append(("single_precedence", single_precedence_rows(decision.backward, low)))
        rows = [(name, cut) for name, cuts in families for cut in self.learn(name, cuts)]
        two_cycles.decisions.append(decision)
        return decision, rows

    def limit_pool(self, visits: Sequence[Visit]) -> list[Cut]:
        """Return the row against visits that overfill a pool. Each pair of them must have its decision."""
        decisions = [self._decision_of[pair] for pair in combinations(visits, 2)]
        usages = [self.train(visit.train).flow.usage(visit) for visit in visits]
        return self.learn("capacity", [capacity_row(decisions, usages)])

    def _make_decision(self, members: list[VisitPair], usages: tuple[tuple[Literal, ...], ...]) -> Decision:
        """Give each order a literal, with no new variable where a known one says the same."""
        orders = members, [(high, low) for low, high in members]
        block = Block(frozenset(visit.train for visit in members[0]))
        optional = [usage for usage in usages if usage != (TRUE,)]

        def variable(order: list[VisitPair]) -> Literal:
            first, second = order[0]
            # An LP file allows few characters, so a number keeps the name unique.
            resource = re.sub(r"[^A-Za-z0-9]", "", first.resource)[:40]
            name = f"z_{first.train}_{second.train}_{resource}_{len(self.variables.names)}"
            new = self.variables.add(name, block)
            self.visits_ordered_by[new] = first, second
            return new

        possible = [self._is_possible(order) for order in orders]
        is_single_track = members[0][0].capacity == 1
        if all(possible) and is_single_track:
            forward = variable(orders[0])
            literals = [forward, variable(orders[1]) if optional else ~forward]
        elif is_single_track and sum(map(len, optional)) <= 1:
            both_used = optional[0][0] if optional else TRUE
            literals = [both_used if each else FALSE for each in possible]
        else:
            literals = [
                variable(order) if each else FALSE for order, each in zip(orders, possible, strict=True)
            ]
        return Decision(Precedence(literals[0], orders[0]), Precedence(literals[1], orders[1]))

    def _is_possible(self, order: list[VisitPair]) -> bool:
        if any(first.earliest_free == NEVER for first, _ in order):
            return False  # an exit operation holds its resources for ever
        if self.settings.fixed_order_rows and any(is_too_late(first, second) for first, second in order):
            self.statistics.count("fixed_order", 1)
            return False
        return True

    def _build_route(self, train: int, operations: tuple[int, ...]) -> Route:
        return Route(self.train(train).graph, operations, self._resource_ids)
