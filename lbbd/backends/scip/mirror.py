"""A program as a SCIP model, to be solved or written as a file."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term

from lbbd.backends.protocol import Program, Row
from lbbd.backends.scip.paths import temporary_path

_COMMENT_MARKS = {"lp": "\\", "mps": "*"}


class Names(NamedTuple):
    """Those of a program's columns and rows. SCIP numbers whatever has none."""

    columns: Sequence[str] = ()
    rows: Sequence[str] = ()


_NO_NAMES = Names()


class Mirror:
    """Keeps a SCIP model up to date with a program that grows."""

    def __init__(
        self, model: pyscipopt.Model, program: Program, names: Names = _NO_NAMES, *, lazy: bool = False
    ) -> None:
        self.columns: list[pyscipopt.Variable] = []
        self._model, self._program, self._names, self._lazy = model, program, names, lazy
        self._terms: list[Term] = []
        self._row_count = 0

    @property
    def is_behind(self) -> bool:
        return len(self.columns) < len(self._program.variables) or self._row_count < len(self._program.rows)

    def update(self, *, in_mid_solve: bool = False) -> None:
        """Add the program's new columns and rows."""
        model, program = self._model, self._program
        variables, rows = program.variables[len(self.columns) :], program.rows[self._row_count :]
        for lower, upper, cost, integer, priority in variables:
            kind = "C" if not integer else "B" if (lower, upper) == (0, 1) else "I"
            name = self._names.columns[len(self.columns)] if self._names.columns else ""
            column = model.addVar(name, kind, finite(lower), finite(upper), cost)
            if in_mid_solve:
                model.addVarLocks(column, 1, 1)
            if priority:
                model.chgVarBranchPriority(column, priority)
            self.columns.append(column)
            self._terms.append(Term(column))
        for index, row in enumerate(rows, self._row_count):
            if math.isfinite(row.lower) or math.isfinite(row.upper):
                self._add_row(row, self._names.rows[index] if self._names.rows else "", in_mid_solve)
        self._row_count += len(rows)

    def _add_row(self, row: Row, name: str, in_mid_solve: bool) -> None:
        expression = Expr({self._terms[column]: value for column, value in row.terms.items()})
        is_cut = self._lazy and row.lower != row.upper
        # Most cuts on the cost are dense and soon slack, so they enter the LP only once it breaks them.
        waits = is_cut and any(self._program.variables[column].cost for column in row.terms)
        # A cut may leave the LP, but is not "dynamic": SCIP would then forget it for good.
        self._model.addCons(
            ExprCons(expression, finite(row.lower), finite(row.upper)),
            name,
            initial=not waits,
            check=not in_mid_solve,
            removable=waits or (is_cut and in_mid_solve),
        )


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def format_of(path: str | os.PathLike[str]) -> str | None:
    """Return "lp" or "mps" if a file's name ends so, whether or not it is gzipped."""
    suffix = Path(os.fspath(path).lower().removesuffix(".gz")).suffix[1:]
    return suffix if suffix in _COMMENT_MARKS else None


def model_file(program: Program, file_format: str, names: Names, comments: Sequence[str] = ()) -> bytes:
    """Return a program as an "lp" or an "mps" file, headed by some comments."""
    model = pyscipopt.Model("lbbd")
    try:
        model.hideOutput()
        mirror = Mirror(model, program, names)
        mirror.update()
        with temporary_path(f"model.{file_format}") as path:
            model.writeProblem(str(path), verbose=False)
            text = path.read_text(encoding="utf-8")
        if file_format == "lp":
            text = _with_zero_costs(text, program, mirror.columns)
        header = "".join(f"{_COMMENT_MARKS[file_format]} {line}\n" for line in comments)
        return (header + text).encode()
    finally:
        model.free()


def _with_zero_costs(text: str, program: Program, columns: Sequence[pyscipopt.Variable]) -> str:
    """Add terms with the cost 0 to the objective of an LP file, where readers would stumble without them.

    CPLEX warns of a column that is in no row and not in the objective. SCIP writes an objective without
    terms as ``+0``, which Gurobi takes for a column.
    """
    priced = {index for index, variable in enumerate(program.variables) if variable.cost}
    in_rows = {index for row in program.rows for index in row.terms}
    added = sorted(set(range(len(columns))) - priced - in_rows)
    if columns and not priced and not added:
        added = [0]
    terms = "".join(f"      +0 {columns[index].name}\n" for index in added)
    head, heading, rows = text.partition("Subject to\n")
    return head.replace(" Obj: +0\n", " Obj:\n") + terms + heading + rows
