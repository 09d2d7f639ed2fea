"""The hidden file that holds a file's new content until it takes that file's place.

Its writer locks it, and the system releases the lock if the writer is killed. So the next writer of the same
file can tell what was left behind, and removes it. Windows needs no lock, as it never removes an open file.
The `filelock` library is not used, because it takes longer to load than a small problem takes to solve.
"""

import os
import shutil
import sys
import zlib
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

if sys.platform != "win32":
    import fcntl


class Scratch:
    """A new, empty file beside ``target``, open as ``file``. A failure is an `OSError`."""

    def __init__(self, target: Path) -> None:
        self.target = target
        prefix = f".lbbd-{zlib.crc32(os.fsencode(target.name)):08x}-"  # The name itself may be too long.
        _remove_abandoned(target.parent, prefix)
        while True:
            self._path = target.with_name(f"{prefix}{os.urandom(6).hex()}.tmp")
            self.file = self._path.open("xb")
            _lock(self.file)
            if self._path.exists():
                break
            self.file.close()  # Another writer has removed it, in the moment before it was locked.

    def replace_target(self) -> None:
        """Put it in the target's place, with the target's permissions, once it has reached the disk."""
        self.file.flush()
        os.fsync(self.file.fileno())
        with suppress(OSError):  # a new file, or a file system without permissions
            shutil.copymode(self.target, self._path)
        if sys.platform == "win32":  # It cannot rename an open file. Elsewhere, the lock must last.
            self.file.close()
        self._path.replace(self.target)
        self.file.close()

    def remove(self) -> None:
        """It does no harm after `replace_target`."""
        with suppress(OSError):
            self.file.close()
        self._path.unlink(missing_ok=True)


def _lock(file: BinaryIO) -> None:
    if sys.platform != "win32":
        with suppress(OSError):  # On a disk without locks, `_remove_abandoned` gets none either.
            fcntl.flock(file, fcntl.LOCK_EX)


def _remove_abandoned(folder: Path, prefix: str) -> None:
    """Remove the files with this prefix that nobody is writing. Any that may be in use stays."""
    try:
        names = os.listdir(folder)  # noqa: PTH208 (a `Path` for each name is slow in a large folder)
    except OSError:
        return
    for path in (folder / name for name in names if name.startswith(prefix)):
        with suppress(OSError):
            if sys.platform == "win32":
                path.unlink()
            else:
                with path.open("rb") as file:
                    fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
                    path.unlink()
