"""The folder that keeps one package's machine code, and what is noted in it.

The folder's name is a digest of all that the code depends on, so nothing in it is ever stale. Each file
of code ends in its checksum, as numba would run damaged machine code without noticing.
"""

import atexit
import functools
import hashlib
import json
import os
import platform
import shutil
import sys
import tempfile
import zlib
from importlib import metadata
from pathlib import Path

import platformdirs

_SHARED_SOURCES = Path(__file__).parent
_MANIFEST = "complete.json"
_MANIFEST_VERSION = 2
_CHECKSUM_LENGTH = 8
_LONGEST_NAME = 90
"""No file in the folder has a longer name, not even while numba writes it. Windows limits a path's length."""
_SCRATCH = "lbbd-scratch-"
_CODE_SETTINGS = (
    "NUMBA_BOUNDSCHECK",
    "NUMBA_CPU_FEATURES",
    "NUMBA_CPU_NAME",
    "NUMBA_DEBUGINFO",
    "NUMBA_DISABLE_INTEL_SVML",
    "NUMBA_ENABLE_AVX",
    "NUMBA_LOOP_VECTORIZE",
    "NUMBA_OPT",
    "NUMBA_SLP_VECTORIZE",
)
"""The environment variables that change the machine code."""


def cache_folder(sources: Path) -> Path | None:
    """Return the folder for the package in ``sources``, or None if nothing can be written anywhere.

    It lies in ``$LBBD_CACHE_DIR``, beside the package, or in the user's cache: the first of them that
    holds the kernels, or else that is writable. The last resort lasts only as long as this process.
    """
    return _choose_folder(sources.resolve())


@functools.cache
def _choose_folder(sources: Path) -> Path | None:
    chosen = os.environ.get("LBBD_CACHE_DIR")
    # Unlike `Path.expanduser`, this does not raise for an unknown user.
    own = [Path(os.path.expanduser(chosen)).absolute()] if chosen else []  # noqa: PTH111
    usual = [sources / "__pycache__", platformdirs.user_cache_path("lbbd")]
    name = f"kernels-{sources.name}-{fingerprint(sources)}"
    for roots in (own, usual):
        folders = [root / name for root in roots]
        for is_fit in (is_complete, is_writable):
            if folder := next(filter(is_fit, folders), None):
                return folder
    try:
        scratch = Path(tempfile.mkdtemp(prefix=_SCRATCH))
    except OSError:
        return None
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return scratch / name if is_writable(scratch / name) else None


def is_lasting(folder: Path) -> bool:
    """Tell whether the folder will outlive this process."""
    return not folder.parent.name.startswith(_SCRATCH)


def is_complete(folder: Path) -> bool:
    """Tell whether compiling has ended, and no file has been lost or damaged since."""
    try:
        names = json.loads((folder / _MANIFEST).read_bytes())["files"]
        return all(is_intact(folder / name) for name in names)
    except (OSError, ValueError, KeyError):
        return False


def checksum(content: bytes | memoryview) -> bytes:
    """Return what a file must end in, after this content."""
    return b"%0*x" % (_CHECKSUM_LENGTH, zlib.crc32(content))


def is_intact(file: Path) -> bool:
    """Tell whether a file can be read, and ends in its checksum."""
    try:
        status = file.stat()
        return _ends_in_checksum(file, (status.st_ino, status.st_size, status.st_mtime_ns))
    except OSError:
        return False


@functools.cache
def _ends_in_checksum(file: Path, _version: tuple[int, ...]) -> bool:
    """A solve asks four times, so each version of a file is read only once."""
    data = memoryview(file.read_bytes())
    return checksum(data[:-_CHECKSUM_LENGTH]) == data[-_CHECKSUM_LENGTH:]


def mark_incomplete(folder: Path) -> None:
    """Drop the list, or a mended folder would count as complete while its compiler still writes."""
    (folder / _MANIFEST).unlink(missing_ok=True)


def mark_complete(folder: Path) -> None:
    """List the folder's files for `is_complete`. The caller holds the folder's lock."""
    # A file that is still damaged is one that the warm-up does not need, so no compiler would ever mend it.
    names = [file.name for file in folder.glob("*.nb[ci]") if is_intact(file)]
    if not names:
        raise RuntimeError(f"numba has stored nothing in {folder}")
    (folder / _MANIFEST).write_text(json.dumps({"version": _MANIFEST_VERSION, "files": names}))


def fingerprint(sources: Path) -> str:
    """Return a digest of a package's sources, the shared ones, the compiler and the processor."""
    digest = hashlib.sha256()
    for root in (sources, _SHARED_SOURCES):
        for source in sorted(root.rglob("*.py")):
            if source.stem.isidentifier():  # An editor's lock file, such as `.#rows.py`, is no module.
                digest.update(source.relative_to(root).as_posix().encode() + b"\0" + source.read_bytes())
    versions = [metadata.version(package) for package in ("numba", "llvmlite", "numpy")]
    settings = [os.environ.get(name) for name in _CODE_SETTINGS]
    digest.update(repr([sys.version, versions, settings, _processor()]).encode())
    return digest.hexdigest()[:16]


def is_writable(folder: Path) -> bool:
    """Create the folder if it is missing, and tell whether numba's files can be made in it."""
    # Not `tempfile`: on Windows it takes a denial for a clash of names, and tries two billion others.
    trial = folder / f"trial-{os.urandom(8).hex()}".ljust(_LONGEST_NAME, "-")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError:
        return False
    return True


def _processor() -> list[str]:
    """Describe the processor, as the nodes of a cluster may differ and still share a home folder."""
    try:
        with Path("/proc/cpuinfo").open() as file:
            lines = file.read(8192).partition("\n\n")[0].splitlines()
    except OSError:
        return [platform.machine(), platform.processor()]
    return [line for line in lines if line.startswith(("model", "flags", "Features", "CPU part"))]
