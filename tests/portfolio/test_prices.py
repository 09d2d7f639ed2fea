"""Prices as one of a solve's solvers."""

import random
from types import SimpleNamespace

import pytest

import lbbd
import lbbd.prices.choice
from lbbd.portfolio.solvers import prices
from lbbd.prices.finding import find_prices
from lbbd.run.incumbent import Incumbent
from tests.clauses.running import SEEDS, feign_hardship, proof_of, set_values
from tests.run.test_groups import assert_adds_up
from tests.support.disturbed_problems import disturbed_problem
from tests.support.exhaustive import optimum
from tests.support.runs import PATIENCE, SMALL, in_batches, one_at_a_time

LINE = lbbd.generate_line(40, 4, double_track=True, interval=300, seed=0)
CLOSED = lbbd.close_resource(
    LINE,
    next(use.resource for op in LINE.trains[0][3:] for use in op.resources if "-" in use.resource),
    0,
    20_000,
)


class UntilPricesLead(lbbd.Observer):
    def __init__(self, bound):
        self.bound = bound

    def on_bound(self, bound):
        return bound >= self.bound


def test_prices_alone_give_a_bound_and_end_by_themselves():
    result = lbbd.solve(SMALL, method="prices", initial=one_at_a_time(SMALL), time_limit=None)
    assert (result.status, result.bound_source, result.solvers) == ("feasible", "prices", ("prices",))
    assert 0 < result.bound == find_prices(SMALL).bound
    assert_adds_up(result, SMALL)


def test_what_is_proven_quickly_never_sees_them():
    assert "prices" not in lbbd.solve(SMALL, threads=1, iterations=10**6).solvers


@pytest.mark.slow
def test_auto_comes_to_prices_behind_a_closure_and_certifies_them(monkeypatch, tmp_path):
    set_values(monkeypatch, prices_wait=0, prices_wait_per_operation=0)
    enough = UntilPricesLead(find_prices(CLOSED, time_limit=1).bound * 0.97)
    options = {"threads": 1, "iterations": 10**9, "time_limit": PATIENCE, "observers": [enough]}
    result = lbbd.solve(CLOSED, certificate=tmp_path / "proof", **options)
    assert result.bound_source == "prices"
    assert lbbd.check_certificate(CLOSED, tmp_path / "proof").bound == result.bound


@in_batches(40 * (1 + SEEDS // 400), 40)
@pytest.mark.slow
def test_prices_and_unpriced_trains_add_up_to_a_certified_bound(seeds, tmp_path):
    sources = []
    for seed in seeds:
        problem, rng = disturbed_problem(seed), random.Random(seed)
        best, certificate = optimum(problem), tmp_path / str(seed)
        unpriced = set(rng.sample(range(len(problem.trains)), rng.randrange(len(problem.trains))))
        start = lbbd.solve(problem, method="clauses", threads=1).solution
        with pytest.MonkeyPatch.context() as patch:
            feign_hardship(patch, seed)
            patch.setattr(
                lbbd.prices.choice, "better_in_a_group", lambda engine, costs, unpriced=unpriced: unpriced
            )
            patch.setattr(prices, "_WORK_BEFORE_CHOICE", 0)
            options = {
                "threads": 1 + seed % 2,
                "initial": start,
                "time_limit": PATIENCE,
                "certificate": certificate,
            }
            result = lbbd.solve(problem, method=["clauses", "prices"], **options)
        assert (result.status, result.objective) == proof_of(best), f"seed {seed}"
        assert lbbd.check_certificate(problem, certificate).bound == best, f"seed {seed}"
        if best is not None:
            assert_adds_up(result, problem)
        sources.append({group.source for group in result.groups})
    assert {"prices"} in sources


def test_a_later_bound_leaves_the_source_of_infeasibility_alone():
    incumbent = Incumbent(SMALL)
    incumbent.prove_infeasible((), "prices")
    incumbent.raise_bound(5, "clauses")
    assert incumbent.bound_source == "prices"


@pytest.mark.parametrize("has_master", [True, False])
def test_prices_alone_explain_infeasibility_without_compiling(has_master, monkeypatch):
    tight = lbbd.Operation(successors=(1,), start_lb=10, start_ub=20, resources=(lbbd.ResourceUse("X"),))
    problem = lbbd.close_resource(lbbd.Problem((*SMALL.trains, (tight, lbbd.Operation()))), "X", 0, 100)
    if not has_master:
        monkeypatch.setattr(
            "lbbd.portfolio.portfolio.Kernels", lambda _: SimpleNamespace(is_loaded=False, is_compiled=False)
        )
    result = lbbd.solve(problem, method="prices")
    assert (result.status, result.reason.trains) == ("infeasible", (4, 5) if has_master else tuple(range(6)))
