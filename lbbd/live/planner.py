"""`Planner`: a solve that goes on, as the problem changes."""

import copy
import logging
import time
from collections.abc import Iterable
from dataclasses import replace
from types import EllipsisType
from typing import Any

from lbbd.engine import Engine
from lbbd.live.strictness import loosening
from lbbd.model import InputError, Problem, Solution, validate
from lbbd.model.constraints import Constraint, listed_constraints
from lbbd.model.fields import without_iterators
from lbbd.run.options import Options, checked_time_limit
from lbbd.run.result import Result

_FOR_ONE_SOLVE = ("certificate", "checkpoint", "scheduler")


class Planner:
    """Solves a problem again and again, and keeps what its solvers have learned.

    Use it from one thread at a time.

    Parameters
    ----------
    problem
        From `read_problem` or a `Builder`.
    options
        Those of `solve`, but for ``certificate``, ``checkpoint`` and ``scheduler``.

    Examples
    --------
    >>> problem = lbbd.generate_line(4, 4)
    >>> planner = lbbd.Planner(problem, threads=1)
    >>> plan = planner.solve()
    >>> planner.update(lbbd.delay_train(problem, 0, 600))
    >>> planner.solve(near=plan).objective > plan.objective
    True
    """

    def __init__(self, problem: Problem, **options: Any) -> None:
        for name in _FOR_ONE_SOLVE:
            if options.get(name) is not None:
                raise InputError(f"{name}: it speaks of one problem, so it is for `solve`, and not a planner")
        options["groups"] = without_iterators(options.get("groups"))  # Each problem reads them.
        self._options = Options(**options)
        self._problem = validate(problem)
        self._engine = Engine(self._problem, self._options, is_lasting=True)
        self._options.give_notices()

    @property
    def problem(self) -> Problem:
        """The problem as it is now."""
        return self._problem

    def solve(
        self, *, time_limit: float | EllipsisType | None = ..., near: Solution | Result | None = None
    ) -> Result:
        """Go on from where the last call stopped.

        Parameters
        ----------
        time_limit, near
            As for `lbbd.solve`, but for this call alone. If you leave one out, the planner's own holds.

        Returns
        -------
        Result
            Its ``runtime``, ``history`` and ``statistics`` are those of this call, and so is a limit on
            ``iterations``.
        """
        started, options = time.perf_counter(), self._options
        seconds = checked_time_limit(options.time_limit if time_limit is ... else time_limit)
        if not self._engine.can_go_on:
            self._engine = self._next_engine(self._problem)
        return self._engine.solve(seconds, started, options.near if near is None else near)

    def update(self, problem: Problem) -> None:
        """Take a changed problem. The constraints stay, and the next `solve` repairs the schedule.

        Bounds and clauses stay if it is stricter. Otherwise the planner starts afresh, with a notice.

        Raises
        ------
        InputError
            If an option or a constraint does not fit the new problem. The planner is then as it was.
        """
        problem = validate(problem)
        self._engine, self._problem = self._next_engine(problem), problem

    def add(self, constraints: Iterable[Constraint]) -> None:
        """Take more `Lag`s and `NoGood`s. All that is learned stays."""
        added = listed_constraints([constraints] if isinstance(constraints, Constraint) else constraints)
        options = replace(self._options, constraints=(*self._options.constraints, *added))
        self._engine.incumbent.constrain(self._engine.incumbent.constraints.extended(added, "constraints"))
        self._options = options

    def copy(self) -> "Planner":
        """Return a planner that knows what this one does. Neither is changed by what the other does next.

        Your own objects, such as observers and the subproblem, are not copied.
        """
        twin = copy.copy(self)
        twin._engine = self._next_engine(self._problem, is_a_copy=True)
        return twin

    def _next_engine(self, problem: Problem, is_a_copy: bool = False) -> Engine:
        old, options = self._engine, replace(self._options, initial=None)
        new = Engine(problem, options, is_lasting=True)
        if cause := _why_afresh(old, new):
            logging.getLogger("lbbd").warning("the planner starts afresh, as %s", cause)
            new.hint = old.latest_schedule
        else:
            new.inherit(old, is_alive=is_a_copy)
        return new


def _why_afresh(old: Engine, new: Engine) -> str | None:
    was, now = old.incumbent, new.incumbent
    if cause := loosening(was.problem, now.problem):
        return cause
    if was.restriction and now.restriction and was.restriction.orders != now.restriction.orders:
        return "other orders are fixed"
    if not was.constraints.mean_the_same_in(now.problem):
        return "a constraint names another train than it did"
    return None
