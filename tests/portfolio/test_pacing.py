"""Which way each sign of progress moves the shares. The numbers themselves are a matter of tuning."""

import math
from itertools import product
from types import SimpleNamespace

import pytest

from lbbd import Problem
from lbbd.portfolio.pacing import Pacing
from lbbd.run.result import Progress
from lbbd.run.solvers import BENDERS, CLAUSES, SEARCH
from tests.support.runs import SMALL

LARGE = Problem(SMALL.trains * 1000)


def pacing(*, is_alone=True, **facts):
    usual = {"problem": SMALL, "elapsed": 50.0, "time_limit": math.inf, "improved_at": 1.0, "history": []}
    progress = {"cost": 1000, "bound": 100}
    return Pacing(SimpleNamespace(**usual | progress | facts), is_alone)


@pytest.mark.parametrize("provers", [[BENDERS], [CLAUSES], [CLAUSES, BENDERS]])
def test_the_shares_always_make_one_thread(provers):
    states = product([SMALL, LARGE], [0.0, 5.0, 500.0], [None, 1000], [0, 999], [True, False])
    for problem, elapsed, cost, bound, is_alone in states:
        each = pacing(problem=problem, elapsed=elapsed, cost=cost, bound=bound, is_alone=is_alone)
        shares = each.shares(dict.fromkeys(provers, 1), 0.0)
        assert sum(shares.values()) == pytest.approx(1)
        assert min(shares.values()) > 0
        assert set(shares) >= {*provers, *([SEARCH] if is_alone else [])}


def test_the_fallback_is_due_by_the_clock_only_where_that_may_decide():
    assert not pacing(elapsed=0.2).is_fallback_due(3, uses_clock=True)
    assert pacing(elapsed=0.2, time_limit=0.3).is_fallback_due(3, uses_clock=True)
    assert pacing().is_fallback_due(3, uses_clock=True)
    assert not pacing().is_fallback_due(3, uses_clock=False)
    assert pacing(elapsed=0.2).is_fallback_due(1000, uses_clock=False)


@pytest.mark.parametrize("is_alone", [True, False])
def test_the_search_gives_way_when_a_proof_is_in_reach(is_alone):
    near, far = (pacing(bound=bound, is_alone=is_alone).shares({CLAUSES: 1}, 0.0) for bound in (990, 100))
    assert near.get(SEARCH, 0) < far[SEARCH]


def test_a_thread_assists_only_when_a_proof_is_in_reach_and_its_search_has_stalled():
    def kept(**facts):
        return pacing(**facts).shares_beside_assisting({SEARCH: 1})[SEARCH]

    assert kept(bound=100) == kept(bound=990, improved_at=49.0) == 1
    assert 0 < kept(bound=990) < kept(bound=990, improved_at=20.0) < 1


def test_the_milp_master_keeps_little_where_its_bound_stalls_or_the_search_still_improves():
    stalled = [Progress(1.0, 1000, 100)]
    rising = pacing(bound=300, history=stalled).shares({BENDERS: 1}, 0.0)[BENDERS]
    assert 0 < pacing(history=stalled).shares({BENDERS: 1}, 0.0)[BENDERS] < rising
    assert pacing(bound=300, history=stalled, improved_at=49.0).shares({BENDERS: 1}, 0.0)[BENDERS] < rising


def test_only_a_small_problem_gives_the_master_a_head_start_and_only_a_short_one():
    assert pacing(elapsed=0.2).holds_search_back(False, 0.0)
    assert not pacing(elapsed=0.2, problem=LARGE).holds_search_back(False, 0.0)
    assert not pacing(elapsed=0.2, time_limit=0.5).holds_search_back(False, 0.0)
    assert not pacing(elapsed=10.0).holds_search_back(False, 0.0)
