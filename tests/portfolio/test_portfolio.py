"""Which solvers run in a real solve, and what it does when one cannot."""

import gc
import os
import subprocess
import sys
import threading
import traceback
from contextlib import nullcontext

import orjson
import pytest

import lbbd
from lbbd.benders.context import Context
from lbbd.kernels.compilation import Kernels, compile_kernels
from lbbd.run.solvers import BENDERS, CLAUSES, SEARCH
from lbbd.search import stepping
from tests.support.cases import FAULTS, read_case
from tests.support.runs import ENDLESS, PATIENCE, SMALL, SMALL_OPTIMUM, one_at_a_time

HARD = lbbd.generate_line(30, 8, interval=300, seed=1)


class Watcher(lbbd.Observer):
    def on_candidate(self, candidate, cuts):
        return None


class NoCuts:
    name = "none"

    def separate(self, candidate):
        return ()


FOR_THE_MILP_MASTER = {
    "cuts": {"cuts": [NoCuts()]},
    "observers": {"observers": [Watcher()]},
    "backend": {"backend": "scip"},
    "backend_log": {"backend_log": True},
    "settings": {"settings": lbbd.Settings(loop="classical")},
}


@pytest.mark.slow
def test_a_default_solve_on_one_thread_repeats_in_a_fresh_process():
    script = """if True:
        import lbbd
        result = lbbd.solve(lbbd.generate_line(9, 4, interval=300, seed=2), threads=1, time_limit=600)
        print(result.solvers, result.statistics.work, result.statistics.moves, result.solution.events)
    """
    compile_kernels()
    fresh, used = subprocess.check_output(
        [sys.executable, "-c", 2 * script.rstrip(" ")], text=True
    ).splitlines()
    assert fresh == used
    assert SEARCH in fresh


@pytest.mark.slow
def test_each_solver_of_a_list_gets_its_seconds(caplog):
    result = lbbd.solve(HARD, method=[BENDERS, CLAUSES, SEARCH], threads=1, iterations=300, cuts=[NoCuts()])
    assert set(result.statistics.solver_seconds) == set(result.solvers) == {BENDERS, CLAUSES, SEARCH}
    assert 0 < sum(result.statistics.solver_seconds.values()) <= result.runtime
    assert not [message for message in caplog.messages if "SCIP" not in message]


@pytest.mark.parametrize("threads", [1, 4])
def test_the_milp_master_returns_at_the_handover_and_is_freed(monkeypatch, threads):
    compile_kernels()
    candidates, stacks, contexts = [], [], []
    init, is_loaded = Context.__init__, Kernels.is_loaded

    def watched(context, *arguments):
        init(context, *arguments)
        candidates.append(context.statistics)

    class Handover(lbbd.Observer):
        def on_bound(self, bound):
            if bound == best:
                stacks.extend(frame.filename for frame in traceback.extract_stack())
                gc.collect()
                contexts.extend(each for each in gc.get_objects() if isinstance(each, Context))

    def is_compiled(_):
        return bool(candidates and candidates[0].candidates)

    best = lbbd.solve(ENDLESS).objective
    gc.collect()
    monkeypatch.setattr(Context, "__init__", watched)
    monkeypatch.setattr(Kernels, "is_ready", is_compiled)
    monkeypatch.setattr(
        Kernels, "is_loaded", property(lambda each: is_compiled(each) and is_loaded.fget(each))
    )
    result = lbbd.solve(ENDLESS, threads=threads, time_limit=PATIENCE, observers=[Handover()])
    assert (result.objective, result.bound_source, BENDERS in result.solvers) == (best, CLAUSES, True)
    assert not [name for name in stacks if "backends" in name]
    assert not contexts or threads > 1  # On another thread, it may be in its last step.


@pytest.mark.parametrize("option", FOR_THE_MILP_MASTER)
def test_an_option_for_the_milp_master_keeps_clause_learning_out(option):
    result = lbbd.solve(SMALL, threads=3, time_limit=PATIENCE, **FOR_THE_MILP_MASTER[option])
    assert (result.bound_source, CLAUSES in result.solvers) == (BENDERS, False)


@pytest.mark.parametrize(
    "options", [{"settings": lbbd.Settings()}, {"observers": [lbbd.Observer()]}, {"cuts": []}, {"seed": 3}]
)
def test_other_options_do_not(options):
    assert lbbd.solve(SMALL, threads=1, iterations=10**6, **options).statistics.decisions > 0


@pytest.mark.parametrize("threads", [1, 2, 4])
def test_the_milp_master_carries_the_solve_while_the_kernels_compile(monkeypatch, threads):
    monkeypatch.setattr(Kernels, "is_loaded", False)
    monkeypatch.setattr(Kernels, "is_ready", lambda _: False)
    result = lbbd.solve(SMALL, threads=threads, time_limit=PATIENCE)
    assert (result.status, result.objective, result.bound_source) == ("optimal", SMALL_OPTIMUM, "benders")
    assert (result.statistics.moves, result.statistics.decisions, result.solvers[0]) == (0, 0, BENDERS)
    refuted = lbbd.solve(read_case("deadlines_clash"), threads=threads, time_limit=PATIENCE)
    assert (refuted.bound_source, refuted.reason.trains) == ("benders", (0, 1))


@pytest.fixture
def numba_fails(monkeypatch):
    monkeypatch.setattr(Kernels, "is_loaded", False)
    monkeypatch.setattr("lbbd.kernels.failures.switched_off", lambda: "numba is out of order")


@pytest.mark.parametrize("options", [{"threads": 1}, {"threads": 4}, {"threads": 1, "iterations": 100}])
def test_auto_goes_on_without_numba_and_says_why(numba_fails, options, caplog):
    result = lbbd.solve(SMALL, time_limit=PATIENCE, **options)
    assert (result.status, result.objective, result.bound_source) == ("optimal", SMALL_OPTIMUM, "benders")
    assert caplog.messages.count("going on without the clause-learning master: numba is out of order") == 1


@pytest.mark.parametrize("method", [CLAUSES, SEARCH, [BENDERS, CLAUSES]])
def test_a_method_that_needs_numba_fails_with_the_cause(numba_fails, method):
    with pytest.raises(RuntimeError, match="cannot run: numba is out of order"):
        lbbd.solve(SMALL, method=method, time_limit=PATIENCE)


def test_a_process_with_numba_turned_off_gets_a_schedule_and_a_notice():
    command = [sys.executable, "-m", "lbbd", "solve", FAULTS / "queue_7.json", "--threads", "1", "--json"]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(
        [*command, "--gap", "1"], env=environment, capture_output=True, text=True, check=True
    )
    assert orjson.loads(done.stdout)["objective"] >= 280
    assert "NUMBA_DISABLE_JIT" in done.stderr


@pytest.mark.parametrize("method", ["auto", SEARCH])
def test_a_worker_without_memory_is_left_out(method, monkeypatch, caplog):
    add, refused = stepping.Search._add, threading.Event()

    def add_only_the_first(search, worker):
        if worker:
            refused.set()
            raise MemoryError
        add(search, worker)

    class Stopper(lbbd.Observer):
        def on_schedule(self, solution):
            return refused.is_set() and solution != start

    start = one_at_a_time(HARD)
    monkeypatch.setattr(stepping.Search, "_add", add_only_the_first)
    result = lbbd.solve(HARD, method=method, threads=6, initial=start, observers=[Stopper()])
    assert result.objective < start.objective_value
    assert caplog.messages == ["going on without the search on some threads: there is no memory for it"]


def test_threads_that_the_system_refuses_are_left_out(monkeypatch, caplog):
    start = threading.Thread.start

    def start_at_most_three(thread):
        if sum(each.name == "lbbd" for each in threading.enumerate()) >= 3:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_at_most_three)
    result = lbbd.solve(HARD, method=SEARCH, threads=8, iterations=2000, time_limit=PATIENCE)
    assert result.status == "feasible"
    assert caplog.messages == ["going on without 5 of the threads: can't start new thread"]


@pytest.mark.parametrize("cause", [*FOR_THE_MILP_MASTER, "benders", "search", "milp"])
def test_a_certificate_is_refused_where_nothing_would_write_it(cause, tmp_path):
    options = FOR_THE_MILP_MASTER.get(cause, {"method": cause})
    with pytest.raises(lbbd.InputError, match=f"^certificate: .*{cause}"):
        lbbd.solve(SMALL, certificate=tmp_path / "proof", **options)
    assert not list(tmp_path.iterdir())


def test_a_certified_solve_has_no_milp_master(tmp_path):
    result = lbbd.solve(SMALL, certificate=tmp_path / "proof", threads=4, time_limit=PATIENCE)
    assert (result.objective, result.bound_source, result.backend) == (SMALL_OPTIMUM, "clauses", None)
    assert [path.name for path in tmp_path.iterdir()] == ["proof"]


def fail(*_, **__):
    raise ZeroDivisionError


@pytest.mark.parametrize("fault", ["no time", "no numba", "an error"])
def test_a_solve_that_proves_nothing_leaves_the_earlier_certificate(
    fault, tmp_path, request, monkeypatch, caplog
):
    path = tmp_path / "proof"
    lbbd.solve(SMALL, certificate=path, time_limit=PATIENCE)
    if fault == "no numba":
        request.getfixturevalue("numba_fails")
    elif fault == "an error":
        monkeypatch.setattr("lbbd.clauses.solver.ClauseSolver.step", fail)
    with nullcontext() if fault == "no time" else pytest.raises((RuntimeError, ZeroDivisionError)):
        lbbd.solve(SMALL, certificate=path, threads=1, time_limit=0 if fault == "no time" else PATIENCE)
    assert lbbd.check_certificate(SMALL, path).bound == SMALL_OPTIMUM
    assert any("the earlier certificate stays" in message for message in caplog.messages)
    assert list(tmp_path.iterdir()) == [path]
