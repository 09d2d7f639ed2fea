"""SCIP, with a constraint handler that adds rows and columns in mid-solve."""

import math
import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_RESULT
from pyscipopt.scip import Expr, ExprCons, Term

from lbbd.backends.protocol import BackendError, Callbacks, Outcome, Program

X = dict(kv.split("=") for kv in os.environ.get("X", "").split())
_AFTER_LINEAR_ROWS = -5_000_000  # a handler's priority: candidates then satisfy every row so far

_LAZY_PARAMETERS = {
    # These reason from the rows that SCIP can see, and most rows are still to come.
    "misc/usesymmetry": 0,
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": True,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    "constraints/linear/sepafreq": 1,
}


class Scip:
    """The SCIP backend. It always runs on one thread."""

    name = "scip"

    def solve(
        self, program: Program, callbacks: Callbacks, *, time_limit: float, seed: int = 0, threads: int = 1
    ) -> Outcome:
        deadline = time.perf_counter() + time_limit
        model = pyscipopt.Model()
        try:
            return _Tree(model, program, callbacks).solve(deadline, seed)
        finally:
            model.free()

    def close(self) -> None:
        pass


def write_lp(program: Program, names: Sequence[str], path: Path) -> None:
    """Write a program in the LP format, to a file whose name ends in ``.lp``."""
    model = pyscipopt.Model("master")
    model.hideOutput()
    _Mirror(model, program, names).update()
    model.writeProblem(str(path), verbose=False)
    model.free()


class _Mirror:
    """Keeps a SCIP model up to date with a program that grows."""

    def __init__(self, model: pyscipopt.Model, program: Program, names: Sequence[str] = ()) -> None:
        self.columns: list[pyscipopt.Variable] = []
        self._model, self._program, self._names = model, program, names
        self._terms: list[Term] = []
        self._row_count = 0

    def update(self, *, in_mid_solve: bool = False) -> None:
        model = self._model
        for lower, upper, cost, integer in self._program.variables[len(self.columns) :]:
            kind = "C" if not integer else "B" if (lower, upper) == (0, 1) else "I"
            name = self._names[len(self.columns)] if self._names else ""
            column = model.addVar(name, kind, _finite(lower), _finite(upper), cost)
            if in_mid_solve:
                model.addVarLocks(column, 1, 1)
            if 'zp' in X and self._program.__dict__.get('z',{}).get(len(self.columns)): model.chgVarBranchPriority(column, 1)
            self.columns.append(column)
            self._terms.append(Term(column))
        for terms, lower, upper in self._program.rows[self._row_count :]:
            expression = Expr({self._terms[column]: value for column, value in terms.items()})
            row = ExprCons(expression, _finite(lower), _finite(upper))
            model.addCons(row, check=not in_mid_solve, removable=in_mid_solve)
        self._row_count = len(self._program.rows)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


class _Tree:
    """One branch-and-cut tree."""

    def __init__(self, model: pyscipopt.Model, program: Program, callbacks: Callbacks) -> None:
        self._model, self._callbacks = model, callbacks
        self._error: BaseException | None = None
        self._cutoff = math.inf
        self._mirror = _Mirror(model, program)
        self._mirror.update()

    def solve(self, deadline: float, seed: int) -> Outcome:
        model = self._model
        model.hideOutput()
        model.setParam("misc/catchctrlc", False)
        model.setParam("randomization/randomseedshift", seed % 2**30)
        model.setParam("limits/time", min(1e20, max(0.0, deadline - time.perf_counter())))
        events = SCIP_EVENTTYPE.NODESOLVED | SCIP_EVENTTYPE.LPEVENT | SCIP_EVENTTYPE.PRESOLVEROUND
        model.attachEventHandlerCallback(lambda *_: self._guarded(self._poll), [events])
        if self._callbacks.lazy:
            self._prepare_lazy_solve()
        else:
            found = [SCIP_EVENTTYPE.BESTSOLFOUND]
            model.attachEventHandlerCallback(lambda *_: self._guarded(self._report_solution), found)
        self._lower_cutoff()
        try:
            model.optimizeNogil()
        except Exception as error:  # PySCIPOpt raises plain exceptions
            raise self._error or BackendError(f"SCIP failed: {error}") from error
        if self._error is not None:
            raise self._error
        return self._outcome()

    def _prepare_lazy_solve(self) -> None:
        model = self._model
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setParams(_LAZY_PARAMETERS)
        exec(os.environ.get("SC", ""))
        handler = _RejectEverything(list(self._mirror.columns), lambda: self._guarded(self._separate))
        handler.conssepalp = lambda *_: {'result': self._tighten()}
        model.includeConshdlr(
            handler, "lbbd", "", enfopriority=_AFTER_LINEAR_ROWS, chckpriority=_AFTER_LINEAR_ROWS, sepafreq=int(X.get('sepa',1))
        )
        model.addPyCons(model.createCons(handler, "subproblem"))

    def _outcome(self) -> Outcome:
        model, status = self._model, self._model.getStatus()
        nodes = model.getNTotalNodes()
        if status == "infeasible":
            return Outcome(True, math.inf, None, nodes)
        if status not in ("optimal", "timelimit", "userinterrupt"):
            raise BackendError(f"SCIP ended with status {status!r}")
        values = self._best_values() if model.getNSols() else None
        return Outcome(status == "optimal", self._bound(), values, nodes)

    def _guarded(self, action: Callable[[], None]) -> bool:
        """Run a callback and tell whether it worked. PySCIPOpt would swallow its exception."""
        if self._error is None:
            try:
                action()
            except BaseException as error:
                self._error = error
        if self._error is not None:
            self._model.interruptSolve()
        return self._error is None

    def _separate(self) -> None:
        columns = self._mirror.columns
        self._callbacks.separate([self._model.getSolVal(None, column) for column in columns])
        self._mirror.update(in_mid_solve=True)
        self._poll()

    def _tighten(self):
        model = self._model
        if not hasattr(self, "_t"): self._t = []
        self._t += [model.getTransformedVar(c) for c in self._mirror.columns[len(self._t):]]
        rows = self._callbacks.tighten([c.getLPSol() for c in self._t])
        infeasible = False
        for terms, lower, upper in rows:
            row = model.createEmptyRowUnspec(lhs=lower, local=False)
            model.cacheRowExtensions(row)
            for column, value in terms.items():
                model.addVarToRow(row, self._t[column], value)
            model.flushRowExtensions(row)
            infeasible |= model.addCut(row, "force" in X)
            if "pool" in X: model.addPoolCut(row)
            model.releaseRow(row)
        return SCIP_RESULT.CUTOFF if infeasible else SCIP_RESULT.SEPARATED if rows else SCIP_RESULT.DIDNOTFIND

    def _poll(self) -> None:
        if self._callbacks.poll(self._bound(), self._model.getNTotalNodes()):
            self._model.interruptSolve()
        self._lower_cutoff()

    def _lower_cutoff(self) -> None:
        cutoff = self._callbacks.cutoff()
        if cutoff < self._cutoff:
            self._cutoff = cutoff
            self._model.setObjlimit(cutoff)

    def _bound(self) -> float:
        solving = self._model.getStage() >= pyscipopt.SCIP_STAGE.SOLVING
        return self._model.getDualbound() if solving else -math.inf

    def _report_solution(self) -> None:
        self._callbacks.found(self._best_values())

    def _best_values(self) -> list[float]:
        best = self._model.getBestSol()
        return [self._model.getSolVal(best, column) for column in self._mirror.columns]


class _RejectEverything(pyscipopt.Conshdlr):
    """The subproblem as a constraint. SCIP allows new rows when it enforces, but not when it checks."""

    def __init__(self, columns: list[pyscipopt.Variable], separate: Callable[[], bool]) -> None:
        self._columns, self._separate = columns, separate

    def conscheck(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.CONSADDED if self._separate() else SCIP_RESULT.CUTOFF}

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return self.consenfolp()

    def conslock(self, constraint: Any, kind: Any, positive: int, negative: int) -> None:
        # A cut to come may push any column either way.
        locks = positive + negative
        for column in self._columns:
            locked = column if constraint.isOriginal() else self.model.getTransformedVar(column)
            self.model.addVarLocksType(locked, kind, locks, locks)
