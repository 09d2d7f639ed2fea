import os
import signal
import subprocess
import sys

import pytest

from lbbd.bench import Sweep, export_tables, load_results, run_sweep
from lbbd.bench.store import open_store
from lbbd.io import read_problem, read_solution, write_solution
from lbbd.model import Event, InputError, Solution, verify
from lbbd.run.options import usable_cores
from tests.bench.helpers import SOLVER, is_gone, lines, saved_rows, wait_until, write_instance


@pytest.fixture
def line(tmp_path):
    return write_instance(tmp_path / "line.json")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def test_a_row_holds_the_run_and_nothing_of_this_machine(line, out, tmp_path):
    run_sweep(Sweep(line, {"../a b": {"solver": SOLVER}}, time_limit=5), out)

    (row,) = saved_rows(out)
    assert (row["instance"], row["setting"], row["seed"], row["version"]) == ("line", "../a b", 0, 1)
    assert (row["status"], row["objective"], row["bound"], row["first_schedule"]) == ("optimal", 10, 10, 0.25)
    assert row["settings"] == {"time_limit": 5, "threads": 1, "solver": "outside.py:solve"}
    assert row["history"] == [[0.25, 10, 10]]
    assert row["wall_time"] > 0 and row["peak_memory_mb"] > 0
    assert row["hardware"]["cores"] == usable_cores() and "lbbd" in row["versions"]
    assert str(tmp_path) not in str(row) and ".." not in row["solution"]
    assert verify(read_problem(line), read_solution(out / row["solution"])) == 10


@pytest.mark.slow
def test_the_real_solver_gets_its_options(line, out, backend):
    (row,) = run_sweep(Sweep(line, method="benders", backend=backend), out)
    assert (row["status"], row["objective"], row["settings"]["backend"]) == ("optimal", 10, backend)


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.slow
def test_a_sweep_stopped_halfway_resumes_with_no_run_lost_or_repeated(line, out, tmp_path, stop):
    diary, gate, sweep = tmp_path / "diary", tmp_path / "gate", tmp_path / "sweep.toml"
    results = out / "results.jsonl"
    options = f"solver = '{SOLVER}'\ndiary = '{diary}'\ngate = '{gate}'"
    sweep.write_text(f"instances = ['line.json']\nseeds = 4\n[settings.a]\n{options}")
    # A test that runs in the background of a shell inherits an ignored SIGINT.
    script = "import signal, lbbd.cli; signal.signal(2, signal.default_int_handler); exit(lbbd.cli.main())"
    command = [sys.executable, "-c", script, "bench", sweep, "--out", out]
    with subprocess.Popen(command) as process:
        try:
            wait_until(lambda: process.poll() or (len(lines(diary)), len(lines(results))) == (3, 2))
        finally:
            process.send_signal(stop)
    assert process.returncode == (130 if stop == signal.SIGINT else -stop)
    wait_until(lambda: is_gone(int(lines(diary)[2].split()[1])))
    before = saved_rows(out)

    gate.touch()
    subprocess.run(command, check=True)

    assert saved_rows(out)[:2] == before
    assert [(row["seed"], row["status"]) for row in saved_rows(out)] == [
        (seed, "optimal") for seed in range(4)
    ]
    assert [entry.split()[0] for entry in lines(diary)] == ["0", "1", "2", "2", "3"]


@pytest.mark.parametrize(("lost_bytes", "repeated"), [(1, []), (40, [1])])
@pytest.mark.slow
def test_only_a_row_that_was_cut_off_is_repeated(line, out, lost_bytes, repeated):
    sweep = Sweep(line, solver=SOLVER, seeds=2)
    run_sweep(sweep, out)
    os.truncate(out / "results.jsonl", (out / "results.jsonl").stat().st_size - lost_bytes)

    assert [row["seed"] for row in run_sweep(sweep, out)] == repeated
    run_sweep(Sweep(line, solver=SOLVER, seeds=3), out)
    assert [row["seed"] for row in saved_rows(out)] == [0, 1, 2]


@pytest.mark.parametrize(
    ("fault", "status", "cause"),
    [
        ("raise", "crashed", "No such file or directory: 'missing.txt'"),
        ("refuse", "refused", "too large for me"),
        ("signal", "crashed", "died of signal 9"),
        ("hang", "hung", "no result after 0.3 s"),
        ("objective", "crashed", "claims the objective 1, but its schedule costs 10"),
        ("interrupted", "crashed", "a signal stopped the solve"),
        ("schedule", "crashed", "Violation"),
        ("bound", "crashed", "optimal with the bound 9 and the cost 10"),
    ],
)
@pytest.mark.slow
def test_a_run_that_goes_wrong_is_a_row_that_says_so(line, out, fault, status, cause):
    limits = {"time_limit": 0.1, "grace": 0.2} if fault == "hang" else {}
    run_sweep(Sweep(line, {"bad": {"solver": SOLVER, "fault": fault}}, **limits), out)

    (row,) = saved_rows(out)
    assert (row["status"], row["objective"], row["bound"], row["solution"]) == (status, None, None, None)
    assert cause in row["error"]


def test_a_failed_run_is_repeated_on_request_or_when_its_file_changes(line, out):
    line.write_text('{"trains": 3}')
    sweep = Sweep(line, solver=SOLVER)
    assert "line.json" in run_sweep(sweep, out)[0]["error"]
    assert run_sweep(sweep, out) == []
    assert len(run_sweep(sweep, out, retry_failed=True)) == 1
    run_sweep(Sweep(write_instance(line), solver=SOLVER), out)
    assert [row["status"] for row in saved_rows(out)] == ["optimal"]


def test_runs_of_two_problems_with_one_name_are_not_mixed(line, out):
    run_sweep(Sweep(line, solver=SOLVER), out)
    with pytest.raises(InputError, match="another problem called line"):
        run_sweep(Sweep(write_instance(line, 11), solver=SOLVER), out)


def test_other_options_under_one_name_are_other_runs(line, out):
    for limit in (5, 5.0, 6):
        run_sweep(Sweep(line, solver=SOLVER, time_limit=limit), out)
    results = load_results(out)
    assert list(results["setting"]) == ["default (time_limit=5)", "default (time_limit=6)"]
    assert results["solution"].is_unique


def test_a_warm_start_reaches_the_solver(line, out, tmp_path):
    (tmp_path / "starts").mkdir()
    write_solution(Solution((Event(0, 0, 0), Event(17, 0, 1)), 17), tmp_path / "starts/line.json.gz")
    (row,) = run_sweep(Sweep(line, solver=SOLVER, initial=tmp_path / "starts"), out)
    assert (row["objective"], row["settings"]["initial"]) == (17, "starts")


def test_it_warns_when_jobs_times_threads_exceed_the_cores(line, out, caplog):
    run_sweep(Sweep(line, solver=SOLVER, threads=usable_cores()), out)
    assert "exceed" not in caplog.text
    run_sweep(Sweep(line, solver=SOLVER, threads=usable_cores(), seeds=3), out, jobs=2)
    assert f"2 jobs × {usable_cores()} threads exceed" in caplog.text


def test_a_folder_takes_one_sweep_at_a_time(line, out):
    with open_store(out), pytest.raises(InputError, match="another sweep"):
        run_sweep(Sweep(line, solver=SOLVER), out)


def test_a_damaged_file_is_named_and_left_as_it_is(line, out):
    out.mkdir()
    (out / "results.jsonl").write_text("my notes")
    with pytest.raises(InputError, match="line 1: not JSON"):
        run_sweep(Sweep(line, solver=SOLVER), out)
    assert (out / "results.jsonl").read_text() == "my notes"


def test_a_folder_that_starts_with_a_tilde_and_names_no_user_is_taken_as_it_is(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_sweep(Sweep(line, solver=SOLVER), "~no-such-user")
    export_tables(load_results("~no-such-user"), "~no-such-user/tables")
    assert any((tmp_path / "~no-such-user" / "tables").iterdir())
    with pytest.raises(InputError, match="~no-such-user"):
        Sweep.from_toml("~no-such-user.toml")
