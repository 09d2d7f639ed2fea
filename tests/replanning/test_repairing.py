import pickle
from dataclasses import replace

import pytest

import lbbd
from lbbd.replanning import repairing
from tests.replanning.disturbances import SEEDS, disturbed, orders, planned, routes, single_track, some_span
from tests.support.exhaustive import schedules


@pytest.fixture(autouse=True)
def _without_the_search(monkeypatch):
    """The decomposition alone decides these tiny problems, and needs no compiling."""
    monkeypatch.setattr(
        repairing, "solve", lambda *args, **options: lbbd.solve(*args, method="benders", **options)
    )


def line_and_plan(trains=8, stations=4, seed=0):
    """Return a generated line, and a schedule in which each train took the gaps that those before it left."""
    problem = lbbd.generate_line(trains, stations, interval=400, seed=seed)
    first = next(schedules(lbbd.select_trains(problem, [0])))
    return problem, lbbd.repair(problem, first, time_limit=0)


def test_a_repaired_schedule_is_valid_and_is_found_whenever_there_is_one(caplog):
    repaired = infeasible = 0
    for rng, problem, plan in planned():
        changed = disturbed(rng, problem, plan)
        try:
            schedule = lbbd.repair(changed, plan)
        except lbbd.RepairError as error:
            assert error.infeasible
            assert len(changed.trains) > 4 or next(schedules(changed), None) is None
            infeasible += 1
        else:
            assert lbbd.verify(changed, schedule) == schedule.objective_value
            repaired += 1
    afresh = caplog.text.count("could not be kept")
    print(f"{repaired} repaired, {afresh} of them by the solver, and {infeasible} infeasible")
    assert infeasible > 0
    assert afresh < repaired / 10


def test_an_unchanged_problem_keeps_its_plan_and_costs_no_more():
    for rng, problem, plan in planned():
        everyone = range(len(problem.trains))
        schedule = lbbd.repair(problem, plan, time_limit=0)
        assert schedule.objective_value <= plan.objective_value
        assert routes(schedule) == routes(plan)
        assert orders(problem, schedule, everyone) == orders(problem, plan, everyone)
        changed = disturbed(rng, problem, plan)
        try:
            once = lbbd.repair(changed, plan, time_limit=0)
        except lbbd.RepairError:
            continue
        assert lbbd.repair(changed, once, time_limit=0).objective_value <= once.objective_value


def test_without_deadlines_a_delay_keeps_every_route_and_order():
    tried = 0
    for rng, problem, plan in planned(4 * SEEDS):
        if all(each.start_ub is None for train in problem.trains for each in train):
            everyone = range(len(problem.trains))
            delayed = lbbd.delay_train(problem, rng.choice(everyone), some_span(rng, plan))
            schedule = lbbd.repair(delayed, plan, time_limit=0)
            assert routes(schedule) == routes(plan)
            assert orders(delayed, schedule, everyone) == orders(problem, plan, everyone)
            tried += 1
    assert tried > 10


@pytest.mark.parametrize("seed", range(SEEDS // 40))
def test_the_old_routes_and_orders_outlast_all_changes_together(seed):
    problem, plan = line_and_plan(seed=seed)
    chosen = [6, 1, 3, 0, 7]
    changed = lbbd.select_trains(lbbd.delay_train(lbbd.freeze(problem, plan, 300), 3, 900), chosen)
    changed = lbbd.close_resource(lbbd.repeat_trains(changed, 2, interval=(600, 900)), "S2-S3", 1500, 2000)
    schedule = lbbd.repair(replace(changed), plan, time_limit=0)  # as from a file: without names

    assert [routes(schedule)[new] for new in range(5)] == [routes(plan)[old] for old in chosen]
    kept = {
        name: [chosen[new] for new in order] for name, order in orders(changed, schedule, range(5)).items()
    }
    assert kept == orders(problem, plan, chosen)


def test_a_train_with_a_deadline_slips_ahead_of_a_delayed_one():
    problem, plan = single_track(latest=200)
    schedule = lbbd.repair(lbbd.delay_train(problem, "east", 500), plan, time_limit=0)
    assert orders(problem, schedule, [0, 1])["A"] == [1, 0]
    assert routes(schedule) == routes(plan)


def test_a_delayed_train_gives_way_to_one_that_cannot_be_held_back():
    builder = lbbd.Builder()
    builder.train("first").section("A", 100)
    builder.train("second", start=150, running=True).section("A", 100)
    problem = builder.build()
    plan = lbbd.Solution(((0, 0, 0), (0, 0, 1), (100, 0, 2), (150, 1, 0), (250, 1, 1)))
    assert (250, 0, 1) in lbbd.repair(lbbd.delay_train(problem, "first", 80), plan, time_limit=0).events


def test_a_train_takes_another_route_if_its_own_is_closed_past_its_deadline():
    problem, plan = single_track(latest=200)
    closed = lbbd.close_resource(lbbd.select_trains(problem, ["west"]), "siding", 0, 1000)
    assert routes(lbbd.repair(closed, plan, time_limit=0))[0] == [0, 1, 2, 4, 5]


def test_orders_that_deadlock_are_undone():
    problem, plan = single_track()
    both_on_main = lbbd.Solution(tuple((50, 1, 2) if event == (50, 1, 3) else event for event in plan.events))
    assert lbbd.verify(problem, lbbd.repair(problem, both_on_main, time_limit=0)) > 0


def test_a_change_that_leaves_no_schedule_is_said_to():
    problem, plan = single_track(latest=200)
    delayed = lbbd.delay_train(problem, "west", 500)
    with pytest.raises(lbbd.RepairError, match=r"has no schedule: Train 1 cannot run.* is 'west'") as raised:
        lbbd.repair(delayed, plan)
    assert raised.value.infeasible
    assert pickle.loads(pickle.dumps(raised.value)).reason.trains == (1,)
    with pytest.raises(lbbd.RepairError, match="old orders cannot be kept") as raised:
        lbbd.repair(delayed, plan, time_limit=0)
    assert not raised.value.infeasible


@pytest.mark.parametrize(
    ("solution", "cause"),
    [
        (lambda: single_track()[1], "none of its journeys fits train express 0; its train 0 runs from"),
        (lambda: line_and_plan(stations=8, seed=4)[1], "keep neither the start times nor the running times"),
        (lambda: lbbd.Solution(()), "it has no events"),
        (lambda: None, "old_solution: must be a Solution or a Result"),
    ],
)
def test_a_solution_of_another_problem_is_refused(solution, cause):
    with pytest.raises(lbbd.InputError, match=cause):
        lbbd.repair(lbbd.generate_line(8, 8), solution())


@pytest.mark.parametrize("name", ["wab_small_1", "smi_close_0"])
def test_a_library_plan_is_repaired_without_the_solver(name, displib):
    problem = lbbd.read_problem(displib / "problems" / f"{name}.json.gz")
    plan = lbbd.read_solution(displib / "solutions" / f"{name}.json.gz")
    now, train, _ = plan.events[len(plan.events) // 2]
    delayed = lbbd.delay_train(lbbd.freeze(problem, plan, now), train, 900)
    backwards = range(len(problem.trains))[::-1]
    schedule = lbbd.repair(lbbd.select_trains(delayed, backwards), plan, time_limit=0)
    assert [routes(schedule)[new] for new in backwards] == [routes(plan)[old] for old in backwards[::-1]]
