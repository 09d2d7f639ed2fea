"""Temporary files that SCIP can open."""

import locale
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lbbd.model import InputError


@contextmanager
def temporary_path(name: str) -> Iterator[Path]:
    """Yield a path in a new temporary folder, or raise `InputError` if SCIP would misread it.

    PySCIPOpt passes each path as UTF-8 to C's ``fopen``, which on Windows reads it in the system's code page.
    """
    encoding = locale.getencoding() if sys.platform == "win32" else sys.getfilesystemencoding()
    with tempfile.TemporaryDirectory() as folder:
        if folder.encode(errors="replace").decode(encoding, errors="surrogateescape") != folder:
            raise InputError(
                f"SCIP cannot open files in the temporary folder {tempfile.gettempdir()!r}: "
                "set the environment variable TMPDIR to a folder whose path has only ASCII characters"
            )
        yield Path(folder, name)
