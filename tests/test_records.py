"""Our schedules that beat the best known values."""

import csv
from pathlib import Path

import pytest

import lbbd
from lbbd.io.library import best_known

FOLDER = Path(__file__).parents[1] / "experiments" / "records"
with (FOLDER / "records.csv").open(newline="") as table:
    RECORDS = {row["instance"]: row for row in csv.DictReader(table)}


def test_every_schedule_is_listed():
    assert {path.name.removesuffix(".json.gz") for path in FOLDER.glob("*.json.gz")} == set(RECORDS)


@pytest.mark.parametrize("name", RECORDS)
def test_record(name, displib):
    problem = lbbd.read_problem(displib / "problems" / f"{name}.json.gz")
    solution = lbbd.read_solution(FOLDER / f"{name}.json.gz")
    cost = lbbd.verify(problem, solution)
    assert cost == solution.objective_value == int(RECORDS[name]["objective"])
    assert best_known()[name].best_bound <= cost < best_known()[name].best_known
