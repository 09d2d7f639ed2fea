from dataclasses import replace
from itertools import combinations

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from lbbd import plotting
from lbbd.io import read_problem, read_solution
from lbbd.model import Event, InputError, Operation, Problem, ResourceUse, Solution
from lbbd.plotting.canvas import BLUE, RED
from lbbd.run.result import Result, Status
from tests.plotting.helpers import WEST, train_over
from tests.support.exhaustive import schedules
from tests.support.random_problems import random_problem


def paths(ax):
    return [line.get_xydata() for line in ax.lines if line.get_label().startswith("train")]


def stations(ax):
    return [ax.transData.inverted().transform(band.get_verts())[:, 1] for band in ax.patches]


def crossings(first, second):
    times = np.arange(max(first[0, 0], second[0, 0]), min(first[-1, 0], second[-1, 0]), 0.25)
    heights = np.interp(times, *first.T)
    above = heights > np.interp(times, *second.T)
    return heights[1:][above[1:] != above[:-1]]


def texts(ax):
    return [text.get_text() for text in ax.texts]


def test_trains_meet_at_the_station(meet, ax):
    assert plotting.plot_time_distance(*meet, ax=ax) is ax
    (station,), (crossing,) = stations(ax), crossings(*paths(ax))
    assert station.min() < crossing < station.max()


def test_on_nor1_trains_meet_only_where_there_are_parallel_tracks(displib, ax):
    problem = read_problem(displib / "problems/nor1_critical_6.json.gz")
    plotting.plot_time_distance(problem, read_solution(displib / "solutions/nor1_critical_6.json.gz"), ax=ax)
    meets = [height for pair in combinations(paths(ax), 2) for height in crossings(*pair)]
    assert len(paths(ax)) == len(problem.trains) and len(meets) >= 10
    assert all(any(band.min() - 1 <= height <= band.max() + 1 for band in stations(ax)) for height in meets)


def test_a_window_a_choice_of_trains_and_an_order(meet, ax):
    plotting.plot_time_distance(
        *meet, window=(5, 45), trains=[0], order=["east", ["loop", "main"], WEST], ax=ax
    )
    (path,) = paths(ax)
    assert ax.get_xlim() == (5, 45) == (path[0, 0], path[-1, 0])
    assert path[0, 1] > path[-1, 1]


@pytest.mark.parametrize(("order", "colour"), [(["a", "b"], BLUE), (["b", "a"], RED)])
def test_a_window_in_which_a_train_only_stands_at_the_end_of_the_line(ax, order, colour):
    solution = Solution((Event(0, 0, 0), Event(0, 0, 1), Event(10, 0, 2), Event(100, 0, 3)))
    plotting.plot_time_distance(Problem((train_over(*"ab"),)), solution, window=(40, 60), order=order, ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["b"]
    assert [line.get_color() for line in ax.lines] == [colour]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": (5, 5)}, "time window"),
        ({"trains": [-1]}, "train.*-1"),
        ({"order": ["north"]}, "no resource 'north'"),
        ({"order": ["east", ["east"]]}, "listed twice"),
    ],
)
def test_a_bad_choice_is_named(meet, ax, options, message):
    with pytest.raises(InputError, match=message):
        plotting.plot_time_distance(*meet, **options, ax=ax)


def test_an_occupation_is_followed_by_its_release_time(meet, ax):
    plotting.plot_occupation(*meet, resources=["loop"], ax=ax)
    spans = [tuple(bars.get_paths()[0].get_extents().intervalx) for bars in ax.collections]
    assert spans == [(42, 44), (10, 42)]


def test_the_chosen_route_is_marked(meet, ax):
    plotting.plot_routes(meet[0], 0, meet[1], ax=ax)
    assert [text.get_text() for text in ax.texts if text.get_color() == "white"] == ["0", "1", "3", "4", "5"]


def test_delays_come_worst_first(meet, ax):
    plotting.plot_delays(*meet, ax=ax)
    assert texts(ax) == ["30 (cost 60)", "22 (cost 44)"]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["1", "0"]


def test_plotting_changes_nothing_global_and_takes_any_name(meet):
    import matplotlib.pyplot as plt

    plt.close(plt.figure())  # the first figure settles the backend
    before = dict(matplotlib.rcParams)
    for plot in (plotting.plot_time_distance, plotting.plot_occupation, plotting.plot_delays):
        figure = plot(*meet).figure
        figure.draw_without_rendering()
        plt.close(figure)
    assert dict(matplotlib.rcParams) == before


@pytest.mark.parametrize("seed", range(15))
def test_any_problem_can_be_drawn(seed):
    problem = random_problem(seed)
    placed = [name for line in plotting.infer_order(problem) for place in line for name in place]
    used = {name for train in problem.trains for operation in train for name, _ in operation.resources}
    assert sorted(placed) == sorted(used)
    if solution := next(iter(schedules(problem)), None):
        first, second = Figure().subplots(2)
        plotting.plot_occupation(problem, solution, ax=first)
        plotting.plot_time_distance(problem, solution, ax=second)
        assert all((np.diff(path[:, 0]) >= -1e-3).all() for path in paths(second))


def test_on_smi_no_train_jumps_back(displib, ax):
    problem = read_problem(displib / "problems/smi_close_3.json.gz")
    plotting.plot_time_distance(problem, read_solution(displib / "solutions/smi_close_3.json.gz"), ax=ax)
    moves = [np.diff(path[:, 1]) for path in paths(ax)]
    assert len(moves) >= 13 and all((move >= -1e-6).all() or (move <= 1e-6).all() for move in moves)


def test_a_train_that_runs_on_alone_takes_little_of_the_picture(ax):
    problem = Problem((train_over(*"abcdefghijklmnop"), train_over(*"ab")))
    starts = [(0, 0, 0), *((10 * step, 0, step + 1) for step in range(17))]
    starts += [(0, 1, 0), (20, 1, 1), (30, 1, 2), (40, 1, 3)]
    solution = Solution(tuple(Event(*start) for start in sorted(starts)))

    plotting.plot_time_distance(problem, solution, ax=ax)
    plotting.plot_time_distance(problem, solution, window=(0, 160), ax=(whole := Figure().subplots()))

    assert 40 <= ax.get_xlim()[1] < 45 and "until 160" in ax.get_xlabel()
    lone, short = paths(whole)
    assert lone[-1, 0] == 160 and lone[:, 1].max() < 1.2 * short[:, 1].max()


def test_a_wait_is_marked_where_the_train_stands(meet, ax):
    plotting.plot_time_distance(*meet, ax=ax)
    (((start, height), (end, _)), before_entry), (station,) = ax.collections[0].get_segments(), stations(ax)
    assert end - start == pytest.approx(22) and station.min() < height < station.max()
    edge = paths(ax)[0][:, 1].max()
    assert before_entry.tolist() == [[0, edge], [30, edge]]


def test_a_train_whose_first_operation_is_held_up_is_marked(ax):
    on_track = (Operation(successors=(1,), min_duration=10, resources=(ResourceUse("a"),)), Operation())
    events = (Event(0, 0, 0), Event(10, 0, 1), Event(10, 1, 0), Event(20, 1, 1))
    plotting.plot_time_distance(Problem((on_track, on_track)), Solution(events), ax=ax)
    assert [ends.tolist() for ends in ax.collections[0].get_segments()] == [[[0, 0], [10, 0]]]


def test_a_long_wait_of_one_train_before_all_others_is_left_out(ax):
    early, late = train_over("a"), tuple(replace(each, start_lb=1000) for each in train_over("a"))
    starts = [(0, 0, 0), (1000, 1, 0), (1000, 1, 1), (1010, 1, 2), (1012, 0, 1), (1022, 0, 2)]
    plotting.plot_time_distance(Problem((early, late)), Solution(tuple(Event(*e) for e in starts)), ax=ax)
    assert 990 < ax.get_xlim()[0] < 1000


def routes_of_train_1(problem, solution, ax):
    return plotting.plot_routes(problem, 1, solution, ax=ax)


OF_A_SCHEDULE = [
    plotting.plot_time_distance,
    plotting.plot_occupation,
    plotting.plot_delays,
    routes_of_train_1,
]


@pytest.mark.parametrize("plot", OF_A_SCHEDULE)
def test_a_result_stands_for_its_schedule_and_trains_have_their_names(meet, ax, plot):
    problem = meet[0].with_names(["Express", "_Freight"])
    result = Result(status=Status.FEASIBLE, solution=meet[1], objective=104, bound=0, runtime=1, backend=None)
    plot(problem, result, ax=ax).figure.draw_without_rendering()
    assert any("_Freight" in text.get_text() and text.get_visible() for text in ax.findobj(Text))

    with pytest.raises(InputError, match="is unknown, and has no schedule"):
        plot(problem, replace(result, status=Status.UNKNOWN, solution=None), ax=ax)
    with pytest.raises(InputError, match="of another problem"):
        plot(problem, Solution((Event(0, 1, 99),)), ax=ax)
