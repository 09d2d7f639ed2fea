"""The hidden files of writers that were killed are removed, and those of living writers never are."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from lbbd.io.files import Replacement, check_writable, write_atomically
from tests.support.runs import PATIENCE

fcntl = pytest.importorskip("fcntl")

WRITER = """if True:
    import sys
    from lbbd.io.files import Replacement
    file = Replacement(sys.argv[1])
    file.write(b"theirs")
    print(flush=True)
    sys.stdin.read()
    file.commit()
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def writer(path):
    """Another process, which is in mid-write until its standard input is closed."""
    command = [sys.executable, "-c", WRITER, path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield process


def hidden_beside(path):
    return list(path.parent.glob(".*"))


@pytest.mark.parametrize("use", [check_writable, lambda path: write_atomically(path, b"ours")])
def test_the_next_use_of_a_path_removes_what_a_killed_writer_left(use, writer, path):
    writer.kill()
    writer.wait()
    use(path.with_name("other"))
    assert len(hidden_beside(path)) == 1
    use(path)
    assert hidden_beside(path) == []


def test_a_writer_in_another_process_keeps_its_file(writer, path):
    write_atomically(path, b"ours")
    writer.communicate(timeout=PATIENCE)
    assert (writer.returncode, path.read_bytes(), hidden_beside(path)) == (0, b"theirs", [])


@pytest.mark.parametrize("has_locks", [True, False])
def test_a_writer_in_this_process_keeps_its_file(has_locks, path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "no locks")

    if not has_locks:
        monkeypatch.setattr(fcntl, "flock", refuse)
    first = Replacement(path)
    first.write(b"first")
    write_atomically(path, b"second")
    first.commit()
    assert (path.read_bytes(), hidden_beside(path)) == (b"first", [])


@pytest.mark.parametrize(("owner", "step"), [(fcntl, "flock"), (os, "fsync"), (Path, "replace")])
def test_a_second_writer_may_come_before_any_step_of_the_first(owner, step, path, monkeypatch):
    def after_a_second_writer(*arguments):
        monkeypatch.undo()
        write_atomically(path, b"second")
        assert path.read_bytes() == b"second"
        return getattr(owner, step)(*arguments)

    monkeypatch.setattr(owner, step, after_a_second_writer)
    write_atomically(path, b"first")
    assert (path.read_bytes(), hidden_beside(path)) == (b"first", [])
