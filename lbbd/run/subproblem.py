"""A user's subproblem: a function that sees a schedule, and returns the constraints that it lacks."""

import time
from collections.abc import Callable, Iterable

from lbbd.model import Solution
from lbbd.model.constraints import Constraint, listed_constraints
from lbbd.run.result import Statistics
from lbbd.structure.constraints import Constraints

Check = Callable[[Solution], Constraint | Iterable[Constraint] | None]

_ARGUMENT = "subproblem(solution)"


class UserSubproblem:
    """Its calls are counted and timed. The incumbent's lock keeps them apart.

    Attributes
    ----------
    has_failed
        Whether it has raised in this solve. It is then not asked again, and so accepts nothing.
    """

    def __init__(self, check: Check, statistics: Statistics) -> None:
        self._check, self._statistics, self.has_failed = check, statistics, False

    def ask(self, solution: Solution, known: Constraints) -> Constraints:
        """Return the known constraints, with those of its answer that are new."""
        started, self.has_failed = time.perf_counter(), True
        try:
            answer = self._check(solution)
            answer = () if answer is None else [answer] if isinstance(answer, Constraint) else answer
            extended = known.extended(listed_constraints(answer, _ARGUMENT), _ARGUMENT, only_new=True)
        finally:
            self._statistics.subproblem_calls += 1
            self._statistics.subproblem_call_seconds += time.perf_counter() - started
        self.has_failed = False
        return extended
