"""SCIP's files in a temporary folder whose path is not ASCII."""

import os
import sys
import tempfile
from types import SimpleNamespace

import pytest

from lbbd.backends.scip import paths
from lbbd.cli import main
from lbbd.io import write_problem
from tests.support.runs import SMALL

pytestmark = pytest.mark.parametrize(
    "command",
    ["export problem.json -o model.lp", "solve problem.json --method benders --backend scip --backend-log"],
)


@pytest.fixture
def run_under(command, tmp_path, monkeypatch, capsys):
    """Run the command with a temporary folder of this name, and return the exit code and standard error."""
    monkeypatch.chdir(tmp_path)
    write_problem(SMALL, "problem.json")

    def run(name):
        (tmp_path / name).mkdir()
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / name))
        return main(command.split()), capsys.readouterr().err

    return run


@pytest.mark.parametrize(
    ("name", "code_page", "exit_code"),
    [("Ørjan", "cp1252", 2), ("太郎", "cp932", 2), ("Ørjan", "cp65001", 0), ("Orjan", "cp1252", 0)],
)
@pytest.mark.slow
def test_windows_needs_ascii_or_the_code_page_utf8(name, code_page, exit_code, run_under, monkeypatch):
    monkeypatch.setattr(paths, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(paths, "locale", SimpleNamespace(getencoding=lambda: code_page))
    code, errors = run_under(name)
    assert (code, "set the environment variable TMPDIR" in errors) == (exit_code, exit_code == 2)


@pytest.mark.skipif(sys.platform != "linux", reason="needs file names of any bytes")
@pytest.mark.parametrize(("encoding", "exit_code"), [("utf-8", 0), ("latin-1", 2)])
def test_linux_needs_utf8(encoding, exit_code, run_under):
    code, errors = run_under(os.fsdecode("Ørjan".encode(encoding)))
    assert (code, "set the environment variable TMPDIR" in errors) == (exit_code, exit_code == 2)
