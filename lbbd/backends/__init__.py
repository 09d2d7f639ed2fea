"""MILP solvers behind one protocol, so that no method needs to know which one it runs on.

A caller states a `Program`, and steers its solve through `Callbacks`: see `protocol.py`, and
docs/how-to/backends.md. This package imports only `lbbd.model`, and no other one imports gurobipy or
pyscipopt.

To add a solver:

1. Write a folder like `scip/`: a class that meets `Backend`, and the rules for a user's parameters.
2. Name it in `BACKENDS`, `open_backend` and `checked_parameters`, which import it only when it is used.
3. Add it to the fixture `backend` in tests/conftest.py, which holds it against exhaustive search.
"""

from collections.abc import Mapping
from typing import Any

from lbbd.backends.parameters import Parameters, ParameterValue, refusal, split_by_solver
from lbbd.backends.protocol import Backend, Callbacks, Outcome, Program
from lbbd.model import InputError

BACKENDS = ("auto", "gurobi", "scip")


def open_backend(name: str, parameters: Parameters | None = None, log: bool = False) -> Backend:
    """Return the named backend. With ``log``, it shows the solver's own log on standard error."""
    gurobi, scip = split_by_solver(checked_parameters(name, parameters))
    if name == "gurobi":
        from lbbd.backends.gurobi import Gurobi

        return Gurobi(gurobi, log)
    if name == "scip":
        from lbbd.backends.scip import Scip

        return Scip(scip, log)
    from lbbd.backends.auto import Auto

    return Auto(gurobi, scip, log)


class LazyBackend:
    """A backend that is opened by its first solve, as loading a solver takes time."""

    def __init__(self, name: str, parameters: Parameters | None, log: bool) -> None:
        self._name, self._parameters, self._log = name, parameters, log
        self._opened: Backend | None = None

    @property
    def name(self) -> str:
        """The solver in use, or the one that would be tried first."""
        if self._opened is not None:
            return self._opened.name
        return "gurobi" if self._name == "auto" else self._name

    def solve(self, program: Program, callbacks: Callbacks, **limits: Any) -> Outcome:
        self._opened = self._opened or open_backend(self._name, self._parameters, self._log)
        return self._opened.solve(program, callbacks, **limits)

    def close(self) -> None:
        if self._opened is not None:
            self._opened.close()


def checked_parameters(backend: str, parameters: Parameters | None) -> dict[str, ParameterValue]:
    """Return a user's parameters in the solvers' own spelling and types, or raise `InputError`.

    A value may be text, as on a command line. No licence is taken.
    """
    if backend not in BACKENDS:
        raise InputError(f"backend: must be one of {', '.join(BACKENDS)}, not {backend!r}")
    if parameters is None:
        return {}
    if not isinstance(parameters, Mapping) or not all(isinstance(name, str) for name in parameters):
        raise InputError(f"backend_parameters: must map names to values, not be {parameters!r}")
    gurobi, scip = split_by_solver(parameters)
    for name in {"gurobi": scip, "scip": gurobi}.get(backend, ()):
        raise refusal(
            name, f"is not a parameter of {backend!r}. SCIP's names have a slash, and Gurobi's none"
        )
    checked: dict[str, ParameterValue] = {}
    if gurobi:
        from lbbd.backends.gurobi.parameters import checked_for_gurobi

        checked |= checked_for_gurobi(gurobi)
    if scip:
        from lbbd.backends.scip.parameters import checked_for_scip

        checked |= checked_for_scip(scip)
    return checked
