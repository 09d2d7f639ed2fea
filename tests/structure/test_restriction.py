"""`Fixed`, on each solver that takes it."""

import random
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import pytest

import lbbd
from lbbd import Component, Event, Fixed, InputError, Operation, Problem, ResourceUse, Solution
from lbbd.structure.restriction import Restriction
from tests.clauses.running import SEEDS, feign_hardship, force_cubes, proof_of, tiny_problem
from tests.support.runs import PATIENCE, SMALL, SMALL_OPTIMUM, in_batches, one_at_a_time
from tests.support.strategies import few_schedules, keeps, random_fixed, random_strategy

HEAD_ON = lbbd.read_problem(Path(__file__).parents[2] / "instances" / "head_on.json")
POOR = one_at_a_time(SMALL)


def returning_problem(seed):
    """Return trains that have several ways onto each of two resources, and can come back to them."""
    rng, trains = random.Random(seed), []
    for length in rng.choice([(4, 2), (3, 3), (3, 2, 1), (2, 2, 1)]):
        widths = [1, *(rng.choice([1, 2, 2]) for _ in range(length)), 1]
        train = []
        for stage, width in enumerate(widths):
            following = len(train) + width
            for _ in range(width):
                reach = sum(widths[stage + 1 : stage + rng.choice([2, 2, 2, 2, 3])])
                names = rng.choice(["R", "R", "R", "S", "", ""]) if 0 < stage <= length else ""
                operation = Operation(
                    successors=tuple(range(following, following + reach)),
                    min_duration=rng.choice([0, 1, 3, 8]),
                    resources=tuple(ResourceUse(name, rng.choice([0, 0, 2])) for name in names),
                )
                train.append(operation)
        trains.append(tuple(train))
    costs = [
        Component(train=i, operation=a, coeff=rng.randint(1, 4))
        for i, train in enumerate(trains)
        for a in (rng.randrange(len(train)), len(train) - 1)
    ]
    return Problem(tuple(trains), tuple(costs))


@lru_cache(maxsize=200)
def case(seed):
    """Return a problem, something to fix, and each schedule with whether the manual allows it then."""
    rng, every = random.Random(seed), None
    while every is None:
        problem = (returning_problem if seed % 7 < 3 else tiny_problem)(rng.randrange(2**32))
        every = few_schedules(problem)
    fixed = random_fixed(rng, problem, every)
    return problem, fixed, [(each, keeps(problem, fixed, each)) for each in every]


def cases(seeds):
    for seed in seeds:
        problem, fixed, every = case(seed)
        yield seed, problem, fixed, min((each.objective_value for each, kept in every if kept), default=None)


def allows_what_the_manual_does(seed):
    problem, fixed, every = case(seed)
    restriction = Restriction(problem, fixed)
    return all((restriction.violation(each.events) is None) == kept for each, kept in every)


def check(result, seed, problem, fixed, best):
    assert (result.status, result.objective, result.restricted) == (*proof_of(best), True), f"seed {seed}"
    if best is not None:
        assert lbbd.verify(problem, result.solution) == best
        assert keeps(problem, fixed, result.solution), f"seed {seed}"


@in_batches(SEEDS)
@pytest.mark.slow
def test_a_restriction_allows_exactly_the_schedules_that_the_manual_does(seeds):
    assert [seed for seed in seeds if not allows_what_the_manual_does(seed)] == []


def test_an_escape_by_another_operation_would_be_caught(monkeypatch):
    places = Restriction._places

    def only_on_the_old_route(self, train, resource, arrivals):
        found = places(self, train, resource, arrivals)
        return (place for place in found if not arrivals.keys().isdisjoint(place.visit.operations))

    monkeypatch.setattr(Restriction, "_places", only_on_the_old_route)
    assert not all(map(allows_what_the_manual_does, range(200)))


def on_r(duration, *successors):
    return Operation(successors=successors, min_duration=duration, resources=(ResourceUse("R"),))


@pytest.mark.parametrize(
    "options",
    [{"method": "clauses"}, *({"method": "benders", "backend": each} for each in ("scip", "gurobi"))],
)
def test_another_way_onto_the_resource_is_no_escape_from_an_order(options):
    ways = (Operation(successors=(1, 2)), on_r(5, 3), on_r(5, 3))
    first = (*ways, Operation(successors=(4, 5)), on_r(5, 5), Operation())
    second = (Operation(successors=(1,)), on_r(100, 2), Operation())
    problem = Problem((first, second), (Component(train=0, operation=5, coeff=1),))
    events = [(0, 0, 0), (0, 1, 0), (0, 1, 1), (100, 1, 2), (100, 0, 1), (105, 0, 3), (105, 0, 5)]
    result = lbbd.solve(problem, fixed=Fixed(Solution(events), orders=[0, 1]), **options)
    assert (result.status, result.objective) == ("optimal", 105)


def test_a_rounded_candidate_that_breaks_an_order_is_no_schedule(backend):
    problem = lbbd.generate_line(4, 3, interval=200, seed=12)
    tracks = [f"S{station} {track}" for station in (1, 2, 3) for track in ("main", "siding")]
    fixed = Fixed(require=[(*pair, track) for pair in ((3, 0), (2, 1), (3, 1)) for track in tracks])
    result = lbbd.solve(problem, method="benders", backend=backend, fixed=fixed, time_limit=PATIENCE)
    assert result.objective == result.bound == lbbd.solve(problem, method="clauses", fixed=fixed).objective


def test_trains_that_overlap_in_the_schedule_keep_the_order_in_which_they_entered():
    train = (Operation(successors=(1,)), on_r(5, 2), on_r(5, 3), Operation())
    problem = Problem((train, train), (Component(train=1, operation=3, coeff=1),))
    overlapping = Solution(tuple(Event(5 * a, i, a) for a in range(4) for i in (0, 1)))
    assert lbbd.solve(problem, method="clauses", fixed=Fixed(overlapping, orders=[0, 1])).objective == 20


@in_batches(SEEDS)
@pytest.mark.slow
def test_clause_learning_agrees_with_exhaustive_search(seeds):
    for seed, problem, fixed, best in cases(seeds):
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


@in_batches(SEEDS // 2)
@pytest.mark.slow
def test_the_milp_master_agrees_with_exhaustive_search(seeds, backend):
    for seed, problem, fixed, best in cases(seeds):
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
