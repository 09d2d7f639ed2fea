"""Holds the parts of a certificate that threads produce out of order, until their order is known.

They may be far larger than the memory, so they wait in a file. It has no name, and so no crash leaves it
behind. They are compressed on the way in, by the thread that made them, so putting them in order is a copy.
"""

import os
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import IO

from lbbd.io.files import Replacement


@dataclass(frozen=True, slots=True)
class _Handle:
    file: IO[bytes]
    """Emptying the spool closes it, so a stale handle fails, and never reads the text of another."""
    offset: int
    size: int


class Spool:
    """A failure to write or read it is an `InputError`, as one of the certificate itself is."""

    def __init__(self, certificate: Replacement) -> None:
        self._certificate = certificate
        self.is_torn = False
        """Whether an error has left a part of its lines in the certificate, which then proves nothing."""
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()

    def keep(self, text: bytes) -> object:
        """Store whole lines, and return a handle for `write_out`. Several threads may do so at once."""
        packed = self._certificate.pack(text)
        with self._lock, self._reporting():
            if self._file is None:
                self._file = tempfile.TemporaryFile(dir=self._certificate.folder)  # noqa: SIM115 (`clear` closes it)
            offset = self._file.seek(0, os.SEEK_END)
            self._file.write(packed)
            self._file.flush()
            return _Handle(self._file, offset, len(packed))

    def write_out(self, pieces: Iterable[object]) -> None:
        """Append handles and short lines of `bytes` to the certificate, in order, and empty the spool."""
        self.is_torn = True
        try:
            for piece in pieces:
                if isinstance(piece, _Handle):
                    self._certificate.write_packed(self._read(piece))
                else:
                    assert isinstance(piece, bytes)
                    self._certificate.write(piece)
            self.is_torn = False
        finally:
            self.clear()

    def clear(self) -> None:
        """Give back the space. The handles so far are void."""
        with self._lock:
            if self._file is not None:
                with suppress(OSError):  # On a full disk, closing tries the failed write again.
                    self._file.close()
                self._file = None

    def _read(self, handle: _Handle) -> bytes:
        with self._lock, self._reporting():
            handle.file.seek(handle.offset)
            return handle.file.read(handle.size)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            place = "" if self._certificate.folder else " (in the folder for temporary files)"
            raise self._certificate.unwritable(f"{error.strerror or error}{place}") from error
