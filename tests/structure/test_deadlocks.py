"""The search of positions, and what a solve makes of it."""

import itertools
import os
from dataclasses import replace

import pytest

import lbbd
from lbbd import Component, Operation, Problem, ResourceUse
from lbbd.clauses.tuning import TUNING
from lbbd.structure import deadlocks
from lbbd.structure.deadlocks import find_deadlock
from tests.clauses.running import proof_of
from tests.support.disturbed_problems import disturbed_problem
from tests.support.exhaustive import optimum
from tests.support.runs import PATIENCE

SEEDS = int(os.environ.get("LBBD_CLAUSE_SEEDS", "100"))


def on_the_network(seed):
    """A tiny problem in which most trains start at once, on a resource of their second operation."""
    problem = disturbed_problem(seed)
    trains = [
        (
            replace(
                train[0], start_lb=0, start_ub=seed % 2, min_duration=seed % 3, resources=train[1].resources
            ),
            *train[1:],
        )
        if len(train) > 1 and (seed + index) % 5
        else train
        for index, train in enumerate(problem.trains)
    ]
    return Problem(tuple(trains), problem.objective)


def false_deadlocks(seeds):
    found = 0
    for seed in seeds:
        problem = on_the_network(seed)
        if deadlock := find_deadlock(problem, range(len(problem.trains)), 10**6):
            found += 1
            trains = [
                tuple(
                    replace(
                        each,
                        start_ub=each.start_ub if a == 0 else None,
                        resources=tuple(use for use in each.resources if use.resource in deadlock.resources),
                    )
                    for a, each in enumerate(problem.trains[train])
                )
                for train in deadlock.trains
            ]
            if optimum(Problem(tuple(trains))) is not None:
                yield seed
    assert found > len(seeds) / 20


def test_a_deadlock_leaves_no_schedule_with_just_its_resources():
    assert list(false_deadlocks(range(SEEDS))) == []


def test_taking_a_train_as_placed_too_soon_is_caught(monkeypatch):
    first_move = deadlocks._first_move
    monkeypatch.setattr(deadlocks, "_first_move", lambda train: first_move(train) + 1)
    assert next(false_deadlocks(range(400)), None) is not None


@pytest.mark.slow
def test_a_solve_that_looks_for_deadlocks_at_once_agrees_with_exhaustive_search(monkeypatch, tmp_path):
    monkeypatch.setattr(TUNING, "work_before_deadlock_search", 0)
    monkeypatch.setattr(TUNING, "work_before_uncapped_search", 600)
    for seed in range(SEEDS // 4):
        problem, certificate = on_the_network(seed), tmp_path / str(seed) if seed % 4 == 0 else None
        result = lbbd.solve(
            problem, method="clauses", threads=1, time_limit=PATIENCE, certificate=certificate
        )
        assert (result.status, result.objective) == proof_of(optimum(problem)), f"seed {seed}"
        assert not certificate or lbbd.check_certificate(problem, certificate).bound == result.objective


def long_train(places):
    """A train that is too long for any station: it holds each of its last two places."""
    layers = [[(one, other) for one in before for other in now] for before, now in itertools.pairwise(places)]
    nodes = [(depth, held) for depth, layer in enumerate(layers) for held in layer]
    operations = [
        Operation(
            successors=tuple(b for b, (d, h) in enumerate(nodes) if d == depth + 1 and h[0] == held[1])
            or (len(nodes),),
            min_duration=60,
            start_ub=None if depth else 0,
            resources=tuple(map(ResourceUse, held)),
        )
        for depth, held in nodes
    ]
    return (*operations, Operation())


def test_two_trains_that_cannot_pass_are_found_with_little_work():
    places = [
        ["west"],
        *(each for k in range(10) for each in ([f"line {k}"], [f"{k}a", f"{k}b"])),
        ["last"],
        ["east"],
    ]
    trains = long_train(places), long_train(places[::-1])
    costs = tuple(Component(train=i, operation=len(train) - 1, coeff=1) for i, train in enumerate(trains))
    result = lbbd.solve(Problem(trains, costs), method="clauses", threads=1, time_limit=PATIENCE)
    assert (result.status, result.reason.trains) == ("infeasible", (0, 1))
    assert result.statistics.work < 10**6
    assert sorted(result.reason.resources) == sorted([*(f"line {k}" for k in range(10)), "last"])


@pytest.mark.parametrize("most_states", [0, 3])
def test_too_few_states_tell_nothing(most_states):
    places = [[name] for name in "abcdefgh"]
    problem = Problem((long_train(places), long_train(places[::-1])))
    assert find_deadlock(problem, [0, 1], 100)
    assert find_deadlock(problem, [0, 1], most_states) is None
