"""Independent groups of trains, each with its own master.

Dropping trains relaxes the problem, so the optima of disjoint groups add up to a lower bound. Each train
starts as a group of its own. A group that can beat what it pays in the incumbent either improves the
incumbent, or runs into another group and is merged with it. When none can, the incumbent is optimal.
"""

import math
import os
from dataclasses import dataclass, replace

from lbbd.benders.context import Context
from lbbd.benders.draft import Draft, Fit
from lbbd.benders.loop import BendersLoop, Goal
from lbbd.model import Event, Problem, Solution

Group = frozenset[int]
X = dict(kv.split("=") for kv in os.environ.get("X", "").split())


@dataclass
class Knowledge:
    """What is known about a group that runs alone."""

    bound: int = 0
    cost: int | None = None
    events: tuple[Event, ...] = ()
    budget: int = int(X.get("budget", 100000))


class Groups:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.draft = Draft(context.formulation)
        self.known: dict[Group, Knowledge] = {}
        self._source: Solution | None = None
        self._partition: list[Group] = []
        self._split(range(len(context.formulation.problem.trains)))

    def run(self) -> None:
        while not self.context.incumbent.should_stop():
            self.follow_incumbent()
            unsettled = [group for group in self._partition if not self._is_settled(group)]
            if not unsettled:
                break
            self._advance(min(unsettled, key=lambda group: (self.known[group].budget, len(group), min(group))))
            self.context.pause()

    def follow_incumbent(self) -> None:
        solution = self.context.incumbent.solution
        if solution is None or solution is self._source:
            return
        old, self.draft = self.draft, Draft(self.context.formulation, solution.events)
        self._source = solution
        for group in list(self._partition):
            if self.draft.cost(group) != old.cost(group) and not self._is_settled(group):
                self._partition.remove(group)
                self._split(group)

    def prove(self, group: Group, bound: int) -> None:
        if bound > self.known[group].bound:
            self.known[group].bound = bound
            self.context.incumbent.raise_bound(sum(self.known[each].bound for each in self._partition))

    def _split(self, trains) -> None:
        for train in trains:
            self._partition.append(frozenset([train]))
            self.known.setdefault(frozenset([train]), Knowledge())

    def _is_settled(self, group: Group) -> bool:
        paid = self.draft.cost(group)
        return paid is not None and paid <= self.known[group].bound

    def _can_do_better(self, group: Group) -> bool:
        cost, paid = self.known[group].cost, self.draft.cost(group)
        return cost is not None and (paid is None or cost < paid)

    def _advance(self, group: Group) -> None:
        known = self.known[group]
        if not self._can_do_better(group) and self.draft.is_complete and len(group) > int(X.get("smin", 6)) and known.budget == Knowledge.budget:
            import time; t=time.time()
            self._search(group)
            if time.time()-t > float(X.get("v", 1e9)): print("search", len(group), known.cost, round(time.time()-t,2))
        if not self._can_do_better(group):
            import time; t=time.time(); st=self.context.formulation.statistics; c0,n0=st.candidates,st.nodes
            loop = BendersLoop(self.context, group, GroupGoal(self, group), self.draft.preferences(group))
            loop.run()
            if time.time()-t > float(X.get("v", 1e9)): print(f"{self.context.incumbent.elapsed:.1f} n={len(group)} paid={self.draft.cost(group)} bound={known.bound} found={known.cost} t={time.time()-t:.2f} cand={st.candidates-c0} nodes={st.nodes-n0} vars={len(loop.master.program.variables)} rows={len(loop.master.program.rows)} total={self.context.incumbent.bound}", flush=True)
            if 'dump' in X and time.time()-t>1 and known.cost is None: open('/tmp/lead/groups.txt','a').write(str(sorted(group))+'\n')
            if not loop.finished and not self._can_do_better(group):
                known.budget *= 4
            return
        fit = self.draft.fit(known.events)
        if fit.collisions:
            self._merge(group, fit)
        else:
            self.draft.replace(known.events, fit)
            if self.draft.is_complete:
                self.context.incumbent.offer(self.context.formulation.pools.assign_tracks(self.draft.events))

    def _search(self, group: Group) -> None:
        problem, trains = self.context.incumbent.problem, sorted(group)
        number = {train: position for position, train in enumerate(trains)}
        components = (each for train in trains for each in self.context.formulation.components[train])
        alone = Problem(
            tuple(problem.trains[train] for train in trains),
            tuple(replace(each, train=number[each.train]) for each in components),
        )
        events = (Event(time, number[train], a) for time, train, a in self.draft.events if train in number)
        start = Solution(tuple(self.context.formulation.pools.assign_tracks(e for e in self.draft.events if e.train in number)))
        start = Solution(tuple(Event(time, number[train], a) for time, train, a in start.events))
        if better := self.context.search(alone, start, int(X.get("moves", 50)) * len(group)):
            known = self.known[group]
            known.cost = better.objective_value
            known.events = tuple(Event(time, trains[train], a) for time, train, a in better.events)

    def _merge(self, group: Group, fit: Fit) -> None:
        def force(other: Group) -> float:
            return min(1e300, sum(fit.collisions[train] for train in other)) / math.sqrt(len(other))

        other = max(self._partition, key=force)
        merged = group | other
        if 'all' in X and len(group) > 6: merged = merged.union(*(g for g in self._partition if force(g) and self.draft.cost(g) == 0))
        self._partition = [each for each in self._partition if not each <= merged] + [merged]
        self.known.setdefault(merged, Knowledge())
        self.prove(merged, self.known[group].bound + self.known[other].bound)
        if not self.draft.is_complete:
            self.draft.remove(merged)


class GroupGoal(Goal):
    """To find out whether a group, alone, can beat what it pays in the incumbent."""

    def __init__(self, groups: Groups, group: Group) -> None:
        super().__init__(groups.context)
        self._groups, self._group, self._known = groups, group, groups.known[group]
        self._paid = groups.draft.cost(group)
        self._started = groups.context.work

    def limit(self) -> int | None:
        return min((cost for cost in (self._paid, self._known.cost) if cost is not None), default=None)

    def improve(self, events: tuple[Event, ...], cost: int) -> None:
        self._known.events, self._known.cost = events, cost

    def prove(self, bound: int) -> None:
        self._groups.prove(self._group, bound)

    def should_stop(self) -> bool:
        work = self._groups.context.work - self._started
        has_answer = self._known.cost is not None and self._known.cost != self._paid and self.limit() == self._known.cost
        return (
            super().should_stop()
            or self._known.bound == self.limit()
            or work > (int(X.get("polish", 100)) if has_answer else self._known.budget)
        )
