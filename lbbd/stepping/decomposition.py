"""The tree of groups of the clause-learning master, one step at a time."""

import logging
import time
from collections.abc import Callable, Generator, Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from lbbd.model import InputError, Problem, Solution, validate
from lbbd.portfolio.infeasibility import explain_infeasibility, prove_by_clauses
from lbbd.run.groups import Collision, Group, Groups, MergeRule, in_order
from lbbd.run.incumbent import Incumbent
from lbbd.run.interrupts import DeferredInterrupt
from lbbd.run.options import Options, checked_start, checked_time_limit
from lbbd.run.result import Result, Statistics, Status, added
from lbbd.run.settings import Settings, written_settings
from lbbd.run.solvers import CLAUSES
from lbbd.run.strategy import Strategy, checked_trains
from lbbd.stepping.loading import load_clause_kernels
from lbbd.structure.pools import TrackPools
from lbbd.structure.restriction import Fixed, Restriction

if TYPE_CHECKING:
    from lbbd.clauses.groups.merging import Tree
    from lbbd.stepping.workspace import Workspace

logger = logging.getLogger("lbbd")

Trains = Group | Iterable[int | str]


class GroupDecomposition:
    """The clause-learning master with its groups of trains, which you solve and merge by hand.

    It keeps what it learns. It runs on one thread, without the search, trial merges or cubes, and waits for
    the kernels to be compiled. Its methods take trains as a `Group`, or as a list of indices and names.

    A step that its ``time_limit`` in seconds ends returns what is known so far, and Ctrl-C raises
    `KeyboardInterrupt`. After either, the same call goes on where it stopped.

    Parameters
    ----------
    problem, settings, merge, initial
        As for `solve`.

    Attributes
    ----------
    statistics
        The `Statistics` of all steps so far.

    Examples
    --------
    >>> steps = lbbd.GroupDecomposition(lbbd.read_problem("instances/head_on.json"))
    >>> (collision,) = steps.collisions()
    >>> steps.merge(collision.a, collision.b).gain
    10
    """

    def __init__(
        self,
        problem: Problem,
        *,
        settings: Settings | None = None,
        merge: MergeRule | str | None = None,
        initial: Solution | Result | None = None,
    ) -> None:
        self._problem = validate(problem)
        options = Options(method=CLAUSES, settings=settings)
        options.give_notices()
        if options.switches.trials != Settings.trials or "trials" in written_settings(options.switches):
            logger.warning("settings.trials: ignored, as a GroupDecomposition tries no merges")
        self._strategy = Strategy.checked(self._problem, options.switches, None, merge)
        self._incumbent = Incumbent(self._problem)
        if initial is not None:
            self._incumbent.keep(checked_start(initial, self._problem))
        load_clause_kernels()
        self._whole = self._workspace(self._strategy.pools_of(self._problem))
        self._without_pools = None if self._whole.forest.master.network.pools else self._whole
        self._restricted: tuple[Fixed, Workspace] | None = None
        self._unfinished: tuple[Hashable, Generator[None, None, Any]] | None = None
        self._latest: tuple[Workspace, Tree] = self._whole, self._whole.tree
        self.statistics, self._last_call = Statistics(), Statistics()

    @property
    def groups(self) -> Groups:
        """The partition of the trains. At first each train is a group, and only a merge changes that."""
        return self._describe(self._whole, self._whole.tree.groups)

    @property
    def status(self) -> Status:
        """The `Status` of the whole problem so far."""
        return self._incumbent.status

    @property
    def bound(self) -> int:
        """No schedule of the whole problem costs less. None if there is no schedule at all."""
        return self._incumbent.bound

    @property
    def solution(self) -> Solution | None:
        """The best schedule so far, whatever was fixed when it was found."""
        return self._incumbent.solution

    def solve_group(
        self, trains: Trains, *, fixed: Fixed | None = None, time_limit: float | None = None
    ) -> Group | None:
        """Find what some trains must pay, whatever the others do. Return None if there is no schedule.

        `groups` does not change. Under ``fixed``, the bound holds for the restricted problem only.
        """
        wanted = self._trains("trains", trains)

        def steps() -> Generator[None, None, None]:
            workspace = yield from self._workspace_for(fixed)
            self._latest = workspace, workspace.tree_of(wanted)
            yield from self._latest[1].solve_groups()
            yield from self._latest[1].join(wanted)

        self._run(("solve_group", wanted, fixed), steps, time_limit)
        return self._group_of(wanted)

    def collisions(self, *, time_limit: float | None = None) -> list[Collision]:
        """Solve each of `groups`, and return those whose plans collide, as the merge rule ranks them.

        If there are none, the plans are an optimal schedule, or there is no schedule: see `status`.
        A list has no partial form, so after ``time_limit`` seconds this raises `TimeoutError`.
        """
        whole, found = self._whole, list[Collision]()

        def steps() -> Generator[None, None, None]:
            self._latest = whole, whole.tree
            yield from whole.tree.solve_groups()

        if not self._run("collisions", steps, time_limit):
            raise TimeoutError(f"the groups were not solved within {time_limit:g} s. The next call goes on")
        if not self._incumbent.infeasible:
            overlaps, events = whole.forest.collisions(whole.tree.groups, self._strategy.merge)
            found = [
                Collision(whole.forest.describe(a), whole.forest.describe(b), by) for a, b, by in overlaps
            ]
            if not found:
                self._incumbent.offer(events)
        return found

    def merge(self, a: Trains, b: Trains, *, time_limit: float | None = None) -> Group | None:
        """Merge all of `groups` that have a train of ``a`` or ``b``, and solve the new group.

        Return None if there is no schedule. `groups` changes once the merge is solved.
        """
        named = self._trains("a", a) | self._trains("b", b)
        whole = self._whole
        wanted = frozenset().union(*(each.trains for each in whole.tree.groups if each.trains & named))

        def steps() -> Generator[None, None, None]:
            self._latest = whole, whole.tree
            yield from whole.tree.solve_groups()
            yield from whole.tree.join(wanted)

        self._run(("merge", wanted), steps, time_limit)
        return self._group_of(wanted)

    def solve(self, *, fixed: Fixed | None = None, time_limit: float | None = None) -> Result:
        """Merge to the end, by the merge rule. Under ``fixed``, that is done in a copy of the master.

        The result then speaks of the restricted problem, and `solution` takes its schedule if it is better.
        """
        started, seconds = time.perf_counter(), checked_time_limit(time_limit)
        self._latest[0].incumbent.restart(seconds, started)  # That of a call which goes on.

        def steps() -> Generator[None, None, None]:
            workspace = yield from self._workspace_for(fixed)
            workspace.incumbent.restart(seconds, started)
            self._latest = workspace, workspace.tree
            yield from workspace.grow()

        self._run(("solve", fixed), steps, time_limit)
        workspace, tree = self._latest
        known, groups, reason = workspace.incumbent, Groups(), None
        if fixed is not None and known.restriction is None:  # It has not come to the copy.
            known = workspace.start_under(Restriction(self._problem, fixed))
            known.restart(seconds, started)
            if workspace.incumbent.infeasible:
                known.prove_infeasible((), CLAUSES)
        elif not known.infeasible:
            groups = self._describe(workspace, tree.witnesses)
        elif fixed is None:
            reason = explain_infeasibility(known, prove_by_clauses)
        return known.result(solvers=(CLAUSES,), groups=groups, reason=reason, statistics=self._last_call)

    def _trains(self, place: str, trains: Trains) -> frozenset[int]:
        if not (indices := checked_trains(place, self._problem, trains)):
            raise InputError(f"{place}: a group needs at least one train")
        return frozenset(indices)

    def _workspace(self, pools: TrackPools) -> "Workspace":
        from lbbd.clauses.master import Master
        from lbbd.stepping.workspace import Workspace

        return Workspace(Master(self._problem, pools, None, self._strategy), self._incumbent, self._strategy)

    def _workspace_for(self, fixed: Fixed | None) -> Generator[None, None, "Workspace"]:
        """A kept route or order makes one track of a pool unlike the others, so pools are left out."""
        if fixed is None:
            return self._whole
        if self._restricted is None or self._restricted[0] != fixed:
            restriction = Restriction(self._problem, fixed)
            base = self._without_pools = self._without_pools or self._workspace(TrackPools(None))
            self._latest = base, base.tree
            yield from base.tree.solve_groups()  # once, so that no copy has to
            self._restricted = fixed, base.restricted(restriction)
        return self._restricted[1]

    def _run(
        self, call: Hashable, steps: Callable[[], Generator[None, None, None]], limit: float | None
    ) -> bool:
        """Take the steps of a call, or go on with them. Return whether they have ended."""
        from lbbd.clauses.groups.minimising import NoScheduleError

        started = time.perf_counter()
        deadline = started + checked_time_limit(limit)
        earlier, self._unfinished = self._unfinished, None
        generator = earlier[1] if earlier and earlier[0] == call else steps()
        stops: list[None] = []
        with DeferredInterrupt(lambda: stops.append(None)):
            try:
                next(generator)
                while not stops and time.perf_counter() < deadline:
                    self._publish_bound()
                    next(generator)
                self._unfinished = call, generator
            except StopIteration:
                pass
            except NoScheduleError as proof:
                self._latest[0].incumbent.prove_infeasible(sorted(proof.trains), CLAUSES)
            finally:
                self._take_stock(time.perf_counter() - started)
        return self._unfinished is None

    def _publish_bound(self) -> None:
        workspace = self._latest[0]
        workspace.incumbent.raise_bound(workspace.tree.bound, CLAUSES)

    def _take_stock(self, seconds: float) -> None:
        self._publish_bound()
        workspace = self._latest[0]
        found, best = workspace.incumbent, self._incumbent.cost
        if found.solution is not None and (best is None or (found.cost or 0) < best):
            self._incumbent.keep(found.solution)
        self._last_call = replace(workspace.new_counts(), solver_seconds={CLAUSES: seconds})
        vars(self.statistics).update(vars(added(self.statistics, self._last_call)))  # A user may hold it.

    def _group_of(self, trains: frozenset[int]) -> Group | None:
        """Return the group of these trains. If its merges are not done, it has the groups so far as parts."""
        workspace, tree = self._latest
        if workspace.incumbent.infeasible:
            return None
        for groups in (tree.groups, tree.witnesses):
            if found := [group for group in groups if group.trains == trains]:
                return self._describe(workspace, found)[0]
        parts = self._describe(workspace, [group for group in tree.groups if group.trains <= trains])
        return Group(
            trains=tuple(sorted(trains)),
            bound=sum(part.bound for part in parts),
            cost=None if workspace.forest.plans.cost is None else workspace.forest.plans.cost_of(trains),
            parts=parts,
            source=CLAUSES,
        )

    @staticmethod
    def _describe(workspace: "Workspace", groups: Iterable[Any]) -> Groups:
        workspace.forest.plans.refresh()
        return in_order(map(workspace.forest.describe, groups))
