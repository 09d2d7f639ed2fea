"""No hint may cut off a schedule, whatever a file defines and assumes.

A mutant of a genuine proof seldom gets far. So this test makes definitions at random, works out the value
of every variable in a real schedule, assumes some of these values, and applies hints at random.
"""

import math
import os
import random
from contextlib import suppress
from itertools import chain, islice, pairwise, permutations

from lbbd import CertificateError
from lbbd.certificate.checker import Checker
from lbbd.certificate.reading import Line
from tests.support.exhaustive import schedules
from tests.support.random_problems import random_problem

SEEDS = int(os.environ.get("LBBD_CERTIFICATE_SEEDS", "30"))


class World:
    """A checker, and the true value of each of its variables in one schedule."""

    def __init__(self, problem, solution):
        self.problem, self.events, self.checker = problem, solution.events, Checker(problem)
        self.routes = [[e for e in self.events if e.train == t] for t in range(len(problem.trains))]
        start = {(e.train, e.operation): e.time for e in self.events}
        step = {(a.train, a.operation, b.operation): b.time for r in self.routes for a, b in pairwise(r)}
        operations = [(t, b) for t, train in enumerate(problem.trains) for b in range(len(train))]
        values = [start.get(each, math.inf) for each in operations]
        for t, b in operations:
            origins = [a for a, each in enumerate(problem.trains[t]) if b in each.successors]
            values += [step.get((t, a, b), math.inf) for a in origins if len(origins) > 1]
        for each in operations:
            if parts := [part for part in problem.objective if (part.train, part.operation) == each]:
                values.append(sum(part.cost(start[each]) for part in parts) if each in start else 0)
        self.truth = dict(enumerate([*values, 0], 1))
        self.entered = {}
        self.deadlocks = 0

    def define(self, kind, *numbers):
        """Return the new number, or None if the checker refuses."""
        with suppress(CertificateError):
            self.checker.check(Line(0, kind, list(numbers), []))
            return self.checker.network.last_number

    def add_visit(self, kind, train, index, use):
        if number := self.define(kind, train, index, use):
            operations, route = self.problem.trains[train], self.routes[train]
            resource = list(operations[index].release_times())[use]
            inside = {a for a, each in enumerate(operations) if resource in each.release_times()}
            stay = [e for e in route if e.operation in (inside if kind == "h" else {index})]
            self.entered[number] = self.events.index(stay[0]) if stay else math.inf
            self.truth[number] = math.inf
            if stay and stay[-1] != route[-1]:
                release_time = operations[stay[-1].operation].release_times()[resource]
                self.truth[number] = route[route.index(stay[-1]) + 1].time + release_time

    def count_at_random(self, rng):
        """Jumps are sound or refused. So is an overload of a window that some stays really lie in."""
        starts = list(self.checker.network.operation)
        for _ in range(10):
            self.define("j", *sorted(rng.choices(starts, k=2)))
        taken = [start for start in starts if self.truth[start] < math.inf]
        for _ in range(100):
            stays = [(start, rng.randint(1, 6)) for start in rng.choices(taken, k=rng.randint(1, 3))]
            opens = min(self.truth[start] for start, _ in stays)
            closes = max(self.truth[start] + length for start, length in stays)
            assert not self.define("v", rng.randrange(3), opens, closes, *chain(*stays))

    def define_at_random(self, rng):
        for t, train in enumerate(self.problem.trains):
            for a, operation in enumerate(train):
                for use in range(len(operation.release_times())):
                    self.add_visit(rng.choice("hu"), t, a, use)
        for one, other in permutations(self.entered, 2):
            if rng.random() < 0.5 and (number := self.define("o", one, other)):
                self.truth[number] = int(self.entered[one] <= self.entered[other])
        for _ in range(5):
            left, right = rng.choices(list(self.checker.network.charges), k=2)
            if number := self.define("s", left, right):
                self.truth[number] = self.truth[left] + self.truth[right]
        self.count_at_random(rng)
        orders = [each for each in self.checker.orders.items() if each[1][0].ways_out]
        for _ in range(300 if orders else 0):
            waits = [
                (guard, rng.choice(list(first.ways_out)), rng.choice(second.ways_in))
                for guard, (first, second) in rng.choices(orders, k=rng.choice([1, 2, 2, 2, 3]))
            ]
            self.deadlocks += bool(self.define("d", *(number for wait in waits for number in wait)))


def random_worlds():
    for seed in range(SEEDS):
        problem, rng = random_problem(seed), random.Random(seed)
        for solution in islice(schedules(problem), 2):
            world = World(problem, solution)
            world.define_at_random(rng)
            yield seed, rng, world


def test_no_hint_cuts_off_a_schedule():
    deadlocks = 0
    for seed, rng, world in random_worlds():
        bounds, rules, truth = world.checker.bounds, list(world.checker.rules.values()), world.truth
        assert not world.checker.is_refuted
        for share in (0.1, 0.4, 1):
            for side in bounds.value:
                if rng.random() < share:
                    bounds.tighten(side, truth[side] if side > 0 else -truth[-side])
            for rule in rng.choices(rules, k=4 * len(rules)):
                rule()
            assert all(bounds.value[v] <= truth[v] <= -bounds.value[-v] for v in bounds.most), seed
            bounds.undo()
        deadlocks += world.deadlocks
    assert deadlocks > SEEDS


def test_no_scope_cuts_off_a_schedule():
    """A schedule that meets the open assumptions stays within the bounds, whatever scopes have ended."""
    ended = 0
    for seed, rng, world in random_worlds():
        checker, bounds = world.checker, world.checker.bounds
        truth = world.truth | {-variable: -value for variable, value in world.truth.items()}
        for _ in range(40):
            side = rng.choice(list(bounds.value))
            near = rng.choice([min(world.truth[abs(side)], 10**9), bounds.most[abs(side)]])
            checker.check(Line(0, "a", [side, (near if side > 0 else -near) + rng.randint(-1, 2)], []))
            checker.check(Line(0, "r", [], rng.choices(list(checker.rules), k=30 * bool(checker.rules))))
            while checker.scopes and checker.is_refuted:
                checker.check(Line(0, "e", [], []))
                ended += 1
            if all(truth[scope.assumption[0]] >= scope.assumption[1] for scope in checker.scopes):
                assert not checker.is_refuted, seed
                assert all(value <= truth[side] for side, value in bounds.value.items()), seed
    assert ended > SEEDS
