import pytest

from lbbd.model import verify
from lbbd.run.result import Status
from tests.support.cases import OPTIMA, read_case
from tests.support.exhaustive import optimum, schedules
from tests.support.random_problems import random_problem

pytest.importorskip("ortools", reason="the CP-SAT baseline needs the extra 'baselines'")

from experiments.baselines.cpsat import solve


def assert_proves(problem, best, threads, intervals=True):
    result = solve(problem, time_limit=60, threads=threads, seed=0, intervals=intervals)
    assert result.status is (Status.INFEASIBLE if best is None else Status.OPTIMAL)
    assert result.objective == result.bound == best
    if best is not None:
        assert verify(problem, result.solution) == best
        assert result.history[-1][1:] == (best, best)


@pytest.mark.parametrize("name", OPTIMA)
def test_corner_case(name):
    assert_proves(read_case(name), OPTIMA[name], threads=2)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.slow
def test_agrees_with_exhaustive_search(threads):
    for seed in range(threads, 100, 2):
        problem = random_problem(seed)
        assert_proves(problem, optimum(problem), threads, intervals=seed % 3 > 0)


@pytest.mark.slow
def test_a_warm_start_cuts_off_nothing_better():
    for seed in range(300, 340):
        problem = random_problem(seed)
        found = sorted(schedules(problem), key=lambda schedule: schedule.objective_value)
        if found:
            result = solve(problem, threads=1, initial=found[-1])
            assert result.history[0].objective == found[-1].objective_value, seed
            assert result.objective == result.bound == found[0].objective_value, seed


@pytest.mark.slow
def test_probes_that_run_out_of_time_claim_nothing(monkeypatch):
    monkeypatch.setattr("experiments.baselines.cpsat.PROBE_SHARE", 0)
    for seed in range(340, 380):
        problem = random_problem(seed)
        assert_proves(problem, optimum(problem), threads=1)


def test_no_time_claims_nothing():
    result = solve(read_case("paper_example"), time_limit=0, threads=1, seed=0)
    assert (result.status, result.solution, result.bound) == (Status.UNKNOWN, None, 0)
