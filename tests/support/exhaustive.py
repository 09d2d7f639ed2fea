"""Exhaustive search over the orders of events, after Definition 1 of arXiv:2509.12254.

It shares no code with the solver. Costs never fall with time, so each event happens as early as the
events before it allow. A stable sort by time then gives a chronological list with the same resource orders.
"""

import math
from typing import NamedTuple

from lbbd.model import Event, Solution

NOT_ENTERED = -1


class State(NamedTuple):
    """A partial schedule."""

    at: tuple  # each train's current operation
    ready: tuple  # when each train may start its next operation
    blocked: dict  # (resource, train): until when that train keeps the others out
    events: tuple
    cost: int


def optimum(problem):
    """Return the least cost of a schedule, or None if there is no schedule."""
    rules = Rules(problem)
    best = math.inf
    cheapest = {}
    stack = [rules.start()]
    while stack:
        state = stack.pop()
        future = (state.at, state.ready, frozenset(state.blocked.items()))
        if state.cost >= min(best, cheapest.get(future, math.inf)):
            continue
        cheapest[future] = state.cost
        if state.at == rules.exits:
            best = state.cost
        stack.extend(sorted(rules.next_states(state), key=lambda after: -after.events[-1].time))
    return None if best == math.inf else best


def schedules(problem):
    """Yield the earliest schedule of each feasible combination of routes and resource orders."""
    rules = Rules(problem)
    seen = set()
    stack = [(rules.start(), frozenset())]
    while stack:
        state, decisions = stack.pop()
        if state.at == rules.exits:
            yield Solution(tuple(sorted(state.events, key=lambda event: event.time)), state.cost)
        for after in rules.next_states(state):
            extended = decisions | {rules.last_decision(after.events)}
            if extended not in seen:
                seen.add(extended)
                stack.append((after, extended))


class Rules:
    """Which event may come next, when, and at what cost."""

    def __init__(self, problem):
        self.problem = problem
        self.exits = tuple(len(train) - 1 for train in problem.trains)
        self.holds = {}
        self.may_still_hold = {}
        for number, train in enumerate(problem.trains):
            self.holds[number, NOT_ENTERED] = set()
            for index, operation in enumerate(train):
                self.holds[number, index] = {resource for resource, _ in operation.resources}
            later = set()
            for index in reversed(range(NOT_ENTERED, len(train))):
                later = self.may_still_hold[number, index] = later | self.holds[number, index]

    def start(self):
        count = len(self.exits)
        return State((NOT_ENTERED,) * count, (0,) * count, {}, (), 0)

    def last_decision(self, events):
        """Name the last event by its operation and by those that held its resources before it."""
        _, train, index = events[-1]
        wanted = self.holds[train, index]
        return train, index, frozenset(e[1:] for e in events if not wanted.isdisjoint(self.holds[e[1:]]))

    def next_states(self, state):
        running = [train for train, index in enumerate(state.at) if index != self.exits[train]]
        # A move that no other train can contest may as well be made now.
        uncontested = next(([train] for train in running if self._uncontested(state, train)), None)
        for train in uncontested or running:
            for index in self._choices(state, train):
                if after := self._move(state, train, index):
                    yield after

    def _choices(self, state, train):
        index = state.at[train]
        return (0,) if index == NOT_ENTERED else self.problem.trains[train][index].successors

    def _uncontested(self, state, train):
        wanted = set().union(*(self.holds[train, index] for index in self._choices(state, train)))
        wanted -= self.holds[train, state.at[train]]
        return all(
            wanted.isdisjoint(self.may_still_hold[other, index])
            for other, index in enumerate(state.at)
            if other != train
        )

    def _move(self, state, train, index):
        operations = self.problem.trains[train]
        operation, wanted = operations[index], self.holds[train, index]
        time = max(state.ready[train], operation.start_lb)
        for other, position in enumerate(state.at):
            if other != train:
                if not wanted.isdisjoint(self.holds[other, position]):
                    return None
                for resource in wanted:
                    time = max(time, state.blocked.get((resource, other), 0))
        if operation.start_ub is not None and time > operation.start_ub:
            return None

        blocked = dict(state.blocked)
        if state.at[train] != NOT_ENTERED:
            for resource, release_time in operations[state.at[train]].resources:
                blocked[resource, train] = max(time + release_time, blocked.get((resource, train), 0))
        cost = sum(
            part.coeff * (time - part.threshold) + part.increment
            for part in self.problem.objective
            if part.train == train and part.operation == index and time >= part.threshold
        )
        return State(
            at=(*state.at[:train], index, *state.at[train + 1 :]),
            ready=(*state.ready[:train], time + operation.min_duration, *state.ready[train + 1 :]),
            blocked=blocked,
            events=(*state.events, Event(time, train, index)),
            cost=state.cost + cost,
        )
