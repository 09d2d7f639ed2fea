import pytest

import lbbd
from lbbd.backends import open_backend
from lbbd.benders.context import Context
from lbbd.benders.groups.guests import Guests
from lbbd.benders.groups.partition import Partition
from lbbd.benders.groups.solving import solve_group
from lbbd.benders.loop import BendersLoop
from lbbd.replanning.changes import freeze
from lbbd.run.incumbent import Incumbent
from tests.benders.learning import SEEDS
from tests.benders.test_decompose import check
from tests.support.disturbed_problems import disturbed_problem
from tests.support.exhaustive import optimum

GROUPS = lbbd.Settings(groups="on")
GUEST_SEEDS = range(24, 24 + SEEDS // 10)  # In the earlier ones, a wrong count of guests does no harm.


@pytest.mark.slow
def test_groups_beside_closures_and_frozen_pasts_agree_with_exhaustive_search(backend):
    with_guests = with_paying_guests = 0
    for seed in GUEST_SEEDS:
        problem = disturbed_problem(seed)
        check(problem, optimum(problem), f"seed {seed}", backend=backend, settings=GROUPS)
        guests = {
            guest for train in range(len(problem.trains)) for guest in Guests(problem).of(frozenset([train]))
        }
        with_guests += bool(guests)
        with_paying_guests += any(component.train in guests for component in problem.objective)
    assert with_guests > SEEDS // 40
    assert with_paying_guests > SEEDS // 200


def holding(*names, **times):
    stand = lbbd.Operation(successors=(2,), resources=tuple(map(lbbd.ResourceUse, names)), **times)
    return lbbd.Operation(successors=(1,)), stand, lbbd.Operation()


class Masters(set):
    def on_candidate(self, candidate, cuts):
        self.add(frozenset(candidate.routes))


def test_trains_that_only_wait_for_one_closure_are_not_merged(backend):
    masters = Masters()
    closure = holding("A", "B", start_ub=0, min_duration=100)
    trains = [holding(name, min_duration=10) for name in "AB"]
    costs = tuple(lbbd.Component(train=train, operation=2, threshold=10, coeff=1) for train in (0, 1))
    check(lbbd.Problem((*trains, closure), costs), 200, backend=backend, settings=GROUPS, observers=[masters])
    assert masters == {frozenset([0, 2]), frozenset([1, 2]), frozenset([2])}


def test_the_bound_of_a_group_shows_a_frozen_past_but_not_what_its_train_pays(backend):
    trains = holding("A", min_duration=10), holding("B", min_duration=10), holding("A", "B", min_duration=100)
    costs = tuple(lbbd.Component(train=train, operation=2, threshold=10, coeff=1) for train in range(3))
    log = lbbd.Solution(events=(lbbd.Event(0, 2, 0), lbbd.Event(5, 2, 1)))
    problem = freeze(lbbd.Problem(trains, costs), log, 6)

    context = Context(Incumbent(problem), open_backend(backend), GROUPS, lbbd.Statistics())
    partition, group = Partition(context, range(3)), frozenset([0])
    solve_group(context, partition, group, Guests(problem).of(group))
    context.backend.close()
    assert partition[group].bound == 105  # without the past, 6

    masters = Masters()
    check(problem, 105 + 105 + 95, backend=backend, settings=GROUPS, observers=[masters])
    assert masters == {frozenset([0, 2]), frozenset([1, 2]), frozenset([2])}


def test_a_train_is_no_guest_if_its_obstacle_is_out_of_reach_or_only_its_start():
    def guests(other, **times):
        costs = (lbbd.Component(train=1, operation=1, threshold=0, coeff=1),)
        return Guests(lbbd.Problem((holding("A", **times), other), costs)).of(frozenset([0]))

    standing = holding("A", start_lb=5, start_ub=5, min_duration=10)
    assert (guests(standing, start_lb=14), guests(standing, start_lb=15)) == ({1}, set())
    start = lbbd.Operation(successors=(1,), start_ub=0, min_duration=10, resources=(lbbd.ResourceUse("A"),))
    assert guests((start, lbbd.Operation())) == set()


@pytest.mark.slow
def test_counting_what_a_guest_pays_is_caught(backend, monkeypatch):
    def with_guests_as_members(context, trains, bounds, preferences, guests):
        return BendersLoop(context, trains, bounds, preferences)

    monkeypatch.setattr("lbbd.benders.groups.solving.BendersLoop", with_guests_as_members)
    with pytest.raises((AssertionError, RuntimeError), match=r"seed \d|proof is invalid"):
        for seed in GUEST_SEEDS:
            problem = disturbed_problem(seed)
            check(problem, optimum(problem), f"seed {seed}", backend=backend, settings=GROUPS)
