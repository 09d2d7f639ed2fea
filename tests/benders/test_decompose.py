"""Every strategy against exhaustive search. $LBBD_PROPERTY_SEEDS sets the size of the main test."""

from collections import Counter
from functools import cache

import pytest

import lbbd
from lbbd.backends.scip import parameters
from tests.benders.learning import SEEDS, tiny_problem
from tests.support.cases import OPTIMA, read_case
from tests.support.exhaustive import optimum

SPEC_TESTS = {"headway1": 34, "swapping1": 30, "swapping2": 15, "infeasible1": None, "infeasible2": None}
STRATEGIES = [
    {"loop": "classical"},
    {"precedences": "up_front"},
    {"resource_classes": False},
    {"track_pools": False},
    {"cycle_cuts": "no_good", "two_cycle_rows": False},
    {"cycle_cuts": "one", "two_cycle_rows": False},
    {"cost_cuts": "no_good"},
    {"cost_cuts": "critical_path"},
    {"running_alone_rows": False},
    {"single_precedence_rows": False},
    {"two_cycle_rows": False},
    {"fixed_order_rows": False},
    {"mixing_cuts": False},
    {"fractional_cuts": False},
    {"groups": "on"},
    {"groups": "off"},
    {"groups": "on", "loop": "classical", "precedences": "up_front", "cost_cuts": "critical_path"},
    {"cycle_cuts": "none", "cost_cuts": "none", "two_cycle_rows": False},
    {"cycle_cuts": "none", "cost_cuts": "no_good", "two_cycle_rows": False, "strengthening": "greedy"},
    {
        "cycle_cuts": "no_good",
        "cost_cuts": "no_good",
        "strengthening": "deletion_filter",
        "loop": "classical",
    },
    {"cost_cuts": "critical_path", "two_cycle_rows": False, "strengthening": "binary_search", "groups": "on"},
    {"max_cuts": 1, "single_precedence_rows": False},
    {"max_cuts": 1, "cut_selection": "size", "loop": "classical", "two_cycle_rows": False},
    {"queue_rows": True, "groups": "on"},
    {
        key: value
        for key, value in lbbd.Settings.textbook().to_dict().items()
        if value != getattr(lbbd.Settings, key)
    },
]


@cache
def solved(seed):
    problem = tiny_problem(seed)
    return problem, optimum(problem)


def check(problem, expected, label="", **options):
    result = lbbd.solve(problem, **({"method": "benders", "threads": 1} | options))
    status = "infeasible" if expected is None else "optimal"
    assert (result.status, result.objective, result.bound) == (status, expected, expected), label
    if expected is not None:
        assert lbbd.verify(problem, result.solution) == expected
    return result


@pytest.mark.parametrize("name", OPTIMA)
@pytest.mark.parametrize("groups", ["on", "off"])
@pytest.mark.slow
def test_corner_case(name, groups, backend):
    check(read_case(name), OPTIMA[name], backend=backend, settings=lbbd.Settings(groups=groups))


@pytest.mark.parametrize("name", SPEC_TESTS)
def test_specification_example(name, backend, displib):
    check(lbbd.read_problem(displib / "spec-tests" / f"{name}.json"), SPEC_TESTS[name], backend=backend)


@pytest.mark.slow
def test_default_strategy_and_that_every_cut_fires(backend):
    fired = Counter()
    for seed in range(SEEDS):
        fired.update(check(*solved(seed), f"seed {seed}", backend=backend).statistics.cuts)
    rows = {"running_alone", "ordering", "capacity", "fixed_order", "two_cycle", "single_precedence"}
    assert set(+fired) >= rows | {"cycle", "deadline", "path", "incumbent"}


@pytest.mark.parametrize(
    "switches", STRATEGIES, ids=lambda each: "-".join(f"{k}={v}" for k, v in each.items())
)
@pytest.mark.slow
def test_strategy(switches, backend):
    """The strategies take turns over the seeds, so that together they see far more problems."""
    first = (2 * STRATEGIES.index(switches) + (backend == "scip")) * SEEDS // 16
    for seed in range(first, first + SEEDS // 16):
        check(*solved(seed), f"seed {seed}", backend=backend, settings=lbbd.Settings(**switches))


@pytest.mark.slow
def test_the_textbook_method_adds_nothing_else(backend):
    fired = Counter()
    for seed in range(40):
        fired.update(check(*solved(seed), backend=backend, settings=lbbd.Settings.textbook()).statistics.cuts)
    assert set(+fired) - {"subtotal", "incumbent"} == {"ordering", "cycle", "deadline", "path"}


@pytest.mark.parametrize("groups", ["on", "off"])
@pytest.mark.slow
def test_routes_that_open_a_variable_at_a_time(groups, backend, monkeypatch):
    monkeypatch.setattr("lbbd.benders.variables.flow.VARIABLES_PER_LEG", 1)
    monkeypatch.setattr("lbbd.benders.variables.excess.STEPS_PER_SUBTOTAL", 1)
    for seed in range(groups == "on", SEEDS // 2, 2):
        check(*solved(seed), f"seed {seed}", backend=backend, settings=lbbd.Settings(groups=groups))


@pytest.mark.slow
def test_scip_without_an_lp_as_after_a_numerical_failure(monkeypatch):
    monkeypatch.setitem(parameters._LAZY_TUNING, "lp/solvefreq", -1)
    for seed in range(SEEDS):
        check(*solved(seed), f"seed {seed}", backend="scip")


@pytest.mark.slow
def test_groups_from_a_poor_incumbent(backend):
    for seed in range(SEEDS // 4):
        problem, expected = solved(seed)
        if expected is not None:
            first = lbbd.solve(lbbd.Problem(problem.trains), method="benders", backend=backend).solution
            settings = lbbd.Settings(groups="on")
            check(problem, expected, f"seed {seed}", backend=backend, settings=settings, initial=first)


@pytest.mark.slow
def test_search_and_master_together(backend):
    for seed in range(SEEDS // 4):
        check(*solved(seed), f"seed {seed}", backend=backend, method="auto", threads=2)
        # An iteration limit makes the master wait for the search, which it would otherwise outrun.
        check(*solved(seed), f"seed {seed}", backend=backend, method="auto", iterations=10**9)
