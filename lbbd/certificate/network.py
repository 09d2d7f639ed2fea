"""The variables that a problem has from the start, with their rules, and its trains' visits to resources.

An operation is known by the number of its start, so those of a train rise along every route.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from lbbd.certificate.bounds import Bounds
from lbbd.certificate.charges import Charges, only
from lbbd.certificate.pools import Pools
from lbbd.certificate.rules import Charge, Link, Minimum, Order, Sum, Term
from lbbd.model import Component, Operation, Problem


@dataclass(frozen=True, slots=True)
class Visit:
    """A stay of a train on a resource. At most one way in and one way out is on the route."""

    train: int
    resource: str
    ways_in: list[int]
    ways_out: dict[int, int]
    """The steps that leave it, each with its release time."""
    free: Term


class Network:
    """``rules`` has what each hint does, and ``charges`` the set of charges in each cost."""

    def __init__(self, problem: Problem, pools: Pools | None = None) -> None:
        self.horizon = _horizon(problem)
        self.capacity = pools.capacity if pools else {}
        """The number of tracks of each pool. Any other resource has one."""
        problem = pools.pooled_problem() if pools else problem
        self.bounds = Bounds()
        self.rules: dict[int, Callable[[], None]] = {}
        self.charges: dict[int, Charges] = {}
        self.charges_of_train: dict[int, list[int]] = defaultdict(list)
        self.charge_rules: dict[int, Charge] = {}
        self.last_number = 0

        self.starts: list[range] = []
        self.operation: dict[int, Operation] = {}
        self.train: dict[int, int] = {}
        self.predecessors: dict[int, list[int]] = {}
        self.successors: dict[int, list[int]] = {}
        self.users: dict[tuple[int, str], list[int]] = defaultdict(list)
        """For a train and a resource, the operations that hold it, in order."""
        self.step: dict[tuple[int, int], int] = {}
        self.destination: dict[int, int] = {}
        """For the variable of a start or of a step, the operation that it starts."""
        self._milestones: dict[int, int] = {}
        """For each milestone, the least running time from the entry."""

        for train in problem.trains:
            self._add_train(train)
        for starts in self.starts:
            self._add_steps(starts)
        self._add_charges(problem.objective)

    def next_number(self) -> int:
        self.last_number += 1
        return self.last_number

    def drop_last_number(self) -> None:
        """Remove whatever a line has defined under the last number, which is then free again."""
        number = self.last_number
        if number in self.bounds.most:
            self.bounds.remove(number)
        self.rules.pop(number, None)
        self.rules.pop(-number, None)
        self.charges.pop(number, None)
        self.last_number -= 1

    def define(self, variable: int, rule: Link | Minimum | Order | Charge | Sum) -> None:
        self.rules[variable], self.rules[-variable] = rule.lower, rule.upper

    def _add_train(self, train: tuple[Operation, ...]) -> None:
        starts = range(self.last_number + 1, self.last_number + 1 + len(train))
        self.predecessors.update((a, []) for a in starts)
        farthest = 0
        for a, operation in zip(starts, train, strict=True):
            self.operation[a], self.train[a] = operation, len(self.starts)
            self._add_time(a, may_be_never=farthest > a)  # only if a step jumps over it
            for resource in operation.release_times():
                self.users[self.train[a], resource].append(a)
            self.successors[a] = sorted({starts[position] for position in operation.successors})
            for b in self.successors[a]:
                self.predecessors[b].append(a)
                farthest = max(farthest, b)
        self.starts.append(starts)

    def _add_time(self, destination: int, *, may_be_never: bool) -> int:
        variable, operation = self.next_number(), self.operation[destination]
        latest = self.horizon if operation.start_ub is None else min(operation.start_ub, self.horizon)
        self.bounds.add(variable, operation.start_lb, latest, may_be_never=may_be_never)
        self.destination[variable] = destination
        return variable

    def _add_steps(self, starts: range) -> None:
        """A *milestone* is on every route. ``least`` is the least running time from the entry."""
        milestone, least = starts[0], {starts[0]: 0}
        self._milestones[milestone] = 0
        for b in starts[1:]:
            origins = self.predecessors[b]
            for a in origins:
                step = self.step[a, b] = b if len(origins) == 1 else self._add_time(b, may_be_never=True)
                self.define(step, Link(self.bounds, a, step, self.operation[a].min_duration))
            least[b] = min(least[a] + self.operation[a].min_duration for a in origins)
            shortcut = None
            if self.bounds.value[-b] >= -self.horizon:
                shortcut, milestone = Link(self.bounds, milestone, b, least[b] - least[milestone]), b
                self._milestones[b] = least[b]
            if len(origins) > 1:
                self.define(b, Minimum(self.bounds, b, [(self.step[a, b], 0) for a in origins], shortcut))

    def _add_charges(self, objective: tuple[Component, ...]) -> None:
        components = defaultdict(list)
        for component in objective:
            components[self.starts[component.train][component.operation]].append(component)
        for index, start in enumerate(sorted(components)):
            charge = Charge(self.bounds, self.next_number(), start, components[start])
            self.add_cost(charge.variable, charge.cost(self.horizon), only(index))
            self.define(charge.variable, charge)
            self.charge_rules[charge.variable] = charge
            self.charges_of_train[self.train[start]].append(charge.variable)
        self.add_cost(self.next_number(), 0, None)

    def add_cost(self, variable: int, most: int, charges: Charges) -> None:
        self.bounds.add(variable, 0, most, may_be_never=False)
        self.charges[variable] = charges

    def running_time(self, earlier: int, later: int) -> int | None:
        """Return the least time between two milestones of a train, or None unless they are that, in order."""
        least = self._milestones
        if (
            earlier in least
            and later in least
            and self.train[earlier] == self.train[later]
            and earlier <= later
        ):
            return least[later] - least[earlier]
        return None

    def is_entered_twice(self, operations: list[int]) -> bool:
        """Tell whether some route leaves these operations and comes back to them."""
        inside, after_leaving = set(operations), set[int]()
        for a in range(operations[0], operations[-1]):
            if a in after_leaving:
                after_leaving.update(self.successors[a])
            elif a in inside:
                after_leaving.update(b for b in self.successors[a] if b not in inside)
        return not after_leaving.isdisjoint(inside)

    def add_visit(self, variable: int, resource: str, operations: list[int]) -> Visit:
        """No route may enter the operations twice."""
        inside, ways_in, ways_out = set(operations), [], {}
        for a in operations:
            if inside.isdisjoint(self.predecessors[a]):
                ways_in.append(a)
            else:
                ways_in += [self.step[origin, a] for origin in self.predecessors[a] if origin not in inside]
            for b in self.successors[a]:
                if b not in inside:
                    ways_out[self.step[a, b]] = self.operation[a].release_times()[resource]
        terms = list(ways_out.items())
        if len(terms) != 1:
            most = max((self.horizon + release_time for _, release_time in terms), default=0)
            self.bounds.add(variable, 0, most, may_be_never=True)
            self.define(variable, Minimum(self.bounds, variable, terms))
        free = terms[0] if len(terms) == 1 else (variable, 0)
        return Visit(self.train[operations[0]], resource, ways_in, ways_out, free)


def _horizon(problem: Problem) -> int:
    """If there is a schedule, then some optimal one has no event after this time."""
    operations = [operation for train in problem.trains for operation in train]
    return max((operation.start_lb for operation in operations), default=0) + sum(
        operation.min_duration + max(operation.release_times().values(), default=0)
        for operation in operations
    )
