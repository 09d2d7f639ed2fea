"""Gurobi beside a licence server that says nothing, a licence of another version, and a gurobi.env."""

import json
import logging
import os
import socket
import subprocess
import sys
import threading
from pathlib import Path

import gurobipy
import pytest

import lbbd
from lbbd.backends import open_backend
from lbbd.backends.gurobi import licence
from lbbd.backends.protocol import Callbacks, LicenceError
from tests.backends.test_backends import cover
from tests.support.cases import FOLDER, OPTIMA
from tests.support.runs import PATIENCE, SMALL, SMALL_OPTIMUM


def solve_in_a_process(folder, **variables):
    """Return the one JSON object on standard output, and standard error."""
    arguments = ["solve", str(FOLDER / "paper_example.json"), "--method", "benders", "--json"]
    done = subprocess.run(
        [sys.executable, "-m", "lbbd", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(Path(lbbd.__file__).parents[1])} | variables,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        check=True,
    )
    return json.loads(done.stdout), done.stderr


@pytest.mark.slow
def test_a_silent_licence_server_counts_as_a_missing_licence(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        (tmp_path / "gurobi.lic").write_text(f"TOKENSERVER=127.0.0.1\nPORT={server.getsockname()[1]}\n")
        result, errors = solve_in_a_process(tmp_path, GRB_LICENSE_FILE=str(tmp_path / "gurobi.lic"))
    assert result["backend"] == "scip"
    assert "its server did not answer within 5 s): going on with SCIP" in errors


class SlowServer:
    """Stands in for `gurobipy.Env`, and grants the licence only when told to."""

    def __init__(self):
        self.may_answer, self.is_given_back = threading.Event(), threading.Event()

    def __call__(self, **_):
        self.may_answer.wait(PATIENCE)
        return self

    def dispose(self):
        self.is_given_back.set()


@pytest.fixture
def slow_server(monkeypatch):
    server = SlowServer()
    monkeypatch.setattr(gurobipy, "Env", server)
    yield server
    server.may_answer.set()


def test_a_licence_that_comes_too_late_is_given_back(slow_server, monkeypatch):
    monkeypatch.setattr(licence, "_LONGEST_WAIT", 0)
    with pytest.raises(LicenceError, match="its server did not answer"):
        lbbd.solve(SMALL, method="benders", backend="gurobi")
    slow_server.may_answer.set()
    assert slow_server.is_given_back.wait(PATIENCE)


@pytest.mark.usefixtures("slow_server")
@pytest.mark.parametrize(("time_limit", "stop"), [(0.01, False), (PATIENCE, True)])
def test_the_wait_for_a_licence_ends_with_the_solve_and_claims_nothing(time_limit, stop, monkeypatch, caplog):
    monkeypatch.setattr(licence, "_WAIT_WORTH_A_NOTICE", 0)
    monkeypatch.setattr(licence, "_patience", lambda *_: PATIENCE)
    callbacks = Callbacks()
    callbacks.poll = lambda bound, nodes: stop
    solver = open_backend("gurobi")
    assert solver.solve(cover(), callbacks, time_limit=time_limit) == (False, -float("inf"), None, 0)
    solver.close()
    assert caplog.messages == ["the solve ended while Gurobi was waiting for its licence server"]


@pytest.mark.parametrize(
    ("connection", "time_limit", "seconds"),
    [
        ({}, 60, 5),
        ({}, 6, 3),
        ({}, 0.1, 2),
        ({"ServerTimeout": 90}, 6, 90),
        ({"ServerTimeout": -1}, 6, float("inf")),
    ],
)
def test_how_long_a_server_may_take(connection, time_limit, seconds):
    assert licence._patience(connection, time_limit) == seconds


@pytest.mark.parametrize(
    ("message", "advice"),
    [
        ("Version number is 14.0, license is for version 12.0", 'run pip install "gurobipy==12.*"'),
        ("Version number is 14.0, license is for version 10.0", "lbbd needs version 12 or later"),
        ("Request denied: license not valid for Gurobi version 14", 'run pip install "gurobipy==N.*"'),
    ],
)
def test_a_licence_of_another_version_comes_with_the_way_out(message, advice, monkeypatch):
    def refuse(**_):
        raise gurobipy.GurobiError(gurobipy.GRB.Error.NO_LICENSE, message)

    monkeypatch.setattr(gurobipy, "Env", refuse)
    with pytest.raises(LicenceError) as raised:
        lbbd.solve(SMALL, method="benders", backend="gurobi")
    assert message in str(raised.value)
    assert advice in str(raised.value)


@pytest.mark.slow
def test_a_gurobi_env_adds_nothing_to_standard_output(tmp_path):
    (tmp_path / "gurobi.env").write_text("OutputFlag 1\nLogToConsole 1\nLogFile gurobi.log\nNoSuchThing 3\n")
    result, errors = solve_in_a_process(tmp_path)
    assert (result["objective"], result["backend"]) == (OPTIMA["paper_example"], "gurobi")
    assert "gurobi.env, line 1 is ignored: `OutputFlag`" in errors
    assert "Optimize a model" in (tmp_path / "gurobi.log").read_text()


@pytest.mark.parametrize("method", ["benders", "milp"])
@pytest.mark.slow
def test_a_gurobi_env_cannot_cut_a_proof_short(method, tmp_path, monkeypatch, caplog, capfd):
    lines = [
        "# mine",
        "",
        "NodeLimit 0",
        "bestobjstop\t1e9",
        "SolutionLimit 1",
        "MIPFocus 2",
        "VarBranch 1",
        "Cuts",
    ]
    (tmp_path / "gurobi.env").write_text("\n".join(lines))
    monkeypatch.chdir(tmp_path)
    with caplog.at_level(logging.WARNING, "lbbd"):
        result = lbbd.solve(SMALL, method=method, backend="gurobi", threads=1)
    assert (result.status, result.objective) == ("optimal", SMALL_OPTIMUM)
    named = [message.split("`")[1] for message in caplog.messages]
    assert named == ["NodeLimit", "BestObjStop", "SolutionLimit", "Cuts"]

    open_backend("gurobi", {"VarBranch": 3}, log=True).solve(cover(), Callbacks(), time_limit=60)
    output, log = capfd.readouterr()
    assert (output, "MIPFocus  2" in log, "VarBranch  3" in log, "NodeLimit  0" in log) == (
        "",
        True,
        True,
        False,
    )
