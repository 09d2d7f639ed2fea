"""`Fixed`, on each solver that takes it."""

import random
from dataclasses import replace
from pathlib import Path

import pytest

import lbbd
from lbbd import Fixed, InputError
from tests.clauses.running import SEEDS, feign_hardship, force_cubes, proof_of, tiny_problem
from tests.support.runs import PATIENCE, SMALL, SMALL_OPTIMUM, one_at_a_time
from tests.support.strategies import few_schedules, keeps, random_fixed, random_strategy

HEAD_ON = lbbd.read_problem(Path(__file__).parents[2] / "instances" / "head_on.json")
POOR = one_at_a_time(SMALL)


def cases(seeds):
    for seed in seeds:
        problem, rng = tiny_problem(seed), random.Random(seed)
        if (every := few_schedules(problem)) is not None:
            fixed = random_fixed(rng, problem, every)
            costs = [each.objective_value for each in every if keeps(problem, fixed, each)]
            yield seed, problem, fixed, min(costs, default=None)


def check(result, seed, problem, fixed, best):
    assert (result.status, result.objective, result.restricted) == (*proof_of(best), True), f"seed {seed}"
    if best is not None:
        assert lbbd.verify(problem, result.solution) == best
        assert keeps(problem, fixed, result.solution), f"seed {seed}"


@pytest.mark.parametrize("first", range(0, SEEDS, 100))
def test_clause_learning_agrees_with_exhaustive_search(first):
    for seed, problem, fixed, best in cases(range(first, first + 100)):
        strategy = random_strategy(random.Random(seed), problem) if seed % 3 else {}
        with pytest.MonkeyPatch.context() as patch:
            if seed % 2:
                feign_hardship(patch, seed)
            elif seed % 8 > 2:
                force_cubes(patch, seed)
            method = "auto" if seed % 4 == 0 else "clauses"
            result = lbbd.solve(
                problem, method=method, fixed=fixed, threads=1, time_limit=PATIENCE, **strategy
            )
        check(result, seed, problem, fixed, best)
        stepped = lbbd.GroupDecomposition(problem, settings=strategy.get("settings"))
        if seed % 2:
            stepped.solve()  # What it has learned must hold under the restriction.
        check(stepped.solve(fixed=fixed), seed, problem, fixed, best)


@pytest.mark.parametrize("first", range(0, SEEDS // 2, 50))
def test_the_milp_master_agrees_with_exhaustive_search(first, backend):
    for seed, problem, fixed, best in cases(range(first, first + 50)):
        settings = lbbd.Settings(groups=("auto", "on")[seed % 2])
        options = {"backend": backend, "settings": settings, "time_limit": PATIENCE}
        check(lbbd.solve(problem, method="benders", fixed=fixed, **options), seed, problem, fixed, best)


@pytest.mark.parametrize("method", ["search", "milp"])
def test_the_other_solvers_keep_routes_and_refuse_orders(method):
    fixed = Fixed(POOR, routes=range(4))
    best = lbbd.solve(SMALL, method="clauses", fixed=fixed).objective
    result = lbbd.solve(SMALL, method=method, fixed=fixed, iterations=2000 if method == "search" else None)
    assert keeps(SMALL, fixed, result.solution)
    assert result.objective == best > SMALL_OPTIMUM
    with pytest.raises(InputError, match="only 'clauses' and 'benders' can keep orders"):
        lbbd.solve(SMALL, method=method, fixed=Fixed(POOR, orders=[0, 1]))


def test_the_result_says_that_it_is_restricted_and_auto_that_the_search_is_left_out(caplog):
    result = lbbd.solve(HEAD_ON.with_names(["east", "west"]), fixed=Fixed(require=[("west", "east", "A")]))
    assert str(result).startswith("optimal under what is fixed: objective 16")
    assert result.to_dict()["restricted"] is True
    assert "leaves out the search" in caplog.text


def test_the_times_of_the_schedule_do_not_count():
    best = lbbd.solve(SMALL, method="clauses")
    timeless = replace(best.solution, events=tuple(each._replace(time=0) for each in best.solution.events))
    for plan in (best, timeless):
        fixed = Fixed(plan, routes=range(4), orders=range(4))
        assert lbbd.solve(SMALL, method="clauses", fixed=fixed).objective == SMALL_OPTIMUM


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (lambda: {"fixed": POOR}, "fixed: must be an lbbd.Fixed"),
        (lambda: {"fixed": Fixed(POOR)}, "say which trains keep"),
        (lambda: {"fixed": Fixed(routes=[0])}, "need a schedule"),
        (lambda: {"fixed": Fixed(POOR, routes=0)}, "`routes` must be a list"),
        (lambda: {"fixed": Fixed(POOR, orders=[0, 9])}, r"fixed.orders\[1\]: there is no train 9"),
        (
            lambda: {"fixed": Fixed(lbbd.Solution(POOR.events[:3]), routes=[1])},
            "events of train 1 .* no route",
        ),
        (lambda: {"fixed": Fixed(forbid=[(0, 999)])}, r"fixed.forbid\[0\]: train 0 has no operation 999"),
        (lambda: {"fixed": Fixed(forbid=(0, 1))}, r"must be \(train, operation\)"),
        (lambda: {"fixed": Fixed(require=[(0, 0, "S1-S2")])}, "needs two trains"),
        (lambda: {"fixed": Fixed(require=[(0, 1, "moon")])}, "train 0 never uses the resource"),
        (lambda: {"fixed": Fixed(forbid=[POOR.events[-2][1:]]), "initial": POOR}, "initial: does not keep"),
        (lambda: {"fixed": Fixed(), "certificate": "never written"}, "cannot be combined with `fixed`"),
    ],
)
def test_a_mistake_is_named(options, message):
    with pytest.raises(InputError, match=message):
        lbbd.solve(SMALL, **options())
