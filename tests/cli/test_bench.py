import sys
import zipfile

import pytest

from lbbd.cli import main
from tests.bench.helpers import SOLVER, saved_rows, write_instance


def test_the_displib_protocol_and_a_second_call(tmp_path, capsys):
    (tmp_path / "sweep.toml").write_text(f"solver = '{SOLVER}'")
    files = [tmp_path / "sweep.toml", write_instance(tmp_path / "line.json")]
    command = ["bench", *map(str, files), "--protocol", "displib", "--out", str(tmp_path / "out")]

    assert main(command) == 0
    assert main([*command, "--seeds", "2"]) == 0

    assert capsys.readouterr().out.endswith("results.jsonl: 1 optimal, 1 done before\n")
    limits = [
        (row["settings"]["time_limit"], row["settings"]["threads"]) for row in saved_rows(tmp_path / "out")
    ]
    assert limits == [(600, 8), (600, 8)]


@pytest.mark.slow
def test_a_list_of_solvers_in_any_order_is_one_setting_and_its_notices_show(tmp_path, capsys):
    (tmp_path / "sweep.toml").write_text("[settings.ablation]\nmethod = ['search', 'clauses']\nmax_cuts = 1")
    files = [tmp_path / "sweep.toml", write_instance(tmp_path / "line.json")]
    command = ["bench", *map(str, files), "--out", str(tmp_path / "out")]
    assert main(command) == main([*command, "--method", "clauses,search"]) == 0
    (row,) = saved_rows(tmp_path / "out")
    assert (row["settings"]["method"], row["solvers"][0]) == (["clauses", "search"], "clauses")
    assert "setting ablation: settings.max_cuts: ignored" in capsys.readouterr().err


def test_a_missing_file_stops_the_sweep_before_it_starts(tmp_path, capsys):
    files = [write_instance(tmp_path / "line.json"), tmp_path / "missing.json"]
    assert main(["bench", *map(str, files), "--out", str(tmp_path / "out")]) == 2
    assert "missing.json: no such file" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("content", ["zip", b'{"trains": [[{}', b'{"objective_value": 0, "events": []}', b""])
def test_a_file_that_is_no_problem_stops_the_sweep_before_it_starts(tmp_path, capsys, content):
    file = tmp_path / "some.zip"
    if content == "zip":
        with zipfile.ZipFile(file, "w") as archive:
            archive.write(write_instance(tmp_path / "line.json"))
    else:
        file.write_bytes(content)
    assert main(["bench", str(file), "--out", str(tmp_path / "out")]) == 2
    assert "some.zip" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_system_without_fcntl_is_told_so(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "fcntl", None)
    assert main(["bench", str(write_instance(tmp_path / "line.json")), "--out", str(tmp_path / "out")]) == 2
    assert "on Windows, run the sweep in WSL" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
