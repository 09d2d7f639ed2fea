"""How a package offers what lies elsewhere: names that load on use, and modules under their old paths."""

import copyreg
import sys
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from importlib.util import find_spec, spec_from_loader
from types import ModuleType
from typing import Any

import lazy_loader


def loaded_on_use(package: str, file: str) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """Return ``__getattr__``, ``__dir__`` and ``__all__`` for the names in a package's stub.

    The package's own modules load on use too, but are not listed.
    """
    public, listing, names = lazy_loader.attach_stub(package, file)
    # It may give the package a class of its own, with which no function that uses it could go to a process.
    if (kind := type(sys.modules[package])) is not ModuleType:
        copyreg.pickle(kind, lambda module: (import_module, (module.__name__,)))

    def attribute(name: str) -> Any:
        is_private = name.startswith("_") or not name.isidentifier()
        if not (name in names or is_private) and find_spec(f"{package}.{name}"):
            return import_module(f"{package}.{name}")
        return public(name)

    return attribute, listing, names


def keep_old_paths(package: str, modules: Iterable[str]) -> None:
    """Let each ``package.room.name`` also be imported as ``package.name``."""
    paths = {f"{package}.{path.rpartition('.')[2]}": f"{package}.{path}" for path in modules}
    sys.meta_path.append(_OldPaths(paths))


class _OldPaths:
    """A finder and loader for Python's import system, which answers an old path with today's module."""

    def __init__(self, paths: Mapping[str, str]) -> None:
        self._paths = paths

    def find_spec(self, name: str, path: object = None, target: object = None) -> Any:
        return spec_from_loader(name, self) if name in self._paths else None  # type: ignore[arg-type]

    def create_module(self, spec: object) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._paths[module.__name__])
