"""The background, overloads and queues: what they prove, against exhaustive search and the checker."""

from collections import Counter
from dataclasses import replace

import pytest

import lbbd
from lbbd import Problem
from lbbd.clauses.master import Master
from lbbd.clauses.state.tables import REFUTED, UNFINISHED
from lbbd.structure.pools import TrackPools
from tests.certificate.forgeries import HEADER, check
from tests.clauses.running import (
    SEEDS,
    claim,
    feign_hardship,
    look_for_overloads_at_once,
    look_for_queues_at_once,
    proof_of,
    run,
)
from tests.clauses.test_agreement import busier_station
from tests.support.disturbed_problems import disturbed_problem
from tests.support.exhaustive import optimum
from tests.support.queue_problems import equal_trains, queue_problem
from tests.support.runs import PATIENCE


@pytest.mark.parametrize(
    ("make", "expected"),
    [(disturbed_problem, {"background", *"gj"}), (queue_problem, {"background", *"gcvq"})],
)
@pytest.mark.slow
def test_random_problems_agree_with_exhaustive_search_and_are_certified(make, expected, tmp_path):
    """With ``-s`` it shows how many problems used the background, and each kind of line."""
    used = Counter()
    for seed in range(SEEDS):
        problem, text = make(seed), []
        best = optimum(problem)
        with pytest.MonkeyPatch.context() as patch:
            look_for_overloads_at_once(patch)
            if seed % 3 > 0:
                look_for_queues_at_once(patch)
            if seed % 4 == 0:
                feign_hardship(patch, seed)
            incumbent, solver = run(problem, write=text.append, dives=seed % 8 == 0)
        assert claim(incumbent) == proof_of(best), f"seed {seed}"
        bound, costs = solver.end_certificate()
        lines = b"".join(text).decode().splitlines()
        conclusion = "i" if best is None else " ".join(map(str, ["b", bound, *costs]))
        assert check(problem, [HEADER, *lines, conclusion], tmp_path / "proof").bound == best, f"seed {seed}"
        used.update({line[0] for line in lines})
        used["background"] += bool(solver._master.state.visits.array["is_background"].any())
    print(used)
    assert all(used[kind] > 0 for kind in expected)


def bound_under(problem, trains, cap):
    """Return what the master proves of some trains' cost, once it has refuted a cap."""
    master = Master(problem, TrackPools(problem))
    cost = master.total_of([master.cost_of_train(train) for train in trains])
    while (outcome := master.find(frozenset(trains), cost, cap)) == UNFINISHED:
        assert master.state.work < 10**7
    assert outcome == REFUTED
    return master.lower(cost)


def test_a_closure_holds_in_a_group_that_it_is_no_part_of():
    assert bound_under(lbbd.close_resource(equal_trains(2), "track", 30, 700), [0], 759) == 760


def test_a_train_that_is_gone_before_any_other_can_come_is_no_background():
    early, late = equal_trains(2).trains
    for arrival, marks in [(59, [True, False]), (60, [False, False])]:
        trains = (replace(early[0], start_ub=0), early[1]), (replace(late[0], start_lb=arrival), late[1])
        _, solver = run(Problem(trains))
        assert solver._master.state.visits.array["is_background"].tolist() == marks


@pytest.mark.parametrize(("others", "is_marked"), [(2, False), (3, True)])
def test_a_starting_position_is_background_only_with_a_queue_behind_it(others, is_marked):
    on_track, exit = equal_trains(1).trains[0]
    onward = replace(on_track, successors=(2,), resources=(lbbd.ResourceUse("next"),))
    trains = (replace(on_track, start_ub=0), onward, exit), *[(on_track, onward, exit)] * others
    _, solver = run(Problem(trains))
    assert solver._master.state.visits.array["is_background"][0] == is_marked


def test_a_queue_is_bounded_without_trying_its_orders():
    assert bound_under(equal_trains(30), range(30), 27_899) == 27_900


@pytest.mark.parametrize(("deadline", "expected"), [(None, 6300), (840, 6300), (839, None)])
@pytest.mark.slow
def test_a_long_queue_is_decided_and_certified(deadline, expected, tmp_path):
    problem, path = equal_trains(14, deadline=deadline), tmp_path / "proof"
    result = lbbd.solve(problem, method="clauses", threads=1, time_limit=PATIENCE, certificate=path)
    assert (result.status, result.objective) == proof_of(expected)
    assert lbbd.check_certificate(problem, path).bound == expected


def test_the_order_of_a_queue_leads_to_the_schedule_that_meets_its_bound():
    queue = equal_trains(20)
    weighted = Problem(
        queue.trains, tuple(replace(each, coeff=1 + each.train % 5) for each in queue.objective)
    )
    by_weight = sorted((each.coeff for each in weighted.objective), reverse=True)
    incumbent, solver = run(weighted)
    assert claim(incumbent) == proof_of(sum(60 * place * weight for place, weight in enumerate(by_weight, 1)))
    assert solver.work < 3 * 10**7


def test_a_certificate_changes_no_step_of_the_search(monkeypatch):
    look_for_overloads_at_once(monkeypatch)
    problem = busier_station(9)
    text = []
    plain, certifying = run(problem)[1], run(problem, write=text.append)[1]
    assert (certifying.work, certifying.failures) == (plain.work, plain.failures)
    assert {line[:1] for line in b"".join(text).splitlines()} >= {b"g", b"c", b"j", b"v"}
