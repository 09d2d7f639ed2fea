"""How a package offers what lies elsewhere: names that load on use, and modules under their old paths."""

import sys
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from importlib.util import find_spec, spec_from_loader
from types import ModuleType
from typing import Any


def loaded_on_use(package: str, modules: Mapping[str, str]) -> Callable[[str], Any]:
    """Return a ``__getattr__`` for the package. ``modules`` gives each name's module, relative to it.

    The package's own modules load on use too.
    """

    def attribute(name: str) -> Any:
        if name in modules:
            return getattr(import_module(f"{package}.{modules[name]}"), name)
        if name.isidentifier() and not name.startswith("_") and find_spec(f"{package}.{name}"):
            return import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return attribute


def keep_function(package: str, name: str) -> None:
    """Keep ``package.name`` the function of that name. Importing its module, also so named, would hide it."""

    class Package(ModuleType):
        def __setattr__(self, attribute: str, value: Any) -> None:
            if not (attribute == name and isinstance(value, ModuleType)):
                super().__setattr__(attribute, value)

    sys.modules[package].__class__ = Package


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
