"""Whole runs of the search."""

import threading
from dataclasses import replace

import pytest

from lbbd import generate_line
from lbbd.io import read_problem
from lbbd.io.library import best_known
from lbbd.model import Component, Operation, Problem, ResourceUse, validate
from lbbd.run.incumbent import Incumbent
from lbbd.search import annealing, construction
from lbbd.search.combine import crossover, fusion
from lbbd.search.state import timing
from lbbd.search.stepping import Search
from lbbd.search.warm_up import load_kernels
from lbbd.search.window import focus
from tests.support import exhaustive
from tests.support.cases import OPTIMA, read_case
from tests.support.random_problems import random_problem
from tests.support.runs import one_at_a_time

LINE = generate_line(14, 6, interval=500, seed=1)


def run(problem, moves, *, seed=0, start=None, target=-1):
    incumbent = Incumbent(problem)
    if start is not None:
        incumbent.offer(start.events)
    search = Search(incumbent, workers=1, seed=seed, iterations=moves)
    while search.step(0) and (incumbent.cost is None or incumbent.cost > target):
        pass
    search.flush()
    return incumbent, search


def stretched(problem, factor, *, shift=0, jitter=0):
    def retimed(operation):
        return replace(
            operation,
            min_duration=operation.min_duration * factor + jitter,
            start_lb=operation.start_lb and operation.start_lb * factor + shift,
            start_ub=operation.start_ub and operation.start_ub * factor + shift,
            resources=tuple(ResourceUse(name, release * factor) for name, release in operation.resources),
        )

    objective = (replace(term, threshold=term.threshold * factor + shift) for term in problem.objective)
    return Problem(tuple(tuple(map(retimed, train)) for train in problem.trains), tuple(objective))


@pytest.mark.parametrize("name", OPTIMA)
def test_corner_case_ends_at_its_optimum(name):
    incumbent, _ = run(read_case(name), 1500, target=OPTIMA[name] or 0)
    assert incumbent.cost == OPTIMA[name]


@pytest.mark.slow
def test_random_problems_nearly_always_end_at_their_optimum():
    feasible = found = optimal = 0
    for seed in range(300):
        problem = random_problem(seed)
        optimum = exhaustive.optimum(problem)
        incumbent, _ = run(problem, 30 if optimum is None else 3000, target=optimum or 0)
        assert incumbent.cost is None or incumbent.cost >= optimum, seed
        feasible += optimum is not None
        found += incumbent.cost is not None
        optimal += optimum is not None and incumbent.cost == optimum
    assert found >= 0.99 * feasible
    assert optimal >= 0.96 * feasible


@pytest.mark.slow
def test_a_seed_and_a_number_of_moves_fix_the_run():
    runs = {}

    def record(name, seed):
        incumbent, search = run(LINE, 25_000, seed=seed)
        runs[name] = (incumbent.solution, [point[1] for point in incumbent.history], search.moves)

    record("alone", 5)
    threads = [threading.Thread(target=record, args=each) for each in (("beside", 5), ("other", 6))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert runs["alone"] == runs["beside"] != runs["other"]
    assert runs["alone"][2] == 25_000


def test_no_moves_still_give_a_first_schedule():
    incumbent, search = run(LINE, 0)
    assert incumbent.cost is not None
    assert search.moves == 0


def test_milliseconds_do_exactly_as_well_as_seconds():
    assert run(stretched(LINE, 1000), 2000)[0].cost == 1000 * run(LINE, 2000)[0].cost


@pytest.mark.parametrize("factor", [1000, 10**6])
def test_large_times_without_a_common_divisor_do_about_as_well(factor):
    problem = generate_line(8, 5, interval=500, seed=1)
    fine = stretched(problem, factor, shift=1_700_000_000 * factor + 7, jitter=1)
    assert run(fine, 4000)[0].cost == pytest.approx(factor * run(problem, 4000)[0].cost, rel=0.02)


def test_trains_that_were_late_long_before_time_0_do_exactly_as_well():
    def late_by(head_start):
        return Problem(LINE.trains, tuple(replace(term, threshold=-head_start) for term in LINE.objective))

    accrued = 10**12 * sum(term.coeff for term in LINE.objective)
    assert run(late_by(10**12), 1000)[0].cost == run(late_by(0), 1000)[0].cost + accrued


@pytest.mark.parametrize(("release_time", "coeff"), [(2**52, 1), (0, 10**13 + 1)])
def test_numbers_beyond_the_kernels_end_the_search(release_time, coeff):
    uses = tuple(ResourceUse(f"r{number}", release_time) for number in range(600))
    train = (Operation(successors=(1,), min_duration=1, resources=uses), Operation())
    problem = validate(Problem((train,), (Component(train=0, operation=1, coeff=coeff, increment=1),)))
    incumbent, search = run(problem, 10)
    assert (incumbent.cost, search.moves) == (None, 0)


def test_a_poor_start_is_improved():
    start = one_at_a_time(LINE)
    assert run(LINE, 3000, start=start)[0].cost < start.objective_value / 5


def test_a_good_start_is_where_the_search_goes_on():
    good = run(LINE, 10_000)[0]
    _, search = run(LINE, 1, start=good.solution, seed=1)
    assert search._shared.best.cost * search._shared._units.cost <= good.cost < run(LINE, 1, seed=1)[0].cost


def test_a_schedule_from_elsewhere_is_adopted_in_mid_run():
    good = run(LINE, 10_000)[0]
    incumbent = Incumbent(LINE)
    search = Search(incumbent, workers=1, seed=1, iterations=1)
    search.step(0)
    assert incumbent.offer(good.solution.events)
    search.step(0)
    assert search._shared.best.cost * search._shared._units.cost <= good.cost


def test_two_threads_share_one_run():
    problem = generate_line(60, 6, interval=1500, seed=2)
    incumbent = Incumbent(problem)
    search = Search(incumbent, workers=2, seed=0, iterations=4000)

    def work(worker):
        while search.step(worker):
            pass

    threads = [threading.Thread(target=work, args=(worker,)) for worker in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    search.flush()
    assert search.moves >= 4000
    assert incumbent.cost < run(problem, 0)[0].cost


def test_a_first_schedule_may_be_longer_than_a_window(monkeypatch):
    monkeypatch.setattr("lbbd.search.state.allocation.MOST_NODES", 100)
    blocks = (
        Operation(successors=(k + 1,), min_duration=1, resources=(ResourceUse(f"r{k}"),)) for k in range(60)
    )
    train = (*blocks, Operation())
    objective = tuple(Component(train=number, operation=60, coeff=1) for number in range(2))
    incumbent, _ = run(Problem((train, train), objective), 1)
    assert incumbent.cost == 60 + 61


def test_a_train_that_is_stuck_late_in_an_attempt_goes_behind_the_others(monkeypatch):
    """The beam loses the one way through, which is to wait until the other has done all its rounds."""
    monkeypatch.setattr(construction, "LONG_ATTEMPT", 0)
    rounds = (
        Operation(successors=(k + 2,), min_duration=1, resources=(ResourceUse("ab"[k % 2]),))
        for k in range(800)
    )
    train = (Operation(successors=(1,)), *rounds, Operation())
    objective = tuple(Component(train=number, operation=801, coeff=1) for number in range(2))
    incumbent, _ = run(Problem((train, train), objective), 1)
    assert incumbent.cost == 800 + 1599


def test_more_trains_at_once_than_a_window_holds():
    def train(number):
        track = ResourceUse(f"track{number % 300}")
        return (
            Operation(successors=(1,), min_duration=10),
            Operation(successors=(2,), min_duration=5, resources=(track,)),
            Operation(),
        )

    objective = (Component(train=number, operation=2, threshold=15, coeff=1) for number in range(600))
    assert run(Problem(tuple(map(train, range(600))), tuple(objective)), 50)[0].cost == 300 * 5


def test_no_problem_needs_a_second_compilation():
    load_kernels()
    for name in ("unix_milliseconds", "no_trains", "no_objective", "reentry"):
        run(read_case(name), 20)
    run(LINE, 2000, start=one_at_a_time(LINE))
    entry_points = (
        annealing.anneal,
        construction.insert_trains,
        construction.survey_trains,
        crossover.cross,
        focus.choose_region,
        fusion.fuse,
        timing.copy_schedule,
        timing.settle,
    )
    assert [len(each.signatures) for each in entry_points] == [1] * len(entry_points)


@pytest.mark.parametrize("name", ["smi_headway_10", "nor3_1", "nor1_full_4", "swi_5"])
def test_library_instance_reaches_its_optimum(displib, name):
    optimum = best_known()[name].best_known
    problem = read_problem(displib / "problems" / f"{name}.json.gz")
    assert run(problem, 100_000, target=optimum)[0].cost == optimum


@pytest.mark.parametrize("name", ["wab_large_1", "wab_small_1", "smi_close_3"])
def test_trains_that_start_on_the_network_get_out(displib, name):
    incumbent, _ = run(read_problem(displib / "problems" / f"{name}.json.gz"), 0)
    assert incumbent.cost is not None


def test_a_train_that_blocks_a_line_for_hours_waits_until_the_evening(displib):
    incumbent, _ = run(read_problem(displib / "problems" / "nor5_small_2.json.gz"), 0)
    assert incumbent.cost < 1.3 * best_known()["nor5_small_2"].best_known
