"""Simulated days."""

import random
import statistics

import pytest

import lbbd
from lbbd import Blockage, Delay
from lbbd.structure.closures import closures
from tests.replanning.disturbances import SEEDS, resources, routes, single_track, some_span, some_time
from tests.support.constraints import small_case
from tests.support.runs import SMALL, SMALL_OPTIMUM, one_at_a_time

POLICIES = ["solve", "keep", "first_come"]


def random_day(seed):
    rng = random.Random(seed)
    problem = small_case(seed)[0] if seed % 3 else lbbd.generate_line(4, 3, interval=200, seed=seed)
    plan = lbbd.solve(problem, threads=1).solution
    news = lbbd.random_delays(problem, seed=seed, share=0.7, mean=min(some_span(rng, plan), 10**4))
    if seed % 3 == 0:
        start, known = some_time(rng, plan), rng.choice([None, some_time(rng, plan)])
        news += [Blockage(rng.choice(resources(problem)), start, start + 300, known), Delay(1, 200)]
        news += [Delay(2, 100, rng.randrange(len(problem.trains[2]) - 1), known)]
    every = rng.choice([None, None, 1 + plan.events[-1].time // 3])
    return problem, plan, news, every


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.slow
def test_what_was_run_is_valid_and_no_better_than_hindsight(policy):
    played = 0
    for seed in range(SEEDS // 3):
        problem, plan, news, every = random_day(seed)
        try:
            day = lbbd.simulate(problem, news, policy, plan=plan, every=every)
        except lbbd.RepairError as error:
            assert str(error).startswith("at time ")
            assert seed % 3, "a generated line has no deadline"
            continue
        played += 1
        assert lbbd.verify(day.problem, day.solution) == day.cost >= lbbd.solve(day.problem).objective
        if seed % 3:
            for delay in news:
                problem = lbbd.delay_train(problem, delay.train, delay.duration, delay.operation)
            assert day.problem == problem
    assert played > SEEDS // 4


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("every", [None, 100])
def test_with_no_news_it_costs_what_the_plan_does(policy, every):
    day = lbbd.simulate(SMALL, [], policy, every=every)
    assert (day.cost, day.problem, len(day.decisions)) == (SMALL_OPTIMUM, SMALL, 0)
    assert lbbd.simulate(SMALL, [], policy, plan=one_at_a_time(SMALL)).solution == one_at_a_time(SMALL)


@pytest.mark.slow
def test_a_policy_sees_neither_the_future_nor_another_past():
    for seed in range(20):
        problem, seen = lbbd.generate_line(5, 4, interval=200, seed=seed), []

        def policy(frozen, plan, now, seen=seen):
            seen.append((frozen, now))
            return lbbd.solve(frozen, threads=1)

        delays = lbbd.random_delays(problem, seed=seed, share=1)
        day = lbbd.simulate(problem, delays, policy)
        began = {event[1:]: event.time for event in day.solution.events}
        for frozen, now in seen:
            assert lbbd.verify(problem, day.solution) == day.cost
            for time, train, a in day.solution.events:
                operation = frozen.trains[train][a]
                assert (
                    operation.start_lb == operation.start_ub == time
                    if time < now
                    else operation.start_lb >= now
                )
            for delay in (each for each in delays if each.operation):
                place = delay.train, delay.operation
                old, new = (each.trains[place[0]][place[1]].min_duration for each in (problem, frozen))
                assert began[place] == now or new - old == (delay.duration if began[place] < now else 0)
        assert day.decisions["news"].sum() == len(delays)


def test_news_comes_when_it_is_announced_or_begins():
    problem, plan = single_track()
    news = [Delay("east", 30, 2), Delay("west", 5, 4, known=20), Blockage("B", 400, 410), Delay("west", 9, 2)]
    day = lbbd.simulate(problem, news, "keep", plan=plan)
    assert day.decisions[["time", "news"]].values.tolist() == [[20, 1], [100, 1], [400, 1]]
    assert routes(day.solution)[1] == routes(plan)[1]
    assert day.problem.trains[1][2].min_duration == 29  # though it took the siding
    day = lbbd.simulate(problem, news[:2], "keep", plan=plan, every=75)
    assert day.decisions[["time", "news"]].values.tolist() == [[75, 1], [150, 1], [225, 0]]


def test_a_closure_waits_for_the_train_that_is_on_the_track():
    problem, plan = single_track()
    day = lbbd.simulate(problem, [Blockage("A", 50, 200)], plan=plan)
    assert day.problem == lbbd.close_resource(problem, "A", 110, 200)


@pytest.mark.parametrize("policy", POLICIES)
def test_an_announced_closure_waits_for_a_train_that_is_held_up_on_the_track(policy):
    problem, plan = single_track()
    news = [Blockage("A", 120, 300, known=0), Delay("east", 50, 1)]
    day = lbbd.simulate(problem, news, policy, plan=plan)
    assert day.problem == lbbd.close_resource(lbbd.delay_train(problem, "east", 50, 1), "A", 160, 300)


@pytest.mark.parametrize("start", [115, 130])
def test_it_waits_too_where_another_closure_holds_the_train_up(start):
    def train(*stops):
        held = enumerate((lbbd.ResourceUse(name), time) for name, time in stops)
        steps = (
            lbbd.Operation(successors=(k + 1,), min_duration=t, resources=(use,)) for k, (use, t) in held
        )
        return (*steps, lbbd.Operation())

    problem = lbbd.Problem((train(("X", 10), ("A", 40), ("B", 50)), train(("B", 40))))
    news = [Blockage("B", 120, 400, known=0), Blockage("A", start, 500, known=0), Delay(0, 50, 1)]
    day = lbbd.simulate(problem, news, "keep")
    assert set(closures(day.problem).values()) == {("B", 120, 400), ("A", 400, 500)}


def test_a_missed_deadline_says_when():
    problem, plan = single_track(latest=120)
    with pytest.raises(lbbd.RepairError, match=r"^at time 0, the changed problem has no schedule"):
        lbbd.simulate(problem, [Delay("east", 500, 1)], plan=plan)


def test_random_delays_are_on_every_route_with_the_share_and_the_mean():
    line = lbbd.generate_line(400, 3)
    delays = lbbd.random_delays(line, seed=1, share=0.75, mean=100)
    assert delays == lbbd.random_delays(line, seed=1, share=0.75, mean=100) != lbbd.random_delays(line)
    assert len({each.train for each in delays}) == len(delays) == 300
    assert 80 < statistics.mean(each.duration for each in delays) < 120
    for seed in range(50):
        problem, every = small_case(seed)
        for delay in lbbd.random_delays(problem, seed=seed, share=1):
            assert all(delay.operation in routes(each)[delay.train] for each in every)


def test_a_long_run_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr("lbbd.live.simulation._SECONDS_BETWEEN_LINES", 0)
    for progress in (True, False):
        lbbd.simulate(SMALL, [Delay(0, 60)], progress=progress)
        assert ("decision 1, cost" in capsys.readouterr().err) == progress


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delays": [(0, 60)]}, r"delays\[0\]: must be an lbbd.Delay"),
        ({"delays": Delay(0, 60)}, "delays: must be a list"),
        ({"delays": [Delay(9, 60)]}, r"delays\[0\]: there is no train 9"),
        ({"delays": [Delay(0, 60, known=-1)]}, r"delays\[0\]: known"),
        ({"delays": [Blockage("nowhere", 1, 2)]}, r"delays\[0\]: there is no resource"),
        ({"policy": "fifo"}, "policy: must be one of"),
        ({"policy": lambda *_: one_at_a_time(SMALL)}, r"the policy's answer at time \d+: not a valid"),
        ({"every": 0}, "every: must be"),
        ({"constraints": []}, "constraints: a simulation does not take it"),
        ({"policy": "keep", "plan": one_at_a_time(SMALL), "threads": 2}, "threads: nothing is solved"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(lbbd.InputError, match=f"^{message}"):
        lbbd.simulate(SMALL, **{"delays": [Delay(3, 5000)]} | options)
