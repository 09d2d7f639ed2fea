"""``near=`` and `changes`, against exhaustive search."""

import random

import orjson
import pytest

import lbbd
from lbbd.cli import main
from lbbd.structure.closures import closures
from tests.replanning.disturbances import SEEDS, resources, routes, single_track
from tests.support.constraints import all_orders, has_order, small_case
from tests.support.runs import SMALL, one_at_a_time


@pytest.mark.parametrize("method", ["auto", "benders"])
@pytest.mark.slow
def test_no_train_could_have_its_old_route_back_at_the_same_cost(method):
    rerouted = spared = 0
    for seed in range(SEEDS):
        problem, every = small_case(seed)
        plan, best = random.Random(seed).choice(every), every[0].objective_value
        result = lbbd.solve(problem, near=plan, method=method, threads=1)
        assert (result.status, lbbd.verify(problem, result)) == ("optimal", best), f"seed {seed}"
        old, new = routes(plan), routes(result.solution)
        optimal = [routes(each) for each in every if each.objective_value == best]
        for train in (train for train in old if old[train] != new[train]):
            rerouted += 1
            assert new | {train: old[train]} not in optimal, f"seed {seed}"
        plain = lbbd.solve(problem, method=method, threads=1)
        spared += len(lbbd.changes(problem, plan, plain)) - len(lbbd.changes(problem, plan, result))
    assert min(rerouted, spared) > 5


@pytest.mark.slow
def test_the_same_holds_where_there_are_several_groups():
    rerouted = 0
    for seed in range(SEEDS // 40):
        line, rng = lbbd.generate_line(9, 4, interval=500, seed=seed), random.Random(seed)
        planner = lbbd.Planner(line, threads=1)
        plan = planner.solve().solution
        problem = lbbd.freeze(line, plan, 400) if seed % 2 else line
        for train in rng.sample(range(9), 3):
            problem = lbbd.delay_train(problem, train, rng.randint(100, 900))
        planner.update(problem)
        result = planner.solve(near=plan)
        assert result.objective == lbbd.solve(problem, threads=1).objective
        old, new = routes(plan), routes(result.solution)
        for train in (train for train in old if old[train] != new[train]):
            rerouted += 1
            ways = (new | {train: old[train]}).items()
            forbid = [(k, a) for k, way in ways for a in range(len(line.trains[k])) if a not in way]
            best = lbbd.solve(problem, fixed=lbbd.Fixed(forbid=forbid), threads=1).objective
            assert best is None or best > result.objective, f"seed {seed}"
    assert rerouted


def test_a_delay_on_nor2_1_needs_no_new_route(displib):
    problem = lbbd.read_problem(displib / "problems" / "nor2_1.json.gz")
    plan = lbbd.solve(problem, threads=1).solution
    now = max(event.time for event in plan.events[: len(plan.events) // 4] if event.train == 16)
    late = lbbd.delay_train(lbbd.freeze(problem, plan, now), 16, 900)
    assert routes(lbbd.solve(late, threads=1).solution) != routes(plan)
    assert routes(lbbd.solve(late, near=plan, threads=1).solution) == routes(plan)


def test_changes_are_the_other_routes_and_the_reversed_orders():
    for seed in range(SEEDS):
        problem, every = small_case(seed)
        old, new = random.Random(seed).sample(every, 2)
        frame = lbbd.changes(problem, old, new)
        moved, turned = (frame[frame["kind"] == kind] for kind in ("route", "order"))
        assert set(moved["train"]) == {
            train for train, way in routes(new).items() if routes(old)[train] != way
        }
        assert sorted(zip(turned["train"], turned["other"], turned["resource"], strict=True)) == [
            (a, b, resource)
            for a, b, resource in sorted(all_orders(problem))
            if closures(problem).keys().isdisjoint((a, b))
            and has_order(problem, new.events, a, b, resource)
            and has_order(problem, old.events, b, a, resource)
        ]
        assert frame["time"].is_monotonic_increasing


def test_a_row_says_where_a_route_parts():
    problem, plan = single_track()
    new = lbbd.solve(problem, fixed=lbbd.Fixed(forbid=[("west", 3)], require=[("east", "west", "main")]))
    row = lbbd.changes(problem, plan, new).query("kind == 'route'").iloc[0]
    assert (row["name"], row["dropped"], row["added"]) == ("west", (3,), (2,))
    assert (row["time"], 1, 2) in new.solution.events


@pytest.mark.parametrize("options", [{}, {"method": "search", "iterations": 100}], ids=["proven", "unproven"])
def test_orders_that_cost_nothing_stay(options):
    line = lbbd.generate_line(5, 4, interval=200, seed=3)
    problem = lbbd.Problem(line.trains, tuple(term for term in line.objective if term.train == 2))
    plan, quick = one_at_a_time(problem), lbbd.solve(problem, initial=lbbd.solve(line))
    result = lbbd.solve(problem, near=plan, initial=quick, threads=1, **options)
    assert result.objective == quick.objective
    before, after = (lbbd.changes(problem, plan, each).query("kind == 'order'") for each in (quick, result))
    assert set(after["train"]) == {2} != set(before["train"])


def test_an_optimum_from_before_a_harmless_closure_stays():
    plan = lbbd.solve(SMALL, method="benders")
    problem = lbbd.close_resource(SMALL, resources(SMALL)[0], 10**6, 10**6 + 1)
    assert lbbd.changes(problem, plan, lbbd.solve(problem, near=plan)).empty


def test_the_times_of_a_plan_may_be_of_any_size():
    plan = lbbd.Solution(tuple((time + 2**63, *rest) for time, *rest in one_at_a_time(SMALL).events))
    assert lbbd.repair(SMALL, plan) == lbbd.repair(SMALL, one_at_a_time(SMALL))
    assert lbbd.solve(SMALL, near=plan).objective == lbbd.solve(SMALL).objective


def test_a_subproblem_sees_what_comes_of_it():
    plan, seen = one_at_a_time(SMALL), []
    assert lbbd.solve(SMALL, near=plan, subproblem=seen.append).solution == seen[-1]


def test_a_plan_of_another_problem_is_refused():
    with pytest.raises(lbbd.InputError, match=r"^near: "):
        lbbd.solve(SMALL, near=single_track()[1])
    with pytest.raises(lbbd.InputError, match=r"^near: "):
        lbbd.solve(SMALL, near="plan.json")


def test_the_command_takes_a_plan(tmp_path, capsys):
    paths = [str(tmp_path / f"{name}.json") for name in ("problem", "plan", "new")]
    lbbd.write_problem(SMALL, paths[0])
    lbbd.write_solution(plan := one_at_a_time(SMALL), paths[1])
    assert main(["solve", paths[0], "--near", paths[1], "-o", paths[2], "--threads", "1", "--json"]) == 0
    assert orjson.loads(capsys.readouterr().out)["status"] == "optimal"
    assert lbbd.read_solution(paths[2]) == lbbd.solve(SMALL, near=plan, threads=1).solution
