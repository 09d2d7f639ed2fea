"""Runs the clause-learning master in short steps, on a thread that the caller owns."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext

from lbbd.clauses.constraints.making import new_master
from lbbd.clauses.cubes.effort import Effort
from lbbd.clauses.cubes.round import Round, Spool
from lbbd.clauses.cubes.rounds import CubeWorker, Rounds
from lbbd.clauses.cubes.saving import restore_round, save_round
from lbbd.clauses.groups.bottleneck import bound_bottleneck
from lbbd.clauses.groups.forest import Forest
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.groups.inheriting import inherit_trees
from lbbd.clauses.groups.keeping import prefer
from lbbd.clauses.groups.merging import Tree, first_groups
from lbbd.clauses.groups.minimising import NoScheduleError
from lbbd.clauses.groups.saving import GroupNumbers, restore_groups, restore_tree
from lbbd.clauses.groups.schedules import complete, dive
from lbbd.clauses.groups.unpriced import UnpricedTrains
from lbbd.clauses.master import Master
from lbbd.clauses.state.tables import UNFINISHED, State
from lbbd.clauses.tuning import TUNING
from lbbd.run.groups import Group
from lbbd.run.incumbent import Incumbent
from lbbd.run.snapshot import SavedTree, Snapshot
from lbbd.run.solvers import CLAUSES
from lbbd.run.strategy import Strategy
from lbbd.run.tasks import Task, TaskState
from lbbd.run.turns import Turns
from lbbd.structure.stopping import ShouldStop, Stopped, never

_NAP = 0.002
"""Seconds to wait while other threads hold all the open cubes."""


class ClauseSolver:
    """Gives an incumbent bounds and schedules, and uses its schedule.

    Nothing in it depends on a clock, so it repeats exactly unless other threads work on its ``rounds``.

    Attributes
    ----------
    constraints
        Those that it knows. If more come, its bounds still hold, but it takes a new solver to go on.
    has_finished
        Whether it has offered a schedule that is optimal under those.

    Parameters
    ----------
    write
        Takes the lines of a certificate.
    spool
        Holds the lines of cubes for it. A certificate without one has no cubes.
    snapshot
        The state to go on from.
    earlier
        A solver to inherit from. Its problem was no stricter, and its constraints are the first of these.
    should_stop
        Ends the set-up, which then raises `Stopped`.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        strategy: Strategy | None = None,
        *,
        write: Callable[[bytes], object] | None = None,
        spool: Spool | None = None,
        snapshot: Snapshot | None = None,
        earlier: "ClauseSolver | None" = None,
        should_stop: ShouldStop = never,
    ) -> None:
        self._incumbent, self.constraints = incumbent, incumbent.constraints
        self._strategy = strategy = strategy or Strategy()
        self._master: Master = new_master(
            incumbent, strategy, self.constraints, write, should_stop, earlier._master if earlier else None
        )
        self._masters, self._inherited = [self._master], Effort()
        self.rounds = Rounds(self._master, incumbent, spool)
        self._cube_worker = CubeWorker(self.rounds)
        allows_cubes = strategy.settings.cubes and (write is None or spool is not None)
        self._forest = forest = Forest(self._master, incumbent, self.rounds.open if allows_cubes else None)
        leaves, tied = first_groups(forest, incumbent.restriction, strategy.settings)
        self._together = [*tied, *strategy.groups]
        self._trees = {Task.DIRECT: Tree(forest, leaves), Task.TRIALS: Tree(forest, leaves)}
        if snapshot is not None:
            self._restore(snapshot)
        self.unpriced = UnpricedTrains(forest)
        if earlier is not None:
            self._inherit(earlier)
        forest.plans.refresh()
        if write is None and forest.plans.events:
            prefer(self._master, forest.plans.plan)
        self._tasks = {
            Task.DIRECT: self._grow(self._trees[Task.DIRECT], 1),
            Task.TRIALS: self._grow(self._trees[Task.TRIALS], strategy.settings.trials),
            Task.COMPLETING: complete(self._master, incumbent, self._best_groups, self._prove),
            Task.BOTTLENECK: bound_bottleneck(forest, incumbent, self._best_groups, self._prove),
            Task.DIVING: self._dive(),
            Task.UNPRICED: self.unpriced.grow(),
        }
        self._turns = Turns[Task](slack=TUNING.work_per_turn)
        self._last_turn: tuple[Task, int, Mapping[Task, float]] | None = None
        self.bound, self._witnesses, self.has_finished = 0, leaves, False
        self._publish()

    @property
    def work(self) -> int:
        return sum(each.work for each in self._counters)

    @property
    def failures(self) -> int:
        return sum(each.failures for each in self._counters)

    @property
    def decisions(self) -> int:
        return sum(each.decisions for each in self._counters)

    @property
    def _counters(self) -> list[State | Effort]:
        return [*(master.state for master in self._masters), *self.rounds.efforts, self._inherited]

    def task_state(self) -> TaskState:
        ready = set(self._tasks)
        leaves = self._trees[Task.TRIALS].groups  # which the direct tree solves for both
        if self._strategy.settings.trials <= 1 or not all(each.is_solved or each.parts for each in leaves):
            ready.discard(Task.TRIALS)
        if not self.unpriced.trains:
            ready.discard(Task.UNPRICED)
        direct, trials = (tree.bound for tree in self._trees.values())
        return TaskState(frozenset(ready), self.work, self.bound, trials > direct, self.rounds.cubes > 0)

    def step(self, shares: Mapping[Task, float] | None = None) -> int:
        """Give a short turn to one of some tasks, or by default to the direct tree. Return its work."""
        incumbent, before = self._incumbent, self.work
        if not incumbent.problem.trains:
            incumbent.offer(())
        if self.rounds.current is not None:
            return self._step_round(self.rounds.current)
        if self.has_finished:
            return 0
        task, limit = self._next_task(shares or {Task.DIRECT: 1}), before + TUNING.work_per_stretch
        try:
            while self.work < limit and self.rounds.current is None and not incumbent.should_stop():
                next(self._tasks[task])
                self._publish()
        except StopIteration:
            del self._tasks[task]
            self._publish()
        except NoScheduleError as proof:
            incumbent.prove_infeasible(sorted(proof.trains), CLAUSES)
        return self.work - before

    def replace(self, earlier: "ClauseSolver") -> None:
        """Take its place in a solve: its effort, and the trains that the prices have left to it."""
        self.unpriced.trains = earlier.unpriced.trains
        self._inherited.add(earlier.work, earlier.failures, earlier.decisions)
        earlier.rounds.abandon()

    @property
    def has_pools(self) -> bool:
        return bool(self._master.network.pools)

    def copy_with_groups(self) -> tuple[Master, Sequence[GroupState]]:
        """Return a copy of the master, and the groups behind `bound`."""
        return self._master.copy(), self._witnesses

    def snapshot(self) -> Snapshot:
        """Return the state of the proof. No step may be under way, but other threads may work on cubes."""
        round, trees = self.rounds.current, self._trees.values()
        tops = [group for tree in trees for group in (*tree.groups, *tree.merges)]
        numbers = GroupNumbers([*tops, round.group] if round else tops)
        # The round's cap rests on its group's plan, which a cube may change at any time.
        with round.lock if round else nullcontext():
            saved_round = save_round(round, numbers) if round else None
            groups = numbers.saved(self._master)
        saved_trees = [
            SavedTree(*(tuple(numbers.of[group] for group in each) for each in (tree.groups, tree.merges)))
            for tree in trees
        ]
        return Snapshot(groups, tuple(saved_trees), saved_round)

    def raise_bound(self) -> None:
        """The groups behind `bound` may have risen since it was last added up."""
        self._prove(self._witnesses)

    def groups(self) -> list[Group]:
        self._forest.plans.refresh()
        return [self._forest.describe(group) for group in self._witnesses]

    def end_certificate(self) -> tuple[int, list[int]]:
        """Write what is still due. Return the bound, and the numbers of the costs that add up to it."""
        master = self._master
        master.return_to_root()
        for group in (*self._witnesses, *self.unpriced.tree.witnesses):
            # A new group has its parts' bounds before the master has added them up.
            while master.lower(group.cost) < group.bound:
                if master.propagate(group.trains, group.cost) != UNFINISHED:
                    break
        master.return_to_root()
        return self.bound, self._numbers(self._witnesses)

    def unpriced_costs(self) -> list[int]:
        """Return the numbers of the costs that add up to the bound of the unpriced trains."""
        return self._numbers(self.unpriced.tree.witnesses)

    @property
    def next_number(self) -> int:
        """The number of the next line of the certificate that takes one."""
        return self._master.state.last_number + 1

    def _numbers(self, groups: Sequence[GroupState]) -> list[int]:
        numbers = self._master.state.variables.array["number"]
        return [int(numbers[group.cost]) for group in groups if group.bound]

    def _restore(self, snapshot: Snapshot) -> None:
        groups = restore_groups(self._forest, snapshot.groups)
        for name, saved in zip(self._trees, snapshot.trees, strict=False):
            self._trees[name] = restore_tree(self._forest, saved, groups)
        if snapshot.round is not None:
            self.rounds.current = restore_round(self._master, self._incumbent, snapshot.round, groups)

    def _next_task(self, shares: Mapping[Task, float]) -> Task:
        """The last task pays for all work since its turn began, and so for a round that it has opened."""
        if self._last_turn is not None:
            last, began_at, last_shares = self._last_turn
            self._turns.charge(last, self.work - began_at, last_shares)
        task = self._turns.whose(shares)
        self._last_turn = task, self.work, shares
        return task

    def _step_round(self, round: Round) -> int:
        """Work on its cubes like any other thread. The tasks wait for it."""
        round.review_cap(self._forest.plans)
        if round.is_over:
            self.rounds.conclude(round)
            for tree in (*self._trees.values(), self.unpriced.tree):
                tree.add_up()
            self._publish()
            return 0
        if not (work := self._cube_worker.step()):
            time.sleep(_NAP)
        return work

    def _inherit(self, earlier: "ClauseSolver") -> None:
        trees = inherit_trees(self._forest, earlier._forest, list(earlier._trees.values()))
        self._trees = dict(zip(self._trees, trees, strict=True))
        for tree in trees:
            tree.add_up()
        self._inherited.add(0, -self._master.state.failures, 0)  # which it has only for the ages of clauses

    def _grow(self, tree: Tree, trials: int) -> Iterator[None]:
        events = yield from tree.grow(self._strategy.merge, trials=trials, together=self._together)
        self._incumbent.offer(events)
        self.has_finished = True

    def _dive(self) -> Iterator[None]:
        while True:
            try:
                master = new_master(
                    self._incumbent, self._strategy, self.constraints, None, self._incumbent.should_stop
                )
                break
            except Stopped:
                yield  # until a later call
        self._masters.append(master)
        yield from dive(master, self._incumbent)

    def _publish(self) -> None:
        for tree in self._trees.values():
            if tree.bound > self.bound:
                self._prove(tree.witnesses)

    def _prove(self, witnesses: Sequence[GroupState]) -> None:
        if (bound := sum(group.bound for group in witnesses)) > self.bound:
            self.bound, self._witnesses = bound, list(witnesses)
            self._incumbent.raise_bound(bound, CLAUSES)

    def _best_groups(self) -> list[GroupState]:
        return max(self._trees.values(), key=lambda tree: tree.bound).groups
