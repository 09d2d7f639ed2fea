import errno
import json
import os
import subprocess
import sys

import pytest

import lbbd
from lbbd.backends.protocol import LicenceError
from lbbd.cli import main
from tests.support.cases import FOLDER
from tests.support.runs import SMALL, SMALL_OPTIMUM, one_at_a_time


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lbbd.write_problem(SMALL, "problem.json")
    lbbd.write_solution(one_at_a_time(SMALL), "poor.json")
    return tmp_path


@pytest.fixture
def solve(capfd):
    """Run ``lbbd solve``, and return its exit code, stdout and stderr."""

    def run(*arguments, problem="problem.json"):
        try:
            code = main(["solve", str(problem), *arguments])
        except SystemExit as refusal:
            code = refusal.code
        return code, *capfd.readouterr()

    return run


def cost_in(path):
    return lbbd.verify(SMALL, lbbd.read_solution(path))


def test_a_method_may_be_a_list(solve):
    code, out, _ = solve("--method", "benders,clauses", "--json")
    report = json.loads(out)
    assert (code, report["objective"]) == (0, SMALL_OPTIMUM)
    assert report["bound_source"] in set(report["solvers"]) <= {"benders", "clauses"}
    code, _, err = solve("--method", "benders,auto")
    assert code == 2
    assert "'auto' chooses the solvers itself" in err


def test_a_schedule_is_written_and_summarised(solve, folder):
    code, out, err = solve("-o", "out.json")
    assert code == 0
    assert out.startswith(f"optimal: objective {SMALL_OPTIMUM}, bound {SMALL_OPTIMUM}")
    assert "gap" in err
    assert cost_in("out.json") == lbbd.read_solution("out.json").objective_value == SMALL_OPTIMUM
    assert {path.name for path in folder.iterdir()} == {"problem.json", "poor.json", "out.json"}


def test_quiet_prints_no_progress(solve):
    assert solve("-q", "--method", "benders", "--backend", "scip")[::2] == (0, "")


@pytest.mark.parametrize("method", ["benders", "milp"])
@pytest.mark.slow
def test_json_is_exactly_one_object_on_the_stdout_of_a_real_process(method, backend):
    command = [sys.executable, "-m", "lbbd", "solve", "-", "--json", "--backend", backend, "--method", method]
    problem = (FOLDER / "paper_example.json").read_bytes()
    report = json.loads(subprocess.run(command, input=problem, capture_output=True, check=True).stdout)
    assert (report["status"], report["objective"], report["bound"]) == ("optimal", 10, 10)
    assert type(report["objective"]) is type(report["bound"]) is int
    assert (report["backend"], report["version"]) == (backend, 1)
    assert report["runtime"] > 0


def test_an_infeasible_problem_exits_with_1_and_its_reason(solve, folder):
    code, out, err = solve("--json", "-o", "out.json", problem=FOLDER / "deadlines_clash.json")
    report = json.loads(out)
    assert (code, report["status"], report["objective"], report["bound"]) == (1, "infeasible", None, None)
    assert report["reason"]["trains"] == [0, 1]
    assert "Trains 0 and 1 cannot both run" in err
    assert not (folder / "out.json").exists()


def test_running_out_of_time_exits_with_3_and_leaves_the_earlier_file(solve):
    code, out, _ = solve("--json", "--time-limit", "0", "-o", "poor.json")
    assert (code, json.loads(out)["status"], json.loads(out)["objective"]) == (3, "unknown", None)
    assert lbbd.read_solution("poor.json") == one_at_a_time(SMALL)


def test_a_warm_start_is_written_even_with_no_time(solve):
    code, out, _ = solve("--initial", "poor.json", "--time-limit", "0", "-o", "out.json")
    assert (code, out.partition(":")[0]) == (0, "feasible")
    assert cost_in("out.json") == cost_in("poor.json")


def test_a_warm_start_may_be_improved_in_place(solve):
    assert solve("--initial", "poor.json", "-o", "poor.json")[0] == 0
    assert cost_in("poor.json") == SMALL_OPTIMUM


def test_the_settings_come_from_a_file(solve, folder):
    (folder / "settings.toml").write_text("single_precedence_rows = false\nsearch = false")
    plain = json.loads(solve("--json", "--config", "settings.toml")[1])
    default = json.loads(solve("--json", "--method", "benders")[1])
    assert plain["objective"] == default["objective"] == SMALL_OPTIMUM
    assert default["statistics"]["cuts"]["single_precedence"] > 0
    assert not plain["statistics"]["cuts"].get("single_precedence")


def test_a_preset_runs_the_milp_master_with_its_settings(solve):
    problem = FOLDER / "paper_example.json"
    report = json.loads(solve("--json", "--preset", "textbook", "--threads", "1", problem=problem)[1])
    expected = lbbd.solve(lbbd.read_problem(problem), settings=lbbd.Settings.textbook(), threads=1)
    assert (report["objective"], report["bound_source"]) == (10, "benders")
    assert report["statistics"]["cuts"] == expected.statistics.cuts


def test_the_json_of_clause_learning_has_its_source_and_its_counts(solve):
    report = json.loads(solve("--json", "--method", "clauses")[1])
    assert (report["bound"], report["bound_source"], report["backend"]) == (SMALL_OPTIMUM, "clauses", None)
    assert report["statistics"]["failures"] > 0


def test_a_parameter_reaches_the_backend_and_its_log_stays_off_stdout(solve):
    flags = ["--method", "milp", "--backend", "gurobi", "--backend-parameter", "MIPFocus=2", "--backend-log"]
    code, out, err = solve("--json", "-q", *flags, problem=FOLDER / "paper_example.json")
    assert (code, json.loads(out)["objective"]) == (0, 10)
    assert "MIPFocus" in err


@pytest.mark.parametrize("name", ["-", "/dev/stdout"])
@pytest.mark.slow
def test_standard_output_gets_one_schedule_and_nothing_else(name):
    command = [sys.executable, "-m", "lbbd", "solve", "problem.json", "--initial", "poor.json", "-o", name]
    out = subprocess.run([*command, "--method", "benders"], capture_output=True, check=True).stdout
    assert cost_in(json.loads(out)) == SMALL_OPTIMUM


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--time-limit -1", "not -1"),
        ("--time-limit nan", "not nan"),
        ("--time-limit soon", "soon"),
        ("--threads 0", "threads: must be"),
        ("--seed -1", "seed: must be"),
        ("--gap 5", "gap: must be"),
        ("--backend highs", "highs"),
        ("--iterations 5 --method milp", "iterations"),
        ("--config missing.toml", "missing.toml"),
        ("--initial missing.json", "missing.json"),
        ("--initial problem.json", "problem.json"),
        ("-o -", "standard output"),
        ("-o /dev/stdout", "standard output"),
        ("-o missing/out.json", "does not exist"),
        ("-o .", "directory"),
        ("-o problem.json", "overwrite the input"),
        ("-o link.json", "overwrite the input"),
        ("--preset best", "best"),
        ("--preset textbook --config settings.toml", "not allowed with"),
        ("--backend scip --backend-parameter limits/nodes", "NAME=VALUE"),
        ("--backend scip --backend-parameter no/such=1", "no/such"),
        ("--certificate -", "must be a file"),
        ("--certificate link.json", "overwrite the input"),
        ("--certificate poor.json --initial poor.json", "overwrite the input"),
        ("--certificate missing/proof", "does not exist"),
        ("--certificate out.json -o ./out.json", "cannot both be"),
        ("--certificate proof --method benders", "it needs clause learning"),
        ("--certificate proof --preset textbook", "asks for the MILP master"),
    ],
)
def test_bad_input_exits_with_2_before_the_solve_starts(solve, folder, arguments, cause):
    (folder / "link.json").symlink_to("problem.json")
    code, out, err = solve("--json", *arguments.split())
    assert (code, out) == (2, "")
    assert cause in err.splitlines()[-1]
    assert "cuts" not in err
    assert lbbd.read_problem("problem.json") == SMALL


def test_standard_input_is_read_only_once(solve):
    code, _, err = solve("--initial", "-", problem="-")
    assert code == 2
    assert "standard input" in err


def test_a_bad_problem_gets_one_line(solve, folder):
    (folder / "cut.json").write_text('{"trains": [[')
    code, out, err = solve(problem="cut.json")
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert err.startswith("lbbd: error: cut.json")


def test_a_warm_start_of_another_problem_is_refused(solve):
    code, _, err = solve("--initial", "poor.json", problem=FOLDER / "paper_example.json")
    assert code == 2
    assert "not a valid schedule of this problem" in err


@pytest.mark.parametrize(
    ("error", "exit_code", "message"),
    [
        (lbbd.BackendError("out of order"), 4, "lbbd: error: out of order"),
        (MemoryError("no room"), 4, "lbbd: error: MemoryError: no room"),
        (LicenceError("the licence has expired"), 2, "lbbd: error: the licence has expired"),
    ],
)
def test_a_failing_backend_leaves_the_best_schedule(solve, monkeypatch, error, exit_code, message):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("lbbd.backends.gurobi.Gurobi.solve", fail)
    code, out, err = solve("--backend", "gurobi", "--initial", "poor.json", "-o", "out.json", "--json")
    report = json.loads(out)
    assert (code, report["status"], report["objective"]) == (exit_code, "feasible", cost_in("out.json"))
    assert message in err


def fill_disk(monkeypatch, failures):
    sync = os.fsync

    def sync_if_there_is_room(descriptor):
        if next(failures, False):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", sync_if_there_is_room)


def test_a_full_disk_leaves_the_earlier_file_whole(solve, monkeypatch):
    fill_disk(monkeypatch, iter(lambda: True, False))
    code, out, err = solve("-o", "poor.json")
    assert (code, out.partition(":")[0]) == (2, "optimal")
    assert "No space left" in err.splitlines()[-1]
    assert lbbd.read_solution("poor.json") == one_at_a_time(SMALL)


def test_a_disk_that_is_full_for_a_while_costs_nothing(solve, monkeypatch):
    fill_disk(monkeypatch, iter([True]))
    code, _, err = solve("-o", "out.json")
    assert (code, cost_in("out.json")) == (0, SMALL_OPTIMUM)
    assert err.count("will try again") == 1


def test_a_closed_stderr_does_not_end_the_solve():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "lbbd", "solve", "problem.json", "--method", "benders", "-o", "out.json"]
    with os.fdopen(writer) as stderr:
        subprocess.run(command, stdout=subprocess.DEVNULL, stderr=stderr, check=False)
    assert cost_in("out.json") == SMALL_OPTIMUM
