"""Which way each sign of progress moves the shares. The numbers themselves are a matter of tuning."""

import math
from collections import Counter
from itertools import product

import pytest

from lbbd.portfolio.policy import Policy
from lbbd.portfolio.subsolver import Outlook, SolveState
from lbbd.run.options import Options
from lbbd.run.solvers import ASSISTING, BENDERS, CLAUSES, FALLBACK, LENDING, NEIGHBOURHOODS, PRICES, SEARCH
from lbbd.run.tasks import Task, TaskState

SMALL, LARGE = 1000, 40_000
METHODS = ["auto", CLAUSES, SEARCH, BENDERS, [BENDERS, SEARCH], [BENDERS, CLAUSES], [CLAUSES, PRICES]]


def policy(method="auto", threads=1, operations=SMALL, **facts):
    return Policy(choice=Options(method=method).choice, threads=threads, operations=operations, **facts)


def state(rules, compiling=(), **facts):
    """By default, long into a solve that is far from a proof, and whose schedule is new."""
    seated = {name for seats in rules.seats() for name in seats}
    usual = {"now": 50.0, "improved_at": 49.5, "time_limit": math.inf, "cost": 1000, "bound": 100}
    usual |= {"effort": {CLAUSES: 20, BENDERS: 20, SEARCH: 20}, "running": frozenset(seated - {*compiling})}
    return SolveState(**usual | facts, compiling=frozenset(compiling))


def shares(rules, thread=0, outlooks=None, **facts):
    now = state(rules, **facts)
    idle = {FALLBACK, NEIGHBOURHOODS} - {FALLBACK if now.cost is None else NEIGHBOURHOODS}
    ready = {name: Outlook.FAIR for name in rules.seats()[thread] if name in now.running - idle}
    return rules.shares(now, ready | (outlooks or {}))


START = {"now": 0.0, "improved_at": 0.0, "cost": None, "bound": 0, "effort": {}}


@pytest.mark.parametrize(
    ("method", "threads", "seats"),
    [
        ("auto", 1, ["clauses prices benders search fallback"]),
        ("auto", 2, ["clauses prices benders search fallback", "search assisting"]),
        ("auto", 4, ["clauses", "prices benders search fallback assisting", *["search assisting"] * 2]),
        (CLAUSES, 3, ["clauses", "assisting", "assisting"]),
        ([BENDERS, CLAUSES], 2, ["clauses", "benders assisting"]),
        (SEARCH, 2, ["search fallback", "search"]),
        (BENDERS, 3, ["benders"]),
        ("milp", 3, ["milp"]),
    ],
)
def test_the_seats(method, threads, seats):
    assert [" ".join(each) for each in policy(method, threads, has_move_limit=True).seats()] == seats


def test_neighbourhoods_and_lending_have_a_seat_only_where_they_can_work():
    def seats(*arguments, **facts):
        return Counter(name for each in policy(*arguments, **facts).seats() for name in each)

    assert seats("auto", 3)[NEIGHBOURHOODS] == seats("auto", 3)[SEARCH] == 2
    assert seats(SEARCH, 3)[NEIGHBOURHOODS] == 0
    assert seats(has_move_limit=True)[NEIGHBOURHOODS] == seats()[LENDING] == 0
    assert policy(has_cluster=True).seats()[0] == [LENDING]


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_only_those_that_have_work_get_a_share_and_some_thread_always_works(method):
    moments = [
        START,
        {},
        {"bound": 999},
        {"cost": None},
        {"improved_at": 1.0},
        {"now": 1.0, "improved_at": 0},
    ]
    for threads, operations, facts in product([1, 2, 4], [SMALL, LARGE], moments):
        rules = policy(method, threads, operations)
        by_thread = [shares(rules, thread, **facts) for thread in range(len(rules.seats()))]
        assert any(by_thread)
        for seats, each in zip(rules.seats(), by_thread, strict=True):
            assert set(each) <= set(seats)
            assert min(each.values(), default=1) > 0


def test_the_master_starts_alone_unless_time_is_short():
    assert shares(policy(), **START) == shares(policy(operations=LARGE), **START) == {CLAUSES: 1}
    assert SEARCH not in shares(policy(threads=2), 1, **START)
    assert shares(policy(operations=LARGE), **START, time_limit=1) == {SEARCH: 1}
    assert shares(policy(), **START | {"effort": {CLAUSES: 1}}) == {SEARCH: 1}
    assert shares(policy([BENDERS, SEARCH]), **START) == {BENDERS: 1}
    assert shares(policy([BENDERS, SEARCH], operations=LARGE), **START) == {SEARCH: 1}


def test_a_search_that_finds_nothing_lets_the_master_show_that_there_is_nothing():
    assert set(shares(policy(), cost=None, now=1.5, effort={CLAUSES: 0.5, SEARCH: 1})) == {CLAUSES, SEARCH}


def test_the_milp_master_stands_in_only_while_clause_learning_cannot_run():
    assert BENDERS not in shares(policy())
    assert shares(policy(), compiling=[CLAUSES, SEARCH], **START) == {BENDERS: 1}
    assert shares(policy(has_move_limit=True), compiling=[CLAUSES], **START) == {}
    assert shares(policy([BENDERS, CLAUSES])) == {BENDERS: 0.5, CLAUSES: 0.5}


@pytest.mark.parametrize("threads", [1, 2])
def test_the_search_gives_way_when_a_proof_is_in_reach(threads):
    near, far = (shares(policy(threads=threads), bound=bound) for bound in (990, 100))
    assert near.get(SEARCH, 0) < far[SEARCH]


def test_under_a_limit_on_moves_the_search_keeps_half():
    assert shares(policy(has_move_limit=True), bound=990, improved_at=1.0)[SEARCH] == 0.5


def test_a_thread_assists_only_when_a_proof_is_in_reach_and_its_search_has_stalled():
    def assisting(**facts):
        return shares(policy(threads=2, operations=LARGE), 1, **facts).get(ASSISTING, 0)

    assert assisting(improved_at=1.0) == assisting(bound=990) == 0
    assert 0 < assisting(bound=990, improved_at=20.0) < assisting(bound=990, improved_at=1.0) < 1
    assert assisting(outlooks={ASSISTING: Outlook.GOOD}) >= 0.5  # It must finish the cube that it holds.


def test_the_milp_master_keeps_little_where_its_bound_stalls_or_the_search_still_improves():
    def kept(**facts):
        return shares(policy([BENDERS, SEARCH]), **{"halfway_bound": 100, "improved_at": 1.0} | facts)[
            BENDERS
        ]

    assert 0 < kept(bound=100) == kept(bound=300, improved_at=49.0) < kept(bound=300)


def test_prices_wait_for_a_wide_gap_that_lasts_unless_they_are_named():
    early = {"now": 1.0, "improved_at": 0.5}
    assert PRICES in shares(policy())
    assert PRICES not in shares(policy(), bound=990) | shares(policy(), **early)
    assert PRICES in shares(policy([CLAUSES, PRICES]), **early)
    assert PRICES in shares(policy(), bound=990, effort={CLAUSES: 20, PRICES: 1})
    leading = shares(policy(), outlooks={PRICES: Outlook.GOOD})
    assert leading[PRICES] > leading[CLAUSES]


def test_neighbourhoods_wait_for_a_stall_and_keep_their_time_while_they_look_good():
    assert NEIGHBOURHOODS not in shares(policy())
    good, fair = (
        shares(policy(), improved_at=1.0, outlooks={NEIGHBOURHOODS: outlook})
        for outlook in (Outlook.GOOD, Outlook.FAIR)
    )
    assert fair[NEIGHBOURHOODS] < fair[SEARCH]
    assert good[NEIGHBOURHOODS] > good[SEARCH]
    assert good[CLAUSES] == fair[CLAUSES]


def test_on_a_large_problem_only_constraints_bring_neighbourhoods_in_and_at_once():
    large, ready = policy(operations=LARGE), {NEIGHBOURHOODS: Outlook.GOOD}
    assert NEIGHBOURHOODS not in shares(large, outlooks=ready, improved_at=1.0)
    assert NEIGHBOURHOODS in shares(large, outlooks=ready, is_constrained=True)


def test_the_fallback_comes_late_or_last():
    soon = {"cost": None, "now": 0.2, "improved_at": 0.0}
    assert FALLBACK not in shares(policy(), **soon)
    assert shares(policy(), cost=None) == shares(policy(), **soon, time_limit=0.3) == {FALLBACK: 1}
    assert shares(policy(SEARCH), **soon, running=frozenset([FALLBACK])) == {FALLBACK: 1}


def task_shares(method="auto", ready=set(Task) - {Task.UNPRICED, Task.BOTTLENECK}, cost=1000, **facts):
    usual = {"ready": frozenset(ready), "work": 10**9, "bound": 990, "trials_lead": False, "has_cubes": False}
    return policy(method).task_shares(state(policy(method), cost=cost), TaskState(**usual | facts))


def test_the_direct_tree_ends_proofs_and_trials_raise_far_bounds():
    assert task_shares(work=0, bound=0) == {Task.DIRECT: 1}
    assert task_shares(bound=100) == {Task.TRIALS: 1}
    assert task_shares(bound=100, ready=[Task.DIRECT]) == {Task.DIRECT: 1}
    assert task_shares()[Task.TRIALS] < 1 < task_shares(trials_lead=True)[Task.TRIALS]


def test_a_far_bound_gets_one_look_at_all_trains():
    assert task_shares(bound=100, ready=Task) == {Task.BOTTLENECK: 1}
    assert Task.BOTTLENECK not in task_shares(ready=Task) | task_shares(work=0, bound=0, ready=Task)


def test_with_cubes_the_leading_tree_goes_on_nearly_alone():
    for trials_lead, leader in [(False, Task.DIRECT), (True, Task.TRIALS)]:
        each = task_shares(has_cubes=True, trials_lead=trials_lead)
        assert each[leader] > 0.9 * sum(each.values())


def test_the_master_dives_only_for_want_of_a_search():
    assert Task.DIVING in task_shares(CLAUSES, cost=None)
    assert Task.DIVING not in task_shares(CLAUSES) | task_shares(cost=None)
