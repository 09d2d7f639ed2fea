"""What each variable of the master is in a given schedule, worked out from the events alone."""

from functools import cached_property

import numpy as np

from lbbd.clauses.state.literals import lower_side
from lbbd.clauses.state.tables import COST, FREE, NEVER, TIME

NOT_AN_EVENT = (int(NEVER), int(NEVER))


class Truth:
    """The values of a finished master's variables, in each of some schedules."""

    def __init__(self, master, problem, schedules):
        readings = [_Reading(master, problem, schedule) for schedule in schedules]
        count = master.state.variables.length
        ranges = np.array([[each.range_of(v) for v in range(count)] for each in readings], np.int64)
        ranges = ranges.reshape(len(readings), count, 2)
        self._sides = np.stack([ranges[..., 1], -ranges[..., 0]], axis=2).reshape(len(readings), 2 * count)

    def allows(self, literals):
        """Tell whether all the literals, as pairs of a side and its least value, hold in some schedule."""
        holds = np.ones(len(self._sides), bool)
        for side, at_least in literals:
            holds &= self._sides[:, side] >= at_least
        return holds.any()


class _Reading:
    def __init__(self, master, problem, schedule):
        self._master, self._problem, self._state = master, problem, master.state
        self._starts, self._after = {}, {}  # an event is its time and its place in the schedule
        at = {}
        for place, (time, train, position) in enumerate(schedule.events):
            operation = master.network.index_of[train][position]
            self._starts[operation] = time, place
            if train in at:
                self._after[at[train]] = operation
            at[train] = operation

    def range_of(self, variable):
        """Return the least and the greatest value. They differ only for an order of two absent trains."""
        s = self._state
        kind = s.sides.array["kind"][lower_side(variable)]
        if kind == TIME:
            return (self._time(variable),) * 2
        if kind == COST:
            return (self._cost(variable),) * 2
        if kind == FREE:
            return (self._occupations[s.visits.array["free"].tolist().index(variable)][2],) * 2
        row = s.precedences.array[s.variables.array["definition"][variable]]
        (begins, leaves, frees), (enters, _, _) = (
            self._occupations[row[each]] for each in ("first", "second")
        )
        if enters == NOT_AN_EVENT:
            is_pool = s.resources.array["capacity"][s.visits.array["resource"][row["first"]]] > 1
            return int(is_pool or begins != NOT_AN_EVENT), 1
        return (int(leaves < enters and frees <= enters[0]),) * 2

    def _time(self, variable):
        if variable >= len(self._master.network):
            steps = self._state.steps.array
            ((origin, variable, _),) = steps[steps["variable"] == variable].tolist()
            if self._after.get(origin) != variable:
                return NEVER
        return self._starts.get(variable, NOT_AN_EVENT)[0]

    def _cost(self, variable):
        s = self._state
        for row in s.sums.array[s.sums.array["variable"] == variable]:
            return self._cost(row["left"]) + self._cost(row["right"])
        for operation in s.charges.array["operation"][s.charges.array["variable"] == variable]:
            if operation in self._starts:
                place = s.operations[operation].train, self._master.network.positions[operation]
                parts = [part for part in self._problem.objective if (part.train, part.operation) == place]
                return sum(part.cost(self._starts[operation][0]) for part in parts)
        return 0

    @cached_property
    def _occupations(self):
        """For each visit, the events that begin and end it, and the time from which its resource is free."""
        occupations, uses = [], self._state.uses.array[["operation", "release_time"]].tolist()
        for visit in self._state.visits.array:
            taken = [use for use in uses[visit["first_use"] : visit["end_use"]] if use[0] in self._starts]
            ends = [self._starts.get(self._after.get(operation), NOT_AN_EVENT) for operation, _ in taken]
            frees = [min(NEVER, end[0] + use[1]) for end, use in zip(ends, taken, strict=True)]
            begins = self._starts[taken[0][0]] if taken else NOT_AN_EVENT
            occupations.append((begins, max(ends, default=NOT_AN_EVENT), max(frees, default=NEVER)))
        return occupations
