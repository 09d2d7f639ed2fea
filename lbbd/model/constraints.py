"""What a user can ask of a schedule beyond the file, and whether a schedule keeps it."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from lbbd.model.errors import InputError
from lbbd.model.fields import natural, show, whole, without_iterators
from lbbd.model.limits import MAX_COST
from lbbd.model.problem import Problem
from lbbd.model.solution import Event

Place = tuple[Any, int]
"""``(train, operation)``. A train is an index or a name, until `resolved` has made it an index."""
Order = tuple[Any, Any, str]
"""``(first, second, resource)``."""


@dataclass(frozen=True)
class Lag:
    """Bounds the time from one event to another, if both are on their trains' routes.

    Attributes
    ----------
    first, second
        Each is ``(train, operation)``, and stands for the start of that operation. A train is an index or a
        name. They may be of one train or of two.
    at_least, at_most
        Bounds on the time of ``second`` minus that of ``first``. They may be negative. None is no bound.
    price
        What breaking it costs, by however much. With None it must hold.

    Examples
    --------
    >>> connection = lbbd.Lag((0, 2), (1, 1), at_least=180, price=600)
    >>> longest_dwell = lbbd.Lag((1, 1), (1, 2), at_most=300)
    """

    first: Place
    second: Place
    at_least: int | None = None
    at_most: int | None = None
    price: int | None = None

    def __post_init__(self) -> None:
        for name in ("first", "second"):
            _store(self, name, checked_place)
        for name in ("at_least", "at_most"):
            _store(self, name, lambda value: None if value is None else whole(value, "it"))
        _store(self, "price", _price)
        if self.at_least is None and self.at_most is None:
            raise InputError("Lag: give `at_least`, `at_most` or both")
        if self.at_least is not None and self.at_most is not None and self.at_least > self.at_most:
            raise InputError(f"Lag: `at_least` is {self.at_least}, which is above `at_most`, {self.at_most}")

    @property
    def arcs(self) -> list[tuple[Place, Place, int]]:
        """Each bound as ``(earlier, later, length)``: the later starts at least so long after the earlier."""
        arcs = [] if self.at_least is None else [(self.first, self.second, self.at_least)]
        return arcs if self.at_most is None else [*arcs, (self.second, self.first, -self.at_most)]

    @property
    def places(self) -> tuple[Place, ...]:
        return self.first, self.second

    @property
    def trains(self) -> set[Any]:
        return {self.first[0], self.second[0]}


@dataclass(frozen=True)
class NoGood:
    """Says that not all of some things hold. With nothing listed, every schedule breaks it.

    Attributes
    ----------
    orders
        ``(first, second, resource)``: both trains use the resource, and the first is done with it for good
        before the second comes. A train is an index or a name.
    uses, avoids
        ``(train, operation)``: the operation is on the train's route, or is not.
    price
        What breaking it costs. With None it must hold.
    account
        Any label. Of the broken no-goods with one account, only the dearest is paid.

    Examples
    --------
    >>> not_both = lbbd.NoGood(orders=[(0, 1, "A"), (1, 0, "B")])
    >>> optimality_cut = lbbd.NoGood(uses=[(0, 2)], price=40, account="yard")
    """

    orders: Iterable[Order] = ()
    uses: Iterable[Place] = ()
    avoids: Iterable[Place] = ()
    price: int | None = None
    account: Hashable = None

    def __post_init__(self) -> None:
        _store(self, "orders", lambda items: _each(items, checked_order))
        for name in ("uses", "avoids"):
            _store(self, name, lambda items: _each(items, checked_place))
        _store(self, "price", _price)
        try:
            hash(self.account)
        except TypeError:
            raise InputError(
                f"NoGood: `account` must be a label such as a string, not {self.account!r}"
            ) from None
        if self.account is not None and self.price is None:
            raise InputError("NoGood: an `account` needs a `price`")

    @property
    def places(self) -> tuple[Place, ...]:
        return (*self.uses, *self.avoids)

    @property
    def trains(self) -> set[Any]:
        return {
            *(train for order in self.orders for train in order[:2]),
            *(train for train, _ in self.places),
        }


Constraint = Lag | NoGood


class Resolver:
    """Checks constraints against a problem, and spells equal ones alike: by index, and in order."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._resources: dict[int, set[str]] = {}

    def resolved(self, constraints: Sequence[Constraint], argument: str = "constraints") -> list[Constraint]:
        found = []
        for position, constraint in enumerate(constraints):
            try:
                found.append(
                    self._lag(constraint) if isinstance(constraint, Lag) else self._no_good(constraint)
                )
            except InputError as error:
                raise InputError(f"{argument}[{position}]: {error}") from None
        return found

    def place(self, place: Place) -> Place:
        train, operation = self._problem.train_index(place[0]), place[1]
        if operation >= (count := len(self._problem.trains[train])):
            raise InputError(f"train {train} has no operation {operation}; its last is {count - 1}")
        return train, operation

    def order(self, order: Order) -> Order:
        first, second, resource = *map(self._problem.train_index, order[:2]), order[2]
        if first == second:
            raise InputError(f"an order needs two trains, not train {first} twice")
        for train in (first, second):
            if train not in self._resources:
                operations = self._problem.trains[train]
                self._resources[train] = {name for each in operations for name, _ in each.resources}
            if resource not in self._resources[train]:
                raise InputError(f"train {train} never uses the resource {show(resource)}")
        return first, second, resource

    def _lag(self, lag: Lag) -> Lag:
        first, second = self.place(lag.first), self.place(lag.second)
        if first == second:
            raise InputError(f"a lag needs two events, not {first} twice")
        return replace(lag, first=first, second=second)

    def _no_good(self, no_good: NoGood) -> NoGood:
        uses, avoids = (sorted(set(map(self.place, each))) for each in (no_good.uses, no_good.avoids))
        return replace(no_good, orders=sorted(set(map(self.order, no_good.orders))), uses=uses, avoids=avoids)


def listed_constraints(constraints: Any, argument: str = "constraints") -> tuple[Constraint, ...]:
    if isinstance(constraints, str) or not isinstance(constraints, Iterable):
        raise InputError(f"{argument}: must be a list of lbbd.Lag and lbbd.NoGood, not {constraints!r}")
    listed = tuple(constraints)
    for position, constraint in enumerate(listed):
        if not isinstance(constraint, Constraint):
            raise InputError(
                f"{argument}[{position}]: must be an lbbd.Lag or an lbbd.NoGood, not {constraint!r}"
            )
    return listed


def account_of(constraint: Constraint, position: int) -> Hashable:
    """Return what its price is paid under. One without an account has its own."""
    account = constraint.account if isinstance(constraint, NoGood) else None
    return position if account is None else (account,)


class Reading:
    """A valid schedule, or that of some trains, as constraints speak of it."""

    def __init__(self, problem: Problem, events: Sequence[Event]) -> None:
        self._problem, self._events = problem, events
        self.times = {(train, operation): time for time, train, operation in events}

    @cached_property
    def spans(self) -> dict[str, dict[int, list[int]]]:
        """By resource and train, the positions of the first and the last event that hold it."""
        spans: dict[str, dict[int, list[int]]] = {}
        for position, (_, train, operation) in enumerate(self._events):
            for resource, _ in self._problem.trains[train][operation].resources:
                spans.setdefault(resource, {}).setdefault(train, [position, position])[1] = position
        return spans

    def has_order(self, first: int, second: int, resource: str) -> bool:
        users = self.spans.get(resource, {})
        return first in users and second in users and users[first][1] < users[second][0]

    def breaks(self, constraint: Constraint) -> bool:
        times = self.times
        if isinstance(constraint, Lag):
            return any(a in times and b in times and times[b] - times[a] < at for a, b, at in constraint.arcs)
        return (
            all(place in times for place in constraint.uses)
            and not any(place in times for place in constraint.avoids)
            and all(self.has_order(*order) for order in constraint.orders)
        )


def dues(constraints: Sequence[Constraint], broken: Iterable[int]) -> dict[Hashable, int] | None:
    """Return what each account pays for breaking those at some positions, or None if one must hold."""
    paid: dict[Hashable, int] = {}
    for position in broken:
        if (price := constraints[position].price) is None:
            return None
        account = account_of(constraints[position], position)
        paid[account] = max(price, paid.get(account, 0))
    return paid


def _store(constraint: Constraint, name: str, check: Callable[[Any], Any]) -> None:
    try:
        object.__setattr__(constraint, name, check(getattr(constraint, name)))
    except InputError as error:
        cause = str(error).removeprefix("it: ")
        raise InputError(f"{type(constraint).__name__}: `{name}`: {cause}") from None


def _each(items: Any, check: Callable[[Any], Any]) -> tuple[Any, ...]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise InputError(f"must be a list, not {items!r}")
    return tuple(map(check, items))


def _price(price: Any) -> int | None:
    return None if price is None else natural(price, "it", MAX_COST)


def checked_place(place: Any) -> Place:
    train, operation = _unpacked(place, "train", "operation")
    return _train(train), natural(operation, "operation")


def checked_order(order: Any) -> Order:
    first, second, resource = _unpacked(order, "first", "second", "resource")
    if not isinstance(resource, str):
        raise InputError(f"a resource is a string, not {resource!r}")
    return _train(first), _train(second), str(resource)


def _train(train: Any) -> int | str:
    return str(train) if isinstance(train, str) else natural(train, "train")


def _unpacked(item: Any, *parts: str) -> Collection[Any]:
    item = without_iterators(item)
    if isinstance(item, str) or not isinstance(item, Collection) or len(item) != len(parts):
        raise InputError(f"must be ({', '.join(parts)}), not {item!r}")
    return item
