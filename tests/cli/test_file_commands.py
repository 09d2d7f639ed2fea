import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lbbd.cli import main
from lbbd.io import read_problem, write_solution
from lbbd.model import Event, Solution
from lbbd.model.generate import generate_line

EXAMPLE = str(Path(__file__).parents[2] / "instances" / "cases" / "paper_example.json")
EVENTS = tuple(map(Event._make, [(0, 0, 0), (0, 1, 0), (5, 0, 2), (5, 1, 1), (10, 1, 2), (10, 0, 3)]))


@pytest.fixture
def run_verify(tmp_path, capsys):
    def run(solution):
        write_solution(solution, tmp_path / "solution.json")
        return main(["verify", EXAMPLE, str(tmp_path / "solution.json")]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("stated", [10, None])
def test_verify_prints_the_objective(stated, run_verify):
    assert run_verify(Solution(EVENTS, stated)) == (0, "10\n", "")


def test_verify_reports_a_wrong_stated_value_with_the_true_one(run_verify, caplog):
    code, out, err = run_verify(Solution(EVENTS, 0))
    assert (code, out) == (0, "10\n")
    assert "states 0, but the true cost is 10" in err + caplog.text


def test_verify_names_a_violation(run_verify):
    code, out, err = run_verify(Solution(EVENTS[:2] + EVENTS[3:]))
    assert (code, out) == (1, "")
    assert "event 2: train 1 starts operation 1 at 5, while train 0 holds resource 'L'" in err


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (["verify", EXAMPLE, EXAMPLE], "this is a problem"),
        (["verify", "-", "-"], "only one"),
        (["info", "missing.json"], "no such file"),
        (["generate", "--stations", "1"], "at least 2"),
        (["generate", "-o", "missing/line.json"], "does not exist"),
    ],
)
def test_bad_input(command, expected, capsys):
    assert main(command) == 2
    assert expected in capsys.readouterr().err


def run_buffered(command, stdout):
    environment = {**os.environ, "PYTHONUNBUFFERED": ""}
    arguments = [sys.executable, "-m", "lbbd", *command]
    return subprocess.run(arguments, stdout=stdout, stderr=subprocess.PIPE, text=True, env=environment)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize(
    "command",
    [["info", EXAMPLE], ["generate"], ["solve", EXAMPLE, "--method=benders", "--backend=scip", "-q"]],
)
@pytest.mark.slow
def test_a_full_standard_output_is_not_taken_for_an_answer(command):
    with Path("/dev/full").open("w") as full:
        child = run_buffered(command, full)
    (message,) = child.stderr.splitlines()
    assert child.returncode == 2
    assert "No space left on device" in message


@pytest.mark.parametrize("command", [["info", EXAMPLE], ["generate"]])
def test_a_pipe_without_a_reader_ends_quietly(command):
    reader, writer = os.pipe()
    os.close(reader)
    child = run_buffered(command, writer)
    os.close(writer)
    assert (child.returncode, child.stderr) == (141, "")


def test_a_closed_standard_output_is_refused(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    assert main(["generate"]) == 2
    assert "standard output: cannot be written: it is closed" in capsys.readouterr().err


def test_generate(tmp_path):
    path = tmp_path / "line.json.gz"
    assert main(["generate", "--trains", "3", "--double-track", "--seed", "5", "-o", str(path)]) == 0
    assert read_problem(path) == generate_line(3, double_track=True, seed=5)


def test_generate_has_the_defaults_of_the_function(capsys):
    assert main(["generate"]) == 0
    assert read_problem(json.loads(capsys.readouterr().out)) == generate_line()


def test_info_gives_no_best_known_value_to_a_namesake(tmp_path, capsys):
    assert main(["info", str(shutil.copy(EXAMPLE, tmp_path / "swi_1.json"))]) == 0
    out = capsys.readouterr().out
    assert out.split()[:8] == ["instance", "swi_1", "trains", "2", "operations", "7", "resources", "3"]
    assert "best" not in out


def test_info_of_a_library_instance(displib, capsys):
    assert main(["info", "smi_close_0", "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert [figures[key] for key in ("trains", "operations", "resources", "best_known")] == [6, 443, 127, 679]
