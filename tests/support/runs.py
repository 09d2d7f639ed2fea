"""What the tests of whole runs share."""

import pytest

from lbbd import Event, Settings, Solution, generate_line, verify

PATIENCE = 120
"""Seconds to wait for what takes a moment. It is only there so that a hang ends."""

SMALL = generate_line(4, 4, seed=0)
SMALL_OPTIMUM = 1581

# With the weakest cuts a proof is out of reach, yet the master fits the smallest Gurobi licence.
ENDLESS = generate_line(7, 3, interval=200, seed=0)
WEAK = Settings(cost_cuts="no_good", single_precedence_rows=False)


def in_batches(count, size=50):
    """Give a test its ``seeds`` in batches, so that the cores can share a long run."""
    batches = [range(first, min(first + size, count)) for first in range(0, count, size)]
    return pytest.mark.parametrize("seeds", batches, ids=str)


def one_at_a_time(problem):
    """Return a poor schedule of a generated line, in which each train waits until the line is empty."""
    events, time = [], 0
    for train, operations in enumerate(problem.trains):
        events.append(Event(operations[0].start_lb, train, 0))
        index = 0
        while operations[index].successors:
            index = operations[index].successors[0]
            time = max(time + 1000, operations[index].start_lb, operations[0].start_lb)
            events.append(Event(time, train, index))
    events = tuple(sorted(events))
    return Solution(events, verify(problem, Solution(events)))
