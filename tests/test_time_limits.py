"""Each long step heeds the signal to stop, or grows no faster than the problem."""

from functools import partial

import pytest

import lbbd
from lbbd import Component, Event, Operation, Problem, ResourceUse, Solution
from lbbd.clauses.solver import ClauseSolver
from lbbd.dispatching.simulation import first_come
from lbbd.dispatching.yard import Tracks, Yard
from lbbd.kernels.compilation import compile_kernels
from lbbd.model import validate
from lbbd.prices.bound import PriceBound
from lbbd.replanning import rolling, tracing
from lbbd.run.incumbent import Incumbent
from lbbd.search.stepping import Search
from lbbd.structure.background import TimedGraph
from lbbd.structure.closures import Closure
from lbbd.structure.stopping import Stopped, never
from lbbd.structure.trains import TrainGraph
from tests.support.counting import growth, lines_run, stop_at_look

LINEAR = 5
"""The most that four times the size may cost."""
ROLLING = {"window": 600, "threads": 1, "method": "clauses", "time_limit": 0}

SET_UPS = {
    "clauses": lambda problem, stop: ClauseSolver(Incumbent(problem), should_stop=stop),
    "prices": lambda problem, stop: PriceBound(problem, should_stop=stop),
    "search": lambda problem, stop: Search(Incumbent(problem), workers=1, seed=0, should_stop=stop),
}


@pytest.fixture(scope="module", autouse=True)
def kernels():
    compile_kernels()


def over(*tracks, start=0):
    steps = (
        Operation(successors=(k + 1,), min_duration=60, start_lb=start, resources=(ResourceUse(track),))
        for k, track in enumerate(tracks)
    )
    return (*steps, Operation())


def charged(trains, closures=()):
    terms = (Component(train=k, operation=len(train) - 1, coeff=1) for k, train in enumerate(trains))
    return validate(Problem((*trains, *(each.as_train() for each in closures)), tuple(terms)))


def hourly(trains, closures=()):
    return charged([over("a", "b", start=3600 * k) for k in range(trains)], closures)


def closed(times):
    return [Closure(track, 3600 * k + 30, 3600 * k + 300) for k in range(times) for track in "ab"]


def queue(trains):
    events = (Event(60 * (k + a), k, a) for k in range(trains) for a in (0, 1))
    return charged([over("a")] * trains), Solution(tuple(events))


def test_the_searchs_set_up_heeds_the_signal_and_has_little_python_for_each_operation():
    problem = lbbd.generate_line(100, 10)
    SET_UPS["search"](problem, never)  # which loads the kernels
    with pytest.raises(Stopped):
        SET_UPS["search"](problem, stop_at_look(3))
    assert lines_run(partial(SET_UPS["search"], problem, never)) < 10 * sum(map(len, problem.trains))


@pytest.mark.parametrize(
    "set_up", [SET_UPS["clauses"], SET_UPS["prices"], first_come], ids=["clauses", "prices", "dispatch"]
)
def test_a_set_up_ends_soon_after_the_signal(set_up):
    problem = lbbd.generate_line(20, 4)

    def stopped():
        with pytest.raises(Stopped):
            set_up(problem, stop_at_look(3))

    set_up(problem, never)
    assert lines_run(stopped) < lines_run(partial(set_up, problem, never)) / 5


@pytest.mark.parametrize("method", SET_UPS)
def test_a_solve_whose_time_runs_out_in_a_set_up_falls_back(method, monkeypatch):
    def run_out(should_stop, *_):
        should_stop.__self__.time_limit = 1e-9
        assert should_stop()
        raise Stopped

    look = {
        "clauses": "clauses.master.heed",
        "prices": "prices.bound.heeding",
        "search": "search.state.flattening.heed",
    }
    problem, options = hourly(3), {"method": method, "threads": 1}
    lbbd.solve(problem, **options)  # Loading the kernels also sets each solver up.
    monkeypatch.setattr(f"lbbd.{look[method]}", run_out)
    result = lbbd.solve(problem, **options)
    assert (result.status, result.bound, result.solvers) == ("feasible", 0, (method, "fallback"))


def test_the_search_for_a_way_out_of_a_yard_heeds_the_signal():
    graphs = [TimedGraph(TrainGraph(over(*way))) for way in ("ab", "ba")]
    for search in (Yard.let_out, Yard.clear_greedily):
        yard = Yard(Tracks(graphs, (), stop_at_look(len(graphs))), {0: 0, 1: 0})
        with pytest.raises(Stopped):
            search(yard)


@pytest.mark.parametrize("name", ["clauses", "prices"])
def test_a_set_up_grows_in_proportion_to_the_closures(name):
    assert growth(lambda times: partial(SET_UPS[name], hourly(2, closed(times)), never), 40) < LINEAR


def test_repair_grows_in_proportion_to_new_trains_closures_and_clashes():
    def new_trains(trains):
        return partial(lbbd.repair, hourly(trains), lbbd.dispatch(hourly(1)).solution)

    def new_closures(trains):
        return partial(lbbd.repair, hourly(trains, closed(trains)), lbbd.dispatch(hourly(trains)).solution)

    def clashes(pairs):
        problem = charged([over("a", start=3600 * (1 + k // 2)) for k in range(2 * pairs)])
        return partial(lbbd.repair, problem, lbbd.dispatch(lbbd.select_resources(problem, [])).solution)

    assert max(growth(prepare, 20) for prepare in (new_trains, new_closures, clashes)) < LINEAR


def test_repair_finds_renumbered_trains_without_comparing_all():
    def prepare(trains):
        plan, reverse = lbbd.dispatch(hourly(trains)).solution, range(trains)[::-1]
        call = partial(lbbd.repair, lbbd.select_trains(hourly(trains), reverse), plan)
        assert call().events == tuple(event._replace(train=reverse[event.train]) for event in plan.events)
        return call

    assert growth(prepare, 40) < LINEAR


@pytest.mark.parametrize("seconds_to_finish", [0, float("inf")])
def test_a_rolling_horizon_without_time_grows_in_proportion(seconds_to_finish, monkeypatch):
    monkeypatch.setattr(rolling, "_SECONDS_TO_FINISH", seconds_to_finish)
    assert growth(lambda trains: partial(lbbd.rolling_horizon, hourly(trains), **ROLLING), 30) < LINEAR


def test_trains_for_whose_gaps_there_is_no_time_go_behind_all_others(monkeypatch, caplog):
    problem = lbbd.generate_line(10, 4, interval=300)
    monkeypatch.setattr(rolling, "_SECONDS_TO_FINISH", float("inf"))
    in_the_gaps = lbbd.rolling_horizon(problem, **ROLLING)
    assert not caplog.messages
    monkeypatch.setattr(rolling, "_SECONDS_TO_FINISH", 0)
    behind = lbbd.rolling_horizon(problem, **ROLLING)
    assert lbbd.verify(problem, behind.solution) == behind.objective > in_the_gaps.objective
    assert caplog.messages == ["for want of time, the last trains run one after another"]


def test_windows_with_no_time_for_a_solve_give_the_schedule_of_the_gaps(monkeypatch):
    problem = lbbd.generate_line(10, 4, interval=300)
    monkeypatch.setattr(rolling, "_SECONDS_TO_FINISH", float("inf"))
    in_the_gaps = lbbd.rolling_horizon(problem, **ROLLING)
    monkeypatch.setattr(rolling._Budget, "share", lambda self: 0)
    assert lbbd.rolling_horizon(problem, **ROLLING | {"time_limit": None}).objective == in_the_gaps.objective
    solves = stop_at_look(4)
    monkeypatch.setattr(rolling._Budget, "share", lambda self: 600 * solves())
    assert lbbd.rolling_horizon(problem, **ROLLING | {"time_limit": None}).objective < in_the_gaps.objective


def test_root_causes_grow_with_the_waits_and_not_with_their_chains():
    (root,) = lbbd.explain_delay(*queue(5), 4).roots[:1]
    assert (root.cause, root.duration, root.origin, root.via) == ("own delay", 240, 0, (1, 2, 3))
    # Each train waits for all before it, so four times the trains have 16 times the waits.
    assert growth(lambda trains: partial(lbbd.root_cause_frame, *queue(trains)), 30) < 16


def test_root_causes_grow_in_proportion_to_trains_and_closures():
    def prepare(trains):
        problem = hourly(trains, closed(trains))
        return partial(lbbd.explain_delay, problem, lbbd.dispatch(problem).solution, 0)

    assert growth(prepare, 20) < LINEAR


def test_joining_the_shares_of_a_jam_keeps_each_root_cause(monkeypatch):
    problem = lbbd.generate_line(30, 8, interval=60)
    jam = lbbd.solve(problem, method="clauses", time_limit=1e-9).solution
    call = partial(lbbd.root_cause_frame, problem, jam)
    monkeypatch.setattr(tracing, "_MOST_SHARES", 10**9)
    exact, lines = call(), lines_run(call)
    monkeypatch.setattr(tracing, "_MOST_SHARES", 2)
    assert call().equals(exact) and lines_run(call) < lines
