"""Section 5 of the paper, built as printed, to confirm each correction that the manual lists."""

import math
from itertools import combinations

import pytest

from lbbd.backends import open_backend
from lbbd.backends.protocol import Callbacks, Program, Row, Variable
from lbbd.model import Operation, Problem
from tests.support.cases import OPTIMA, read_case

SMALL_M = 10_000
CORRECTIONS = {
    "threshold",
    "off_route_cost",
    "off_route_bounds",
    "off_route_precedence",
    "shortcut",
    "exit",
    "single",
}


class PrintedModel:
    """Equations (1) to (4), with only the named corrections."""

    def __init__(self, problem, corrections=(), big_m=SMALL_M):
        self.program, self.columns = Program(), {}
        self.corrections, self.big_m = corrections, big_m
        self.operations = {(i, a): op for i, train in enumerate(problem.trains) for a, op in enumerate(train)}
        for node in self.operations:
            self.add_routing(node)
        for one, other in combinations(self.operations, 2):
            if one[0] != other[0] and self.shared_releases(one, other):
                self.add_resources(one, other)
        for number, part in enumerate(problem.objective):
            self.add_cost(number, part)

    def optimum(self, backend):
        solver = open_backend(backend)
        outcome = solver.solve(self.program, Callbacks(), time_limit=60)
        solver.close()
        assert outcome.finished
        return None if outcome.values is None else round(outcome.bound)

    def row(self, terms, lower=-math.inf, upper=math.inf):
        """Add a row over variables named as in the paper, such as ``("t", node)``."""
        kinds = {
            "t": Variable(0, math.inf, 0, False),
            "w": Variable(0, math.inf, 1, False),
            "u": Variable(0, len(self.operations)),
        }
        for name in terms:
            if name not in self.columns:
                self.columns[name] = self.program.add_variable(kinds.get(name[0], Variable()))
        self.program.rows.append(Row({self.columns[name]: c for name, c in terms.items()}, lower, upper))

    def at_most(self, terms, upper, when=()):
        self.row(terms | dict.fromkeys(when, self.big_m), upper=upper + self.big_m * len(when))

    def if_corrected(self, correction, variable):
        return [variable] if correction in self.corrections else []

    def successors(self, node):
        return [(node[0], index) for index in self.operations[node].successors]

    def shared_releases(self, first, second):
        wanted = self.operations[second].release_times()
        return [release for name, release in self.operations[first].resources if name in wanted]

    def add_routing(self, a):
        operation = self.operations[a]
        on_route = self.if_corrected("off_route_bounds", ("x", a))
        self.at_most({("t", a): -1}, -operation.start_lb, on_route)
        if operation.start_ub is not None:
            self.at_most({("t", a): 1}, operation.start_ub, on_route)
        inflow = {("y", b, a): -1 for b in self.operations if a in self.successors(b)}
        outflow = {("y", a, b): 1 for b in self.successors(a)}
        if not inflow and not outflow:  # As printed, the route of a single operation is 0 = 1.
            self.row({("x", a): int("single" in self.corrections)}, 1, 1)
        else:
            supply = (not inflow) - (not outflow)
            self.row(inflow | outflow, supply, supply)
        for b in self.successors(a):
            y = ("y", a, b)
            self.at_most({y: 1, ("x", a): -1}, 0)
            self.at_most({y: 1, ("x", b): -1}, 0)
            if "shortcut" not in self.corrections:
                self.at_most({("x", a): 1, ("x", b): 1, y: -1}, 1)
            self.at_most({("t", a): 1, ("t", b): -1, y: operation.min_duration}, 0)
            self.at_most({("u", a): 1, ("u", b): -1}, -1, [y])

    def add_resources(self, one, other):
        either = {("z", one, other): 1, ("z", other, one): 1}
        self.row(either | {("x", one): -1, ("x", other): -1}, lower=-1)
        for a, b in ((one, other), (other, one)):
            self.at_most(either | {("x", a): -1}, 0)
            if "exit" in self.corrections and not self.successors(a):
                self.at_most({("z", a, b): 1}, 0)
            for after in self.successors(a):
                when = [("z", a, b), *self.if_corrected("off_route_precedence", ("y", a, after))]
                for release in self.shared_releases(a, b):
                    self.at_most({("t", after): 1, ("t", b): -1}, -release, when)
                self.at_most({("u", after): 1, ("u", b): -1}, -1, when)

    def add_cost(self, c, part):
        a = (part.train, part.operation)
        on_route = self.if_corrected("off_route_cost", ("x", a))
        last_free_time = part.threshold - ("threshold" in self.corrections)
        self.at_most({("t", a): 1, ("v", c): -self.big_m}, last_free_time, on_route)
        cost = {("t", a): part.coeff, ("v", c): part.increment, ("w", c): -1}
        self.at_most(cost, part.coeff * part.threshold, on_route)


@pytest.mark.parametrize(
    ("correction", "case", "without_it"),
    [
        ("threshold", "step_at_threshold", 0),
        ("off_route_cost", "slower_route_cheaper", 11),
        ("off_route_bounds", "unused_late_branch", 107),
        ("off_route_precedence", "detour_beside_shortcut", 53),
        ("shortcut", "detour_beside_shortcut", 53),
        ("exit", "exit_keeps_resource", 21),
        ("exit", "two_exits_one_resource", 0),
        ("single", "single_operation", None),
    ],
)
def test_each_correction_is_needed(correction, case, without_it, backend):
    problem = read_case(case)
    assert PrintedModel(problem).optimum(backend) != OPTIMA[case]
    assert PrintedModel(problem, CORRECTIONS - {correction}).optimum(backend) == without_it != OPTIMA[case]
    assert PrintedModel(problem, CORRECTIONS).optimum(backend) == OPTIMA[case]


def test_time_order_carries_a_deadline_from_off_the_route(backend):
    train = (
        Operation(start_lb=5, successors=(1, 2)),
        Operation(start_ub=3, successors=(3,)),
        Operation(successors=(3,)),
        Operation(),
    )
    assert PrintedModel(Problem((train,))).optimum(backend) is None
    assert PrintedModel(Problem((train,)), {"off_route_bounds"}).optimum(backend) == 0


@pytest.mark.parametrize(("case", "big_m"), [("unix_seconds", 3 * 10**9), ("unix_milliseconds", 3 * 10**12)])
def test_a_big_m_that_covers_unix_times_swamps_the_rows(case, big_m, backend):
    assert PrintedModel(read_case(case), big_m=big_m).optimum(backend) != OPTIMA[case]


def test_the_corrections_are_enough_for_small_times():
    for case in sorted(set(OPTIMA) - {"unix_seconds", "unix_milliseconds", "no_trains"}):
        assert PrintedModel(read_case(case), CORRECTIONS).optimum("scip") == OPTIMA[case], case
