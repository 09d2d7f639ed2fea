import json
from pathlib import Path

import pytest

from lbbd.cli import main
from lbbd.io import read_problem, write_names, write_solution
from tests.bench.helpers import row, write_rows
from tests.support.exhaustive import schedules

PROBLEM = str(Path(__file__).parents[2] / "instances/cases/paper_example.json")
ODD_NAMES = [str(Path(PROBLEM).parents[1] / f"faults/{name}.json") for name in ("names", "names_solution")]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_solution(next(iter(schedules(read_problem(PROBLEM)))), "solution.json")
    write_rows(tmp_path, [row("a"), row("b"), row("b", seed=1)])
    group = {"trains": [0, 1], "bound": 0, "cost": 5, "is_solved": False, "parts": []}
    result = {"runtime": 2, "history": [[1, 5, 0]], "groups": [group], "parts": []}
    Path("result.json").write_text(json.dumps(result))
    Path("empty.json").write_text(json.dumps({"objective_value": 0, "events": []}))


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ([PROBLEM, "solution.json"], "resources along the line"),
        ([PROBLEM, "solution.json", "--kind", "occupation", "--trains", "1"], "train 1"),
        ([PROBLEM, "solution.json", "--kind", "routes"], "on its route"),
        ([PROBLEM, "--kind", "routes", "--train", "1"], "train 1"),
        ([PROBLEM, "solution.json", "--kind", "precedences"], "critical path"),
        ([PROBLEM, "solution.json", "--kind", "delays", "--size", "5", "3"], "trains are late"),
        (["result.json", "--kind", "convergence"], "bound"),
        ([".", "--kind", "convergence", "--instance", "b"], "a, seed 1"),
        (["result.json", "--kind", "merges"], "trains in the group"),
        ([".", "--kind", "cactus"], "instances proven, of 2"),
        ([".", "--kind", "performance-profile"], "relative to the best"),
        ([PROBLEM, "solution.json", "--clock", "06:30", "--window", "06:30", "06:50"], "06:40"),
        ([*ODD_NAMES, "--order", "a,b", "a_b%"], "a,b"),
        ([*ODD_NAMES, "--order", '"a,b",a_b%'], "a,b | a_b%"),
    ],
)
@pytest.mark.slow
def test_each_kind_of_picture(arguments, text):
    assert main(["plot", *arguments, "-o", "picture.svg"]) == 0
    assert text in Path("picture.svg").read_text()


@pytest.mark.parametrize(
    ("output", "text"), [("picture.svg", "old plan"), ("page.html", '"highlighted":[1]')]
)
def test_a_picture_or_a_page_with_a_highlight_and_the_old_plan(output, text):
    arguments = [
        PROBLEM,
        "solution.json",
        "--highlight",
        "1",
        "--old-plan",
        "solution.json",
        "--title",
        "Mine",
    ]
    assert main(["plot", *arguments, "-o", output]) == 0
    assert text in (written := Path(output).read_text("utf-8")) and "Mine" in written


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([PROBLEM], "needs a solution"),
        ([PROBLEM, "solution.json", "--kind", "delays", "-o", "page.html"], "only --kind time-distance"),
        (
            [PROBLEM, "solution.json", "--size", "5", "3", "-o", "page.html"],
            "--size does not apply to a page",
        ),
        ([PROBLEM, "solution.json", "--kind", "delays", "--old-plan", "x"], "--old-plan does not apply"),
        ([PROBLEM, "empty.json"], "not a valid schedule"),
        ([PROBLEM, "solution.json", "-o", "plot.doc"], "picture format"),
        ([PROBLEM, "solution.json", "--kind", "delays", "--trains", "0"], "--trains does not apply"),
        ([PROBLEM, "--kind", "convergence"], "history"),
        ([".", "--kind", "convergence"], "choose an --instance"),
        ([".", "--kind", "merges"], "the rows of a sweep have none"),
    ],
)
def test_bad_input(arguments, message, capsys):
    assert main(["plot", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert not Path("plot.png").exists()


def test_a_format_whose_program_is_missing(monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    assert main(["plot", PROBLEM, "solution.json", "-o", "plot.pgf"]) == 2
    assert "plot.pgf: cannot be drawn in this format" in capsys.readouterr().err


@pytest.mark.parametrize(("kind", "flag"), [("occupation", "--trains"), ("precedences", "--train")])
def test_trains_are_chosen_and_shown_by_name(kind, flag):
    write_names(read_problem(PROBLEM).with_names(["Express", "Freight"]), "names.json")
    arguments = [PROBLEM, "solution.json", "--names", "names.json", "--kind", kind, flag, "Freight"]
    assert main(["plot", *arguments, "-o", "picture.svg"]) == 0
    assert "Freight" in Path("picture.svg").read_text()
