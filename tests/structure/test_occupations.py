import math
from itertools import islice

import pytest

from lbbd.model import Event, Operation, Problem, ResourceUse
from lbbd.structure.handovers import Handover, OrderClash, handovers
from lbbd.structure.occupations import Holders, Occupation, joined, journeys, occupations
from tests.support.exhaustive import schedules
from tests.support.random_problems import random_problem


def step(index, *release_times):
    uses = tuple(ResourceUse("track", release_time) for release_time in release_times)
    return Operation(successors=(index + 1,), resources=uses)


# The first train's first release time outlasts its second. The second train stays for ever.
PROBLEM = Problem(((step(0, 9), step(1, 1), Operation()), (step(0), Operation(resources=(("track", 0),)))))
EVENTS = [Event(0, 0, 0), Event(0, 1, 0), Event(2, 0, 1), Event(5, 0, 2), Event(11, 1, 1)]


def test_the_intervals_on_a_resource():
    held = occupations(PROBLEM, EVENTS)["track"]
    for_ever = Occupation(1, 4, math.inf, 11, math.inf, math.inf)
    assert held == [Occupation(0, 0, 2, 0, 2, 11), Occupation(0, 2, 3, 2, 5, 11), for_ever]
    assert joined(held) == [Occupation(0, 0, 3, 0, 5, 11), for_ever]
    assert occupations(PROBLEM, EVENTS, only=())["track"] == []
    assert journeys(EVENTS)[1] == [Event(0, 1, 0), Event(11, 1, 1)]


def test_each_operation_hands_over():
    assert list(handovers(PROBLEM, EVENTS)) == [Handover("track", 2, 4, 9), Handover("track", 3, 4, 1)]
    with pytest.raises(OrderClash):
        list(handovers(PROBLEM, [*EVENTS[:3], EVENTS[4], EVENTS[3]]))


@pytest.mark.parametrize(("capacity", "now", "trains"), [(1, 10, {0}), (1, 11, set()), (2, 10, set())])
def test_who_is_in_the_way(capacity, now, trains):
    holders = Holders(lambda resource: capacity)
    for time, train, index in EVENTS[:4]:
        holders.enter(train, PROBLEM.trains[train][index], time)
    assert holders.in_the_way(1, PROBLEM.trains[1][1], now) == trains


@pytest.mark.parametrize("seed", range(60))
def test_the_three_views_give_the_times_of_exhaustive_search(seed):
    problem = random_problem(seed)
    for solution in islice(schedules(problem), 10):
        events, holders = solution.events, Holders()
        held, waits, ready = occupations(problem, events), list(handovers(problem, events)), {}
        for position, (time, train, index) in enumerate(events):
            operation = problem.trains[train][index]
            alone = max(operation.start_lb, ready.get(train, 0))
            handed = [events[each.left].time + each.release_time for each in waits if each.taken == position]
            before = [each for use in operation.resources for each in held[use[0]] if each.taken < position]
            assert time == max([alone, *handed])
            assert time == max([alone, *(each.free for each in before if each.train != train)])
            assert not holders.in_the_way(train, operation, time)
            holders.enter(train, operation, time)
            ready[train] = time + operation.min_duration
