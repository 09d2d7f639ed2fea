"""Proofs on a cluster of this machine, with cubes forced on small problems."""

import os
import signal
import socket
import threading

import pytest

import lbbd
from lbbd.clauses.cubes.remote import Loan
from lbbd.clauses.cubes.rounds import CubeWorker
from lbbd.portfolio.long_runs import tasks
from lbbd.portfolio.solvers import lending
from tests.clauses.running import SEEDS, force_cubes, proof_of, tiny_problem
from tests.support.exhaustive import optimum
from tests.support.runs import PATIENCE, SMALL, SMALL_OPTIMUM

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")


def local_cluster(tmp_path, **options):
    return distributed.LocalCluster(
        host="127.0.0.1",
        protocol="tcp",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        local_directory=tmp_path,
        **{"n_workers": 1, "threads_per_worker": 1, "processes": False} | options,
    )


@pytest.fixture
def cluster(tmp_path):
    with local_cluster(tmp_path) as cluster:
        yield cluster


@pytest.fixture
def is_idle(monkeypatch):
    """While the list's function says so, the solve's own thread leaves every cube but the last to workers."""
    condition, step = [lambda: True], CubeWorker.step

    def lazy(worker):
        round = worker._rounds.current
        is_spare = round is not None and round.waiting_cubes > 1 and not worker.holds_a_cube
        return 0 if is_spare and condition[0]() else step(worker)

    monkeypatch.setattr(CubeWorker, "step", lazy)
    monkeypatch.setattr(lending, "_NAP", 0.002)
    force_cubes(monkeypatch, seed=1)
    return condition


@pytest.fixture
def reports(monkeypatch):
    seen, settle = [], Loan.settle
    monkeypatch.setattr(Loan, "settle", lambda loan, report: (seen.append(report), settle(loan, report)))
    return seen


@pytest.fixture
def notices(caplog):
    return lambda: [record.getMessage() for record in caplog.records if record.name == "lbbd"]


def solve(cluster, problem=SMALL, **options):
    defaults = {"method": "clauses", "threads": 1, "time_limit": PATIENCE}
    return lbbd.solve(problem, scheduler=cluster.scheduler_address, **defaults | options)


def claim(result):
    return result.status, result.objective


def on_each_cube(monkeypatch, act):
    """Call ``act`` with the worker's address before a cube is sent to it."""
    start = lending.Lending._task

    def watched(lender, worker, function, *arguments):
        if getattr(function, "func", None) is lending.work_on_cube:
            act(worker)
        return start(lender, worker, function, *arguments)

    monkeypatch.setattr(lending.Lending, "_task", watched)


@pytest.mark.slow
def test_random_problems_agree_with_exhaustive_search(tmp_path, is_idle, reports, notices, monkeypatch):
    monkeypatch.setattr(lending, "_MOST_WORK", 1000)
    with local_cluster(tmp_path, threads_per_worker=2) as cluster:
        for seed in range(SEEDS // 20):
            problem = tiny_problem(seed)
            assert claim(solve(cluster, problem)) == proof_of(optimum(problem)), seed
        lock = threading.Lock()  # so that the rule could not be sent
        result = solve(cluster, merge=lambda a, b, overlap: overlap + lock.locked())
    assert claim(result) == proof_of(SMALL_OPTIMUM)
    assert any(report.cubes for report in reports)
    assert notices() == []


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.slow
def test_the_cube_of_a_killed_worker_goes_to_one_that_joins(tmp_path, is_idle, reports, notices, monkeypatch):
    with local_cluster(tmp_path, processes=True) as cluster:
        (nanny,) = cluster.workers.values()  # It starts another worker.
        victims = [nanny.pid]
        on_each_cube(monkeypatch, lambda _: victims and os.kill(victims.pop(), signal.SIGKILL))
        result = solve(cluster, checkpoint=tmp_path / "state.json")
    assert claim(result) == proof_of(SMALL_OPTIMUM)
    assert reports
    (notice,) = notices()
    assert "has left" in notice


@pytest.mark.parametrize("fault", ["ZeroDivisionError", "it is overdue"])
@pytest.mark.slow
def test_cubes_of_failing_tasks_are_taken_back_with_one_notice(cluster, is_idle, notices, monkeypatch, fault):
    sent, ended = [], threading.Event()
    on_each_cube(monkeypatch, sent.append)
    is_idle[0] = lambda: len(sent) < 3
    monkeypatch.setattr("lbbd.clauses.cubes.remote.work_on", lambda *_: 1 / 0)
    if fault == "it is overdue":
        monkeypatch.setattr("lbbd.clauses.cubes.remote.work_on", lambda *_: ended.wait(PATIENCE))
        monkeypatch.setattr(lending, "_SECONDS_OF_GRACE", 0.05)
        monkeypatch.setattr(lending, "_SLOWEST_PACE", 1e18)
    result = solve(cluster)
    ended.set()
    assert (claim(result), len(sent)) == (proof_of(SMALL_OPTIMUM), 3)
    (notice,) = notices()
    assert "is taken back" in notice
    assert fault in notice


def test_stopping_does_not_wait_for_a_worker_and_keeps_its_cube(cluster, is_idle, monkeypatch, tmp_path):
    sent, ended = [], threading.Event()
    on_each_cube(monkeypatch, sent.append)
    monkeypatch.setattr("lbbd.clauses.cubes.remote.work_on", lambda *_: ended.wait(PATIENCE))
    with monkeypatch.context() as patch:
        patch.setattr("lbbd.run.incumbent.Incumbent.should_stop", lambda _: bool(sent))
        assert solve(cluster, checkpoint=tmp_path / "state.json").bound < SMALL_OPTIMUM
    ended.set()
    is_idle[0] = lambda: False
    result = lbbd.solve(SMALL, method="clauses", threads=1, checkpoint=tmp_path / "state.json")
    assert claim(result) == proof_of(SMALL_OPTIMUM)


def test_an_invalid_schedule_from_a_worker_ends_the_solve(cluster, is_idle, monkeypatch):
    report = lbbd.clauses.cubes.remote.Report((), 0, (0, 0, 0), schedule=())
    monkeypatch.setattr("lbbd.clauses.cubes.remote.work_on", lambda *_: report)
    with pytest.raises(lbbd.Violation):
        solve(cluster)


@pytest.mark.slow
def test_the_solve_goes_on_without_its_scheduler(cluster, is_idle, notices, monkeypatch):
    on_each_cube(monkeypatch, lambda _: cluster.loop.add_callback(cluster.scheduler.close))
    monkeypatch.setattr("lbbd.clauses.cubes.remote.work_on", lambda *_: 1 / 0)
    is_idle[0] = lambda: not any("the scheduler is lost" in notice for notice in notices())
    assert claim(solve(cluster)) == proof_of(SMALL_OPTIMUM)
    assert notices()[-1] == "the scheduler is lost, so the solve goes on with its own threads"
    cluster.scheduler_comm.timeout = 0.1  # Closing would look for it for long.


@pytest.mark.parametrize(
    "cause", ["it has lbbd 0.0.1, and this is lbbd", "its kernels cannot be had: no numba"]
)
def test_an_unfit_worker_gets_no_cubes(cluster, is_idle, reports, notices, monkeypatch, cause):
    if "kernels" in cause:
        broken = {"failure": "no numba", "is_ready": lambda _: False, "load": lambda _: False}
        monkeypatch.setattr(tasks, "Kernels", lambda _: type("Broken", (), broken)())
    else:
        result = lending._result

        async def older(future):
            await result(future)
            return "0.0.1"

        monkeypatch.setattr(lending, "_result", older)
    is_idle[0] = lambda: not notices()
    assert claim(solve(cluster)) == proof_of(SMALL_OPTIMUM)
    (notice,) = notices()
    assert cause in notice
    assert not reports


def test_an_address_where_nobody_answers_is_refused_before_any_work(tmp_path):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(lbbd.InputError, match="no Dask scheduler answers there"):
            lbbd.solve(SMALL, scheduler=f"127.0.0.1:{deaf.getsockname()[1]}", checkpoint=tmp_path / "state")
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scheduler": 8786}, "must be an address"),
        ({"scheduler": ""}, "must be an address"),
        ({"method": "search"}, "only clause learning has work for a cluster, but the method is 'search'"),
        ({"backend": "scip"}, "but `backend` asks for the MILP master"),
        ({"settings": lbbd.Settings(cubes=False)}, "cubes = false"),
        ({"certificate": "proof"}, "cannot be combined with `certificate`"),
        ({"fixed": lbbd.Fixed()}, "cannot be combined with `fixed`"),
    ],
)
def test_options_that_leave_a_cluster_nothing_to_do_are_refused(options, message):
    with pytest.raises(lbbd.InputError, match=f"scheduler: .*{message}"):
        lbbd.solve(SMALL, **{"scheduler": "never://reached"} | options)
