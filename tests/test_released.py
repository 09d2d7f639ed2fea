"""What an earlier version stored still opens whole, and what it made public is still there.

Each folder of tests/released/ holds files as that version wrote them. Never write them anew.
`python -m tests.support.store_release` adds the folder of a new version.
"""

import json
import pickle
import shutil
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import pytest

import lbbd
from lbbd.bench import Sweep, load_results, run_sweep, write_report

RELEASES = sorted(Path(__file__).with_name("released").iterdir())


def releases_with(name):
    """Run a test only on the releases that had this kind of file."""
    having = [folder for folder in RELEASES if (folder / name).exists()]
    return pytest.mark.parametrize("in_a_copy", having, ids=lambda folder: folder.name, indirect=True)


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name, autouse=True)
def in_a_copy(request, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "stored"))


@pytest.fixture
def kept():
    return pickle.loads(Path("objects.pickle").read_bytes())


def test_pickled_problems_are_whole(kept):
    feasible, infeasible = kept["problems"]
    assert feasible == lbbd.read_problem("paper_example.json")
    assert lbbd.solve(infeasible, method="benders").status is lbbd.Status.INFEASIBLE


def test_pickled_results_keep_their_values(kept):
    solved, infeasible = kept["results"]
    assert solved.status is lbbd.Status.OPTIMAL
    assert lbbd.verify(kept["problems"][0], solved.solution) == solved.objective == solved.bound == 10
    assert solved.history[-1][1:] == (10, 10)
    assert str(solved).startswith("optimal: objective 10")
    assert infeasible.status is lbbd.Status.INFEASIBLE
    assert infeasible.reason.trains
    assert "infeasible" in str(infeasible)


def test_pickled_objects_have_every_field_of_today(kept):
    solved, infeasible = kept["results"]
    parts = [solved, solved.solution, solved.statistics, infeasible.reason, kept["settings"]]
    for each in [*parts, *kept["problems"]]:
        assert [field.name for field in fields(each) if not hasattr(each, field.name)] == []
        assert pickle.loads(pickle.dumps(each)) == each
    assert [json.loads(json.dumps(result.to_dict()))["bound"] for result in kept["results"]] == [10, None]


def test_stored_settings_solve_a_pickled_problem(kept):
    from_file = lbbd.Settings.from_toml("settings.toml")
    assert (from_file.loop, from_file.cost_cuts) == ("classical", "critical_path")
    for settings in (kept["settings"], from_file):
        assert lbbd.solve(kept["problems"][0], method="benders", settings=settings).objective == 10


@pytest.mark.slow
def test_a_finished_sweep_is_not_run_again_and_gives_a_report():
    rows = Path("sweep/results.jsonl").read_text()
    run_sweep(Sweep.from_toml("sweep.toml"), "sweep")
    assert Path("sweep/results.jsonl").read_text() == rows
    results = load_results("sweep")
    assert sorted(results["status"]) == ["infeasible", "infeasible", "optimal", "optimal"]
    write_report(results, "report.html")
    assert "paper_example" in Path("report.html").read_text(encoding="utf-8")


def test_the_solutions_of_a_sweep_are_valid():
    problem = lbbd.read_problem("paper_example.json")
    files = Path("sweep/solutions").rglob("*.json.gz")
    assert [lbbd.verify(problem, lbbd.read_solution(file)) for file in files] == [10, 10]


@releases_with("optimal.proof")
def test_certificates_prove_what_they_did(kept):
    feasible, infeasible = kept["problems"]
    assert lbbd.check_certificate(feasible, "optimal.proof").bound == 10
    assert lbbd.check_certificate(infeasible, "infeasible.proof.gz").infeasible
    line = lbbd.read_problem("line.json.gz")
    assert lbbd.check_certificate(line, "line.proof.gz").bound == lbbd.solve(line).objective


@releases_with("names.json")
def test_names_are_read():
    assert lbbd.read_problem("paper_example.json", names="names.json").names == ("up", "down")


@releases_with("checkpoint.json")
def test_a_checkpoint_goes_on_from_its_open_cubes():
    line, stored = lbbd.read_problem("line.json.gz"), json.loads(Path("checkpoint.json").read_text())
    result = lbbd.solve(line, method="clauses", threads=1, checkpoint="checkpoint.json")
    assert (result.status, result.objective) == ("optimal", lbbd.solve(line).objective)
    assert result.statistics.cubes >= len(stored["proof"]["round"]["cubes"])


def test_every_public_name_is_still_public():
    for line in Path("public.txt").read_text().splitlines():
        package, _, name = line.rpartition(".")
        assert name in import_module(package).__all__
        assert hasattr(import_module(package), name)
