"""Load what a solve would load on first use, so that a run is timed as a solve in a warm process is."""

from contextlib import suppress
from typing import Any

from lbbd.bench.planning.setting import Setting
from lbbd.kernels.compilation import Kernels, all_kernels
from lbbd.model.generate import generate_line
from lbbd.run.options import Options
from lbbd.run.solvers import READERS, SEARCH, SOLVERS
from lbbd.solve import solve

_SECONDS_PER_REHEARSAL = 5


def is_compiled(setting: Setting) -> bool:
    """Tell whether the cache holds the kernels that a setting needs, as far as they can be had."""
    return all(kernels.is_compiled or kernels.failure for kernels in _kernels(setting).values())


def compile_kernels() -> None:
    """Compile in this process, so that the work ends with the sweep."""
    if failures := [kernels.failure for kernels in all_kernels() if not kernels.load()]:
        raise RuntimeError(failures[0])


def load_libraries(setting: Setting) -> None:
    """Load the kernels, and rehearse each method, which imports its modules, its backend and networkx.

    A solver's file has loaded its own imports by now. A solver function is taken to call `lbbd.solve`.
    """
    for method, kernels in _kernels(setting).items():
        if kernels.is_compiled and kernels.load():
            _rehearse(method=method, iterations=10 if method == SEARCH else None)
    backend = "auto" if setting.choice is None else setting.record["backend"]
    for method in READERS["backend"].intersection(_solvers(setting)):
        # The backend "auto" turns to SCIP in mid-run if a model outgrows Gurobi's licence.
        for name in ("auto", "scip") if backend == "auto" else (backend,):
            _rehearse(method=method, backend=name)


def _rehearse(**options: Any) -> None:
    with suppress(Exception):  # the run itself will meet the same fault, and report it
        solve(generate_line(3, 2), threads=1, time_limit=_SECONDS_PER_REHEARSAL, **options)


def _kernels(setting: Setting) -> dict[str, Kernels]:
    """Return the kernels of each solver that a setting may run."""
    packages = {name: SOLVERS[name].kernels for name in _solvers(setting)}
    return {name: Kernels(package, quiet=True) for name, package in packages.items() if package}


def _solvers(setting: Setting) -> tuple[str, ...]:
    if setting.solver_file is not None:
        return ()
    return (setting.choice or Options().choice).may_run
