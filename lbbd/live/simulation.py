"""`simulate`: a day of news, and a policy that decides what to do about them."""

import math
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from lbbd.dispatching import dispatch
from lbbd.live.day import Day, Moment
from lbbd.live.news import Blockage, News
from lbbd.live.planner import Planner
from lbbd.model import Event, InputError, Problem, Solution, validate, verify
from lbbd.model.constraints import Reading
from lbbd.model.solution import SolutionOrResult
from lbbd.replanning.repairing import RepairError, repaired
from lbbd.run.options import checked_integer, checked_start, checked_time_limit
from lbbd.run.result import Result, Status
from lbbd.structure.closures import closures
from lbbd.structure.differences import reorderings, reroutings
from lbbd.structure.layout import layout_of

if TYPE_CHECKING:
    import pandas as pd

Policy = Callable[[Problem, Solution, int], SolutionOrResult | None]

_NOT_KEPT_BY_A_REPAIR = ("constraints", "fixed", "subproblem", "near")
_SECONDS_BETWEEN_LINES = 5


@dataclass(frozen=True, eq=False)
class Simulation:
    """A day that has been played.

    Attributes
    ----------
    problem
        As it turned out, with every delay and closure. Its optimum is what hindsight would have paid.
    solution, cost
        The schedule that was run, verified for that problem, and its cost.
    decisions
        A row for each decision: its ``time``, the pieces of ``news`` since the last one, the ``cost`` of the
        new plan, its ``reroutings`` and ``reorderings`` as `changes` counts them, and its ``seconds``.
    """

    problem: Problem = field(repr=False)
    solution: Solution = field(repr=False)
    cost: int
    decisions: "pd.DataFrame" = field(repr=False)


class _Decision(NamedTuple):
    time: int
    news: int
    cost: int
    reroutings: int
    reorderings: int
    seconds: float


def simulate(
    problem: Problem,
    delays: Iterable[News],
    policy: str | Policy = "solve",
    *,
    plan: SolutionOrResult | None = None,
    every: int | None = None,
    time_limit: float | None = 10,
    progress: bool = True,
    **options: Any,
) -> Simulation:
    """Play a day. Between decisions, the trains keep the plan's routes and orders.

    Parameters
    ----------
    problem
        The day as it is planned.
    delays
        Its `Delay`s and `Blockage`s.
    policy
        ``"solve"`` plans anew with a `Planner`, near the last plan. ``"keep"`` only repairs that, and
        ``"first_come"`` is `dispatch`. Or a function ``policy(problem, plan, now)``, which gets the frozen
        problem with the news so far and the repaired plan, and returns a schedule of that problem, or None to
        keep the plan.
    plan
        The schedule with which the day begins. By default the problem is solved for one.
    every
        Decide at each multiple of this time, from the first news on. By default, at each piece of news.
    time_limit
        Seconds for each solve, or None for no limit.
    progress
        Whether a long run prints a line on standard error every few seconds.
    options
        For the `Planner`, but for ``constraints``, ``fixed``, ``subproblem`` and ``near``.

    Raises
    ------
    RepairError
        If no schedule is found at some time, as when a delay makes a train miss a deadline.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> day = lbbd.simulate(problem, [lbbd.Delay(0, 8)])
    >>> day.cost, len(day.decisions)
    (16, 1)
    """
    import pandas as pd

    problem, seconds = validate(problem), checked_time_limit(time_limit)
    every = None if every is None else checked_integer("every", every, 1)
    for name in options:
        if name in _NOT_KEPT_BY_A_REPAIR:
            raise InputError(f"{name}: a simulation does not take it, as trains keep only routes and orders")
        if plan is not None and policy != "solve":
            raise InputError(f"{name}: nothing is solved, as there is a `plan` and the policy is not 'solve'")
    day, planner = Day(problem, delays), Planner(problem, time_limit=seconds, **options)
    dispatcher = _Dispatcher(day, _checked_policy(policy, planner), seconds, progress)
    dispatcher.adopt(problem, _first_plan(planner) if plan is None else plan, "plan")
    dispatcher.play(every)
    problem, events = day.as_it_turned_out(), dispatcher.schedule.events
    cost = verify(problem, Solution(events))
    types = {name: kind.__name__ + "64" for name, kind in _Decision.__annotations__.items()}
    decisions = pd.DataFrame(dispatcher.decisions, columns=_Decision._fields).astype(types)
    return Simulation(problem, Solution(events, cost), cost, decisions)


class _Dispatcher:
    """Takes a day from one moment to the next. ``schedule`` is its plan, with the closures."""

    def __init__(self, day: Day, policy: Policy, seconds: float, progress: bool) -> None:
        self._day, self._policy, self._seconds = day, policy, seconds
        self.schedule = Solution(())
        self.decisions: list[_Decision] = []
        self._line_due = time.perf_counter() + _SECONDS_BETWEEN_LINES if progress else math.inf

    def play(self, every: int | None) -> None:
        day, tick, heard = self._day, math.inf, 0
        while (moment := min(day.next_news(), Moment(tick if tick <= day.end else math.inf))).time < math.inf:
            started, before = time.perf_counter(), day.plan
            heard += len(day.advance(moment))
            problem = self._settle()
            if every is not None and moment.time < tick:
                tick = -(-day.now // every) * every
            if every is None or moment.time == tick:
                self._decide(problem, before, heard, started)
                tick, heard = tick + (every or 0), 0

    def adopt(self, problem: Problem, answer: SolutionOrResult, place: str) -> None:
        self._follow(checked_start(answer, problem, argument=place))

    def _follow(self, schedule: Solution) -> None:
        self.schedule = schedule
        self._day.follow(schedule.events)

    def _settle(self) -> Problem:
        """Repair the plan. A blockage waits for a train that is held up on its resource, even by another."""
        waiting, tried, has_heard_one = list[Blockage](), set(), False
        while True:
            try:
                problem = self._repair()
            except RepairError:
                known, lifted = self._day.known, self._day.lift_blockages(spares_the_last=has_heard_one)
                if not lifted or (attempt := (*closures(known).values(), *lifted)) in tried:
                    raise
                tried.add(attempt)
                waiting, has_heard_one = waiting + lifted, False
                continue
            if not waiting:
                return problem
            self._day.hear([waiting.pop(0)])
            has_heard_one = True

    def _repair(self) -> Problem:
        """Make the plan fit the problem as it is now, and return that."""
        problem = self._day.frozen()
        self._layout = layout_of(problem)  # The policy's solve then shares it.
        try:
            self._follow(repaired(problem, list(self._day.plan), self._seconds))
        except RepairError as error:
            raise RepairError(f"at time {self._day.now}, {error}", error.infeasible, error.reason) from None
        return problem

    def _decide(self, problem: Problem, before: Sequence[Event], news: int, started: float) -> None:
        day = self._day
        answer = self._policy(problem, self.schedule, day.now)
        if isinstance(answer, Result) and answer.interrupted:
            raise KeyboardInterrupt
        if (answer.solution if isinstance(answer, Result) else answer) is not None:
            self.adopt(problem, answer, f"the policy's answer at time {day.now}")  # type: ignore[arg-type]
        ended, cost = time.perf_counter(), self.schedule.objective_value or 0
        routes = len(list(reroutings(before, day.plan)))
        orders = len(list(reorderings(Reading(problem, before), Reading(problem, day.plan))))
        self.decisions.append(_Decision(day.now, news, cost, routes, orders, ended - started))
        if ended >= self._line_due:
            self._line_due = ended + _SECONDS_BETWEEN_LINES
            print(
                f"time {day.now} of {day.end}: decision {len(self.decisions)}, cost {cost}", file=sys.stderr
            )


def _checked_policy(policy: Any, planner: Planner) -> Policy:
    def solve(problem: Problem, plan: Solution, now: int) -> Result:
        planner.update(problem)
        return planner.solve(near=plan)

    policies: dict[str, Policy] = {
        "solve": solve,
        "keep": lambda problem, plan, now: None,
        "first_come": lambda problem, plan, now: dispatch(problem),
    }
    if not (callable(policy) or policy in list(policies)):
        names = ", ".join(map(repr, policies))
        raise InputError(
            f"policy: must be one of {names} or a function of (problem, plan, now), not {policy!r}"
        )
    return policy if callable(policy) else policies[policy]


def _first_plan(planner: Planner) -> Result:
    result = planner.solve()
    if result.interrupted:
        raise KeyboardInterrupt
    if result.solution is None:
        is_proven = result.status is Status.INFEASIBLE
        cause = "the problem has no schedule" if is_proven else "no first plan was found in the time limit"
        raise RepairError(cause, is_proven, result.reason)
    return result
