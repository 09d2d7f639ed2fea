"""A cube on another machine: the loan that sends it, and the work there. Only snapshots travel.

A worker has none of the clauses of the cubes above, but it has their bounds. It splits the cube further as a
round of its own, and sends back the cubes that it has not come to.
"""

import threading
from typing import NamedTuple

from lbbd.clauses.cubes.cube import Cube
from lbbd.clauses.cubes.round import Round
from lbbd.clauses.cubes.saving import restore_cube, restore_round, save_round
from lbbd.clauses.groups.forest import Forest
from lbbd.clauses.groups.saving import GroupNumbers, restore_groups, restore_plan
from lbbd.clauses.master import Master
from lbbd.model import Event, Problem
from lbbd.run.incumbent import Incumbent
from lbbd.run.snapshot import SavedCube, Snapshot
from lbbd.run.strategy import Strategy

_kept = threading.local()


class Report(NamedTuple):
    """Any schedule of the lent cube that is under the cap, and cheaper than the plan, lies in ``cubes``.

    ``schedule`` is the plan with a track for each train on a pool, if the group has all trains.
    """

    cubes: tuple[SavedCube, ...]
    done: int
    counts: tuple[int, int, int]
    plan: tuple[Event, ...] | None = None
    plan_cost: int = 0
    schedule: tuple[Event, ...] | None = None


class Loan:
    """A cube that stays taken until it is settled or given back. Only the first of those calls counts."""

    def __init__(self, round: Round, cube: Cube) -> None:
        self._round, self._cube, self._is_out = round, cube, True
        self._numbers = GroupNumbers([round.group])
        with round.lock:
            saved = save_round(round, self._numbers, [cube])
            self.snapshot = Snapshot(self._numbers.saved(round.master), round=saved)
        cube.origin = None  # There may be many more loans than this machine has memory for.

    @property
    def is_wanted(self) -> bool:
        return self._is_out and not self._round.is_over

    def settle(self, report: Report) -> None:
        round = self._round
        if report.schedule is not None:
            round.incumbent.offer(report.schedule)
        with round.lock:
            if not self.is_wanted:
                return
            rest = [restore_cube(each, self._numbers.groups) for each in report.cubes]
            if report.plan is not None:
                round.offer_plan(restore_plan(round.master, report.plan), report.plan_cost)
            self._is_out = False
            round.effort.add(*report.counts)
            round.replace(self._cube, rest, report.done)

    def give_back(self) -> None:
        with self._round.lock:
            if self.is_wanted:
                self._is_out = False
                self._round.replace(self._cube, [self._cube], done=0)


def lend(round: Round) -> Loan | None:
    """Lend the largest cube that waits, if there is one."""
    cube = round.take(oldest=True)
    return None if cube is None else Loan(round, cube)


def work_on(problem: Problem, strategy: Strategy, snapshot: Snapshot, work: int) -> Report:
    """Work on the cube of a loan for about so much work. The result depends on no earlier call's bounds."""
    assert snapshot.round is not None
    incumbent = Incumbent(problem)
    forest = Forest(_fresh_master(problem, strategy), incumbent)
    groups = restore_groups(forest, snapshot.groups)
    round = restore_round(forest.master, incumbent, snapshot.round, groups)
    while round.effort.work < work and (cube := round.take()):
        for _ in round.work_on(cube):
            pass

    numbers, group = GroupNumbers([round.group]), round.group
    report = Report(save_round(round, numbers).cubes, round.done_cubes, round.effort.counts)
    if round.cap < snapshot.round.cap:
        assert group.plan is not None
        schedule = None if incumbent.solution is None else incumbent.solution.events
        plan = forest.master.network.events_of(group.plan)
        report = report._replace(plan=plan, plan_cost=int(group.plan_cost), schedule=schedule)
    return report


def _fresh_master(problem: Problem, strategy: Strategy) -> Master:
    """A copy is far quicker to make than a new one."""
    if getattr(_kept, "problem", None) is not problem or _kept.strategy != strategy:
        _kept.master = Master(problem, strategy.pools_of(problem), None, strategy).frozen()
        _kept.problem, _kept.strategy = problem, strategy
    master: Master = _kept.master.copy()
    return master
