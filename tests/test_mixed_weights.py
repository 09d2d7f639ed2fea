"""Every method on every backend against exhaustive search, with weights from 1 to 10¹² in one problem.

$LBBD_MIXED_SEEDS sets the number of problems.
"""

import os
from functools import cache

import pytest

import lbbd
from lbbd.kernels.compilation import compile_kernels
from lbbd.run.solvers import METHODS
from tests.clauses.running import set_values
from tests.support.cases import FAULTS
from tests.support.exhaustive import optimum
from tests.support.random_problems import mixed_problem
from tests.support.runs import PATIENCE

SEEDS = int(os.environ.get("LBBD_MIXED_SEEDS", "10"))
RUNS = [
    (method, backend)
    for method in METHODS
    for backend in (["auto"] if method in ("search", "clauses", "prices") else ["scip", "gurobi"])
]


@cache
def solved(seed):
    problem = mixed_problem(seed)
    return problem, optimum(problem)


def check(problem, best, label, method, threads=1, **options):
    """Hold all that a solve ever claimed against the truth. Only search and prices may prove nothing."""
    moves = 200 if method == "search" else None
    result = lbbd.solve(
        problem, method=method, threads=threads, iterations=moves, time_limit=PATIENCE, **options
    )
    proof = "infeasible" if best is None else "optimal"
    assert result.status in (
        (proof, "feasible", "unknown") if method in ("search", "prices") else (proof,)
    ), label
    assert best is None or result.status != "optimal" or result.objective == best, label
    if best is not None:
        assert max([result.bound, *(point.bound for point in result.history)]) <= best, label
    if result.solution is not None:
        assert lbbd.verify(problem, result.solution) == result.objective >= best, label
    return result


@pytest.mark.parametrize(("method", "backend"), RUNS)
@pytest.mark.slow
def test_no_status_or_bound_is_false(method, backend):
    for seed in range(SEEDS):
        check(*solved(seed), f"seed {seed}", method, backend=backend)


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("method", ["auto", ["benders", "clauses", "search"]], ids=["auto", "all"])
@pytest.mark.parametrize("is_hurried", [False, True], ids=["as is", "no head start"])
@pytest.mark.slow
def test_solvers_that_run_together_claim_nothing_false(method, threads, is_hurried, monkeypatch):
    """With no backend named, so that clause learning takes part. A tiny problem is over in its head start."""
    compile_kernels()
    if is_hurried:
        set_values(monkeypatch, head_start=0, first_schedule=0, prices_wait=0, stall=0, fallback=0)
    ran = set()
    for seed in range(SEEDS):
        ran.update(check(*solved(seed), f"seed {seed}", method, threads).solvers)
    assert "clauses" in ran
    if threads == 1:  # On more, a proof can come before another thread has begun.
        assert "fallback" in ran or not is_hurried


def test_the_classical_loop_claims_nothing_false(backend):
    classical = lbbd.Settings(loop="classical")
    for seed in range(SEEDS):
        check(*solved(seed), f"seed {seed}", "benders", backend=backend, settings=classical)


@pytest.mark.parametrize(("method", "backend"), RUNS)
@pytest.mark.parametrize(
    ("name", "best"),
    [("huge_step_1", 29), ("huge_step_2", 7), ("huge_step_3", 17_000_025), ("negative_threshold", 65)],
)
def test_an_input_that_once_went_wrong(name, best, method, backend):
    check(lbbd.read_problem(FAULTS / f"{name}.json"), best, name, method, backend=backend)


def test_the_problems_mix_what_they_promise():
    problems = [mixed_problem(seed) for seed in range(100)]
    weights = [[w for part in each.objective for w in (part.coeff, part.increment) if w] for each in problems]
    assert sum(min(each) < 10 and max(each) >= 10**8 for each in weights if each) > 25
    assert max(map(max, filter(None, weights))) == 10**12
    assert any(part.threshold < 0 for each in problems for part in each.objective)
    assert any(op.min_duration > 1000 for each in problems for train in each.trains for op in train)
