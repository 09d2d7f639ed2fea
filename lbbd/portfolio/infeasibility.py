"""Finds the reason for a proof of infeasibility, with whichever master is at hand."""

from collections.abc import Callable, Sequence

from lbbd.backends.protocol import Backend
from lbbd.kernels.compilation import Kernels
from lbbd.model import Problem
from lbbd.run.diagnosis import Deadline, Infeasibility, explain
from lbbd.run.incumbent import Incumbent
from lbbd.run.result import Statistics
from lbbd.run.settings import Settings
from lbbd.structure.deadlocks import find_deadlock

_SECONDS_TO_EXPLAIN = 10
_MOST_STATES = 30_000

Prover = Callable[[Incumbent, Callable[[], None]], None]
"""Works on an incumbent until that says stop, and calls the given function often."""


def prove_by_clauses(incumbent: Incumbent, pause: Callable[[], None]) -> None:
    if not incumbent.should_stop() and Kernels("lbbd.clauses").load():
        from lbbd.clauses.solver import ClauseSolver

        solver = ClauseSolver(incumbent)
        while not incumbent.should_stop():
            solver.step()
            pause()


def prove_by_milp(backend: Backend, incumbent: Incumbent, pause: Callable[[], None]) -> None:
    from lbbd.benders.decompose import Decomposer

    Decomposer(incumbent, backend, Settings(), Statistics(), pause=lambda _: pause()).run()


def explain_infeasibility(incumbent: Incumbent, prove: Prover) -> Infeasibility:
    """Shrink a problem that has no schedule to a reason, for as long as time allows."""
    if reason := _deadlock_among(incumbent.problem, incumbent.culprits):
        return reason
    deadline = min(incumbent.time_limit, incumbent.elapsed + _SECONDS_TO_EXPLAIN)

    def should_stop() -> bool:
        return incumbent.is_stopped or incumbent.elapsed >= deadline

    def is_infeasible(relaxed: Problem) -> bool:
        check = Incumbent(relaxed, deadline - incumbent.elapsed)
        prove(check, lambda: check.stop() if should_stop() else None)
        return check.infeasible

    # A group's master also uses what is known of other trains, so its trains may be feasible by themselves.
    problem, suspects = incumbent.problem, incumbent.culprits
    if not 0 < len(suspects) < len(problem.trains) or not is_infeasible(
        Problem(tuple(problem.trains[i] for i in suspects))
    ):
        suspects = ()
    return explain(problem, is_infeasible, suspects, should_stop=should_stop)


def _deadlock_among(problem: Problem, suspects: Sequence[int]) -> Infeasibility | None:
    """Such trains need no master, which would take long on each of many relaxed problems."""
    everyone = range(len(problem.trains))
    deadlock = find_deadlock(problem, suspects, _MOST_STATES) or find_deadlock(
        problem, everyone, _MOST_STATES
    )
    if deadlock is None:
        return None
    for train in deadlock.trains:
        others = [each for each in deadlock.trains if each != train]
        deadlock = find_deadlock(problem, others, _MOST_STATES) or deadlock
    deadlines = (Deadline(train, 0, problem.trains[train][0].start_ub or 0) for train in deadlock.trains)
    return Infeasibility(deadlock.trains, deadlock.resources, tuple(deadlines))
