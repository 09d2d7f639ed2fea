"""How kernels are compiled, and where the result is kept."""

import errno
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import extending
from numba.core import caching
from numba.core.runtime import rtsys

from lbbd.kernels.cache import cache_folder, checksum, is_intact, is_writable

if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
    raise ImportError("numba is turned off, by NUMBA_DISABLE_JIT or by a .numba_config.yaml")

Function = TypeVar("Function", bound=Callable[..., Any])

Array = Any
"""A numpy array. Kernels read the fields of its records as attributes, which mypy cannot follow."""

# Kernels never allocate, so reference counting (`_nrt`), which costs more than their work, can go.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_njit: Any = numba.njit

# numba compiles a kernel anew for each literal or type of an argument, and makes a float of a variable
# that is signed on one path and unsigned on another. These casts prevent both.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)
flag = cast(Callable[[bool], bool], np.bool_)
position = cast(Callable[[Any], int], np.uint64)
"""Marks an index as not negative, which spares the look-up a test."""


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, _njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a function into each kernel that calls it."""
    return cast(Function, _njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def pasted(function: Function) -> Function:
    """Paste a function into its one caller. numba would otherwise compile all that it calls once more."""
    return cast(Function, _njit(no_cpython_wrapper=True, inline="always", **_OPTIONS)(function))


def shared(function: Function) -> Function:
    """Leave a function as it is for Python, and compile it into each kernel that calls it."""
    return cast(Function, extending.register_jitable(forceinline=True, **_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and that lets other threads run meanwhile."""
    return _cached(function, nogil=True)


def brief_entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and that is over sooner than it could win the GIL back."""
    return _cached(function, nogil=False)


def _cached(function: Function, nogil: bool) -> Function:
    dispatcher = _njit(nogil=nogil, **_OPTIONS)(function)
    if _folder(function) is not None:
        dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def _folder(function: Callable[..., Any]) -> Path | None:
    """Return the cache of the function's package, which is the nearest folder with a ``warm_up.py``."""
    parents = Path(function.__code__.co_filename).absolute().parents
    sources = next((folder for folder in parents if (folder / "warm_up.py").is_file()), None)
    return sources and cache_folder(sources)


class _Locator(caching.InTreeCacheLocator):
    """Points numba at our folder, whose name changes with any kernel file and not only the function's."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, function.__code__.co_filename)
        self._function = function

    def get_cache_path(self) -> str:
        return str(_folder(self._function))

    def ensure_cache_path(self) -> None:
        # numba's own test uses `tempfile`, which hangs in a read-only folder on Windows.
        if not is_writable(Path(self.get_cache_path())):
            raise PermissionError(errno.EACCES, "not writable", self.get_cache_path())

    def get_source_stamp(self) -> int:
        return 0


class _Storage(caching.CompileResultCacheImpl):
    def __init__(self, function: Callable[..., Any]) -> None:
        # numba's own constructor would let NUMBA_CACHE_LOCATOR_CLASSES choose another folder.
        self._lineno = function.__code__.co_firstlineno
        self._locator = _Locator(function)
        self._filename_base = self.get_filename_base(f"{function.__module__}.{function.__qualname__}", "")


class _CheckedFiles(caching.IndexDataCacheFile):
    """Ends each file in a checksum, which pickle ignores. A damaged one counts as missing."""

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue() + checksum(content.getvalue()))

    def _load_index(self) -> Any:
        return super()._load_index() if is_intact(Path(self._index_path)) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if is_intact(Path(self._data_path(name))) else None


class _Cache(caching.FunctionCache):
    _impl_class = _Storage

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Load without first importing all of numba's compiler, which takes twice as long as the rest."""
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)
        return None
