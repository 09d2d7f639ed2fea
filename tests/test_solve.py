import gc
import math
import os
import signal
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import psutil
import pytest

import lbbd
from lbbd.backends import open_backend
from lbbd.kernels.compilation import Kernels
from tests.support.cases import read_case
from tests.support.runs import ENDLESS, PATIENCE, SMALL, SMALL_OPTIMUM, WEAK, one_at_a_time
from tests.support.variants import variant

METHODS = ["auto", "benders", "clauses", "search", "milp"]
HOOKS = ["on_candidate", "on_schedule", "on_bound"]


def observer(hook, action):
    return type("Hooked", (lbbd.Observer,), {hook: lambda self, *news: action(*news)})()


def endless(method):
    """The reference model would take seconds for a first schedule of the usual one."""
    return lbbd.generate_line(5, 2, interval=200) if method == "milp" else ENDLESS


def solve_endlessly(**options):
    result = lbbd.solve(endless(options.get("method")), time_limit=PATIENCE, settings=WEAK, **options)
    assert result.runtime < PATIENCE
    return result


@pytest.fixture(autouse=True)
def nothing_stays_behind():
    threads, children = set(threading.enumerate()), set(psutil.Process().children())
    yield
    assert set(threading.enumerate()) <= threads
    assert set(psutil.Process().children()) <= children


@pytest.fixture
def ctrl_c():
    """An observer that presses Ctrl-C at the first schedule."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    presses = [signal.SIGINT]
    yield observer("on_schedule", lambda _: signal.raise_signal(presses.pop()) if presses else None)
    signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("method", ["auto", "benders", "milp"])
@pytest.mark.slow
def test_the_exact_methods_prove_the_same_optimum(method, backend):
    result = lbbd.solve(SMALL, method=method, backend=backend, threads=2, time_limit=None)
    assert (result.status, result.objective, result.bound) == ("optimal", SMALL_OPTIMUM, SMALL_OPTIMUM)
    assert lbbd.verify(SMALL, result.solution) == result.solution.objective_value == SMALL_OPTIMUM
    assert (result.backend, result.interrupted, result.reason) == (backend, False, None)
    assert result.bound_source == ("milp" if method == "milp" else "benders")


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize(
    "method", ["auto", ["benders", "clauses"], ("search", "clauses", "benders")], ids=str
)
def test_solvers_that_run_together_prove_the_same_optimum(method, threads):
    result = lbbd.solve(SMALL, method=method, threads=threads, time_limit=None)
    assert (result.status, result.objective) == ("optimal", SMALL_OPTIMUM)
    assert result.bound_source in result.solvers
    assert result.to_dict()["solvers"] == list(result.solvers)


def test_the_default_solve_credits_no_backend():
    assert Kernels("lbbd.clauses").load()
    result = lbbd.solve(SMALL, threads=1, time_limit=None)
    assert "benders" not in result.solvers
    assert "backend" not in str(result) + result._repr_html_()


def test_the_search_alone_claims_no_proof():
    result = lbbd.solve(SMALL, method="search", iterations=300, threads=1, time_limit=None)
    assert (result.status, result.backend, result.statistics.moves) == ("feasible", None, 300)
    assert result.bound < SMALL_OPTIMUM <= result.objective == lbbd.verify(SMALL, result.solution)


@pytest.mark.parametrize("method", METHODS)
def test_no_time_is_not_taken_for_infeasibility(method):
    result = lbbd.solve(SMALL, method=method, time_limit=0)
    assert (result.status, result.solution, result.objective) == ("unknown", None, None)
    assert (result.bound, result.bound_source) == (0, None)


def test_the_time_limit_ends_a_solve_that_has_no_other_end(backend):
    result = lbbd.solve(ENDLESS, method="benders", backend=backend, settings=WEAK, time_limit=0.3)
    assert result.status in ("feasible", "unknown")
    assert not result.interrupted


@pytest.mark.parametrize("method", ["auto", "benders", "milp", ["benders", "clauses", "search"]], ids=str)
@pytest.mark.slow
def test_infeasible_comes_with_its_reason(method, backend):
    clash = read_case("deadlines_clash")
    problem = lbbd.Problem((*SMALL.trains, *clash.trains), SMALL.objective)
    result = lbbd.solve(problem, method=method, backend=backend, threads=1, time_limit=None)
    assert (result.status, result.solution, result.objective, result.bound) == (
        "infeasible",
        None,
        None,
        None,
    )
    assert result.reason.trains == (4, 5)
    assert {deadline.train for deadline in result.reason.deadlines} == {4, 5}
    held = {use.resource for operation in clash.trains[0] for use in operation.resources}
    assert set(result.reason.resources) == held


@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": -1},
        {"time_limit": math.nan},
        {"time_limit": "60"},
        {"time_limit": True},
        {"time_limit": -(10**400)},
        {"threads": 0},
        {"threads": 1.5},
        {"threads": 10**6},
        {"seed": -1},
        {"seed": None},
        {"backend": "highs"},
        {"method": "Benders"},
        {"method": []},
        {"method": ["clauses", "Search"]},
        {"method": [["clauses"]]},
        {"method": ["auto", "benders"]},
        {"method": ["milp", "search"]},
        {"certificate": "proof", "method": ["benders", "clauses"]},
        {"iterations": 0},
        {"iterations": 5, "method": "benders"},
        {"method": "search", "settings": lbbd.Settings(search=False)},
        {"iterations": 5, "method": "clauses"},
        {"certificate": True},
        {"certificate": "-"},
        {"backend_log": "yes"},
        {"gap": -0.1},
        {"gap": 5},
        {"settings": {"loop": "lazy"}},
        {"initial": "out.json"},
        {"initial": lbbd.Solution(())},
        {"cuts": [object()]},
        {"cuts": None},
        {"observers": lbbd.Observer()},
        {"observers": [lbbd.Observer]},
        {"observers": [print]},
    ],
    ids=lambda options: "-".join(options),
)
def test_a_senseless_option_is_refused_by_name(options):
    with pytest.raises(lbbd.InputError, match=f"^{next(iter(options))}"):
        lbbd.solve(SMALL, **options)


def test_a_file_name_is_not_a_problem():
    with pytest.raises(lbbd.InputError, match="Problem"):
        lbbd.solve("instances/example.json")


@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": np.float32(PATIENCE), "threads": np.int64(1), "seed": np.uint8(3)},
        {"time_limit": math.inf, "seed": 2**70},
        {"time_limit": 10**400},
    ],
)
def test_unusual_numbers_are_taken(options, backend):
    assert lbbd.solve(read_case("paper_example"), backend=backend, **options).objective == 10


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("time_limit", [0, 0.3])
def test_a_warm_start_is_never_made_worse(method, time_limit):
    best = lbbd.solve(SMALL, method="benders").solution
    result = lbbd.solve(SMALL, method=method, initial=best, time_limit=time_limit)
    assert result.objective == result.history[0].objective == SMALL_OPTIMUM


def test_a_result_is_a_warm_start_if_it_has_a_schedule():
    best, nothing = lbbd.solve(SMALL), lbbd.solve(SMALL, time_limit=0)
    assert lbbd.solve(SMALL, initial=best, time_limit=0).solution == best.solution
    with pytest.raises(lbbd.InputError, match=r"^initial: this result is unknown, and has no schedule"):
        lbbd.solve(SMALL, initial=nothing)


def test_a_warm_start_counts_at_its_true_cost(backend):
    boast = replace(one_at_a_time(SMALL), objective_value=0)
    result = lbbd.solve(SMALL, method="benders", backend=backend, initial=boast)
    assert result.history[0].objective == lbbd.verify(SMALL, boast) > SMALL_OPTIMUM
    assert (result.status, result.objective) == ("optimal", SMALL_OPTIMUM)


def test_the_gap_limit_ends_a_solve_without_calling_it_optimal(backend):
    result = solve_endlessly(method="benders", backend=backend, gap=0.999)
    assert result.status == "feasible"
    assert 0 < result.gap <= 0.999


def test_observers_and_the_history_see_every_improvement(backend):
    schedules, bounds, candidates = [], [], []
    observers = [
        observer("on_schedule", schedules.append),
        observer("on_bound", bounds.append),
        observer("on_candidate", lambda candidate, cuts: candidates.append(candidate)),
    ]
    result = lbbd.solve(SMALL, method="benders", backend=backend, observers=observers)
    costs = [lbbd.verify(SMALL, schedule) for schedule in schedules]
    assert costs == sorted(set(costs), reverse=True)
    assert bounds == sorted(set(bounds))
    assert costs[-1] == bounds[-1] == SMALL_OPTIMUM
    assert len(candidates) == result.statistics.candidates
    assert {point.objective for point in result.history} - {None} == set(costs)
    assert result.history[-1].time <= result.runtime


@pytest.mark.parametrize("hook", HOOKS)
def test_an_observer_stops_the_decomposition(hook, backend):
    result = solve_endlessly(method="benders", backend=backend, observers=[observer(hook, lambda *_: True)])
    assert result.status in ("feasible", "unknown")
    assert not result.interrupted


@pytest.mark.parametrize("method", ["auto", "benders", "search", "milp"])
def test_an_observer_stops_it_at_the_first_schedule(method):
    stopper = observer("on_schedule", lambda _: True)
    result = solve_endlessly(method=method, backend="scip", threads=2, observers=[stopper])
    assert result.status == "feasible"


@pytest.mark.parametrize(
    ("method", "backend"),
    [("benders", "scip"), ("benders", "gurobi"), ("milp", "scip"), ("search", "auto"), ("auto", "auto")],
)
@pytest.mark.slow
def test_an_interrupt_returns_the_result_so_far(method, backend, ctrl_c):
    result = solve_endlessly(method=method, backend=backend, threads=2, observers=[ctrl_c])
    assert (result.status, result.interrupted) == ("feasible", True)
    assert lbbd.verify(endless(method), result.solution) == result.objective


def fail(*_, **__):
    raise ZeroDivisionError("out of order")


def assert_fails_with_a_schedule(**options):
    initial = one_at_a_time(ENDLESS)
    with pytest.raises(ZeroDivisionError, match="out of order") as caught:
        lbbd.solve(ENDLESS, time_limit=PATIENCE, settings=WEAK, initial=initial, **options)
    result = caught.value.result
    assert (result.status, result.interrupted) == ("feasible", False)
    assert result.runtime < PATIENCE
    assert lbbd.verify(ENDLESS, result.solution) == result.objective <= initial.objective_value


@pytest.mark.parametrize("hook", HOOKS)
def test_a_failing_observer_gives_the_best_schedule_with_the_error(hook, backend):
    warm_start = one_at_a_time(ENDLESS)
    faulty = observer(hook, lambda news, *_: None if news == warm_start else fail())
    assert_fails_with_a_schedule(method="benders", backend=backend, observers=[faulty])


def test_a_failing_cut_generator_gives_the_best_schedule_with_the_error(backend):
    generator = type("Faulty", (), {"name": "faulty", "separate": fail})()
    assert_fails_with_a_schedule(method="benders", backend=backend, cuts=[generator])


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_failing_backend_gives_the_best_schedule_with_the_error(method, backend, monkeypatch):
    monkeypatch.setattr(type(open_backend(backend)), "solve", fail)
    assert_fails_with_a_schedule(method=method, backend=backend, threads=2)


@pytest.mark.parametrize(("method", "threads"), [("search", 2), ("auto", 1), ("auto", 2)])
def test_a_failing_worker_gives_the_best_schedule_with_the_error(method, threads, monkeypatch):
    monkeypatch.setattr("lbbd.search.stepping.Search.step", fail)
    assert_fails_with_a_schedule(method=method, backend="scip", threads=threads)


def test_a_failed_solve_is_never_optimal(backend):
    at_the_proof = observer("on_bound", lambda bound: fail() if bound == SMALL_OPTIMUM else None)
    with pytest.raises(ZeroDivisionError) as caught:
        lbbd.solve(SMALL, method="benders", backend=backend, observers=[at_the_proof])
    assert caught.value.result.status == "feasible"


@pytest.mark.parametrize(
    ("method", "backend"),
    [("search", "auto"), ("auto", "scip"), ("auto", "gurobi")],
    ids=str,
)
@pytest.mark.slow
def test_a_limit_on_iterations_repeats_exactly(method, backend):
    untimed = {"cut_seconds": {}, "master_seconds": 0, "subproblem_seconds": 0}

    def run():
        result = solve_endlessly(method=method, backend=backend, threads=1, iterations=200, seed=5)
        return result.solution, result.bound, replace(result.statistics, **untimed)

    first = run()
    assert first[2].moves == 200
    assert run() == first


@pytest.mark.parametrize("method", [["benders", "clauses", "search"], variant("auto")], ids=str)
@pytest.mark.slow
def test_with_clause_learning_a_limit_on_iterations_repeats_too(method):
    problem = lbbd.generate_line(20, 6, interval=300, seed=1)
    first, again = (lbbd.solve(problem, method=method, threads=1, iterations=1500) for _ in range(2))
    assert (first.solution, first.bound) == (again.solution, again.bound)
    assert set(first.solvers) == ({"clauses", "search"} if method == "auto" else set(method))


@pytest.mark.slow
def test_the_hash_seed_changes_nothing():
    script = """if True:
        import lbbd
        problem = lbbd.generate_line(5, 4)
        for backend in ("scip", "gurobi"):
            for groups in ("on", "off"):
                settings = lbbd.Settings(groups=groups)
                result = lbbd.solve(problem, method="benders", backend=backend, threads=1, settings=settings)
                print(result.status, result.solution.events, result.statistics.cuts)
        result = lbbd.solve(problem, backend="scip", threads=1, iterations=100)
        print(result.solution.events, result.statistics.cuts)
        result = lbbd.solve(problem, method="clauses", threads=1)
        print(result.solution.events, result.statistics.work)
    """
    outputs = {
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in ("1", "2")
    }
    assert len(outputs) == 1
    assert outputs.pop().count(b"optimal") == 4


@pytest.mark.parametrize("method", ["auto", "benders", "clauses"])
@pytest.mark.parametrize("backend", ["auto", "scip", "gurobi"])
def test_two_solves_in_two_threads_both_come_out_right(method, backend):
    both_are_solving = threading.Barrier(2, timeout=PATIENCE)

    def solve(problem):
        meetings = [both_are_solving]
        meet = observer("on_schedule", lambda *_: meetings and meetings.pop().wait() is None)
        return lbbd.solve(problem, method=method, backend=backend, threads=2, observers=[meet])

    problems = [SMALL, lbbd.generate_line(5, 4, seed=2)]
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(solve, problems))
    for problem, result, optimum in zip(problems, results, [SMALL_OPTIMUM, 1879], strict=True):
        assert (result.status, lbbd.verify(problem, result.solution)) == ("optimal", optimum)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("backend", ["auto", "scip"])
@pytest.mark.slow
def test_nothing_holds_on_to_a_finished_solve(method, backend):
    gc.freeze()  # so that the collections below pass over what earlier tests have loaded
    problem = lbbd.generate_line(3, 3)
    reference = weakref.ref(problem)
    lbbd.solve(problem, method=method, backend=backend, iterations=10 if method == "search" else None)
    del problem
    gc.collect()
    gc.collect()  # an extension's finaliser may set more objects free
    assert reference() is None


def test_a_solve_prints_only_when_asked_and_then_on_stderr(backend, capfd):
    lbbd.solve(SMALL, method="benders", backend=backend)
    assert capfd.readouterr() == ("", "")
    lbbd.solve(SMALL, method="benders", backend=backend, progress=True)
    out, err = capfd.readouterr()
    header, *_, last = err.splitlines()
    assert not out
    assert header.split() == ["time", "cost", "bound", "gap", "cuts"]
    assert last.split()[1:4] == [str(SMALL_OPTIMUM), str(SMALL_OPTIMUM), "0.00%"]
    assert "path" in last
