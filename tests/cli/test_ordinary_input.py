"""Stated costs, times and names as other programs and people write them, in each command."""

import json
import re
from pathlib import Path

import pytest

import lbbd
from lbbd.cli import main

HOSTILE = "\x1b[2J\x9b0m\x07\r\u202e"
CONTROLS = {each for each in HOSTILE if not each.isprintable()}
SHOWN = r"\x1b[2J\x9b0m\x07\r\u202e"
NAMES = [f"up{HOSTILE}", "Zürich\u00a0HB"]
TRACK = f"T{HOSTILE}"
EVENTS = [(0, 0, 0), (0, 1, 0), (0, 0, 1), (7, 0, 2), (7, 1, 1), (14, 1, 2)]
FILES = ["problem.json", "solution.json"]


def write_solution(**stated):
    events = [lbbd.Event(*each)._asdict() for each in EVENTS]
    Path("solution.json").write_text(json.dumps({**stated, "events": events}))


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    builder = lbbd.Builder()
    for name in NAMES:
        train = builder.train(name)
        train.section(TRACK, 7)
        train.delay_cost(0)
    lbbd.write_problem(builder.build(), "problem.json")
    lbbd.write_names(builder.build(), "names.json")
    write_solution()


@pytest.mark.parametrize("stated", [20.999999999, 21.0004, -1, 1e100, 2**64, float("nan"), "21", "n/a", []])
def test_a_stated_cost_is_only_a_claim(stated, capsys):
    write_solution(objective_value=stated)
    assert main(["verify", *FILES]) == 0
    out, err = capsys.readouterr()
    assert out == "21\n"
    assert re.fullmatch(r"lbbd: solution.json: objective_value: .*; it is left out, .*\n", err)
    assert lbbd.read_solution("solution.json").objective_value is None


@pytest.mark.parametrize(
    "command",
    [
        ["solve", "problem.json", "--initial", "solution.json", "--method", "benders"],
        ["table", *FILES],
        ["plot", *FILES, "--kind", "delays", "-o", "delays.svg"],
        ["explain", *FILES],
        ["info", *FILES],
        ["disturb", "problem.json", "--freeze", "solution.json", "3"],
    ],
    ids=lambda command: command[0],
)
def test_no_command_is_stopped_by_a_stated_cost(command, capsys):
    write_solution(objective_value=20.999999999)
    assert main(command) == 0
    assert "found 20.999999999; it is left out" in capsys.readouterr().err


def test_a_claim_that_is_no_cost_is_not_written(caplog):
    lbbd.write_solution(lbbd.Solution(EVENTS, 21.0004), "out.json")
    assert list(json.loads(Path("out.json").read_text())) == ["events"]
    assert "out.json: objective_value: expected a whole number, found 21.0004" in caplog.text


@pytest.mark.parametrize(
    "command",
    [
        ["table", *FILES, "--clock", "2025-03-01 06.30"],
        ["disturb", "problem.json", "--clock", "2025-03-01", "--close", TRACK, "2025-03-01 06,30", "07:00"],
        ["disturb", "problem.json", "--clock", "06:00", "--close", TRACK, "0630", "0700"],
        ["plot", *FILES, "--window", "06.30", "07.00"],
        ["plot", *FILES, "--clock", "18:00", "--window", "18.30", "19.00"],
    ],
)
def test_a_time_without_its_colon_is_refused(command, capsys):
    assert main(command) == 2
    assert re.search("like '?06:30", capsys.readouterr().err)


@pytest.mark.parametrize(
    "command",
    [
        ["explain", *FILES, "--names", "names.json"],
        ["explain", *FILES, NAMES[0], "--operation", "9", "--names", "names.json"],
        ["explain", *FILES, NAMES[0][:-1], "--names", "names.json"],
        ["table", *FILES, "--names", "names.json"],
        ["info", *FILES],
        ["info", f"no{HOSTILE}.json"],
        ["disturb", "problem.json", "--names", "names.json", "--delay-at", "0", "9", "1"],
    ],
)
def test_control_characters_are_shown_as_escapes(command, capsys):
    main(command)
    shown = "".join(capsys.readouterr()).replace("\r\n", "\n")
    assert SHOWN in shown
    assert CONTROLS.isdisjoint(shown)


def test_a_notice_shows_escapes_too(capsys):
    write_solution(objective_value=0)
    Path("solution.json").rename("s\x9b.json")
    assert main(["verify", "problem.json", "s\x9b.json"]) == 0
    assert capsys.readouterr().err.startswith(r"lbbd: s\x9b.json: ")


def test_json_on_standard_output_has_escapes_and_the_same_value(capsys):
    main(["disturb", "problem.json", "--delay", "0", "0"])
    out = capsys.readouterr().out
    assert CONTROLS.isdisjoint(out)
    assert lbbd.read_problem(json.loads(out)).trains[0][1].resources[0].resource == TRACK


def test_other_characters_and_data_stay_exact(capsys):
    main(["explain", *FILES, "--names", "names.json"])
    assert f"Train {NAMES[1]} is late" in capsys.readouterr().out
    problem = lbbd.read_problem("problem.json", names="names.json")
    explanation = lbbd.explain_delay(problem, lbbd.read_solution("solution.json"), 1)
    assert list(explanation.to_frame()["other_name"].dropna()) == [NAMES[0]]
