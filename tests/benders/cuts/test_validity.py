"""Each cut is held against every feasible schedule, which is stricter than comparing optima.

Each kind must also be tight: made stronger by the least amount, it cuts off a schedule. That shows that
this test would notice such a fault.
"""

import random
from collections import defaultdict
from operator import attrgetter

import pytest

import lbbd
from lbbd.benders.master import formulation as formulation_module
from lbbd.benders.separation import incumbent_cut
from lbbd.benders.variables import excess as excess_module
from lbbd.benders.variables import flow as flow_module
from tests.benders.assignments import assignment, slack
from tests.benders.learning import SEEDS, Recording, learn_about, studied, tiny_problem
from tests.support.exhaustive import schedules

KINDS = {
    "subtotal",
    "running_alone",
    "ordering",
    "capacity",
    "two_cycle",
    "single_precedence",
    "cycle",
    "deadline",
    "path",
    "queue",
}


def least_slack_by_kind(backend, seeds, settings):
    least = defaultdict(lambda: float("inf"))
    for seed in seeds:
        problem = tiny_problem(seed)
        master, _ = learn_about(problem, seed, backend, settings)
        cuts = set(master.formulation.recorded)
        cuts |= {("subtotal", cut) for rows in master.formulation.subtotal_rows.values() for cut in rows}
        rng = random.Random(seed)
        points = ([rng.random() for _ in master.program.variables] for _ in range(3))
        mixed = [row for point in points for row in master.mixing.separate(point)]
        for solution in schedules(problem):
            values = assignment(master, solution)
            for name, cut in cuts:
                assert slack(cut, values) >= 0, (
                    f"seed {seed}: the {name} cut {cut} cuts off {solution.events}"
                )
                least[name] = min(least[name], slack(cut, values))
            columns = [values[variable] for variable in master.columns.variables]
            for variable in master.columns.estimates:
                columns[master.columns.of[variable]] /= master.scale.unit
            assert not any(row.is_violated(columns) for row in master.program.rows if row.lower == row.upper)
            for row in mixed:
                assert not row.is_violated(columns), f"seed {seed}: a mixing cut cuts off {solution.events}"
                left = sum(weight * columns[column] for column, weight in row.terms.items()) - row.lower
                least["mixing"] = min(least["mixing"], round(left, 6))
    return least


@pytest.mark.slow
def test_cuts_are_valid_and_tight(backend, monkeypatch):
    # Tiny problems have too few steps for subtotals and legs at their usual spacing.
    monkeypatch.setattr(excess_module, "STEPS_PER_SUBTOTAL", {"scip": 1, "gurobi": 2}[backend])
    monkeypatch.setattr(flow_module, "VARIABLES_PER_LEG", {"scip": 2, "gurobi": 1}[backend])
    least = least_slack_by_kind(backend, range(SEEDS // 2), lbbd.Settings(queue_rows=True))
    assert {kind: least[kind] for kind in KINDS | {"mixing"}} == dict.fromkeys(KINDS | {"mixing"}, 0)


@pytest.mark.parametrize("style", ["critical_path", "no_good"])
@pytest.mark.slow
def test_plain_cuts_are_valid_and_tight(style, backend):
    settings = lbbd.Settings(cost_cuts=style, cycle_cuts="no_good", resource_classes=False, track_pools=False)
    least = least_slack_by_kind(backend, range(SEEDS // 8), settings)
    assert least["path"] == least["deadline"] == least["cycle"] == 0


@pytest.mark.parametrize("style", ["lifted", "critical_path", "no_good"])
def test_the_incumbent_cut_removes_its_candidate_and_no_cheaper_schedule(style):
    removed = 0
    for seed in range(SEEDS // 8):
        candidates, points = studied(seed)
        for candidate in filter(attrgetter("is_feasible"), candidates):
            cut = incumbent_cut(candidate, style)
            costs = [each.objective_value for each, values in points if slack(cut, values) < 0]
            assert all(cost >= candidate.cost for cost in costs), seed
            # A candidate with a needless wait on a pool is not among the earliest schedules.
            removed += candidate.cost in costs
    assert removed > SEEDS // 8


@pytest.mark.slow
def test_a_fixed_order_that_is_too_strong_is_noticed(monkeypatch):
    def at_a_tie_too(first, second):
        return first.earliest_free >= second.latest_acquisition

    monkeypatch.setattr(formulation_module, "is_too_late", at_a_tie_too)
    with pytest.raises(AssertionError, match="one literal stands for"):
        least_slack_by_kind("scip", range(400), lbbd.Settings())


@pytest.mark.parametrize("kind", sorted(KINDS - {"subtotal"}))
@pytest.mark.slow
def test_a_cut_that_is_too_strong_by_one_is_noticed(kind, monkeypatch):
    learn = Recording.learn

    def record_stronger(formulation, name, cuts):
        found = learn(formulation, name, cuts)
        if name == kind:
            formulation.recorded += [(name, lbbd.Cut(cut.terms.items(), cut.lower + 1)) for cut in found]
        return found

    monkeypatch.setattr(excess_module, "STEPS_PER_SUBTOTAL", 1)
    monkeypatch.setattr(Recording, "learn", record_stronger)
    with pytest.raises(AssertionError, match=f"the {kind} cut"):
        least_slack_by_kind("scip", range(200), lbbd.Settings(queue_rows=True))
