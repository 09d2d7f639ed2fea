from dataclasses import replace
from itertools import islice

import pytest

import lbbd
from lbbd import select_resources
from lbbd.model import validate
from tests.replanning.disturbances import SEEDS, disturbed, planned, resources, single_track, some_time
from tests.support.exhaustive import optimum, schedules


def past(solution, time):
    return sorted(event for event in solution.events if event.time < time)


def test_a_changed_problem_is_an_ordinary_one():
    for rng, problem, plan in planned():
        changed = disturbed(rng, problem, plan)
        assert validate(replace(changed)) == changed


def test_a_frozen_problem_keeps_the_past_the_old_schedule_and_the_costs():
    for rng, problem, plan in planned():
        time = some_time(rng, plan)
        frozen = lbbd.freeze(problem, plan, time)
        assert lbbd.verify(frozen, plan) == plan.objective_value
        for schedule in islice(schedules(frozen), 10):
            assert past(schedule, time) == past(plan, time)
            assert lbbd.verify(problem, schedule) == schedule.objective_value


def test_freezing_rules_out_no_schedule_with_that_past():
    others = 0
    for rng, problem, plan in planned(SEEDS // 2):
        time = some_time(rng, plan)
        frozen = lbbd.freeze(problem, plan, time)
        for schedule in islice(schedules(problem), 20):
            if past(schedule, time) == past(plan, time):
                assert lbbd.verify(frozen, schedule) == schedule.objective_value
                others += schedule != plan
    assert others > 20


def test_freezing_twice_is_freezing_at_the_later_time():
    for rng, problem, plan in planned(SEEDS // 4):
        first, second = some_time(rng, plan), some_time(rng, plan)
        twice = lbbd.freeze(lbbd.freeze(problem, plan, first), plan, second)
        assert optimum(twice) == optimum(lbbd.freeze(problem, plan, max(first, second)))


def test_an_event_at_the_time_of_freezing_is_still_open():
    problem, plan = single_track()
    assert lbbd.freeze(problem, plan, 50).trains[1][3].start_ub is None
    assert lbbd.freeze(problem, plan, 51).trains[1][3].start_ub == 50
    assert lbbd.freeze(problem, plan, 0) == problem


@pytest.mark.parametrize(
    ("now", "operation", "arrival"),
    [(0, None, 520), (0, 0, 520), (0, 2, 520), (60, None, 520), (60, 1, 520), (60, 3, 520), (110, None, 520)],
)
def test_a_train_alone_arrives_so_much_later(now, operation, arrival):
    problem, plan = single_track()
    delayed = lbbd.delay_train(lbbd.freeze(problem, plan, now), "east", 300, operation)
    assert optimum(lbbd.select_trains(delayed, ["east"])) == arrival - 220
    assert delayed.names == problem.names


def test_a_train_that_is_waiting_is_held_from_the_time_of_freezing():
    problem, plan = single_track()
    delayed = lbbd.delay_train(lbbd.freeze(problem, plan, 105), "west", 60)
    assert (165, 1, 4) in lbbd.repair(delayed, plan).events


@pytest.mark.parametrize("resources", [(), (lbbd.ResourceUse("a"),)])
def test_a_delay_at_the_start_is_not_lost_in_an_entry_without_a_fixed_time(resources):
    entry = lbbd.Operation(successors=(1,), start_ub=5, resources=resources)
    train = (entry, lbbd.Operation(start_lb=0 if resources else 1000))
    problem = lbbd.Problem((train,), (lbbd.Component(train=0, operation=1, coeff=1),))
    assert optimum(lbbd.delay_train(problem, 0, 30)) == optimum(problem) + 30


def test_selected_trains_keep_their_costs_and_names():
    problem = lbbd.generate_line(4, 3)
    chosen = lbbd.select_trains(problem, [3, problem.names[1]])
    assert chosen.trains == (problem.trains[3], problem.trains[1])
    assert chosen.names == (problem.names[3], problem.names[1])
    assert {term.train: term.threshold for term in chosen.objective} == {
        0: problem.objective[3].threshold,
        1: problem.objective[1].threshold,
    }


def test_each_copy_runs_a_random_time_after_the_last():
    problem = lbbd.close_resource(single_track(latest=200)[0], "A", 500, 600)
    thrice = lbbd.repeat_trains(problem, 3, seed=1)
    assert thrice.names == ("east", "west", "A closed", "east #2", "west #2", "east #3", "west #3")
    shifts = [4700, 8262, 4700 + 10542, 8262 + 10172]
    assert [train[0].start_lb for train in thrice.trains[3:]] == shifts
    assert [(term.train, term.threshold) for term in thrice.objective[2:4]] == [(3, 4920), (4, 8432)]
    assert all(operation.start_ub is None for train in thrice.trains[3:] for operation in train)
    assert lbbd.repeat_trains(problem, 1) == problem
    assert len(set(lbbd.repeat_trains(thrice, 2).names)) == 13


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda p, s: lbbd.delay_train(p, 2, 5), "there is no train 2; there are 2"),
        (lambda p, s: lbbd.delay_train(p, -1, 5), "train: must not be negative"),
        (lambda p, s: lbbd.delay_train(p, "East", 5), "no train 'East'; did you mean `east`"),
        (lambda p, s: lbbd.delay_train(p, 0, -5), "duration: must not be negative"),
        (lambda p, s: lbbd.delay_train(p, 0, 0.5), "duration: expected a whole number"),
        (lambda p, s: lbbd.delay_train(p, 0, 2**53 - 1), "above the limit"),
        (lambda p, s: lbbd.delay_train(p, 0, 5, 9), "train east: there is no operation 9"),
        (lambda p, s: lbbd.delay_train(p, 0, 5, 4), "operation 4 is its exit"),
        (lambda p, s: lbbd.delay_train(lbbd.freeze(p, s, 105), 0, 5, 1), "operation 1 is in the fixed past"),
        (lambda p, s: lbbd.delay_train(lbbd.freeze(p, s, 105), 1, 5, 2), "operation 2 is on no route"),
        (lambda p, s: lbbd.delay_train(lbbd.freeze(p, s, 999), 0, 5), "whole journey is fixed"),
        (lambda p, s: lbbd.delay_train(lbbd.close_resource(p, "A", 5, 9), 2, 5), "is a closure"),
        (lambda p, s: lbbd.delay_train(s, 0, 5), "expected a Problem"),
        (lambda p, s: lbbd.freeze(p, s, -1), "time: must not be negative"),
        (lambda p, s: lbbd.freeze(p, None, 1), "must be a Solution or a Result, not a NoneType"),
        (
            lambda p, s: lbbd.freeze(lbbd.generate_line(), s, 1),
            "not a valid schedule of this problem: event 0",
        ),
        (lambda p, s: lbbd.select_trains(p, [0, "east"]), "train east is listed twice"),
        (lambda p, s: lbbd.select_trains(p, "east"), "trains: expected a list"),
        (lambda p, s: lbbd.select_trains(p, [7]), "there is no train 7"),
        (lambda p, s: select_resources(p, "A"), "resources: expected a list"),
        (lambda p, s: select_resources(p, ["a"]), "there is no resource .a.; did you mean `A`"),
        (lambda p, s: lbbd.repeat_trains(p, 0), "at least once"),
        (lambda p, s: lbbd.repeat_trains(p, 10**9), "operations, above the limit"),
        (lambda p, s: lbbd.repeat_trains(p, 2, interval=(9, 1)), "interval: expected the least and the most"),
    ],
)
def test_a_slip_gets_its_cause(change, cause):
    with pytest.raises(lbbd.InputError, match=cause):
        change(*single_track())


def test_a_train_that_never_leaves_cannot_run_again():
    problem = lbbd.Problem(((lbbd.Operation(resources=(lbbd.ResourceUse("a"),)),),))
    with pytest.raises(lbbd.InputError, match="holds 'a' for ever"):
        lbbd.repeat_trains(problem, 2)


def test_selecting_resources_keeps_exactly_the_conflicts_on_them():
    refused = 0
    for rng, problem, plan in planned(SEEDS // 2):
        names = resources(problem)
        kept = rng.sample(names, len(names) // 2)
        relaxed = select_resources(problem, kept)
        assert resources(relaxed) == sorted(kept)
        assert select_resources(problem, names) == problem
        assert lbbd.verify(relaxed, plan) == plan.objective_value
        for schedule in islice(schedules(relaxed), 5):
            try:
                assert lbbd.verify(problem, schedule) == schedule.objective_value
            except lbbd.Violation as violation:
                assert violation.resource in set(names) - set(kept)
                refused += 1
    assert refused > 20
