"""Gets a package's kernels ready without holding up a solve. It does not import numba."""

import importlib
import importlib.util
import logging
import os
import threading
import time
from pathlib import Path
from typing import TYPE_CHECKING

from lbbd.kernels import cache, failures

if TYPE_CHECKING:
    from lbbd.kernels.compiler import Compiler

logger = logging.getLogger("lbbd")

PACKAGES = ("lbbd.search", "lbbd.clauses", "lbbd.prices")

LOADING = threading.RLock()
"""Held while kernels are loaded, as two threads that import numba at once can see it half made."""

_SECONDS_BETWEEN_LOOKS = 0.1  # The cache may lie on a network's disk.

_loaded: set[str] = set()
_compilers: dict[Path, "Compiler"] = {}  # by folder; they outlive the `Kernels` that started them


class Kernels:
    """The kernels of one package. Threads may share it. A new one tries again where the last one failed.

    Attributes
    ----------
    failure
        Why the kernels cannot be had, in one line, or None. Once it is set, they never become ready.
    folder
        Where the machine code is kept, or None if no folder is writable.
    """

    def __init__(self, package: str, *, quiet: bool = False) -> None:
        self.package = package
        self.folder: Path | None = None
        self.failure: str | None = None if self.is_loaded else failures.switched_off()
        self._compiler: Compiler | None = None
        self._is_announced = quiet
        self._next_look = 0.0
        self._looking = threading.Lock()
        if self.failure is None:
            try:
                self._sources = _sources(package)
                self.folder = cache.cache_folder(self._sources)
            except (ImportError, OSError) as error:
                self.failure = failures.describe(error)

    @property
    def is_loaded(self) -> bool:
        """Whether this process has loaded them."""
        return self.package in _loaded

    @property
    def is_compiled(self) -> bool:
        """Whether the cache holds them."""
        return self.folder is not None and cache.is_complete(self.folder)

    def is_ready(self) -> bool:
        """Tell whether `load` will be quick. If not, see that they are being compiled, and say so once."""
        if self.is_loaded:
            return True
        with self._looking:
            if self.failure is not None or time.monotonic() < self._next_look:
                return False
            is_running = self._compiler is not None and self._compiler.is_running()
            if self.is_compiled:
                return True
            self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
            if self._compiler is not None:
                self.failure = self._compiler.failure
            if not is_running and self.failure is None:
                self._have_compiled()
            return False

    def load(self) -> bool:
        """Load them into this process, or set `failure` and return False. Unless they are ready, it waits."""
        if self.failure is None and not self.is_loaded:
            try:
                if self.folder is not None and not self.is_compiled:
                    from lbbd.kernels.compiler import fill

                    fill(self.package, self.folder)  # This is too long to keep another solve waiting.
                with LOADING:
                    importlib.import_module(f"{self.package}.warm_up").load_kernels()
                _loaded.add(self.package)
            except Exception as error:
                logger.debug("loading %s failed", self.package, exc_info=True)
                self.failure = failures.describe(error)
        return self.is_loaded

    def cancel(self) -> None:
        """End the compiler, if this process started it. A solve does not: its successor would start over."""
        if self._compiler is not None:
            self._compiler.cancel()

    def _have_compiled(self) -> None:
        """Start a compiler, unless this process or another has one at work."""
        if self.folder is None:
            self.failure = "no cache folder is writable: set LBBD_CACHE_DIR to a folder that is"
            return
        try:
            from lbbd.kernels import compiler

            self._announce(compiler.last_failure(self.folder))
            earlier = _compilers.get(self.folder)
            if earlier is not None and earlier.is_running():
                self._compiler = earlier
                return
            if not cache.is_writable(self.folder):  # This also restores a folder that was deleted.
                self.failure = f"{self.folder} is not writable: set LBBD_CACHE_DIR to a folder that is"
            elif not compiler.is_busy(self.folder):
                self._compiler = compiler.Compiler(self.package, self._sources, self.folder)
                _compilers[self.folder] = self._compiler
        except (ImportError, OSError) as error:
            self.failure = f"the compiler cannot be started: {failures.describe(error)}"

    def _announce(self, last_failure: str | None) -> None:
        if not self._is_announced:
            self._is_announced = True
            logger.warning(
                "compiling %s in the background, once, in about a minute (`lbbd compile` waits for it)%s",
                self.package,
                f"; the last attempt failed: {last_failure}" if last_failure else "",
            )


def all_kernels() -> list[Kernels]:
    """Return the kernels of every package. They give no notice, so the caller says what it waits for."""
    return [Kernels(package, quiet=True) for package in PACKAGES if importlib.util.find_spec(package)]


def is_compiled() -> bool:
    """Tell whether no solve will have to wait for the compiler."""
    return all(kernels.is_compiled for kernels in all_kernels())


def compile_kernels() -> None:
    """Compile every package, one on each core, and wait. Raise `RuntimeError` if one of them fails."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    waiting = packages = all_kernels()
    try:
        while waiting:
            waiting = [k for k in waiting[:cores] if not k.is_ready() and not k.failure] + waiting[cores:]
            time.sleep(_SECONDS_BETWEEN_LOOKS if waiting else 0)
    finally:
        for kernels in waiting:
            kernels.cancel()
    if reasons := [f"{k.package} cannot be compiled: {k.failure}" for k in packages if k.failure]:
        raise RuntimeError("\n".join(reasons))


def _sources(package: str) -> Path:
    spec = importlib.util.find_spec(package)
    if spec is None or not spec.submodule_search_locations:
        raise ModuleNotFoundError(f"there is no package {package}")
    return Path(next(iter(spec.submodule_search_locations)))
