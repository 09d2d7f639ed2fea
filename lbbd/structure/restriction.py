"""Decisions that are taken out of a solve: routes, orders and operations. All times stay free."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from lbbd.model import Event, InputError, Problem, Solution, Train
from lbbd.model.constraints import Resolver, checked_order, checked_place
from lbbd.model.documents import plain_events
from lbbd.model.fields import show, without_iterators
from lbbd.model.solution import as_events, solution_of
from lbbd.structure.bounds import impossible
from lbbd.structure.occupations import journeys
from lbbd.structure.trains import TrainGraph


@dataclass(frozen=True)
class Fixed:
    """What a solve must keep. A train is an index or a name.

    Attributes
    ----------
    solution
        The schedule, or result, to keep routes and orders from. Its times do not count, so it may be the plan
        from before a disturbance.
    routes
        The trains that keep their routes. For all, give ``range(len(problem.trains))``.
    orders
        The trains that keep their orders among each other, on each resource that two of them still share.
    require
        ``(first, second, resource)``: if both trains use the resource, the first is done with it before the
        second comes.
    forbid
        ``(train, operation)``: the train's route avoids the operation.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> lbbd.solve(problem, fixed=lbbd.Fixed(require=[(1, 0, "A")])).objective
    16
    """

    solution: Solution | None = None
    _: KW_ONLY
    routes: Iterable[int | str] | None = None
    orders: Iterable[int | str] | None = None
    require: Iterable[tuple[int | str, int | str, str]] = ()
    forbid: Iterable[tuple[int | str, int]] = ()

    def __post_init__(self) -> None:
        solution = None if self.solution is None else solution_of(self.solution, "Fixed")
        keeps = self.routes is not None or self.orders is not None
        if keeps and solution is None:
            raise InputError("Fixed: `routes` and `orders` need a schedule to keep them from")
        if self.solution is not None and not keeps:
            raise InputError("Fixed: say which trains keep their `routes` or their `orders` of the schedule")
        object.__setattr__(self, "solution", solution)
        for name in ("routes", "orders", "require", "forbid"):
            items = getattr(self, name)
            items = getattr(items, "trains", items)  # of a group
            if isinstance(items, str) or not isinstance(items, Iterable | None):
                raise InputError(f"Fixed: `{name}` must be a list, not {items!r}")
            object.__setattr__(self, name, None if items is None else without_iterators(tuple(items)))


class Visit(NamedTuple):
    train: int
    operations: tuple[int, ...]


class Order(NamedTuple):
    """If both visits are on their routes, ``first`` leaves the resource before ``second`` enters it."""

    resource: str
    first: Visit
    second: Visit


class _Place(NamedTuple):
    """Where a visit is in a resource's order: the first and the last old arrival that it stands for."""

    first: int
    last: int
    visit: Visit


class Restriction:
    """A `Fixed`, checked against a problem and spelled out in its terms.

    Attributes
    ----------
    routes
        The operations of each train that keeps its route.
    forbidden
        For each train, the operations that it must avoid.
    orders
        All that is to hold between trains. Orders that follow from others are left out.
    """

    def __init__(self, problem: Problem, fixed: Fixed) -> None:
        if not isinstance(fixed, Fixed):
            raise InputError(f"fixed: must be an lbbd.Fixed, not a {type(fixed).__name__}")
        self.fixed, self._problem, self._resolver = fixed, problem, Resolver(problem)
        self._visits: dict[int, dict[str, list[Visit]]] = {}
        routed = set(_each("routes", fixed.routes, problem.train_index))
        ordered = set(_each("orders", fixed.orders, problem.train_index))
        kept = routed | ordered
        given = plain_events(fixed.solution) if fixed.solution else ()
        events = [event for event in as_events(given) if event.train in kept]
        taken = journeys(events)
        routes = {train: self._route(train, taken.get(train, [])) for train in sorted(kept)}
        self.routes = {train: route for train, route in routes.items() if train in routed}
        self.forbidden: dict[int, set[int]] = defaultdict(set)
        for train, route in self.routes.items():
            self.forbidden[train] = set(range(len(problem.trains[train]))).difference(route)
        for train, operation in _each("forbid", fixed.forbid, self._operation):
            self.forbidden[train].add(operation)
        self.orders = list(self._orders_of(each for each in events if each.train in ordered))
        self.orders += [order for each in _each("require", fixed.require, self._required) for order in each]

    @cached_property
    def narrowed(self) -> Problem:
        """The problem with the routes that are left, but without the orders. Each operation keeps its index.

        Its schedules are schedules of the whole problem, at the same cost.
        """
        trains = list(self._problem.trains)
        for train, forbidden in self.forbidden.items():
            operations = [
                impossible(each) if a in forbidden else each for a, each in enumerate(trains[train])
            ]
            for a, shortcut in self.shortcuts(train):
                successors = tuple(b for b in operations[a].successors if b != shortcut)
                operations[a] = replace(operations[a], successors=successors)
            trains[train] = tuple(operations)
        return Problem(tuple(trains), self._problem.objective).with_names(self._problem.names)

    def shortcuts(self, train: int) -> list[tuple[int, int]]:
        """Return the steps that would skip a part of a kept route, and pass no forbidden operation."""
        route, operations = self.routes.get(train, ()), self._problem.trains[train]
        on_route = set(route)
        return [
            (a, c) for a, b in pairwise(route) for c in operations[a].successors if c != b and c in on_route
        ]

    def violation(self, events: Sequence[Event]) -> str | None:
        """Return what a valid schedule does against the restriction, or None."""
        position = {(train, operation): index for index, (_, train, operation) in enumerate(events)}
        for train, forbidden in self.forbidden.items():
            if missed := [a for a in self.routes.get(train, ()) if (train, a) not in position]:
                return f"train {train} leaves its route at operation {missed[0]}"
            if passed := [a for a in forbidden if (train, a) in position]:
                return f"train {train} passes operation {min(passed)}"
        for resource, *visits in self.orders:
            first, second = ([position[i, a] for a in held if (i, a) in position] for i, held in visits)
            if first and second and first[0] > second[0]:
                return f"train {visits[1].train} comes before train {visits[0].train} on {show(resource)}"
        return None

    def _route(self, train: int, journey: list[Event]) -> tuple[int, ...]:
        operations, route = self._problem.trains[train], tuple(event.operation for event in journey)
        is_route = route[:1] == (0,) and route[-1] == len(operations) - 1
        if not (is_route and all(b in operations[a].successors for a, b in pairwise(route))):
            raise InputError(
                f"fixed: the events of train {train} in the schedule are no route of this problem"
            )
        return route

    def _orders_of(self, events: Iterable[Event]) -> Iterator[Order]:
        """Each visit follows those before it, back to one that is sure to stay, which follows the others."""
        for resource, arrivals in _arrivals(self._problem, events).items():
            places = (place for train in arrivals for place in self._places(train, resource, arrivals[train]))
            earlier: list[_Place] = []
            for place in sorted(places):
                train = place.visit.train
                ahead = (other.visit for other in earlier if other.last < place.first)
                yield from (Order(resource, other, place.visit) for other in ahead if other.train != train)
                if train in self.routes:
                    earlier = [other for other in earlier if other.last >= place.first]
                earlier.append(place)

    def _places(self, train: int, resource: str, arrivals: dict[int, int]) -> Iterator[_Place]:
        """Yield the place of each visit that a train can make, from its ``arrivals`` by operation."""
        operations = self._problem.trains[train]
        for visit in self._visits_to(train, resource):
            stands_for = [a for a in visit.operations if a in arrivals]
            if not stands_for:
                if train in self.routes:
                    continue
                companions = _on_a_route_with(operations, visit.operations)
                stands_for = [a for a in arrivals if a not in companions] or list(arrivals)
            yield _Place(arrivals[min(stands_for)], arrivals[max(stands_for)], visit)

    def _operation(self, item: Any) -> tuple[int, int]:
        return self._resolver.place(checked_place(item))

    def _required(self, item: Any) -> list[Order]:
        first, second, resource = self._resolver.order(checked_order(item))
        return [
            Order(resource, one, other)
            for one in self._visits_to(first, resource)
            for other in self._visits_to(second, resource)
        ]

    def _visits_to(self, train: int, resource: str) -> list[Visit]:
        if train not in self._visits:
            visits = self._visits[train] = defaultdict(list)
            for name, holders in TrainGraph(self._problem.trains[train]).visits():
                visits[name].append(Visit(train, tuple(holders)))
        return self._visits[train][resource]


def _arrivals(problem: Problem, events: Iterable[Event]) -> dict[str, dict[int, dict[int, int]]]:
    """Return by resource, train and operation the position of the event at which that stay began."""
    arrivals: dict[str, dict[int, dict[int, int]]] = defaultdict(lambda: defaultdict(dict))
    previous: dict[int, int] = {}
    for position, (_, train, a) in enumerate(events):
        for resource, _ in problem.trains[train][a].resources:
            own = arrivals[resource][train]
            own[a] = own.get(previous.get(train, -1), position)
        previous[train] = a
    return arrivals


def _on_a_route_with(train: Train, operations: Collection[int]) -> set[int]:
    """Return the operations that can come before or after one of these."""
    before, after = set(operations), set(operations)
    for a in range(min(operations), len(train)):
        if a in after:
            after.update(train[a].successors)
    for a in reversed(range(max(operations))):
        if not before.isdisjoint(train[a].successors):
            before.add(a)
    return before | after


def _each(name: str, items: Iterable[Any] | None, read: Callable[[Any], Any]) -> Iterator[Any]:
    for position, item in enumerate(items or ()):
        try:
            yield read(item)
        except InputError as error:
            raise InputError(f"fixed.{name}[{position}]: {error}") from None
