import pickle
import random
import runpy
from pathlib import Path

import numpy as np
import pytest

from lbbd.io import read_problem, read_solution, write_solution
from lbbd.io.library import best_known, instance_name
from lbbd.model import (
    Component,
    Event,
    InputError,
    Operation,
    Problem,
    ResourceUse,
    Solution,
    Violation,
    verify,
)
from lbbd.model.documents import problem_document, solution_document
from lbbd.model.problem import statistics
from tests.support.exhaustive import schedules
from tests.support.random_problems import random_problem

CASES = Path(__file__).parents[2] / "instances" / "cases"
TRAIN = (
    Operation(start_lb=1, start_ub=20, min_duration=5, resources=(ResourceUse("A", 3),), successors=(1,)),
    Operation(successors=(2,)),
    Operation(),
)
TWO_TRAINS = Problem((TRAIN, TRAIN), (Component(train=1, operation=2, threshold=14, coeff=2, increment=7),))
FIRST = [(1, 0, 0), (6, 0, 1), (6, 0, 2)]


def schedule(events):
    return Solution(tuple(Event(*event) for event in events))


@pytest.mark.parametrize(("arrival", "cost"), [(14, 7), (17, 13)])
def test_cost(arrival, cost):
    assert verify(TWO_TRAINS, schedule([*FIRST, (9, 1, 0), (14, 1, 1), (arrival, 1, 2)])) == cost


@pytest.mark.parametrize(
    ("events", "rule", "event", "train"),
    [
        ([(1, 2, 0)], "index", 0, 2),
        ([(1, -1, 0)], "index", 0, -1),
        ([(1, 0, 3)], "index", 0, 0),
        ([(0, 0, 0)], "start_lb", 0, 0),
        ([(21, 0, 0)], "start_ub", 0, 0),
        ([(1, 0, 1)], "entry", 0, 0),
        ([(1, 0, 0), (6, 0, 2)], "successor", 1, 0),
        ([(1, 0, 0), (5, 0, 1)], "min_duration", 1, 0),
        ([*FIRST, (5, 1, 0)], "chronology", 3, 1),
        ([*FIRST, (6, 0, 2)], "successor", 3, 0),
        (FIRST, "entry", None, 1),
        ([*FIRST, (9, 1, 0)], "exit", 3, 1),
        ([(1, 0, 0), (9, 1, 0)], "resource", 1, 1),
        ([*FIRST, (8, 1, 0)], "release_time", 3, 1),
    ],
)
def test_a_violation_names_its_parts(events, rule, event, train):
    with pytest.raises(Violation) as caught:
        verify(TWO_TRAINS, schedule(events))
    violation = pickle.loads(pickle.dumps(caught.value))
    assert (violation.rule, violation.event, violation.train) == (rule, event, train)
    words = [rule, f"train {train}"] + [f"event {event}"] * (event is not None)
    if rule in ("resource", "release_time"):
        assert (violation.resource, violation.other_train) == ("A", 0)
        words += ["'A'", "train 0"]
    assert all(word in str(violation) for word in words)


@pytest.mark.parametrize("time", [float("nan"), 14.5, "14"])
def test_a_time_must_be_a_whole_number(time):
    with pytest.raises(InputError, match=r"events\[5\].time"):
        verify(TWO_TRAINS, schedule([*FIRST, (9, 1, 0), (14, 1, 1), (time, 1, 2)]))


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        (None, "events: expected a list, found null"),
        ((*FIRST, (9, 1)), r"events\[3\]: expected an Event"),
        ((1, 0, 0), r"events\[0\]: expected an Event"),
        (set(FIRST), "events: expected a list"),
    ],
)
def test_malformed_events_are_bad_input(events, expected, tmp_path):
    with pytest.raises(InputError, match=expected):
        verify(TWO_TRAINS, Solution(events))
    with pytest.raises(InputError, match=expected):
        write_solution(Solution(events), tmp_path / "solution.json")


def test_numpy_integers_do_not_overflow():
    events = np.array([*FIRST, (9, 1, 0), (14, 1, 1), (2**31 - 1, 1, 2)], dtype=np.int32)
    assert verify(TWO_TRAINS, schedule(events)) == 2 * (2**31 - 1 - 14) + 7


def test_a_missing_solution():
    with pytest.raises(InputError, match="must be a Solution or a Result, not a NoneType"):
        verify(TWO_TRAINS, None)


def test_the_order_of_events_at_one_time_matters():
    problem = read_problem(CASES / "paper_example.json")
    events = [(0, 0, 0), (0, 1, 0), (5, 0, 2), (5, 1, 1), (10, 1, 2), (10, 0, 3)]
    assert verify(problem, schedule(events)) == 10
    events[2], events[3] = events[3], events[2]
    with pytest.raises(Violation, match="train 0 holds resource 'L'"):
        verify(problem, schedule(events))


@pytest.mark.parametrize(
    ("case", "optimum"),
    [
        ("convex_cost", 660),
        ("earlier_longer_release", 32),
        ("own_release_ignored", 55),
        ("resource_listed_twice", 11),
    ],
)
def test_corner_cases(case, optimum):
    problem = read_problem(CASES / f"{case}.json")
    assert min(verify(problem, solution) for solution in schedules(problem)) == optimum


@pytest.mark.slow
def test_published_solutions_and_sizes(displib):
    catalogue, paths = best_known(), sorted((displib / "solutions").glob("*.json*"))
    assert paths
    for path in paths:
        entry = catalogue[instance_name(path)]
        problem = read_problem(entry.instance)
        assert verify(problem, read_solution(path)) == entry.competition_best, entry.instance
        assert list(statistics(problem).values())[:3] == [entry.trains, entry.operations, entry.resources]


@pytest.fixture(scope="module")
def checker(displib):
    path = displib.parent / "tools" / "check.py"
    if not path.is_file():
        pytest.skip(f"there is no independent checker at {path}")
    return runpy.run_path(str(path))


def mutate(solution, rng):
    events = list(solution.events)
    position = rng.randrange(len(events))
    event, step = events[position], rng.choice([-3, -1, 1, 2, 60])
    match rng.randrange(7):
        case 0:
            del events[position]
        case 1:
            events.insert(max(0, position + step), events.pop(position))
        case 2:
            events[position] = event._replace(operation=event.operation + step)
        case 3:
            events[position] = event._replace(train=event.train + step)
        case 4:
            events[position] = event._replace(time=event.time + step)
        case 5:
            events[position:] = [later._replace(time=later.time + step) for later in events[position:]]
        case 6:
            events[position:] = [
                later._replace(time=later.time + step * (later.train == event.train))
                for later in events[position:]
            ]
            events.sort(key=lambda event: event.time)
    return schedule(events)


def compare_on_mutants(checker, problem, solution, count, rng):
    """Assert that both give the same verdict, and return the rules that were broken."""
    document, rules = problem_document(problem), set()
    for _ in range(count):
        mutant = mutate(solution, rng)
        try:
            expected = checker["objective"](document, solution_document(mutant))
        except checker["Infeasible"]:
            with pytest.raises(Violation) as caught:
                verify(problem, mutant)
            rules.add(caught.value.rule)
        else:
            assert verify(problem, mutant) == expected
            rules.add(None)
    return rules


@pytest.mark.parametrize("name", ["smi_headway_4", "smi_close_0", "nor1_critical_0", "swi_1"])
@pytest.mark.slow
def test_agrees_with_the_independent_checker_on_the_library(name, checker, displib):
    solution = read_solution(next((displib / "solutions").glob(f"{name}.json*")))
    assert len(compare_on_mutants(checker, read_problem(name), solution, 200, random.Random(0))) > 4


@pytest.mark.slow
def test_agrees_with_the_independent_checker_on_every_rule(checker):
    rng, rules = random.Random(0), set()
    for seed in range(200):
        problem = random_problem(seed)
        solution = next(schedules(problem), None)
        if solution and solution.events:
            rules |= compare_on_mutants(checker, problem, solution, 50, rng)
    assert len(rules) == 11, "the ten rules, and valid mutants"
