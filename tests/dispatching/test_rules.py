from itertools import pairwise

import pytest

import lbbd
from lbbd.bench import Sweep, load_results, run_sweep
from lbbd.dispatching import dispatch
from lbbd.structure.background import TimedGraph
from lbbd.structure.occupations import occupations
from lbbd.structure.trains import TrainGraph
from tests.dispatching.untimed import can_finish
from tests.replanning.disturbances import single_track
from tests.support.disturbed_problems import disturbed_problem
from tests.support.exhaustive import schedules


def line(*trains):
    """A train is its start and its sections. Each takes 10, unless it comes with its own durations."""
    builder = lbbd.Builder()
    for number, (start, *sections) in enumerate(trains):
        train = builder.train(str(number), start=start)
        for section in sections:
            train.section(section if isinstance(section, dict) else {section: 10})
        train.delay_cost(0, rate=10**number)
    return builder.build()


def uses(problem, resource):
    """Return who takes a resource when, by the rule."""
    events = dispatch(problem).solution.events
    return [(each.train, each.start) for each in occupations(problem, events)[resource]]


def test_trains_go_in_the_order_in_which_they_came_whatever_they_cost():
    assert uses(line((0, {"a": 50}), (20, "a"), (10, "a"), (50, "a")), "a") == [
        (0, 0),
        (2, 50),
        (1, 60),
        (3, 70),
    ]


def test_it_is_who_comes_first_to_each_track_and_not_who_set_off_first():
    assert uses(line((0, {"slow": 100}, "a"), (50, "fast", {"a": 60})), "a") == [(1, 60), (0, 120)]


def test_a_train_takes_a_slower_track_only_if_the_faster_is_taken():
    problem = line(*((start, {"loop": 30, "main": 10}) for start in (0, 5, 50)))
    assert uses(problem, "loop") == [(1, 5)]


def test_a_train_waits_at_a_free_track_to_avoid_a_deadlock():
    problem = line((0, "a", "b", "c"), (1, "c", "b", "a"))
    assert uses(problem, "c") == [(0, 20), (1, 30)]
    assert dispatch(problem).statistics.cuts == {"deadlock": 1, "unproven": 0}


def test_a_train_keeps_off_a_track_on_which_a_closure_would_catch_it():
    problem = line((0, "a", "b"), (0, {"b": 50}))
    assert uses(lbbd.close_resource(problem, "a", 50, 100), "a") == [(0, 0), (2, 50)]
    assert uses(lbbd.close_resource(problem, "a", 49, 100), "a") == [(2, 49), (0, 100)]
    assert uses(lbbd.close_resource(problem, "a", 9, 100), "a") == [(2, 9), (0, 100)]


def test_a_frozen_past_is_kept():
    problem, plan = single_track()
    frozen = lbbd.delay_train(lbbd.freeze(problem, plan, 60), "east", 100)
    assert set(dispatch(frozen).solution.events[:5]) == set(plan.events[:5])


@pytest.mark.parametrize("seed", range(8))
def test_no_train_waits_while_it_could_go_on_safely(seed):
    problem = lbbd.generate_line(5, 3, interval=200, seed=seed)
    events, graphs = (
        dispatch(problem).solution.events,
        [TimedGraph(TrainGraph(each)) for each in problem.trains],
    )
    held, is_safe = occupations(problem, events), can_finish(graphs)
    positions, ready, waits = [-1] * len(graphs), [0] * len(graphs), 0
    for (now, train, index), (later, _, _) in pairwise(events):
        positions[train], ready[train] = index, now + problem.trains[train][index].min_duration
        for other, at in enumerate(positions) if later > now else ():
            steps = {b: problem.trains[other][b] for b in graphs[other].successors[at]} if at >= 0 else {}
            moment = later - 1
            if steps and max(ready[other], *(step.start_lb for step in steps.values())) <= moment:
                waits += 1
                for b, step in steps.items():
                    others = [
                        each for name, _ in step.resources for each in held[name] if each.train != other
                    ]
                    is_free = not any(each.start <= moment < each.free for each in others)
                    assert not (is_free and is_safe((*positions[:other], b, *positions[other + 1 :])))
    assert waits


@pytest.mark.slow
def test_only_a_start_ub_defeats_the_rule(caplog):
    found = 0
    for seed in range(200):
        caplog.clear()
        problem = disturbed_problem(seed)
        result = dispatch(problem)
        if result.solution is not None:
            assert lbbd.verify(problem, result.solution) == result.objective
            found += 1
        elif next(iter(schedules(problem)), None):
            assert result.status == "unknown" and "start_ub" in caplog.text
            assert any(each.start_ub is not None for train in problem.trains for each in train)
    assert found > 100


def test_it_names_the_start_ub_that_defeats_it(caplog):
    builder = lbbd.Builder()
    builder.train("freight").section("a", 100)
    builder.train("express", start=5).section("a", 10, latest=20)
    result = dispatch(builder.build())
    assert (result.status, result.solution) == ("unknown", None)
    assert (
        "train express misses the start_ub of 20 of its operation 1, as it waits for train freight"
        in caplog.text
    )


def test_the_time_limit_and_bad_options(caplog):
    assert dispatch(lbbd.generate_line(), time_limit=0).status == "unknown" and "time limit" in caplog.text
    for options in ({"rule": "last_come"}, {"time_limit": -1}):
        with pytest.raises(lbbd.InputError, match=f"{next(iter(options))}: must be"):
            dispatch(lbbd.generate_line(), **options)


@pytest.mark.slow
def test_it_runs_in_a_sweep(tmp_path):
    lbbd.write_problem(problem := lbbd.generate_line(), tmp_path / "line.json")
    run_sweep(
        Sweep(instances=[tmp_path / "line.json"], settings={"rule": {"solver": dispatch}}), tmp_path / "runs"
    )
    assert load_results(tmp_path / "runs")["objective"].tolist() == [dispatch(problem).objective]


@pytest.mark.parametrize("name", ["nor2_1", "smi_headway_10", "swi_2", "wab_small_1"])
def test_a_library_instance_gets_a_schedule_and_each_departure_is_proven(name, displib):
    result = dispatch(lbbd.read_problem(displib / f"problems/{name}.json.gz"))
    assert result.solution is not None and result.statistics.cuts["unproven"] == 0
