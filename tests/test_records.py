"""Our schedules and bounds that beat the published ones."""

import csv
import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import lbbd
from experiments.keep_records import command, keep_bound, keep_certified, keep_records, keep_solve
from lbbd.bench import load_results
from lbbd.io.library import best_known
from tests.bench.helpers import row, write_instance, write_rows

FOLDER = Path(__file__).parents[1] / "experiments" / "records"


def listed(table, column):
    with (FOLDER / table).open(newline="") as file:
        return {each["instance"]: int(each[column]) for each in csv.DictReader(file)}


RECORDS = listed("records.csv", "objective")


def test_every_schedule_is_listed():
    assert {path.name.removesuffix(".json.gz") for path in FOLDER.glob("*.json.gz")} == set(RECORDS)


@pytest.mark.parametrize("name", RECORDS)
@pytest.mark.slow
def test_record(name, displib):
    problem = lbbd.read_problem(displib / "problems" / f"{name}.json.gz")
    solution = lbbd.read_solution(FOLDER / f"{name}.json.gz")
    cost = lbbd.verify(problem, solution)
    assert cost == solution.objective_value == RECORDS[name]
    assert best_known()[name].best_bound <= cost <= best_known()[name].best_known
    assert cost < best_known()[name].best_known or cost == listed("bounds.csv", "bound")[name]


@pytest.mark.parametrize("table", ["bounds.csv", "certified_bounds.csv"])
def test_each_bound_lies_between_the_published_one_and_every_known_schedule(table):
    bounds = listed(table, "bound")
    assert bounds
    for name, bound in bounds.items():
        cost = RECORDS.get(name, best_known()[name].best_known)
        assert best_known()[name].best_bound < bound <= cost


def test_each_optimum_of_the_harder_sets_has_its_schedule_and_agrees_with_the_sweep():
    optima = listed("harder/optima.csv", "optimum")
    costs = {
        path.name.removesuffix(".json.gz"): lbbd.read_solution(path).objective_value
        for path in (FOLDER / "harder").glob("*.json.gz")
    }
    runs = load_results(FOLDER.parent / "results" / "harder").itertuples()
    ranges = {run.instance: (run.bound, run.objective) for run in runs if run.setting == "lbbd"}
    assert optima
    assert optima == costs
    for name, optimum in optima.items():
        assert ranges[name][0] <= optimum <= ranges[name][1], name
    unproven = {name for name in optima if ranges[name][0] < ranges[name][1]}
    assert unproven <= {"ddd_stationA11_steps180"}  # whose proof takes longer than the sweep allows


def test_only_a_new_bound_is_kept(tmp_path):
    table, published = tmp_path / "bounds.csv", best_known()["wab_small_1"].best_bound
    for name, bound in [("my_line", 5), *(("wab_small_1", published + gain) for gain in (0, 7, 3))]:
        keep_bound(table, name, bound, f"solve {bound}")
    assert table.read_text().splitlines()[1:] == [
        f"1,wab_small_1,{published + 7},{published},solve {published + 7}"
    ]


def test_a_certificate_that_does_not_hold_gives_no_record(tmp_path, monkeypatch):
    write_instance(tmp_path / "problems" / "wab_small_1.json")
    monkeypatch.setenv("DISPLIB_DIR", str(tmp_path))
    (tmp_path / "forged").write_text("lbbd-certificate 1\nb 99999\n")
    with pytest.raises(lbbd.CertificateError):
        keep_certified("wab_small_1", tmp_path / "forged", "solve", tmp_path)
    assert not list(tmp_path.glob("*.csv"))


def arriving_at(time):
    return lbbd.Solution((lbbd.Event(0, 0, 0), lbbd.Event(time, 0, 1)), time)


def test_only_a_new_record_of_lbbd_is_kept_with_its_command(tmp_path, monkeypatch):
    write_instance(tmp_path / "problems" / "wab_small_1.json")
    monkeypatch.setenv("DISPLIB_DIR", str(tmp_path))
    kept, published = tmp_path / "records", best_known()["wab_small_1"].best_known

    def keep(cost, instance="wab_small_1", **settings):
        lbbd.write_solution(arriving_at(cost), tmp_path / "found.json")
        run = row(instance, seed=3, objective=cost, solution="found.json")
        keep_records(write_rows(tmp_path, [run | {"settings": {"time_limit": 15} | settings}]), kept)

    keep(published)
    keep(10, instance="my_line")
    assert not kept.exists()
    keep(30)
    keep(20, initial="starts")
    keep(25)
    keep(10, solver="cpsat.py:solve")

    solve = (
        "lbbd solve wab_small_1 --time-limit 15 --initial wab_small_1.json.gz --seed 3 -o wab_small_1.json.gz"
    )
    assert (kept / "records.csv").read_text().splitlines()[1:] == [f"1,wab_small_1,20,{published},{solve}"]
    assert lbbd.read_solution(kept / "wab_small_1.json.gz") == arriving_at(20)


def test_a_single_solve_is_kept_only_with_its_own_schedule(tmp_path, monkeypatch):
    write_instance(tmp_path / "problems" / "wab_small_1.json")
    monkeypatch.setenv("DISPLIB_DIR", str(tmp_path))
    kept, published = tmp_path / "records", best_known()["wab_small_1"]
    best, result, schedule = published.best_known - 1, tmp_path / "result.json", tmp_path / "found.json"
    result.write_text(json.dumps({"objective": best, "bound": best}))

    lbbd.write_solution(arriving_at(20), schedule)
    with pytest.raises(lbbd.InputError, match=r"found\.json costs 20"):
        keep_solve("wab_small_1", result, schedule, "solve", kept)
    assert not kept.exists()

    lbbd.write_solution(arriving_at(best), schedule)
    keep_solve("wab_small_1", result, schedule, "solve", kept)
    for table, old in [("records.csv", published.best_known), ("bounds.csv", published.best_bound)]:
        assert (kept / table).read_text().splitlines()[1:] == [f"1,wab_small_1,{best},{old},solve"]
    assert lbbd.read_solution(kept / "wab_small_1.json.gz") == arriving_at(best)


def test_the_command_of_a_run_with_switches_and_a_warm_start_works(tmp_path):
    write_instance(tmp_path / "line")
    lbbd.write_solution(arriving_at(17), tmp_path / "line.json.gz")
    settings = {"method": "benders", "iterations": None, "loop": "classical", "search": False, "initial": "x"}
    line = command("line", settings, 0)
    assert line.startswith(r"""printf '%s\n' 'loop = "classical"' 'search = false' | lbbd solve line""")

    program = f"{shlex.quote(sys.executable)} -m lbbd solve"
    subprocess.run(line.replace("lbbd solve", program), shell=True, check=True, cwd=tmp_path)
    assert lbbd.read_solution(tmp_path / "line.json.gz") == arriving_at(10)
