"""What a file's name means, and writing files so that a crash or a full disk loses nothing.

Every path from a user goes through `expand`. Every file is written through `Replacement`, which gzips it
if its name asks for that. A reader goes by the content instead, so a misnamed file still opens.
"""

import os
import stat
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lbbd.io.scratch import Scratch
from lbbd.model import InputError

StrPath = str | os.PathLike[str]

GZIP_SIGNATURE = b"\x1f\x8b"
_GZIP_LEVEL = 6
_GZIP_FORMAT = 16 + zlib.MAX_WBITS  # with no name and no date, so that equal content gives equal files


def write_atomically(path: StrPath, data: bytes) -> None:
    """Replace a file in one step, so that it always holds either its old or its new content.

    A symbolic link is followed, and the file keeps its permissions. A device or a pipe cannot be
    replaced, and is written to directly. A name that ends in ``.gz`` is gzipped, unless the data already is.

    Raises
    ------
    InputError
        If the file cannot be written. The earlier file is then untouched.
    """
    file = Replacement(path, gzip_level=None if data.startswith(GZIP_SIGNATURE) else _GZIP_LEVEL)
    try:
        file.write(data)
        file.commit()
    finally:
        file.discard()


def write_stdout(data: bytes) -> None:
    """Write UTF-8 to standard output, whatever the terminal's encoding.

    Raises
    ------
    InputError
        If it cannot be written.
    BrokenPipeError
        If its reader has gone, which is no fault of the input.
    """
    if sys.stdout is None:
        raise _unwritable("standard output", "it is closed")
    try:
        if hasattr(sys.stdout, "buffer"):
            sys.stdout.flush()
            sys.stdout.buffer.write(data)
        else:
            sys.stdout.write(data.decode())
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _unwritable("standard output", error.strerror or str(error)) from error


def check_writable(path: StrPath, inputs: Iterable[StrPath] = ()) -> None:
    """Raise `InputError` if ``path`` cannot be written, or is one of ``inputs`` under any name."""
    if is_standard(path):
        return
    try:
        if is_stream(path):
            return
        target = _target(path)
        for source in inputs:
            if _is_same_file(target, source):
                raise _unwritable(path, f"it would overwrite the input {source}")
        # Only a trial is reliable: access rights say nothing of quotas or read-only mounts.
        trial = Scratch(target)
        try:
            trial.file.write(b"\n")
            trial.file.close()
        finally:
            trial.remove()
    except OSError as error:
        raise _unwritable(path, error.strerror or str(error)) from error


def is_standard(path: StrPath) -> bool:
    """Tell whether a path is ``-``, which stands for standard input or output."""
    return os.fspath(path) == "-"


def is_standard_output(path: StrPath) -> bool:
    """Tell whether a path to write to is ``-``, or another name of standard output."""
    return os.fspath(path) in ("-", "/dev/stdout", "/dev/fd/1")


def is_gzip_name(path: StrPath) -> bool:
    """Tell whether a name ends in ``.gz``, in any case."""
    return os.fspath(path).lower().endswith(".gz")


def expand(path: StrPath) -> Path:
    """Return a path with a leading ``~`` expanded, as a shell would."""
    name = os.fspath(path)
    if not name or "\0" in name:
        raise InputError(f"{name!r} is not a file name")
    return Path(os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser fails on a name like ~x.json)


def is_stream(path: StrPath) -> bool:
    """Tell whether a path is standard output, a device or a pipe, where each write adds to the last."""
    if is_standard(path):
        return True
    try:
        mode = expand(path).stat().st_mode
    except OSError:
        return False
    return stat.S_ISCHR(mode) or stat.S_ISFIFO(mode)


def _target(path: StrPath) -> Path:
    """Return the file that a path leads to, if it may be replaced."""
    target = Path(os.path.realpath(expand(path)))
    if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise _unwritable(path, "it is a directory; give a file name")
    if not target.parent.is_dir():
        raise _unwritable(path, f"the directory {target.parent} does not exist")
    with suppress(FileNotFoundError):
        if not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
            raise _unwritable(path, "the file is read-only")
    return target


class Replacement:
    """The new content of a file, written piece by piece. The file keeps its old one until `commit`.

    A name that ends in ``.gz`` is gzipped, unless ``gzip_level`` is None. A failure is an `InputError`.
    """

    def __init__(self, path: StrPath, *, gzip_level: int | None = _GZIP_LEVEL) -> None:
        self._path = path
        self._gzip_level = gzip_level if is_gzip_name(path) else None
        self._zip = self._new_zip()
        with self._reporting():
            self._scratch = None if is_stream(path) else Scratch(_target(path))
            self._file = self._scratch.file if self._scratch else expand(path).open("wb")

    def write(self, data: bytes) -> None:
        if not self._file.closed:
            with self._reporting():
                self._file.write(self._zip.compress(data) if self._zip else data)

    def pack(self, data: bytes) -> bytes:
        """Return data as `write_packed` takes it: a gzip member, if the file is gzipped. Any thread may."""
        member = self._new_zip()
        return member.compress(data) + member.flush() if member else data

    def write_packed(self, packed: bytes) -> None:
        if not self._file.closed:
            with self._reporting():
                if self._zip:  # Members cannot nest, so the current one ends here.
                    self._file.write(self._zip.flush())
                    self._zip = self._new_zip()
                self._file.write(packed)

    @property
    def folder(self) -> Path | None:
        """Where the file is, or None for a device or a pipe."""
        return self._scratch.target.parent if self._scratch else None

    def unwritable(self, cause: str) -> InputError:
        return _unwritable(self._path, cause)

    def commit(self) -> None:
        if self._file.closed:
            return
        with self._reporting():
            if self._zip:
                self._file.write(self._zip.flush())
            if self._scratch:
                self._scratch.replace_target()
            self._file.close()

    def discard(self) -> None:
        """Clean up. It does no harm after `commit`."""
        with suppress(OSError):
            self._file.close()
        if self._scratch:
            self._scratch.remove()

    def _new_zip(self) -> "zlib._Compress | None":
        return None if self._gzip_level is None else zlib.compressobj(self._gzip_level, wbits=_GZIP_FORMAT)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if hasattr(self, "_file"):
                self.discard()
            raise self.unwritable(error.strerror or str(error)) from error


def _is_same_file(target: Path, source: StrPath) -> bool:
    try:
        found = os.fstat(0) if is_standard(source) else expand(source).stat()
        return os.path.samestat(target.stat(), found)
    except OSError:
        return False


def _unwritable(path: StrPath, cause: str) -> InputError:
    return InputError(f"{path}: cannot be written: {cause}")
