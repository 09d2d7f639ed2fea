"""`find_core`: why some fixed decisions allow for no schedule, or for no cheap one."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from lbbd.model import InputError, Problem, validate
from lbbd.model.constraints import NoGood, Reading, Resolver, checked_order, checked_place
from lbbd.model.documents import plain_events
from lbbd.model.limits import MAX_COST
from lbbd.run.incumbent import Incumbent
from lbbd.run.options import checked_integer
from lbbd.stepping.loading import load_clause_kernels
from lbbd.structure.orders import orders_on
from lbbd.structure.pools import TrackPools
from lbbd.structure.restriction import Fixed, Restriction
from lbbd.structure.trains import TrainGraph

if TYPE_CHECKING:
    from lbbd.clauses.constraints.encoding import AtomRow


class _Decision(NamedTuple):
    """An item of one of a `NoGood`'s lists."""

    field: str
    item: Any


def find_core(problem: Problem, fixed: Fixed, below: int | None = None) -> NoGood | None:
    """Find a few of some fixed decisions that together allow for no schedule, or for no cheap one.

    Parameters
    ----------
    problem
        The whole problem.
    fixed
        The decisions: the orders and routes that it keeps, and what it requires and forbids.
    below
        If given, only the schedules that cost less than this count.

    Returns
    -------
    NoGood or None
        None if there is such a schedule under ``fixed``. Otherwise no such schedule has all that the no-good
        lists, and without any one of its items some schedule has the rest. It is empty if there is no such
        schedule at all.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> lbbd.find_core(problem, lbbd.Fixed(require=[(0, 1, "A"), (1, 0, "B")])).orders
    ((0, 1, 'A'), (1, 0, 'B'))
    """
    below = None if below is None else checked_integer("below", below, -MAX_COST, 2 * MAX_COST)
    problem = validate(problem)
    return CoreFinder(problem, Restriction(problem, fixed), below).find()


class CoreFinder:
    """An order of `Fixed` binds only if both trains use the resource, and one of a `NoGood` says they do.

    So each order has a second selector for those uses, which joins only once the core is small.
    """

    def __init__(self, problem: Problem, restriction: Restriction, below: int | None) -> None:
        load_clause_kernels()
        from lbbd.clauses.constraints.cores import Assumptions
        from lbbd.clauses.master import Master

        self._problem, self._restriction = problem, restriction
        decisions = list(dict.fromkeys(_decisions(problem, restriction)))
        named = {order.resource for order in restriction.orders}
        for field, item in decisions:
            named |= {item[2]} if field == "orders" else {*problem.trains[item[0]][item[1]].release_times()}
        self.master = Master(problem, TrackPools(problem, named=named))
        self._assumptions = Assumptions(self.master, Incumbent(problem), below)
        self._decisions = {self._assumptions.add(self._opposites(each)): each for each in decisions}
        self._uses: dict[int, list[int]] = {}

    def find(self) -> NoGood | None:
        core = self._first_core()
        if core is None:
            return None
        self._assumptions.give_up_all_but(
            [*core, *(use for each in core for use in self._uses.get(each, ()))]
        )
        if core:
            self._assumptions.grow_tree()
        if not self._uses:
            core = self._shrunk(core)
        if self._add_uses(core):
            core = self._shrunk(core)
        lists: dict[str, Any] = {"orders": [], "uses": [], "avoids": []}
        for selector in core:
            lists[self._decisions[selector].field].append(self._decisions[selector].item)
        return NoGood(**lists)

    def _first_core(self) -> list[int] | None:
        """Two trains that take turns on a resource keep orders that are no decision. They count only here."""
        from lbbd.clauses.constraints.encoding import reversal, visit_pairs

        everything = list(self._decisions)
        if (core := self._assumptions.core(everything)) is not None:
            return core
        listed = {each.item for each in self._decisions.values() if each.field == "orders"}
        others = [
            order
            for order in self._restriction.orders
            if (order.first.train, order.second.train, order.resource) not in listed
        ]
        pairs = (pair for order in others for pair in visit_pairs(self.master, order))
        turns = self._assumptions.add([reversal(self.master, *pair)] for pair in pairs)
        if not others or self._assumptions.core([*everything, turns]) is None:
            return None
        self._add_uses(everything)
        if (core := self._core(everything)) is None:
            raise InputError(
                "fixed: what rules out every schedule is an order of two trains that take turns on "
                f"{others[0].resource!r} or the like, and a NoGood has no words for that"
            )
        return core

    def _shrunk(self, core: list[int]) -> list[int]:
        """Drop each in turn. Where that leaves no schedule, go on with the core of that failure."""
        for selector in list(core):
            if (
                selector in core
                and (smaller := self._core([each for each in core if each != selector])) is not None
            ):
                core = smaller
        return core

    def _core(self, decisions: list[int]) -> list[int] | None:
        selectors = {each: [each, *self._uses.get(each, ())] for each in decisions}
        found = self._assumptions.core([selector for each in selectors.values() for selector in each])
        return (
            None
            if found is None
            else [each for each in decisions if not set(found).isdisjoint(selectors[each])]
        )

    def _add_uses(self, core: list[int]) -> bool:
        """Make each order say that both trains use its resource. Tell whether that says more of any."""
        from lbbd.clauses.constraints.encoding import avoids

        for selector in core:
            field, item = self._decisions[selector]
            if field == "orders" and selector not in self._uses:
                absences = [avoids(self.master, places) for places in self._optional_holders(*item)]
                self._uses[selector] = [self._assumptions.add(absences)] if absences else []
        return any(self._uses.values())

    def _optional_holders(self, first: int, second: int, resource: str) -> Iterator[list[tuple[int, int]]]:
        for train in (first, second):
            graph = TrainGraph(self._problem.trains[train])
            if not any(graph.is_milestone[a] for a in graph.uses[resource]):
                yield [(train, a) for a in graph.uses[resource]]

    def _opposites(self, decision: _Decision) -> list[list["AtomRow"]]:
        from lbbd.clauses.constraints.encoding import avoids, reversal, uses

        master, (field, item) = self.master, decision
        if field != "orders":
            return [avoids(master, [item]) if field == "uses" else [uses(master, item)]]
        first, second = (master.visits.by_train[item[2], train] for train in item[:2])
        return [[reversal(master, one, other)] for one in first for other in second]


def _decisions(problem: Problem, restriction: Restriction) -> Iterator[_Decision]:
    fixed, resolver = restriction.fixed, Resolver(problem)
    for train, route in restriction.routes.items():
        operations, is_milestone = problem.trains[train], TrainGraph(problem.trains[train]).is_milestone
        yield from (_Decision("uses", (train, a)) for a in route if not is_milestone[a])
        for a, b in pairwise(route):  # A detour would have the whole route, and more.
            leading_there = {b}
            for between in range(b - 1, a, -1):
                if not leading_there.isdisjoint(operations[between].successors):
                    leading_there.add(between)
            detours = sorted(leading_there.intersection(operations[a].successors) - {b})
            yield from (_Decision("avoids", (train, detour)) for detour in detours)
    yield from (_Decision("avoids", resolver.place(checked_place(item))) for item in fixed.forbid)
    yield from (_Decision("orders", resolver.order(checked_order(item))) for item in fixed.require)
    if fixed.orders and fixed.solution:
        ordered = set(map(problem.train_index, fixed.orders))
        reading = Reading(problem, [event for event in plain_events(fixed.solution) if event[1] in ordered])
        yield from (_Decision("orders", order) for order in orders_on(reading, reading.spans))
