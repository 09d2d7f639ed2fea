"""Signals sent to a real process, which has no time limit and no other way to end."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import lbbd
from lbbd.cli import main
from tests.support.runs import ENDLESS, PATIENCE, WEAK, one_at_a_time
from tests.support.variants import variant

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

PARTS = {
    "search": ["--method", "search", "--threads", "2"],
    "scip": ["--method", "benders", "--backend", "scip"],
    "gurobi": ["--method", "benders", "--backend", "gurobi"],
}


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lbbd.write_problem(ENDLESS, "problem.json")
    (tmp_path / "weak.toml").write_text(
        "\n".join(f"{k} = {json.dumps(v)}" for k, v in WEAK.to_dict().items())
    )
    processes = []

    def start(*arguments):
        command = [sys.executable, "-m", "lbbd", "solve", "problem.json", "-o", "out.json", "--json", "-q"]
        command += ["--time-limit", "inf", "--config", "weak.toml", *arguments]
        processes.append(psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True))
        return processes[-1]

    yield start
    for process in processes:
        if process.poll() is None:
            for each in [*process.children(), process]:
                each.kill()
            process.communicate()


@pytest.fixture
def compilers(tmp_path, monkeypatch):
    """Give the solve an empty cache. The compilers that a test lists here are ended after it."""
    monkeypatch.setenv("LBBD_CACHE_DIR", str(tmp_path / "cache"))
    started = []
    yield started
    for compiler in started:
        with suppress(psutil.NoSuchProcess):
            compiler.kill()


def wait_for(condition, process):
    deadline = time.monotonic() + PATIENCE
    while not (outcome := condition()):
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return outcome


def written_cost():
    if not Path("out.json").exists():
        return None
    solution = lbbd.read_solution("out.json")
    assert lbbd.verify(ENDLESS, solution) == solution.objective_value
    return solution.objective_value


def end(process, name):
    process.send_signal(getattr(signal, name))
    out, err = process.communicate(timeout=PATIENCE)
    assert "Traceback" not in err
    report = json.loads(out)
    assert report["interrupted"]
    return report


# All three signals reach one handler, but a backend may set its own for SIGINT.
@pytest.mark.parametrize(
    ("part", "name"),
    [
        *((part, "SIGINT") for part in PARTS),
        ("scip", "SIGTERM"),
        *(variant(part, "SIGTERM") for part in ("search", "gurobi")),
        *(variant(part, "SIGHUP") for part in PARTS),
    ],
)
@pytest.mark.slow
def test_a_signal_ends_the_run_with_the_best_schedule(start, part, name, tmp_path):
    process = start(*PARTS[part])
    first = wait_for(written_cost, process)
    report = end(process, name)
    assert (process.returncode, report["status"]) == (0, "feasible")
    assert report["objective"] == written_cost() <= first
    assert {path.name for path in tmp_path.iterdir()} == {"problem.json", "weak.toml", "out.json"}


@pytest.mark.slow
def test_sigterm_saves_the_checkpoint_and_sigkill_leaves_it_free_to_go_on(start):
    process = start(*PARTS["search"], "--checkpoint", "state.json")
    wait_for(written_cost, process)
    cost = end(process, "SIGTERM")["objective"]
    Path("out.json").unlink()
    process = start(*PARTS["search"], "--checkpoint", "state.json")
    assert wait_for(written_cost, process) <= cost
    process.kill()
    process.communicate()
    assert lbbd.solve(ENDLESS, method="search", time_limit=0, checkpoint="state.json").objective <= cost


@pytest.mark.slow
def test_a_hangup_leaves_no_temporary_file_of_a_certificate(start, tmp_path):
    (tmp_path / "weak.toml").write_text("")
    lbbd.write_problem(lbbd.generate_line(40, 8, interval=200, seed=0), "problem.json")
    process = start("--certificate", "proof", "--threads", "1")
    wait_for(Path("out.json").exists, process)
    end(process, "SIGHUP")
    assert {path.name for path in tmp_path.iterdir()} == {"problem.json", "weak.toml", "out.json", "proof"}


@pytest.mark.slow
def test_the_next_solve_removes_the_unfinished_certificate_of_a_killed_one(start, tmp_path):
    (tmp_path / "weak.toml").write_text("")
    lbbd.write_problem(lbbd.generate_line(40, 8, interval=200, seed=0), "problem.json")
    process = start("--certificate", "proof", "--threads", "1")
    wait_for(Path("out.json").exists, process)
    process.kill()
    process.communicate()
    assert list(tmp_path.glob(".*"))
    assert main(["solve", "problem.json", "-o", "out.json", "--certificate", "proof", "--time-limit=0"]) in (
        0,
        3,
    )
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("part", ["scip", variant("gurobi"), variant("search")])
@pytest.mark.slow
def test_sigkill_leaves_a_complete_schedule(start, part):
    process = start(*PARTS[part])
    first = wait_for(written_cost, process)
    process.kill()
    process.communicate(timeout=PATIENCE)
    assert process.returncode == -signal.SIGKILL
    assert written_cost() <= first


@pytest.mark.parametrize("name", ["SIGINT", variant("SIGTERM"), variant("SIGHUP")])
@pytest.mark.slow
def test_a_signal_while_compiling_leaves_the_compiler_to_finish(start, name, compilers):
    lbbd.write_solution(one_at_a_time(ENDLESS), "poor.json")
    process = start("--initial", "poor.json", "--backend", "scip", "--threads", "2")
    compilers += wait_for(process.children, process)
    report = end(process, name)
    assert (process.returncode, report["objective"]) == (0, written_cost())
    assert all(compiler.status() != psutil.STATUS_ZOMBIE for compiler in compilers)


@pytest.mark.parametrize("method", ["search", "clauses"])
def test_a_signal_before_the_first_schedule_exits_with_3(start, method, compilers):
    process = start("--method", method)
    compilers += wait_for(process.children, process)
    report = end(process, "SIGTERM")
    assert (process.returncode, report["status"], written_cost()) == (3, "unknown", None)


def test_an_impatient_user_loses_nothing(start):
    process = start(*PARTS["scip"])
    first = wait_for(written_cost, process)
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        os.kill(process.pid, signal.SIGINT)
        time.sleep(0.001)
    out, _ = process.communicate(timeout=PATIENCE)
    assert json.loads(out)["objective"] == written_cost() <= first


def export_with_ctrl_c(moment, tmp_path):
    """Press Ctrl-C at the first import of a module ``name`` for which the expression ``moment`` is true."""
    script = f"""if True:
        import runpy, signal, sys
        class Finger:
            def find_spec(self, name, *_):
                if {moment}:
                    sys.meta_path.remove(self)
                    signal.raise_signal(signal.SIGINT)
        sys.meta_path.insert(0, Finger())
        runpy.run_module("lbbd", run_name="__main__")
    """
    lbbd.write_problem(ENDLESS, tmp_path / "problem.json")
    command = [sys.executable, "-c", script, "export", tmp_path / "problem.json", "-o", tmp_path / "model.lp"]
    run = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    return run.returncode, run.stderr


@pytest.mark.parametrize(
    "moment",
    ["name == 'lbbd.cli.solve'", "name == 'pyscipopt'", "'orjson' in sys.modules and 'orjson' not in name"],
)
def test_ctrl_c_while_a_command_loads_exits_with_130(moment, tmp_path):
    assert export_with_ctrl_c(moment, tmp_path) == (130, "lbbd: interrupted\n")


def test_ctrl_c_exits_with_130_whatever_a_library_makes_of_it(monkeypatch):
    def load_a_library(args):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise ImportError("initialization failed") from None

    monkeypatch.setattr("lbbd.cli.compile.run", load_a_library)
    assert main(["compile"]) == 130
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("module", ["lbbd.model", "lbbd.solve", "logging"])
def test_the_package_loads_nothing_slow_before_a_command_can_answer_ctrl_c(module, tmp_path):
    assert export_with_ctrl_c(f"name == {module!r}", tmp_path) == (130, "lbbd: interrupted\n")
