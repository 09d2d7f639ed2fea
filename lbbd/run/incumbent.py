"""All that the solvers share: the best schedule, the best bound and a stop flag."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from lbbd.model import Event, Problem, Solution, Violation, verify
from lbbd.model.solution import as_events
from lbbd.run.result import Progress, Result, Status
from lbbd.run.subproblem import UserSubproblem
from lbbd.structure.constraints import Constraints
from lbbd.structure.restriction import Restriction


class Incumbent:
    """The state of one solve. It is safe to use from several threads, and its clock starts at once.

    It is the one gate for schedules. None becomes the best before the verifier, the ``restriction``, the
    ``constraints`` and the ``subproblem`` have seen it. Its bound holds under all of these.

    Attributes
    ----------
    cost
        That of ``solution``, with the prices of the constraints that it breaks.
    constraints
        Those so far. A solver knows by their identity whether more have come.
    setbacks
        How often new constraints have ruled the best schedule out, or made it dearer.
    near_miss
        The last schedule from outside the masters that only the constraints kept from being the best.
    """

    def __init__(
        self,
        problem: Problem,
        time_limit: float = math.inf,
        gap: float = 0.0,
        started: float | None = None,
        restriction: Restriction | None = None,
        constraints: Constraints | None = None,
        subproblem: UserSubproblem | None = None,
    ) -> None:
        self.problem, self.restriction = problem, restriction
        self.constraints = Constraints(problem) if constraints is None else constraints
        self._subproblem, self.setbacks = subproblem, 0
        self.near_miss: Solution | None = None
        self.time_limit = time_limit
        self.solution: Solution | None = None
        self.cost: int | None = None
        self.bound = 0
        self.bound_source: str | None = None
        self.infeasible = False
        self.culprits: tuple[int, ...] = ()
        self.history: list[Progress] = []
        self.on_schedule: Callable[[Solution], None] = lambda solution: None
        self.on_bound: Callable[[int], None] = lambda bound: None
        self._checks: list[Callable[[Solution], None]] = []
        self._gap = gap
        self._started = time.perf_counter() if started is None else started
        self.is_stopped = False
        self._lock = threading.RLock()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed)

    @property
    def status(self) -> Status:
        if self.cost is None:
            return Status.INFEASIBLE if self.infeasible else Status.UNKNOWN
        return Status.OPTIMAL if self.cost == self.bound else Status.FEASIBLE

    @property
    def has_user_rules(self) -> bool:
        """Whether a valid schedule may yet be refused, or pay a price."""
        return bool(self.constraints or self.restriction or self._subproblem)

    def restart(self, time_limit: float, started: float | None = None) -> None:
        """Begin another call, with a clock and a history of its own. What is known stays."""
        self.time_limit, self.is_stopped, self.history = time_limit, False, []
        self._started = time.perf_counter() if started is None else started
        if self._subproblem:
            self._subproblem.has_failed = False
        if self.cost is not None or self.bound:
            self._record()

    def result(self, *, is_sound: bool = True, **facts: Any) -> Result:
        """Return what is known, with more of a `Result`'s fields. Unless it ``is_sound``, it has no proof."""
        status = self.status
        if not is_sound:
            status = Status.UNKNOWN if self.solution is None else Status.FEASIBLE
        return Result(
            status=status,
            solution=self.solution,
            objective=self.cost,
            penalty=(self.cost or 0) - (self.solution.objective_value or 0) if self.solution else 0,
            constraints=self.constraints.given,
            bound=None if status is Status.INFEASIBLE else self.bound,
            bound_source=self.bound_source if self.bound or status is Status.INFEASIBLE else None,
            runtime=self.elapsed,
            history=tuple(self.history),
            restricted=self.restriction is not None,
            **facts,
        )

    def offer(self, events: Iterable[Event], wins_a_tie: bool = False) -> bool:
        """Verify a schedule, and keep it if it is the best so far. An invalid one raises `Violation`."""
        return self.keep(self._verified(events), wins_a_tie)

    def adapt(self, events: Iterable[Event] | Solution) -> bool:
        """Offer a schedule that was made without the constraints: as it is, and timed again under the lags.

        A `Solution` must have been verified.
        """
        from lbbd.structure.retiming import retimed

        solution = events if isinstance(events, Solution) else self._verified(events)
        is_kept, seen = self.keep(solution), None
        while (
            self.constraints and self.constraints is not seen and self._is_beaten_by(solution.objective_value)
        ):
            seen, self.near_miss = self.constraints, solution
            if (later := retimed(seen, solution.events)) is not None and tuple(later) != solution.events:
                is_kept |= self.offer(later)
        return is_kept

    def try_start(self, events: Sequence[Event]) -> bool:
        """Adapt a schedule unless it is invalid for this problem, or breaks the restriction."""
        try:
            cost = verify(self.problem, Solution(events := as_events(events)))
        except Violation:
            return False
        if self.restriction and self.restriction.violation(events):
            return False
        return self.adapt(Solution(events, cost))

    def keep(self, verified: Solution, wins_a_tie: bool = False) -> bool:
        """Keep a schedule that has been verified and has its true cost, if it is the best so far."""
        is_best = partial(self._is_beaten_by, wins_a_tie=wins_a_tie)
        with self._lock:
            cost = self._cost_of(verified) if is_best(verified.objective_value) else None
            while self._subproblem and is_best(cost):
                if self._subproblem.has_failed:
                    self.setbacks += 1  # It might have been the best, so no proof may pass over it.
                    return False
                known = self.constraints
                self.constrain(self._subproblem.ask(verified, known))
                if not self.constraints.broken(verified.events, len(known)):
                    break
                cost = self._cost_of(verified)  # If it is still the best, there may be more to say.
            if not is_best(cost):
                return False
            self._run_checks(verified)
            is_better, self.solution, self.cost = cost != self.cost, verified, cost
            if is_better:
                self._record()
                self.on_schedule(verified)
        return True

    def constrain(self, constraints: Constraints) -> None:
        """Take the constraints so far with some more. The bound stays, but the best schedule may not."""
        with self._lock:
            known, solution = len(self.constraints), self.solution
            if solution is None or not constraints.broken(solution.events, known):
                self.constraints = constraints
                return
            self.setbacks += 1  # first, so that whoever sees the new cost sees this too
            self.solution = None  # No solver may take it for one that keeps the new constraints.
            self.constraints = constraints
            self.cost = self._cost_of(solution)
            self.solution, self.near_miss = None if self.cost is None else solution, solution
            self._record()

    def _verified(self, events: Iterable[Event]) -> Solution:
        events = tuple(events)
        cost = verify(self.problem, Solution(events))
        if self.restriction and (violation := self.restriction.violation(events)):
            raise RuntimeError(f"a solver's schedule does not keep what is fixed: {violation}")
        return Solution(events, cost)

    def _cost_of(self, verified: Solution) -> int | None:
        penalty = self.constraints.penalty(verified.events)
        return None if penalty is None else (verified.objective_value or 0) + penalty

    def _is_beaten_by(self, cost: int | None, wins_a_tie: bool = False) -> bool:
        best = self.cost
        return cost is not None and (best is None or cost < best + wins_a_tie)

    def add_check(self, check: Callable[[Solution], None]) -> None:
        """Show a function the best schedule, and each better one before it is kept. It objects by raising."""
        with self._lock:
            self._checks.append(check)
            if self.solution is not None:
                check(self.solution)

    def _run_checks(self, solution: Solution) -> None:
        try:
            for check in self._checks:
                check(solution)
        except Exception:
            self._discard_proof()  # it may rest on what the schedule has refuted
            raise

    def _discard_proof(self) -> None:
        self.infeasible, self.bound = False, 0
        self.history = [point._replace(bound=0) for point in self.history]

    def costs_by_train(self) -> list[int] | None:
        """Return what each train pays in the best schedule."""
        with self._lock:
            return None if self.solution is None else self.constraints.costs_by_train(self.solution)

    def raise_bound(self, bound: int, source: str | None = None) -> None:
        """Record a solver's proof that no schedule costs less than ``bound``."""
        with self._lock:
            if bound > self.bound and not self.infeasible:  # whose source must stay
                self.bound, self.bound_source = bound, source
                self._record()
                self.on_bound(bound)

    def prove_infeasible(self, culprits: Iterable[int], source: str | None) -> None:
        """Record a proof that no schedule exists, and the trains that it rests on if not all."""
        with self._lock:
            self.infeasible, self.culprits, self.bound_source = True, tuple(culprits), source
            self._record()

    def stop(self) -> None:
        self.is_stopped = True

    def should_stop(self) -> bool:
        """Tell whether the solve is over: proven, close enough, out of time or told to stop."""
        cost = self.cost
        closed = cost is not None and cost - self.bound <= self._gap * cost
        return closed or self.is_stopped or self.infeasible or self.elapsed >= self.time_limit

    def _record(self) -> None:
        if self.cost is not None and (self.infeasible or self.bound > self.cost):
            claim = "no schedule exists" if self.infeasible else f"none costs less than {self.bound}"
            self._discard_proof()
            raise RuntimeError(
                f"a proof is invalid: a schedule costs {self.cost}, against a proof that {claim}"
            )
        now = Progress(self.elapsed, self.cost, self.bound)
        # The bound can rise at every node. Of its steps within a moment, the history keeps the last.
        if len(self.history) > 1:
            before, last = self.history[-2:]
            if before.objective == last.objective == now.objective and now.time < 1.02 * before.time + 0.01:
                self.history.pop()
        self.history.append(now)
