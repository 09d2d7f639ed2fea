"""Finds a group's least cost, by asking the master for a schedule under one cap after another.

The caps rise from the bound, so that the bound rises all the time. Once a schedule is found they come down.
A cap that takes too long gives way to a tighter one, which prunes more.
"""

from collections.abc import Generator, Iterator

from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.groups.incumbent_plans import IncumbentPlans
from lbbd.clauses.master import Master
from lbbd.clauses.state.tables import FOUND, INFEASIBLE, REFUTED, UNFINISHED
from lbbd.clauses.tuning import TUNING
from lbbd.structure.deadlocks import find_deadlock


class NoScheduleError(Exception):
    """The master has refuted the whole problem, while it looked at these trains."""

    def __init__(self, trains: frozenset[int]) -> None:
        super().__init__(trains)
        self.trains = trains


def minimise(
    master: Master, plans: IncumbentPlans, group: GroupState, work_limit: float
) -> Generator[None, None, None]:
    """Work until the group is solved or has had so much work in all. Yield after each short stretch."""
    s, cap = master.state, -1  # which only propagates at the root
    failures, work = s.failures, group.work
    while True:
        before = s.work
        outcome = master.find(group.trains, group.cost, cap)
        group.work += s.work - before
        effort = (group.work - work) / max(TUNING.patience, TUNING.patience_growth * work)
        is_too_hard = outcome == UNFINISHED and effort > 1 and cap > group.bound
        if outcome == INFEASIBLE:
            raise NoScheduleError(group.trains)
        if outcome == FOUND:
            _keep_plan(master, group)
        elif outcome == REFUTED:
            if cap >= 0:
                group.step = (
                    2 * (cap - group.bound + 1) if s.failures - failures <= TUNING.easy_failures else 0
                )
            if effort < 1 / TUNING.retreat:
                group.longest_step = 2 * group.longest_step + 1
            group.bound = max(group.bound, master.lower(group.cost))
        elif is_too_hard:
            group.longest_step = (cap - group.bound) // TUNING.retreat
        plans.refresh()
        plans.lend_to(group)
        if group.plan is None:
            yield from _check_feasibility(
                master, plans, group, range(group.work - (s.work - before), group.work)
            )
        yield
        if (cap >= 0 or outcome != UNFINISHED) and (group.is_solved or group.work >= work_limit):
            return
        if outcome != UNFINISHED or cap >= group.plan_cost or is_too_hard:
            cap = _next_cap(group, master.most(group.cost), master.settings.cap_step)
            cap = group.bound + int(min(cap - group.bound, group.longest_step))
            failures, work = s.failures, group.work


def _check_feasibility(
    master: Master, plans: IncumbentPlans, group: GroupState, stretch: range
) -> Iterator[None]:
    """Ask whether there is any schedule. If not, the caps would rise all the way to the horizon.

    Each way of asking is tried once, in the ``stretch`` of the group's work in which it falls due.
    """
    s = master.state
    if s.is_certifying:  # A checker knows nothing of positions.
        is_due = TUNING.work_before_deadlock_search in stretch
    else:
        is_due = TUNING.work_before_uncapped_search in stretch
        if TUNING.work_before_deadlock_search in stretch and find_deadlock(
            plans.problem, sorted(group.trains), TUNING.deadlock_search_states
        ):
            master.is_refuted = True
            raise NoScheduleError(group.trains)
    while is_due and plans.cost is None:
        before = s.work
        outcome = master.find(group.trains, master.zero, 0)
        group.work += s.work - before
        if outcome == INFEASIBLE:
            raise NoScheduleError(group.trains)
        is_due = outcome == UNFINISHED
        yield
        plans.refresh()


def _keep_plan(master: Master, group: GroupState) -> None:
    group.plans_found += 1
    if master.lower(group.cost) < group.plan_cost:
        group.plan, group.plan_cost = master.plan(), master.lower(group.cost)


def _next_cap(group: GroupState, most: int, cap_step: float) -> int:
    if group.plan is not None:
        most = int(group.plan_cost) - 1
    if group.plans_found > TUNING.plans_before_bisection:
        return (group.bound + most) // 2
    if group.plans_found:
        return most
    step = max(group.step, int(cap_step * (group.bound - group.floor)))
    return most if group.bound + TUNING.last_step * step >= most else group.bound + step
