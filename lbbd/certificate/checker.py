"""Checks a certificate line by line.

Take any schedule with no event after the horizon, in which the assumptions of the open scopes hold. It gives
each variable a value. The invariant is that these values lie within the bounds at the root, and satisfy every
rule. So a contradiction at the root shows that there is no such schedule. Outside all scopes it shows that
there is none at all, and the lower bounds of costs hold for every schedule.
"""

import os
from collections.abc import Sequence
from contextlib import closing
from functools import cached_property
from itertools import pairwise

from lbbd.certificate.bounds import Contradiction, Literal
from lbbd.certificate.charges import Charges, Overlap, disjoint_union
from lbbd.certificate.network import Visit
from lbbd.certificate.pools import Pools
from lbbd.certificate.prices import Tariff, price_bound
from lbbd.certificate.queues import overload, queue_bound
from lbbd.certificate.reading import Line, read_lines
from lbbd.certificate.root import Root
from lbbd.certificate.rules import Link, NoGood, Order, Sum
from lbbd.certificate.verdicts import CertificateError, CertifiedBound
from lbbd.model import InputError, Problem, validate


def check_certificate(
    problem: Problem, path: str | os.PathLike[str], *, progress: bool = False
) -> CertifiedBound:
    """Check a certificate against a problem, and return what it proves.

    Parameters
    ----------
    problem
        The problem that it is claimed to be about.
    path
        A file that ``solve(certificate=...)`` wrote, gzipped or not, or ``"-"`` for standard input.
    progress
        Whether a long check prints its progress on standard error.

    Returns
    -------
    CertifiedBound
        A schedule is optimal if `verify` returns this ``bound`` for it.

    Raises
    ------
    CertificateError
        For the first line that does not hold for this problem.
    InputError
        If the file cannot be read, is no certificate, or is cut off.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> result = lbbd.solve(problem, certificate="proof.gz")
    >>> lbbd.check_certificate(problem, "proof.gz").bound
    10
    """
    if not (isinstance(problem, Problem) and isinstance(path, str | os.PathLike)):
        found = f"{type(problem).__name__} and {type(path).__name__}"
        raise InputError(f"check_certificate takes a Problem and a path, found {found}")
    checker = Checker(validate(problem))
    with closing(read_lines(os.fspath(path), progress=progress)) as lines:
        for line in lines:
            checker.check(line)
    return CertifiedBound(checker.bound, checker.lemmas, checker.hints)


class Checker(Root):
    """A root that changes only by lines that hold. `check` takes the next one."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.tariffs: list[Tariff] = []
        """Those since the last line ``p``."""
        self.bound: int | None = 0
        self.line = self.lemmas = self.hints = 0

    def check(self, line: Line) -> None:
        self.line, kind, numbers, after_colon = line
        if self.scopes and kind in "gtwpbi":
            raise CertificateError(self.line, f"'{kind}' stands in the scope of line {self.scopes[-1].line}")
        match kind:
            case "g":
                self._pool([self._resource(number) for number in numbers])
            case "h" | "u":
                self._visit(*numbers, is_whole=kind == "h")
            case "o":
                self._order(*numbers)
            case "s":
                self._sum(*numbers)
            case "d":
                self._deadlock(numbers[0::3], numbers[1::3], numbers[2::3])
            case "c":
                self._crowd(numbers)
            case "v":
                stays = list(zip(numbers[3::2], numbers[4::2], strict=True))
                resource, opens, closes = self._resource(numbers[0]), numbers[1], numbers[2]
                self._add_no_good(overload(self.network, resource, opens, closes, stays, self._require))
            case "q":
                terms = list(zip(numbers[3::3], numbers[4::3], numbers[5::3], strict=True))
                self._queue(self._resource(numbers[0]), numbers[1], numbers[2], terms)
            case "j":
                self._jump(*numbers)
            case "l":
                self._lemma(list(zip(numbers[0::2], numbers[1::2], strict=True)), after_colon)
            case "r":
                self.is_refuted = self._leads_to_contradiction([], after_colon)
                self.bounds.keep()
            case "f":
                self._forget(*numbers)
            case "a":
                self._require_side(numbers[0])
                self.open_scope(self.line, (numbers[0], numbers[1]))
            case "e":
                self._end()
            case "t" | "w":
                self._tariff(numbers, after_colon[0::2], after_colon[1::2], is_stretch=kind == "w")
            case "p":
                self._priced_cost(numbers[0], numbers[1:])
            case "b":
                self._bound(numbers[0], numbers[1:])
            case "i":
                self._require(self.is_refuted, "claims infeasibility, but no contradiction has been reached")
                self.bound = None

    def _require(self, condition: bool, otherwise: str) -> None:
        if not condition:
            raise CertificateError(self.line, otherwise)

    def _require_side(self, side: int) -> None:
        if side not in self.bounds.value:
            raise CertificateError(self.line, f"{side} is not a side of a variable")

    def _pool(self, tracks: list[str]) -> None:
        self._require("network" not in vars(self), "pools must come before the lines that use variables")
        self.pools = self.pools or Pools(self.problem)
        if (fault := self.pools.add(tracks)) is not None:
            raise CertificateError(self.line, fault)

    def _visit(self, train: int, position: int, use: int, *, is_whole: bool) -> None:
        network, place = self.network, f"operation {position} of train {train}"
        exists = 0 <= train < len(network.starts) and 0 <= position < len(network.starts[train])
        self._require(exists, f"there is no {place}")
        start = network.starts[train][position]
        resources = list(network.operation[start].release_times())
        self._require(0 <= use < len(resources), f"{place} has no resource number {use}")
        operations = network.users[train, resources[use]] if is_whole else [start]
        self._require(not network.is_entered_twice(operations), f"a route re-enters the resource of {place}")
        number = network.next_number()
        self.visits[number] = network.add_visit(number, resources[use], operations)

    def _order(self, one: int, other: int) -> None:
        for number in (one, other):
            self._require(number in self.visits, f"{number} is not a visit")
        first, second = self.visits[one], self.visits[other]
        self._require(first.train != second.train, f"visits {one} and {other} are of the same train")
        self._require(first.resource == second.resource, f"visits {one} and {other} share no resource")
        variable = self.network.next_number()
        self.orders[variable], converse = (first, second), []
        if first.resource not in self.network.capacity:  # On a pool, both may be there at once.
            self.orders[-variable], converse = (second, first), self._waits(second, first)
        self.bounds.add(variable, 0, 1, may_be_never=False)
        self.network.define(variable, Order(self.bounds, variable, self._waits(first, second), converse))

    def _waits(self, first: Visit, second: Visit) -> list[Link]:
        free, release_time = first.free
        return [Link(self.bounds, free, way_in, release_time) for way_in in second.ways_in]

    def _sum(self, left: int, right: int) -> None:
        charges, variable = self._disjoint_charges([left, right]), self.network.next_number()
        self.network.add_cost(variable, self.bounds.most[left] + self.bounds.most[right], charges)
        self.network.define(variable, Sum(self.bounds, variable, left, right))

    def _disjoint_charges(self, costs: Sequence[int]) -> Charges:
        union: Charges = None
        for cost in costs:
            self._require(cost in self.network.charges, f"{cost} is not a cost")
            try:
                union = disjoint_union(union, self.network.charges[cost])
            except Overlap:
                raise CertificateError(self.line, f"cost {cost} counts a charge again") from None
        return union

    def _deadlock(self, guards: list[int], leaving: list[int], entering: list[int]) -> None:
        """Each entering comes after its leaving, which is no sooner than the next entering, all round."""
        network = self.network
        for guard, leaves, enters in zip(guards, leaving, entering, strict=True):
            self._require(guard in self.orders, f"{guard} is not a side of an order")
            first, second = self.orders[guard]
            self._require(leaves in first.ways_out, f"{leaves} does not leave the first visit of {guard}")
            self._require(enters in second.ways_in, f"{enters} does not enter the second visit of {guard}")
        for leaves, enters in zip(leaving, entering[1:] + entering[:1], strict=True):
            earlier, later = network.destination[enters], network.destination[leaves]
            is_held_up = network.train[earlier] == network.train[later] and earlier <= later
            self._require(is_held_up, f"the waits are no cycle: {leaves} does not follow {enters}")
        literals = {(guard, 1 if guard > 0 else 0) for guard in guards}
        literals |= {(-time, -network.horizon) for time in leaving + entering}
        self._add_no_good(list(literals))

    def _crowd(self, orders: list[int]) -> None:
        """Of more visits than there are tracks, one is avoided, or two share a track."""
        for order in orders:
            self._require(order > 0 and order in self.orders, f"{order} is not an order")
        pairs = {(id(first), id(second)) for first, second in map(self.orders.__getitem__, orders)}
        count = len({visit for pair in pairs for visit in pair})
        self._require(len(pairs) == count * (count - 1), "the crowd lacks an order of two of its visits")
        tracks = self.network.capacity.get(self.orders[orders[0]][0].resource, count)
        self._require(count > tracks, "the crowd is on no pool, or has a track for each visit")
        self._add_no_good([(-order, 0) for order in set(orders)])

    def _add_no_good(self, literals: list[Literal]) -> None:
        self.rules[self.network.next_number()] = NoGood(self.bounds, literals).propagate

    def _jump(self, earlier: int, later: int) -> None:
        if (length := self.network.running_time(earlier, later)) is None:
            raise CertificateError(self.line, f"{earlier} and {later} are not milestones in order")
        self.rules[self.network.next_number()] = Link(self.bounds, earlier, later, length).upper

    def _queue(self, resource: str, cost: int, bound: int, terms: list[tuple[int, int, int]]) -> None:
        self._require_proven(bound, queue_bound(self.network, resource, cost, terms, self._require))
        self.establish(cost, bound)

    def _lemma(self, literals: list[Literal], hints: list[int]) -> None:
        for side, _ in literals:
            self._require_side(side)
        self._require(
            self._leads_to_contradiction(literals, hints), "the lemma's hints reach no contradiction"
        )
        self.bounds.undo()
        self._add_no_good(literals)
        self.is_refuted |= not literals
        self.lemmas += 1

    def _leads_to_contradiction(self, assumptions: list[Literal], hints: list[int]) -> bool:
        try:
            rules = [self.rules[hint] for hint in hints]  # also those that a contradiction will leave unused
        except KeyError as hint:
            raise CertificateError(self.line, f"the hint {hint} names no rule, or a forgotten one") from None
        self.hints += len(hints)
        if self.is_refuted:
            return True
        try:
            for side, at_least in assumptions:
                self.bounds.tighten(side, at_least)
            for rule in rules:
                rule()
        except Contradiction:
            return True
        return False

    def _forget(self, number: int) -> None:
        is_no_good = number in self.rules and number not in self.bounds.value
        self._require(is_no_good, f"{number} is no lemma, other no-good or jump, or is forgotten already")
        self.forget(number)

    def _end(self) -> None:
        self._require(bool(self.scopes), "there is no scope to end")
        self._require(self.is_refuted, f"the scope of line {self.scopes[-1].line} reaches no contradiction")
        self.end_scope()

    @cached_property
    def _resources(self) -> list[str]:
        """The names of the resources, in the order in which the problem first lists them."""
        uses = (use for train in self.problem.trains for operation in train for use in operation.resources)
        return list(dict.fromkeys(use.resource for use in uses))

    def _resource(self, number: int) -> str:
        self._require(0 <= number < len(self._resources), f"there is no resource number {number}")
        return self._resources[number]

    def _tariff(
        self, numbers: list[int], instants: list[int], prices: list[int], *, is_stretch: bool
    ) -> None:
        names = [self._resource(number) for number in numbers]
        self._require(all(a < b for a, b in pairwise(instants)), "the instants do not rise")
        self._require(min(prices, default=0) >= 0, "a price is negative")
        self.tariffs.append(Tariff(names, is_stretch, instants, prices))

    def _priced_cost(self, scale: int, trains: list[int]) -> None:
        network = self.network
        self._require(scale > 0, "the scale is not positive")
        self._require(len(set(trains)) == len(trains), "a train is listed twice")
        for train in trains:
            self._require(0 <= train < len(network.starts), f"there is no train {train}")
        charges = [charge for train in trains for charge in network.charges_of_train[train]]
        variable, most = network.next_number(), sum(self.bounds.most[charge] for charge in charges)
        network.add_cost(variable, most, self._disjoint_charges(charges))
        least = price_bound(self.problem, network.horizon, trains, scale, self.tariffs)
        self.tariffs = []
        if least is None or least > most:
            self.is_refuted = True
        else:
            self.bounds.tighten(variable, least)
            self.bounds.keep()

    def _bound(self, bound: int, costs: list[int]) -> None:
        self._disjoint_charges(costs)
        self._require_proven(bound, sum(self.bounds.value[cost] for cost in costs))
        self.bound = bound

    def _require_proven(self, bound: int, proven: float) -> None:
        if bound > proven and not self.is_refuted:
            raise CertificateError(self.line, f"claims the bound {bound}, but proves only {proven}")
