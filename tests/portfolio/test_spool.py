"""Text that threads keep out of order reaches the certificate in order, and leaves nothing behind."""

import errno
import gzip
import io
import os
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

import lbbd
from lbbd.certificate.reading import read_conclusion
from lbbd.portfolio.certificate_file import CertificateFile
from tests.certificate.forgeries import HEAD_ON, HEADER, SCOPES_EXAMPLE

START = f"{HEADER}\n".encode()


def write_example(path):
    """Spool the manual's proof, backwards and in two rounds, apart from its lines `a` and `e`."""
    first, *lines, _ = SCOPES_EXAMPLE.encode().splitlines(keepends=True)[1:]
    with closing(CertificateFile(path)) as file:
        file.write(first)
        for part in (lines[:8], lines[8:]):
            file.spool.write_out(
                reversed([line if line[:1] in b"ae" else file.spool.keep(line) for line in reversed(part)])
            )
        file.conclude(10, [12])


@pytest.mark.parametrize("name", ["proof", "proof.gz"])
def test_a_spooled_proof_holds(name, tmp_path):
    write_example(tmp_path / name)
    assert lbbd.check_certificate(lbbd.read_problem(HEAD_ON), tmp_path / name).bound == 10
    assert read_conclusion(str(tmp_path / name)) == 10
    assert list(tmp_path.iterdir()) == [tmp_path / name]


@pytest.mark.skipif(not shutil.which("gzip"), reason="needs gzip")
def test_gzip_reads_it(tmp_path):
    write_example(tmp_path / "proof.gz")
    assert subprocess.check_output(["gzip", "-dc", tmp_path / "proof.gz"], text=True) == SCOPES_EXAMPLE


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_gets_it(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        write_example(tmp_path / "pipe")
        assert pipe.read() == SCOPES_EXAMPLE


@pytest.mark.parametrize(("name", "unpack"), [("proof", bytes), ("proof.gz", gzip.decompress)])
def test_threads_keep_text_at_once(name, unpack, tmp_path):
    texts = [b"r %d\n" % number * (50 * number) for number in range(200)]
    with closing(CertificateFile(tmp_path / name)) as file, ThreadPoolExecutor(4) as threads:
        file.spool.write_out(reversed(list(threads.map(file.spool.keep, texts))))
        file.conclude(None, [])
    assert unpack((tmp_path / name).read_bytes()) == b"".join([START, *reversed(texts), b"i\n"])


def test_cleared_text_is_gone(tmp_path):
    with closing(CertificateFile(tmp_path / "proof")) as file:
        stale = file.spool.keep(b"r 1\n")
        file.spool.clear()
        file.spool.write_out([file.spool.keep(b"r 2\n")])
        file.conclude(None, [])
        with pytest.raises(ValueError, match="closed file"):
            file.spool.write_out([stale])
    assert (tmp_path / "proof").read_bytes() == START + b"r 2\ni\n"


class FullDisk(io.BytesIO):
    def write(self, data):
        raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_disk_is_named_and_the_earlier_certificate_stays(tmp_path, monkeypatch):
    files = {}
    monkeypatch.setattr(
        tempfile,
        "TemporaryFile",
        lambda **options: files.setdefault(options["dir"], io.BufferedRandom(FullDisk())),
    )
    (tmp_path / "proof").write_text("earlier")
    with pytest.raises(lbbd.InputError, match=r"proof: cannot be written: No space left on device$"):
        write_example(tmp_path / "proof")
    assert files[tmp_path.resolve()].closed
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_certificate_that_an_error_has_torn_does_not_replace_the_last(tmp_path):
    def pieces():
        yield b"a 1 1\n"
        raise MemoryError

    write_example(path := tmp_path / "proof")
    before = path.read_bytes()
    with closing(CertificateFile(path)) as file:
        with pytest.raises(MemoryError):
            file.spool.write_out(pieces())
        file.conclude(10, [12])
    assert path.read_bytes() == before
