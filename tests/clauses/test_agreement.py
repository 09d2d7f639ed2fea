"""The master's claims, against exhaustive search, known optima and the MILP master."""

from dataclasses import replace
from itertools import islice

import pytest

import lbbd
from lbbd import Component, Operation, Problem, ResourceUse
from lbbd.clauses.solver import ClauseSolver
from lbbd.run.incumbent import Incumbent
from tests.clauses.running import SEEDS, claim, feign_hardship, proof_of, run, step, tiny_problem
from tests.support.cases import FAULTS, OPTIMA, read_case
from tests.support.exhaustive import optimum, schedules
from tests.support.pooled_problems import pooled_problem
from tests.support.random_problems import random_problem
from tests.support.runs import PATIENCE, in_batches

FAULT_OPTIMA = {
    "queue_7": 280,
    "queue_7_distinct": 336,
    "queue_7_infeasible": None,
    "huge_step_1": 29,
    "huge_step_2": 7,
    "huge_step_3": 17000025,
    "negative_threshold": 65,
}
FAR = (Operation(successors=(1,), min_duration=10**11), Operation())
"""A train that only moves the horizon far away."""


def solve(problem, method="clauses"):
    return lbbd.solve(problem, method=method, threads=1, time_limit=PATIENCE)


@in_batches(SEEDS)
@pytest.mark.slow
def test_random_problems_agree_with_exhaustive_search_on_every_path(seeds):
    for seed in seeds:
        problem = tiny_problem(seed)
        expected = proof_of(optimum(problem))
        result = solve(problem)
        assert (result.status, result.objective) == expected, f"seed {seed}"
        if result.objective is None:
            assert optimum(Problem(tuple(problem.trains[i] for i in result.reason.trains))) is None

        poor = max(islice(schedules(problem), 10), key=lambda each: each.objective_value, default=None)
        options = [{}, {"initial": poor}, {"dives": True}, {"dives": True, "initial": poor}][seed % 4]
        with pytest.MonkeyPatch.context() as patch:
            feign_hardship(patch, seed)
            assert claim(run(problem, **options)[0]) == expected, f"seed {seed}, {list(options)}"


@pytest.mark.parametrize("name", OPTIMA)
def test_corner_case(name):
    result = solve(read_case(name))
    assert (result.status, result.objective) == proof_of(OPTIMA[name])
    assert (result.reason is not None) == (OPTIMA[name] is None)


@pytest.mark.parametrize("name", FAULT_OPTIMA)
def test_problem_that_is_hard_on_a_milp(name):
    incumbent, _ = run(lbbd.read_problem(FAULTS / f"{name}.json"))
    assert claim(incumbent) == proof_of(FAULT_OPTIMA[name])


def test_the_reason_for_infeasibility_leaves_out_a_bystander():
    clash = read_case("deadlines_clash")
    bystander = (Operation(successors=(1,), resources=(ResourceUse("far away"),)), Operation())
    result = solve(Problem((bystander, *clash.trains)))
    assert (result.status, result.bound, result.bound_source) == ("infeasible", None, "clauses")
    assert set(result.reason.trains) == {1, 2}


def _through(*tracks, duration, stands_there):
    """A train that takes the tracks in turn. It may have to start on the first."""
    steps = [
        Operation(successors=(at + 1,), min_duration=duration, resources=(ResourceUse(track, 1),))
        for at, track in enumerate(tracks)
    ]
    return (replace(steps[0], start_ub=0 if stands_there else None), *steps[1:], Operation())


@pytest.mark.parametrize("stands_there", [False, True])
@pytest.mark.parametrize("trains", [2, 3, 4])
def test_a_short_deadlock_does_not_climb_to_a_far_horizon(trains, stands_there):
    ring = [
        _through(f"r{i}", f"r{(i + 1) % trains}", duration=1, stands_there=stands_there)
        for i in range(trains)
    ]
    problem = Problem((*ring, FAR), tuple(Component(train=i, operation=2, coeff=1) for i in range(trains)))
    for dives in (False, True):
        with pytest.MonkeyPatch.context() as patch:
            if dives:
                feign_hardship(patch, trains)
            incumbent, solver = run(problem, dives=dives)
        assert claim(incumbent) == proof_of(optimum(problem))
        assert dives or solver.work < 10**6


@pytest.mark.parametrize("paying", [0, 1])
@pytest.mark.parametrize("seed", range(max(12, SEEDS // 100)))
def test_a_choice_of_tracks_does_not_let_a_deadlock_climb(seed, paying):
    """No cap on a cost holds back trains that pay nothing."""
    line = lbbd.generate_line(4, 4, interval=150, seed=seed)
    incumbent = Incumbent(Problem((*line.trains, FAR), line.objective[:paying]))
    solver = ClauseSolver(incumbent)
    while not incumbent.should_stop() and solver.work < 2 * 10**6:
        step(solver, incumbent)
    assert incumbent.status == "optimal"


def longer_line(seed):
    return lbbd.generate_line(4 + seed % 2, 3 + seed % 3, seed=seed)


def busier_station(seed):
    one, other = pooled_problem(2 * seed), pooled_problem(2 * seed + 1)
    costs = [replace(part, train=part.train + 3) for part in other.objective[:3]]
    return Problem((*one.trains[:3], *other.trains[:3]), (*one.objective[:3], *costs))


@pytest.mark.parametrize("make", [longer_line, busier_station])
@pytest.mark.parametrize("seed", range(max(3, SEEDS // 100)))
def test_larger_problems_agree_with_the_milp_master(seed, make):
    problem = make(seed)
    expected = solve(problem, "benders")
    assert expected.status in ("optimal", "infeasible")
    assert claim(run(problem)[0]) == proof_of(expected.objective)
    with pytest.MonkeyPatch.context() as patch:
        feign_hardship(patch, seed)
        assert claim(run(problem, dives=True)[0]) == proof_of(expected.objective)


@pytest.mark.parametrize("delay", [2**52, 10**30])
def test_a_warm_start_may_be_beyond_64_bits(delay, monkeypatch):
    line = lbbd.generate_line(4, 4, seed=0)
    problem = Problem(line.trains, tuple(replace(each, coeff=10**6) for each in line.objective))
    best = solve(problem)
    late = lbbd.Solution(
        tuple(each._replace(time=each.time + delay * (each.operation > 0)) for each in best.solution.events)
    )
    late = replace(late, events=tuple(sorted(late.events, key=lambda each: each.time)))
    feign_hardship(monkeypatch, 0)
    assert claim(run(problem, initial=late)[0]) == proof_of(best.objective)


def test_a_clause_that_pushes_a_certain_operation_past_its_deadline_is_a_failure(tmp_path):
    problem = random_problem(6972)
    result = lbbd.solve(
        problem, method="clauses", threads=1, time_limit=PATIENCE, certificate=tmp_path / "proof"
    )
    assert optimum(problem) is None
    assert result.status == "infeasible"
    assert lbbd.check_certificate(problem, tmp_path / "proof").infeasible
