import _thread
import logging
import random
import signal
from collections import Counter

import pytest

import lbbd
from lbbd import rolling_horizon
from lbbd.bench import Sweep, load_results, run_sweep
from lbbd.replanning import rolling, windows
from tests.replanning.disturbances import SEEDS
from tests.support.disturbed_problems import disturbed_problem
from tests.support.exhaustive import optimum
from tests.support.random_problems import mixed_problem, random_problem

LINE = lbbd.generate_line(trains=10, stations=3, interval=600, seed=1)
QUICK = {"window": 600, "threads": 1, "method": "benders", "backend": "scip"}


def check_against_exhaustive_search(problems, **options):
    outcomes = Counter()
    for seed, problem in enumerate(problems):
        rng, best = random.Random(seed), optimum(problem)
        unit = max(1, max(each.min_duration for train in problem.trains for each in train) // 8)
        window = unit * rng.choice([1, 1, 2, 3, 6])
        result = rolling_horizon(problem, window=window, step=rng.randint(1, window), threads=1, **options)
        if best is None:
            assert (result.status, result.bound) == (lbbd.Status.INFEASIBLE, None), seed
            assert optimum(lbbd.select_trains(problem, result.reason.trains)) is None, seed
        else:
            assert result.bound <= best <= result.objective == lbbd.verify(problem, result.solution), seed
            assert (result.status is lbbd.Status.OPTIMAL) == (result.bound == result.objective), seed
        outcomes[result.status] += 1
    assert len(outcomes) == 3


@pytest.mark.parametrize("make", [random_problem, mixed_problem, disturbed_problem])
@pytest.mark.slow
def test_it_finds_a_schedule_if_there_is_one_and_claims_nothing_false(make):
    check_against_exhaustive_search(map(make, range(SEEDS // 4)), method="clauses")


@pytest.mark.slow
def test_the_same_on_the_milp_master(backend):
    check_against_exhaustive_search(map(mixed_problem, range(SEEDS // 4)), method="benders", backend=backend)


def crossing(latest=None, gap=0):
    """A slow train sets off long before an express from the other end, which is worth waiting for."""
    builder = lbbd.Builder()
    for wave in range(2 if gap else 1):
        slow = builder.train(f"slow {wave}", start=wave * gap)
        express = builder.train(f"express {wave}", start=wave * gap + 100)
        for track in "ABC":
            slow.section(track, 100)
        for track in "CBA":
            express.section(track, 10, latest=latest)
        slow.delay_cost(wave * gap + 300)
        express.delay_cost(wave * gap + 130, rate=10)
    return builder.build()


@pytest.mark.parametrize(("window", "cost", "bound"), [(50, 2000, 0), (101, 130, 130)])
def test_a_short_window_is_short_sighted_but_leaves_no_deadlock(window, cost, bound):
    result = rolling_horizon(crossing(), **QUICK | {"window": window})
    assert (result.objective, result.bound) == (cost, bound)


def test_a_past_that_breaks_a_later_deadline_is_planned_anew():
    assert rolling_horizon(crossing(latest=125), **QUICK | {"window": 10}).objective == 130


def test_the_bounds_of_windows_without_a_past_add_up_and_empty_ones_cost_nothing(capsys):
    result = rolling_horizon(crossing(gap=10**12), **QUICK | {"window": 200, "step": 200}, progress=True)
    assert (result.status, result.objective) == (lbbd.Status.OPTIMAL, 260)
    assert len(capsys.readouterr().err.splitlines()) == 2


def test_a_window_has_only_the_trains_of_its_time_under_their_own_indices():
    seen = []

    class Watcher(lbbd.Observer):
        def on_candidate(self, candidate, cuts):
            seen.append({train for train, route in candidate.routes.items() if len(route) > 1})

        def on_schedule(self, solution):
            seen.append(lbbd.verify(LINE, solution))

    result = rolling_horizon(LINE, **QUICK, observers=[Watcher()])
    assert seen.pop() == result.objective
    assert max(map(len, seen)) < 10 and max(set().union(*seen)) == 9
    assert result.statistics.candidates >= len(seen)
    assert "benders" in result.solvers


def test_without_time_the_trains_go_into_the_gaps_unless_a_start_is_better():
    result, best = rolling_horizon(LINE, **QUICK, time_limit=0), rolling_horizon(LINE, **QUICK)
    assert lbbd.verify(LINE, result.solution) == result.objective > best.objective
    assert rolling_horizon(LINE, **QUICK, time_limit=0, initial=best).objective == best.objective


def test_ctrl_c_in_a_solve_still_gives_a_schedule():
    class Presser(lbbd.Observer):
        pressed = False

        def on_candidate(self, candidate, cuts):
            if not self.pressed:
                self.pressed = True
                _thread.interrupt_main()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores Ctrl-C.
    try:
        result = rolling_horizon(LINE, **QUICK, observers=[Presser()])
    finally:
        signal.signal(signal.SIGINT, previous)
    assert result.interrupted
    assert lbbd.verify(LINE, result.solution) == result.objective


@pytest.mark.parametrize(("presses", "status"), [({3}, "feasible"), ({3, 4}, "unknown")])
def test_ctrl_c_between_solves(presses, status, monkeypatch):
    calls = []

    def pressing(method):
        def call_and_press(*arguments):
            calls.append(method(*arguments))
            if len(calls) in presses:
                raise KeyboardInterrupt
            return calls[-1]

        return call_and_press

    for name in ("adopt", "fill"):
        monkeypatch.setattr(windows.GrowingSchedule, name, pressing(getattr(windows.GrowingSchedule, name)))
    result = rolling_horizon(LINE, **QUICK)
    assert (result.interrupted, result.status) == (True, status)


def test_an_error_carries_no_result_of_a_window():
    class Faulty(lbbd.Observer):
        def on_candidate(self, candidate, cuts):
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError) as caught:
        rolling_horizon(LINE, **QUICK, observers=[Faulty()])
    assert caught.value.result.solution is None
    assert "unknown" in caught.value.__notes__[-1]


def test_a_notice_comes_once(monkeypatch, caplog):
    def noisy(*arguments, **options):
        logging.getLogger("lbbd").warning("mind the gap")
        return lbbd.solve(*arguments, **options)

    monkeypatch.setattr(rolling, "solve", noisy)
    for calls in (1, 2):
        rolling_horizon(crossing(), **QUICK | {"window": 50})
        assert caplog.messages.count("mind the gap") == calls


def test_no_trains():
    assert rolling_horizon(lbbd.Problem(()), **QUICK).status is lbbd.Status.OPTIMAL


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 0}, "window: must be a whole number from 1 up"),
        ({"step": 601}, "step: must be a whole number from 1 to 600"),
        ({"time_limit": -1}, "time_limit: must be"),
        ({"time_limit": 0, "method": "guess"}, "method"),
        ({"certificate": "proof"}, "certificate: it is for a solve of the whole problem"),
        ({"checkpoint": "state"}, "checkpoint: it is for a solve of the whole problem"),
        ({"initial": lbbd.Solution(())}, "initial: not a valid schedule"),
    ],
)
def test_a_bad_option(options, message):
    with pytest.raises(lbbd.InputError, match=message):
        rolling_horizon(LINE, **QUICK | options)


@pytest.mark.slow
def test_it_is_a_solver_for_a_sweep(tmp_path):
    lbbd.write_problem(crossing(), tmp_path / "crossing.json")
    setting = QUICK | {"solver": rolling_horizon, "window": 50}
    run_sweep(Sweep([tmp_path / "crossing.json"], settings={"rolling": setting}), tmp_path / "sweep")
    assert load_results(tmp_path / "sweep")[["status", "objective"]].values.tolist() == [["feasible", 2000]]
