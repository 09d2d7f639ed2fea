"""From the plans of the trains that share one set of rolling stock to one graph of operations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from lbbd.model.errors import InputError
from lbbd.model.plans import Cost, Section, Shortcut, TrainPlan
from lbbd.model.problem import Component, Operation, ResourceUse, Train

Cover = tuple[tuple[Section, str], ...]
"""The sections and tracks under a train, head first."""


class Correspondence(NamedTuple):
    """A resource that the feeder holds until ``arrival``, and that ``departure`` needs."""

    resource: str
    arrival: Section
    departure: Section
    transfer_time: int


@dataclass(eq=False)
class Node:
    """An operation under construction.

    Attributes
    ----------
    reach
        The rank of the last section entered or skipped.
    bound_for
        The section that must come next, if the operation only marks that choice and enters nothing.
    """

    reach: float
    cover: Cover = ()
    min_duration: int = 0
    start_lb: int = 0
    start_ub: int | None = None
    costs: list[Cost] = field(default_factory=list)
    successors: list["Node"] = field(default_factory=list)
    bound_for: Section | None = None


class Assembly:
    """The operations of consecutive plans, each given with the turnaround time that follows it."""

    def __init__(self, plans: Sequence[tuple[TrainPlan, int]], links: Sequence[Correspondence]) -> None:
        sections = [section for plan, _ in plans for section in plan._sections]
        self._rank = {section: rank for rank, section in enumerate(sections)}
        self._feeds = [link for link in links if link.arrival in self._rank]
        self._awaits = [link for link in links if link.departure in self._rank]
        self._jumps: dict[Section | None, list[Node]] = {}  # shortcuts, by where they resume
        self._uncertain_arrivals: set[Section] = set()  # those that a shortcut can skip
        self.nodes: list[Node] = []

        ends, turnaround = self._entry(plans[0][0]), 0
        for plan, next_turnaround in plans:
            ends = [self._journey(plan, ends, turnaround)]
            turnaround = next_turnaround
        if cancelled := self._jumps.pop(None, []):
            # An exit of its own, so that a cancelled train does not pay for a late arrival.
            self._add(Node(math.inf), ends + cancelled)

    def operations(self) -> Train:
        """Return the operations, in the topological order in which they were added."""
        index = {node: position for position, node in enumerate(self.nodes)}
        return tuple(
            Operation(
                successors=tuple(index[successor] for successor in node.successors),
                min_duration=node.min_duration,
                start_lb=node.start_lb,
                start_ub=node.start_ub,
                resources=self._resources(node),
            )
            for node in self.nodes
        )

    def components(self, train: int) -> list[Component]:
        """Return the costs, for the train with this index."""
        return [
            Component(train=train, operation=index, threshold=threshold, coeff=coeff, increment=increment)
            for index, node in enumerate(self.nodes)
            for _, threshold, coeff, increment in node.costs
        ]

    def _entry(self, plan: TrainPlan) -> list[Node]:
        """Add an operation to wait in outside the network, unless the train is on its track already."""
        if self._feeds:  # a feeder must block its connections from the very beginning
            return [self._add(Node(-1, start_ub=0), [])]
        if plan._running:
            return []
        return [self._add(Node(-1, start_lb=plan._start, start_ub=plan._start), [])]

    def _journey(self, plan: TrainPlan, ends: list[Node], turnaround: int) -> Node:
        """Add a plan's sections after a turnaround, and return the operation that follows the last."""
        if not plan._sections:
            raise InputError(f"train {plan.name!r}: has no sections")
        self._branch(plan, None, ends)
        if turnaround:
            ends = [self._turn_around(ends[0], turnaround)]
        for section in plan._sections:
            ends = self._section(section, ends, self._jumps.pop(section, []))
            self._branch(plan, section, ends)
        costs = [cost for cost in plan._costs if cost.at is None]
        return self._add(Node(ends[0].reach, costs=costs), ends)

    def _turn_around(self, end: Node, turnaround: int) -> Node:
        """Return the operation that lasts for the turnaround after a journey's end."""
        if end.successors and self._feeds:  # the next train may be cancelled, and nobody then waits for this
            end = self._add(Node(end.reach), [end])
        end.min_duration = turnaround
        return end

    def _section(self, section: Section, ends: list[Node], short_turns: list[Node]) -> list[Node]:
        """Add one operation for each way in which the train can lie with its head in the section."""
        plan, ends = section.train, self._approach(section, ends + short_turns)
        start_lb, start_ub = section.earliest, section.latest
        if section.position == 0 or short_turns:
            start_lb = max(start_lb, plan._start)
        if section.position == 0 and plan._running:
            start_ub = plan._start if start_ub is None else min(start_ub, plan._start)
        predecessors: dict[Cover, list[Node]] = {}
        for track in section.durations:
            for end in ends or [Node(-1)]:
                cover = _trim(((section, track), *end.cover), plan._length)
                predecessors.setdefault(cover, []).append(end)
        costs = [cost for cost in plan._costs if cost.at is section]
        rank = self._rank[section]
        return [
            self._add(Node(rank, cover, section.durations[cover[0][1]], start_lb, start_ub, costs), before)
            for cover, before in predecessors.items()
        ]

    def _approach(self, section: Section, ends: list[Node]) -> list[Node]:
        """Return the operations from which the train enters a section.

        A transfer time is a release time, which runs whichever way the train goes on. So a feeder that can
        skip its arrival gets operations that lead nowhere else, and only these have that release time.
        """
        if not (self._jumps and any(link.arrival is section and link.transfer_time for link in self._feeds)):
            return ends
        self._uncertain_arrivals.add(section)
        return [self._add(Node(end.reach, end.cover, bound_for=section), [end]) for end in ends]

    def _branch(self, plan: TrainPlan, after: Section | None, ends: list[Node]) -> None:
        for shortcut in plan._shortcuts:
            if shortcut.after is after:
                costs = [Cost(None, 0, 0, shortcut.cost)]
                node = Node(self._reach(plan, shortcut), min_duration=shortcut.duration, costs=costs)
                self._jumps.setdefault(shortcut.resume, []).append(self._add(node, ends))

    def _reach(self, plan: TrainPlan, shortcut: Shortcut) -> float:
        if shortcut.after is None or shortcut.resume is None:
            return math.inf
        if self._rank.get(shortcut.resume, -1) <= self._rank[shortcut.after]:
            raise InputError(
                f"train {plan.name!r}: a short turn must resume in a later section of the same rolling stock"
            )
        return self._rank[shortcut.resume] - 1

    def _add(self, node: Node, predecessors: list[Node]) -> Node:
        for predecessor in predecessors:
            predecessor.successors.append(node)
        self.nodes.append(node)
        return node

    def _resources(self, node: Node) -> tuple[ResourceUse, ...]:
        uses = [
            ResourceUse(name, section.release_time)
            for section, track in node.cover
            for name in (track, *section.also)
        ]
        for link in self._feeds:
            if node.reach < self._rank[link.arrival]:
                will_arrive = link.arrival is node.bound_for or link.arrival not in self._uncertain_arrivals
                uses.append(ResourceUse(link.resource, link.transfer_time if will_arrive else 0))
        for link in self._awaits:
            if node.cover and node.cover[0][0] is link.departure:
                # The release time keeps it from slipping through at time 0, ahead of the feeder's entry.
                uses.append(ResourceUse(link.resource, 1))
        return tuple(dict.fromkeys(uses))


def _trim(cover: Cover, train_length: int) -> Cover:
    """Keep the sections that the train covers when its head is at the end of the first."""
    covered = 0
    for count, (section, _) in enumerate(cover, start=1):
        covered += train_length if section.length is None else section.length
        if covered >= train_length:
            return cover[:count]
    return cover
