"""A result serves wherever a solution does, and an iterator wherever a list does."""

import inspect
from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import lbbd
from lbbd import plotting
from lbbd.bench import Sweep
from lbbd.bench.planning.sweep import runs_of

BUILDER = lbbd.Builder()
for name, tracks in (("east", "AB"), ("west", "BA")):
    plan = BUILDER.train(name)
    for track in tracks:
        plan.section(track, 10)
    plan.delay_cost(20)
PROBLEM = BUILDER.build()


@pytest.fixture(scope="module")
def result():
    return lbbd.solve(PROBLEM, method="benders", backend="scip")


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def drawn(ax):
    labels = [each.get_text() for each in (*ax.texts, *ax.get_yticklabels())]
    return labels, [line.get_xydata().tolist() for line in ax.lines], len(ax.get_children()), ax.get_xlim()


def written(write):
    write("out")
    return Path("out").read_bytes()


TAKE_A_SOLUTION = {
    "verify": lambda given: lbbd.verify(PROBLEM, given),
    "repair": lambda given: lbbd.repair(PROBLEM, given),
    "freeze": lambda given: lbbd.freeze(PROBLEM, given, 15),
    "explain_delay": lambda given: lbbd.explain_delay(PROBLEM, given, 1),
    "schedule_frame": lambda given: lbbd.schedule_frame(PROBLEM, given).to_csv(),
    "root_cause_frame": lambda given: lbbd.root_cause_frame(PROBLEM, given).to_csv(),
    "resource_frame": lambda given: lbbd.resource_frame(PROBLEM, given).to_csv(),
    "precedence_graph": lambda given: list(lbbd.precedence_graph(PROBLEM, given).edges),
    "write_solution": lambda given: written(lambda path: lbbd.write_solution(given, path)),
    "write_timetable": lambda given: written(lambda path: lbbd.write_timetable(PROBLEM, given, path)),
    "orders": lambda given: lbbd.orders(PROBLEM, given),
    "changes": lambda given: lbbd.changes(PROBLEM, given, given).to_csv(),
    "simulate": lambda given: lbbd.simulate(PROBLEM, [], plan=given).solution,
    "near": lambda given: lbbd.solve(PROBLEM, method="benders", near=given, time_limit=0).solution,
    "Fixed": lambda given: lbbd.Fixed(given, routes=[0]),
    "Builder.timetable": BUILDER.timetable,
    "solve": lambda given: lbbd.solve(PROBLEM, method="benders", initial=given, time_limit=0).solution,
    "rolling_horizon": lambda given: (
        lbbd.rolling_horizon(PROBLEM, window=99, method="benders", initial=given).solution
    ),
    "GroupDecomposition": lambda given: lbbd.GroupDecomposition(PROBLEM, initial=given).solution,
    "plot_time_distance": lambda given: drawn(plotting.plot_time_distance(PROBLEM, given, old_plan=given)),
    "interactive_diagram": lambda given: len(plotting.interactive_diagram(PROBLEM, given).html),
    "plot_occupation": lambda given: drawn(plotting.plot_occupation(PROBLEM, given)),
    "plot_routes": lambda given: drawn(plotting.plot_routes(PROBLEM, 0, given)),
    "plot_delays": lambda given: drawn(plotting.plot_delays(PROBLEM, given)),
}


@pytest.mark.parametrize("name", TAKE_A_SOLUTION)
def test_a_result_serves_as_a_solution(name, result):
    call = TAKE_A_SOLUTION[name]
    assert call(result) == call(result.solution)
    with pytest.raises(lbbd.InputError, match="this result is unknown, and has no schedule"):
        call(replace(result, status=lbbd.Status.UNKNOWN, solution=None))
    with pytest.raises(lbbd.InputError, match="must be a Solution or a Result, not a str"):
        call("solution.json")


def test_no_public_function_that_takes_a_solution_is_missed():
    public = {name: getattr(package, name) for package in (lbbd, plotting) for name in package.__all__}
    takers = {
        name
        for name, each in public.items()
        if inspect.isfunction(each)
        and {"solution", "old_solution", "initial"} & set(inspect.signature(each).parameters)
    }
    assert len(takers) > 10
    assert takers <= set(TAKE_A_SOLUTION)


def graph(result):
    return lbbd.precedence_graph(PROBLEM, result)


TAKE_A_LIST = {
    "Solution": lambda of, result: lbbd.Solution(of(result.solution.events)).events[-1],
    "with_names": lambda of, _: PROBLEM.with_names(of(["up", "down"])).names,
    "select_trains": lambda of, _: lbbd.select_trains(PROBLEM, of([1])),
    "select_resources": lambda of, _: lbbd.select_resources(PROBLEM, of(["A"])),
    "repeat_trains": lambda of, _: lbbd.repeat_trains(PROBLEM, 2, interval=of([5, 9])),
    "Fixed": lambda of, result: lbbd.Fixed(
        result, routes=of([0]), orders=of([0, 1]), require=of([of([0, 1, "A"])]), forbid=of([of([0, 1])])
    ),
    "Cut": lambda of, _: (lbbd.Cut(of([(1, 2), (2, 3)]), 1), lbbd.Cut.no_good(of([1, 2]))),
    "Candidate.literals": lambda of, _: (
        lbbd.Decomposition(PROBLEM, backend="scip").step()[0].literals(of([(0, 0), (0, 1)]))
    ),
    "plot_time_distance": lambda of, result: drawn(
        plotting.plot_time_distance(
            PROBLEM,
            result,
            window=of([0, 99]),
            trains=of([0, 1]),
            order=of([of("B"), "A"]),
            highlight=of([1]),
        )
    ),
    "plot_occupation": lambda of, result: drawn(
        plotting.plot_occupation(PROBLEM, result, trains=of([1]), resources=of("BA"))
    ),
    "plot_precedence_graph": lambda of, result: drawn(
        plotting.plot_precedence_graph(graph(result), of([(0, 0), (0, 1)]))
    ),
    "plot_merges": lambda of, result: drawn(plotting.plot_merges(result, names=of(["up", "down"]))),
}


@pytest.mark.parametrize("name", TAKE_A_LIST)
def test_an_iterator_serves_as_a_list(name, result):
    assert TAKE_A_LIST[name](iter, result) == TAKE_A_LIST[name](list, result)


class Counting:
    name, calls = "count", 0

    def separate(self, candidate):
        self.calls += 1


def test_each_window_of_a_rolling_horizon_gets_cuts_from_an_iterator():
    count, problem = Counting(), lbbd.generate_line(8, 3, seed=1)
    options = {"method": "benders", "backend": "scip", "threads": 1, "time_limit": None}
    result = lbbd.rolling_horizon(problem, window=600, cuts=iter([count]), **options)
    assert count.calls == result.statistics.candidates > 0


def test_each_setting_of_a_sweep_gets_options_from_an_iterator():
    lbbd.write_problem(PROBLEM, "problem.json")

    def records(of):
        settings = {"common": {}, "too": {"gap": 0.5}, "own": {"groups": of([of([0, 1])])}}
        sweep = Sweep(of(["problem.json"]), settings, seeds=of([3, 4]), cuts=of([Counting()]))
        return [(run.seed, run.setting.record) for run in runs_of(sweep)]

    assert records(iter) == records(list)
