"""MILP solvers behind one protocol. No other package imports gurobipy or pyscipopt."""

from lbbd.backends.protocol import Backend
from lbbd.model import InputError

BACKENDS = ("auto", "gurobi", "scip")


def open_backend(name: str) -> Backend:
    """Return the named backend. Only the solver that is used gets imported."""
    if name == "auto":
        from lbbd.backends.auto import Auto

        return Auto()
    if name == "gurobi":
        from lbbd.backends.gurobi import Gurobi

        return Gurobi()
    if name == "scip":
        from lbbd.backends.scip import Scip

        return Scip()
    raise InputError(f"backend: must be one of {', '.join(BACKENDS)}, not {name!r}")
