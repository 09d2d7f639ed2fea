"""Runs the clause-learning master in short steps, on a thread that the caller owns."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext, suppress

from lbbd.clauses.cubes.crew import Crew, Hand
from lbbd.clauses.cubes.round import Round, Spool
from lbbd.clauses.cubes.saving import restore_round, save_round
from lbbd.clauses.groups.effort import Effort
from lbbd.clauses.groups.forest import SOURCE, Forest
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.groups.merging import Tree, first_groups
from lbbd.clauses.groups.minimising import NoScheduleError
from lbbd.clauses.groups.saving import GroupNumbers, restore_groups, restore_tree
from lbbd.clauses.groups.schedules import complete, dive
from lbbd.clauses.master import Master
from lbbd.clauses.state.tables import UNFINISHED, State
from lbbd.clauses.tuning import TUNING
from lbbd.run.groups import Group, overlap_per_size
from lbbd.run.incumbent import Incumbent
from lbbd.run.sharing import Shares
from lbbd.run.snapshot import SavedTree, Snapshot
from lbbd.run.strategy import Strategy
from lbbd.structure.pools import TrackPools
from lbbd.structure.stopping import ShouldStop, Stopped, never

_NAP = 0.002
"""Seconds to wait while other threads hold all the open cubes."""


class ClauseSolver:
    """Gives an incumbent bounds and schedules, and uses its schedule.

    Nothing in it depends on a clock, so it repeats exactly unless other threads join its ``crew``.

    Parameters
    ----------
    only_trials
        Whether to leave the first tree, which merges without trials, to another thread.
    write
        Takes the lines of a certificate.
    spool
        Holds the lines of cubes for it. A certificate without one has no cubes.
    snapshot
        The state to go on from.
    should_stop
        Ends the set-up, which then raises `Stopped`.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        strategy: Strategy | None = None,
        *,
        only_trials: bool = False,
        write: Callable[[bytes], object] | None = None,
        spool: Spool | None = None,
        snapshot: Snapshot | None = None,
        should_stop: ShouldStop = never,
    ) -> None:
        self._incumbent, self._only_trials = incumbent, only_trials
        self._strategy = strategy = strategy or Strategy()
        self._masters: list[Master] = []
        self._master = self._new_master(write, should_stop)
        self.crew = crew = Crew(self._master, incumbent, spool)
        self._hand = Hand(crew)
        has_cubes = strategy.settings.cubes and not only_trials and (write is None or spool is not None)
        self._forest = forest = Forest(
            self._master, incumbent, crew.open_round if has_cubes else None, crew.ahead
        )
        leaves, tied = first_groups(forest, incumbent.restriction, strategy.settings)
        self._together = [*tied, *strategy.groups]
        self._trees = {"direct": Tree(forest, leaves), "trials": Tree(forest, leaves)}
        if snapshot is not None:
            self._restore(snapshot)
        trials = max(1, strategy.settings.trials // (2 if only_trials else 1))
        self._tasks = {
            "direct": self._grow(self._trees["direct"], 1),
            "trials": self._grow(self._trees["trials"], trials),
            "completing": complete(self._master, incumbent, self._best_groups, self._prove),
            "diving": self._dive(),
            "aside": self._bound_aside(),
        }
        self._shares = Shares(lambda: self.work, turn=TUNING.work_per_turn)
        self.bound, self._witnesses = 0, leaves
        self._aside: frozenset[int] = frozenset()
        self._aside_tree = Tree(forest, [])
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
        return [*(master.state for master in self._masters), *self.crew.efforts]

    def step(self, *, dives: bool) -> None:
        """Work for a few hundredths of a second, or until the incumbent says stop.

        With ``dives`` it looks for schedules before the proof is complete, for want of a search.
        """
        incumbent, limit = self._incumbent, self.work + TUNING.work_per_stretch
        if not incumbent.problem.trains:
            incumbent.offer(())
        if self.crew.round is not None:
            self._step_round(self.crew.round)
            return
        name = self._shares.next(self._weights(dives))
        try:
            while self.work < limit and self.crew.round is None and not incumbent.should_stop():
                next(self._tasks[name])
                self._publish()
        except StopIteration:
            del self._tasks[name]
            self._publish()
        except NoScheduleError as proof:
            incumbent.prove_infeasible(sorted(proof.trains), SOURCE)

    def snapshot(self) -> Snapshot:
        """Return the state of the proof. No step may be under way, but other threads may work on cubes."""
        round, trees = self.crew.round, self._trees.values()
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

    def groups(self) -> list[Group]:
        """Return the partition behind `bound`. Its groups may have risen since, and raise that now."""
        self._prove(self._witnesses)
        self._forest.plans.refresh()
        return [self._forest.describe(group) for group in self._witnesses]

    def set_aside(self, trains: frozenset[int]) -> None:
        """Ask once, from any thread, for a bound of just these trains, to add to one of all the others."""
        self._aside = trains

    @property
    def aside_bound(self) -> int:
        return sum(group.bound for group in self._aside_tree.witnesses)

    def aside_groups(self) -> list[Group]:
        if not self._aside_tree.witnesses:  # it has had no turn yet
            trains, costs = sorted(self._aside), self._forest.plans
            return [
                Group(
                    trains=tuple(trains), bound=0, cost=None if costs.cost is None else costs.cost_of(trains)
                )
            ]
        return [self._forest.describe(group) for group in self._aside_tree.witnesses]

    def end_certificate(self) -> tuple[int, list[int]]:
        """Write what is still due. Return the bound, and the numbers of the costs that add up to it."""
        master = self._master
        master.return_to_root()
        for group in (*self._witnesses, *self._aside_tree.witnesses):
            # A new group has its parts' bounds before the master has added them up.
            while master.lower(group.cost) < group.bound:
                if master.propagate(group.trains, group.cost) != UNFINISHED:
                    break
        master.return_to_root()
        return self.bound, self._numbers(self._witnesses)

    def aside_costs(self) -> list[int]:
        """Return the numbers of the costs that add up to `aside_bound`."""
        return self._numbers(self._aside_tree.witnesses)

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
            self.crew.round = restore_round(self._master, self._incumbent, snapshot.round, groups)

    def _step_round(self, round: Round) -> None:
        """Work on its cubes like any other thread. The tasks wait, so the one that opened it pays for it."""
        round.review_cap(self._forest.plans)
        if round.is_over:
            self.crew.conclude_round(round)
            for tree in (*self._trees.values(), self._aside_tree):
                tree.add_up()
            self._publish()
        elif not self._hand.step():
            time.sleep(_NAP)

    def _new_master(
        self, write: Callable[[bytes], object] | None = None, should_stop: ShouldStop = never
    ) -> Master:
        problem, restriction = self._incumbent.problem, self._incumbent.restriction
        if self._masters:
            pools = self._masters[0].pools
        elif restriction and restriction.orders:
            pools = TrackPools(None)  # An order on one track of a pool makes it unlike the others.
        else:
            pools = self._strategy.pools_of(problem, should_stop)
        master = Master(problem, pools, write, self._strategy, should_stop)
        if restriction and restriction.orders:
            master.keep_orders(restriction)  # The problem has only the routes that are left.
        self._masters.append(master)
        return master

    def _grow(self, tree: Tree, trials: int) -> Iterator[None]:
        events = yield from tree.grow(self._strategy.merge, trials=trials, together=self._together)
        self._incumbent.offer(events)

    def _bound_aside(self) -> Iterator[None]:
        self._aside_tree = Tree(self._forest, [self._forest.leaf([train]) for train in sorted(self._aside)])
        yield from self._aside_tree.grow(overlap_per_size)

    def _dive(self) -> Iterator[None]:
        with suppress(Stopped):
            yield from dive(self._new_master(should_stop=self._incumbent.should_stop), self._incumbent)

    def _publish(self) -> None:
        for tree in self._trees.values():
            if tree.bound > self.bound:
                self._prove(tree.witnesses)

    def _prove(self, witnesses: Sequence[GroupState]) -> None:
        if (bound := sum(group.bound for group in witnesses)) > self.bound:
            self.bound, self._witnesses = bound, list(witnesses)
            self._incumbent.raise_bound(bound, SOURCE)

    def _weights(self, dives: bool) -> dict[str, float]:
        """Merging without trials is quickest where it ends in a proof. Else trials give better bounds."""
        direct, trials = self._trees.values()
        cost, work = self._incumbent.cost, self.work
        is_out_of_reach = cost is not None and self.bound < TUNING.in_reach * cost and not dives
        if work < TUNING.opening_work:
            return {"trials" if self._only_trials else "direct": 1}
        if self._only_trials:
            weights = {"trials": 1.0}
        elif self._strategy.settings.trials <= 1 or not all(
            leaf.is_solved or leaf.parts for leaf in trials.groups
        ):
            weights = {"direct": 1.0}
        elif is_out_of_reach:
            weights = {"trials": 1.0}
        elif work < TUNING.work_before_trials:
            weights = {"direct": 1.0}
        else:
            weights = {"direct": 1.0, "trials": 4.0 if trials.bound > direct.bound else 0.25}
        if cost is not None and not is_out_of_reach:
            weights["completing"] = TUNING.completing
        if dives and cost is None:
            weights["diving"] = 1.0
        if self.crew.cubes and not self._only_trials:
            weights = self._with_a_leader(weights)
        if self._aside:
            weights["aside"] = TUNING.aside
        return {name: weight for name, weight in weights.items() if name in self._tasks}

    def _with_a_leader(self, weights: dict[str, float]) -> dict[str, float]:
        """Two trees with cubes would each do the whole proof, so the one ahead goes on nearly alone."""
        trees = [name for name in self._trees if name in weights]
        leader = max(trees, key=lambda name: self._trees[name].bound)
        return {
            name: 1.0 if name == leader else TUNING.beside_cubes * min(1.0, weight)
            for name, weight in weights.items()
        }

    def _best_groups(self) -> list[GroupState]:
        return max(self._trees.values(), key=lambda tree: tree.bound).groups
