"""What `method="clauses"` promises besides the optimum."""

import signal

import pytest

import lbbd
from lbbd import Component, Operation, Problem
from lbbd.clauses.groups.merging import Tree
from tests.clauses.interpreter import replace_kernel
from tests.clauses.running import feign_hardship, run
from tests.support.runs import PATIENCE, SMALL, SMALL_OPTIMUM, one_at_a_time

DENSE = lbbd.generate_line(40, 6, interval=150, seed=0)  # far beyond a proof


def solve(problem, **options):
    return lbbd.solve(problem, **{"method": "clauses", "threads": 1, "time_limit": PATIENCE} | options)


def observer(hook, action):
    return type("Hooked", (lbbd.Observer,), {hook: lambda self, news: action(news)})()


def test_the_result_names_its_source_and_counts_its_work(capfd):
    result = solve(SMALL, progress=True)
    statistics = result.statistics
    assert (result.objective, result.bound_source, result.backend) == (SMALL_OPTIMUM, "clauses", None)
    assert min(statistics.decisions, statistics.failures) > 0
    assert (statistics.candidates, statistics.nodes, statistics.moves, statistics.cuts) == (0, 0, 0, {})
    out, err = capfd.readouterr()
    assert not out
    assert err.endswith(f"decisions {statistics.decisions}, failures {statistics.failures}\n")


@pytest.mark.parametrize("trains", [1, 2, 3])
def test_trains_that_never_meet_each_pay_their_own_way(trains):
    train = (Operation(successors=(1,), min_duration=7), Operation())
    costs = tuple(Component(train=i, operation=1, coeff=1) for i in range(trains))
    result = solve(Problem((train,) * trains, costs))
    assert (result.status, result.objective) == ("optimal", 7 * trains)


def test_observers_see_every_improvement_and_only_true_bounds():
    schedules, bounds = [], []
    solve(SMALL, observers=[observer("on_schedule", schedules.append), observer("on_bound", bounds.append)])
    costs = [lbbd.verify(SMALL, schedule) for schedule in schedules]
    assert costs == sorted(set(costs), reverse=True)
    assert bounds == sorted(set(bounds))
    assert len(bounds) > 1
    assert costs[-1] == bounds[-1] == SMALL_OPTIMUM


@pytest.mark.parametrize("threads", [1, 2])
def test_the_time_limit_ends_a_solve_that_has_no_other_end(threads):
    result = solve(DENSE, time_limit=0.3, threads=threads)
    assert result.status in ("feasible", "unknown")
    assert not result.interrupted


def test_the_gap_ends_a_solve_without_calling_it_optimal():
    result = solve(DENSE, gap=0.999, initial=one_at_a_time(DENSE))
    assert result.status == "feasible"
    assert 0 < result.gap <= 0.999


@pytest.mark.parametrize("hook", ["on_schedule", "on_bound"])
@pytest.mark.slow
def test_an_observer_stops_it_long_before_the_proof(hook):
    result = solve(lbbd.generate_line(12, 6, interval=150), observers=[observer(hook, lambda _: True)])
    assert result.status == ("feasible" if hook == "on_schedule" else "unknown")
    assert result.runtime < PATIENCE


def test_ctrl_c_returns_the_result_so_far():
    initial, presses = one_at_a_time(DENSE), [signal.SIGINT]
    ctrl_c = observer("on_bound", lambda _: signal.raise_signal(presses.pop()) if presses else None)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solve(DENSE, initial=initial, observers=[ctrl_c])
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert 0 < result.bound < result.objective <= initial.objective_value


def test_one_thread_repeats_exactly():
    def outcome():
        result = solve(lbbd.generate_line(9, 4, seed=1))
        return result.status, result.solution, result.statistics

    first = outcome()
    assert first[0] == "optimal"
    assert outcome() == first


def test_auto_with_a_limit_on_iterations_repeats_exactly():
    def outcome():
        result = solve(DENSE, method="auto", iterations=30)
        return result.solution, result.bound, result.statistics.failures, result.statistics.candidates

    first = outcome()
    assert first[2] > 0
    assert outcome() == first


@pytest.mark.slow
def test_feigned_hardship_takes_the_rare_paths(monkeypatch):
    """The tests of agreement rely on that."""
    taken = set()

    def noting(name):
        def wrap(task):
            def noted(*arguments):  # A generator, so it runs only once the task gets a turn.
                taken.add(name)
                yield from task(*arguments)

            return noted

        return wrap

    for name in ("complete", "dive"):
        replace_kernel(monkeypatch, name, noting(name))
    for seed in range(6):
        with pytest.MonkeyPatch.context() as patch:
            feign_hardship(patch, seed)
            incumbent, solver = run(SMALL, dives=True)
        assert incumbent.bound == incumbent.cost == SMALL_OPTIMUM
        if solver._trees["trials"].bound > 0:
            taken.add("trials")
    assert taken == {"complete", "dive", "trials"}


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.slow
def test_without_trials_there_is_no_second_tree(threads, monkeypatch):
    grown, grow = [], Tree.grow
    monkeypatch.setattr(Tree, "grow", lambda tree, *a, **k: grown.append(tree) or grow(tree, *a, **k))
    feign_hardship(monkeypatch, 0)
    result = lbbd.solve(SMALL, method="clauses", threads=threads, settings=lbbd.Settings(trials=0))
    assert (result.status, len(grown)) == ("optimal", 1)
