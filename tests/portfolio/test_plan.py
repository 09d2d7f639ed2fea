"""Which solvers run on which threads, with stand-ins that only sign in."""

import os
import subprocess
import sys
import threading
import time
from collections import defaultdict
from contextlib import nullcontext
from types import SimpleNamespace

import orjson
import pytest

import lbbd
from lbbd.kernels.compilation import Kernels
from lbbd.portfolio.assisting import ASSISTING
from lbbd.run.incumbent import Incumbent
from lbbd.run.solvers import BENDERS, CLAUSES, SEARCH
from lbbd.search import stepping
from tests.support.cases import FAULTS, read_case
from tests.support.runs import PATIENCE, SMALL, SMALL_OPTIMUM, one_at_a_time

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


@pytest.fixture
def threads_of(monkeypatch):
    """Solve with stand-ins until each expected solver has had so many threads. Return those of each."""
    seen, wanted, clock = defaultdict(set), {}, [0.01]

    def sign_in(name, incumbent):
        seen[name].add(threading.get_ident())
        clock[0] += 0.2
        time.sleep(0.001)
        if clock[0] > 30 and all(len(seen[each]) >= count for each, count in wanted.items()):
            incumbent.stop()

    class Search:
        moves, refusal = 0, None

        def __init__(self, incumbent, **_):
            self.step = lambda worker: sign_in(SEARCH, incumbent) or True
            self.flush = lambda: None

    class ClauseSolver:
        failures = decisions = work = 0

        def __init__(self, incumbent, strategy, **_):
            self.step = lambda dives: sign_in(CLAUSES, incumbent)
            self.groups = list
            self.crew = SimpleNamespace(cubes=0, round=None, incumbent=incumbent)

    class Hand:
        holds_a_cube = False

        def __init__(self, crew):
            self.has_work = lambda: ASSISTING in wanted
            self.step = lambda: sign_in(ASSISTING, crew.incumbent)

    def decompose(incumbent, *_, pause, **__):
        while not incumbent.should_stop():
            sign_in(BENDERS, incumbent)
            pause(0)

    monkeypatch.setattr(Incumbent, "elapsed", property(lambda _: clock[0]))
    monkeypatch.setattr(Kernels, "is_loaded", True)
    monkeypatch.setattr("lbbd.portfolio.plan.usable_cores", lambda: 2)
    monkeypatch.setattr("lbbd.portfolio.prices.Pricing.weight", 0)
    monkeypatch.setattr("lbbd.search.stepping.Search", Search)
    monkeypatch.setattr("lbbd.clauses.solver.ClauseSolver", ClauseSolver)
    monkeypatch.setattr("lbbd.clauses.cubes.crew.Hand", Hand)
    monkeypatch.setattr("lbbd.benders.decompose.decompose", decompose)

    def solve(expected, **options):
        wanted.update(expected)
        result = lbbd.solve(SMALL, time_limit=2000, **options)
        ran = {name: threads for name, threads in seen.items() if threads}
        assert set(result.solvers) - {"fallback"} == set(ran) - {ASSISTING}
        return ran

    return solve


@pytest.mark.parametrize(
    ("threads", "searching", "learning"), [(1, 1, 1), (2, 1, 1), (3, 2, 1), (4, 2, 2), (8, 6, 2)]
)
@pytest.mark.parametrize("method", ["auto", [BENDERS, CLAUSES, SEARCH]], ids=["auto", "all"])
def test_the_solvers_use_all_their_threads_and_no_more(threads_of, method, threads, searching, learning):
    milp = {} if method == "auto" else {BENDERS: 1}
    seen = threads_of({SEARCH: searching, CLAUSES: learning, **milp}, method=method, threads=threads)
    assert len(set().union(*seen.values())) == threads
    assert (len(seen[CLAUSES]), len(seen.get(BENDERS, ()))) == (learning, len(milp))
    assert len(seen[SEARCH]) >= searching


@pytest.mark.parametrize(("threads", "learning"), [(1, 1), (2, 1), (8, 2)])
def test_a_list_can_leave_the_search_out(threads_of, threads, learning):
    expected = {BENDERS: 1, CLAUSES: learning}
    seen = threads_of(expected, method=[BENDERS, CLAUSES], threads=threads)
    assert {name: len(each) for name, each in seen.items()} == expected
    assert len(set().union(*seen.values())) == min(threads, 3)


def test_a_list_keeps_clause_learning_beside_the_options_of_the_milp_master(threads_of, caplog):
    expected = {BENDERS: 1, CLAUSES: 1, SEARCH: 1}
    assert set(threads_of(expected, method=list(expected), threads=1, cuts=[NoCuts()])) == set(expected)
    assert not caplog.messages


@pytest.mark.parametrize("threads", [1, 4])
def test_the_milp_master_hands_over_once_the_kernels_are_ready(threads_of, monkeypatch, threads):
    turns = []

    def decompose(incumbent, *_, pause, **__):
        while not incumbent.should_stop():
            turns.append(Kernels.is_loaded)
            Kernels.is_loaded = len(turns) >= 3
            time.sleep(0.03)
            pause(0)

    monkeypatch.setattr(Kernels, "is_loaded", False)
    monkeypatch.setattr(Kernels, "is_ready", lambda _: False)
    monkeypatch.setattr("lbbd.benders.decompose.decompose", decompose)
    assert lbbd.solve(SMALL, threads=threads, time_limit=2000).solvers[:3] == (CLAUSES, SEARCH, BENDERS)
    assert turns == [False] * 3


@pytest.mark.parametrize(
    ("method", "threads", "used"),
    [(CLAUSES, 1, 1), (CLAUSES, 2, 2), (CLAUSES, 8, 2), (SEARCH, 3, 3), (SEARCH, 64, 8), (BENDERS, 3, 1)],
)
def test_a_named_method_runs_alone(threads_of, method, threads, used):
    seen = threads_of({method: used}, method=method, threads=threads)
    assert {name: len(each) for name, each in seen.items()} == {method: used}


def test_threads_beyond_two_masters_only_assist(threads_of):
    seen = threads_of({CLAUSES: 2, ASSISTING: 3}, method=CLAUSES, threads=5)
    assert (len(seen[CLAUSES]), len(seen[ASSISTING] - seen[CLAUSES])) == (2, 3)


@pytest.mark.parametrize("threads", [2, 3, 4])
def test_all_threads_but_the_first_masters_assist_once_the_search_has_stalled(
    threads_of, monkeypatch, threads
):
    monkeypatch.setattr("lbbd.portfolio.pacing._CLAUSES_IN_REACH", 0)
    monkeypatch.setattr("lbbd.portfolio.neighbourhoods.Neighbourhoods.share", 0)
    seen = threads_of({CLAUSES: 1, ASSISTING: threads - 1}, threads=threads, initial=one_at_a_time(SMALL))
    assert (len(seen[ASSISTING]), len(seen[CLAUSES] - seen[ASSISTING])) == (threads - 1, 1)


@pytest.mark.parametrize("option", FOR_THE_MILP_MASTER)
def test_an_option_for_the_milp_master_keeps_clause_learning_out(threads_of, option):
    seen = threads_of({SEARCH: 2, BENDERS: 1}, threads=3, **FOR_THE_MILP_MASTER[option])
    assert set(seen) == {SEARCH, BENDERS}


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
    assert caplog.messages == ["going on without some workers of the search: there is no memory for them"]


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
