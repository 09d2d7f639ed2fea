"""An address at which no scheduler can be reached is bad input, and leaves nothing running."""

import gc
import socket
import threading

import pytest

from lbbd.cli import main
from lbbd.io import write_problem
from lbbd.model import InputError
from lbbd.portfolio.long_runs.connection import connected
from tests.support.runs import SMALL

dask = pytest.importorskip("dask")
pytest.importorskip("distributed")

# Python prints such an exception, as of a client's `__del__`, with a traceback.
pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")


@pytest.fixture
def server():
    """It accepts connections, and says nothing."""
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}),
    ):
        yield server


def address_of(server, scheme="tcp"):
    return f"{scheme}://127.0.0.1:{server.getsockname()[1]}"


def test_a_silent_port_is_given_up_and_leaves_no_thread(server):
    before = set(threading.enumerate())
    with pytest.raises(InputError, match="no Dask scheduler answers there"), connected(address_of(server)):
        pass
    assert [thread for thread in set(threading.enumerate()) - before if thread.name == "IO loop"] == []


def test_another_kind_of_server_is_no_scheduler(server):
    def greet():
        with server.accept()[0] as connection:
            connection.sendall(b"SSH-2.0-OpenSSH_9.2\r\n")
            connection.recv(1)

    threading.Thread(target=greet, daemon=True).start()
    with pytest.raises(InputError, match="no Dask scheduler answers there"), connected(address_of(server)):
        pass


@pytest.mark.parametrize("command", ["solve problem.json", "bench problem.json --out runs"])
@pytest.mark.parametrize(("scheme", "message"), [("tcp", "no Dask scheduler"), ("tls", "needs certificates")])
def test_a_command_says_so_in_one_line(command, scheme, message, server, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_problem(SMALL, "problem.json")
    assert main([*command.split(), "--scheduler", address_of(server, scheme)]) == 2
    gc.collect()
    errors = capsys.readouterr().err
    assert message in errors.splitlines()[-1]
    assert "Traceback" not in errors
