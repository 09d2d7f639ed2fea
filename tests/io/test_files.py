import errno
import json
import os

import numpy as np
import pytest

from lbbd.io import read_problem, read_solution, write_problem, write_solution
from lbbd.io.files import check_writable, write_atomically
from lbbd.model import Event, InputError, Solution


@pytest.fixture
def earlier(tmp_path):
    path = tmp_path / "out.json"
    path.write_bytes(b"earlier")
    return path


def test_replacing_keeps_links_and_permissions(earlier, tmp_path):
    earlier.chmod(0o640)
    link = tmp_path / "link.json"
    link.symlink_to(earlier)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (earlier.read_bytes(), earlier.stat().st_mode & 0o777) == (b"new", 0o640)


def test_a_full_disk_leaves_the_earlier_file_whole(earlier, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"out\.json: cannot be written: No space left"):
        write_atomically(earlier, b"new")
    assert earlier.read_bytes() == b"earlier"
    assert list(tmp_path.iterdir()) == [earlier]


def test_a_write_that_the_system_cuts_short_leaves_the_earlier_file_whole(earlier, tmp_path):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, limits[1]))
    try:
        with pytest.raises(InputError, match="cannot be written"):
            write_atomically(earlier, bytes(2**21))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert earlier.read_bytes() == b"earlier"
    assert list(tmp_path.iterdir()) == [earlier]


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        check_writable(pipe)
        write_atomically(pipe, b"new")
        assert reader.read() == b"new"
    assert pipe.is_fifo()


def test_checking_leaves_no_trace(earlier, tmp_path):
    check_writable(earlier, [tmp_path / "other.json"])
    check_writable(tmp_path / "new.json", [earlier])
    assert list(tmp_path.iterdir()) == [earlier]
    assert earlier.read_bytes() == b"earlier"


def test_unwritable_outputs(earlier, tmp_path):
    earlier.chmod(0o444)
    for path, expected in [
        (tmp_path, "is a directory"),
        (f"{tmp_path}/new/", "is a directory"),
        (tmp_path / "missing" / "out.json", "does not exist"),
        (tmp_path / ("x" * 300), "too long"),
        (earlier, "read-only"),
        ("", "not a file name"),
    ]:
        with pytest.raises(InputError, match=expected):
            check_writable(path)


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_refused_under_any_name(link, earlier, tmp_path):
    alias = tmp_path / "alias.json"
    link(earlier, alias)
    for output, source in [(earlier, earlier), (alias, earlier), (earlier, alias)]:
        with pytest.raises(InputError, match="would overwrite the input"):
            check_writable(output, [source])


def test_the_written_solution_is_the_paper_s(solution_document, earlier):
    write_solution(read_solution(solution_document), earlier)
    assert json.loads(earlier.read_bytes()) == solution_document


def test_numpy_numbers_are_written_as_integers(earlier):
    write_solution(Solution((Event(np.int64(3), np.int32(0), 0),), np.float64(7)), earlier)
    assert earlier.read_text() == '{"objective_value":7,"events":[{"time":3,"train":0,"operation":0}]}\n'


@pytest.mark.parametrize("solution", [None, Solution((Event(2.5, 0, 0),))])
def test_what_could_not_be_read_back_is_not_written(solution, earlier):
    with pytest.raises(InputError):
        write_solution(solution, earlier)
    assert earlier.read_bytes() == b"earlier"


def test_standard_output(problem_document, capsys):
    problem = read_problem(problem_document)
    write_problem(problem, "-")
    assert read_problem(json.loads(capsys.readouterr().out)) == problem
