import pytest

import lbbd
from lbbd import plotting
from lbbd.model import Operation, Problem, ResourceUse
from tests.plotting.helpers import FAULTS, WEST, train_over


def test_the_order_has_parallel_tracks_side_by_side(meet):
    assert plotting.infer_order(meet[0]) == [[[WEST], ["main", "loop"], ["east"]]]


def test_the_order_joins_overlapping_trains_and_both_tracks_of_a_double_line():
    trains = train_over(*"abcde"), train_over(*"gfed"), train_over(*"dxya")
    assert plotting.infer_order(Problem(trains)) == [
        [["a"], ["b", "y"], ["c", "x"], ["d"], ["e"], ["f"], ["g"]]
    ]


def test_a_branch_is_a_line_of_its_own():
    lines = plotting.infer_order(Problem((train_over(*"abcdefghij"), train_over(*"abcdvwxyz"))))
    assert ["".join(name for (name,) in line) for line in lines] == ["abcdefghij", "vwxyz"]


def test_a_track_that_a_short_cut_reaches_early_lies_after_the_long_way():
    steps = [(None, [1]), ("a", [2, 3]), ("late", [6]), ("b", [4]), ("c", [5]), ("late", [6]), (None, [])]
    train = tuple(
        Operation(successors=tuple(after), resources=(ResourceUse(name),) if name else ())
        for name, after in steps
    )
    assert plotting.infer_order(Problem((train,))) == [[["a"], ["b"], ["c"], ["late"]]]


def test_a_shuttle_ends_where_it_began_on_another_platform(ax):
    problem = lbbd.read_problem(FAULTS / "out_and_back.json")
    assert plotting.infer_order(problem) == [[["A1", "A2"], ["A-B"], ["B"], ["B-C"], ["C"]]]
    plotting.plot_time_distance(problem, lbbd.dispatch(problem), trains=[0], ax=ax)
    (path,) = (line.get_xydata() for line in ax.lines if line.get_label() == "train 0")
    way_back = [distance for time, distance in path if time >= 640]
    assert way_back == sorted(way_back, reverse=True) and way_back[-1] == path[0, 1]


@pytest.mark.parametrize(
    ("route", "line"),
    [
        ("a b c d e d x b y", "ay b cx d e"),  # back by the other track of a station
        ("a b c b x y", "y ax b c"),  # back beyond its start
        ("a b c b c d", "a b c d"),  # turns twice
        ("a bx c d c bx y", "ay bx c d"),  # with a choice of tracks
    ],
)
def test_a_train_that_turns_back_passes_the_places_in_reverse(route, line):
    (found,) = plotting.infer_order(Problem((train_over(*route.split()),)))
    assert " ".join("".join(place) for place in found) == line
