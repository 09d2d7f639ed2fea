import io
import pickle
import random
import warnings
from itertools import combinations

import matplotlib
import pytest
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

import lbbd
from lbbd import plotting
from lbbd.plotting import canvas, fonts
from tests.plotting.helpers import FAULTS, long_names

COLUMN = (3.5, 2.6)


@pytest.fixture
def odd_names():
    return lbbd.read_problem(FAULTS / "names.json"), lbbd.read_solution(FAULTS / "names_solution.json")


def axes(size):
    return Figure(size, layout="constrained").subplots()


def time_labels(ax):
    low, high = ax.get_xlim()
    return [label for label in ax.get_xticklabels() if low <= label.get_position()[0] <= high]


def overprinted(ax):
    ax.figure.draw_without_rendering()
    texts = [*ax.texts, *time_labels(ax), *ax.get_yticklabels()]
    boxes = [(text, text.get_window_extent()) for text in texts if text.get_visible() and text.get_text()]
    return [(a, b) for (a, first), (b, second) in combinations(boxes, 2) if first.overlaps(second)]


@pytest.mark.parametrize("plot", [plotting.plot_time_distance, plotting.plot_occupation])
@pytest.mark.parametrize("clock", [None, "2025-03-01 06:30"])
def test_labels_fit_a_figure_that_is_shrunk_to_a_column(meet, plot, clock):
    ax = plot(*meet, window=(-(10**6), 10**6), clock=clock, ax=axes((11, 6)))
    ax.figure.set_size_inches(COLUMN)
    assert not overprinted(ax) and len(time_labels(ax)) >= 2


@pytest.mark.parametrize(
    ("clock", "window", "limits", "labels"),
    [
        ("23:30", ("00:10", "00:50"), (2400, 4800), "24:10 24:20 24:30"),
        ("06:00", ("23:00", "01:00"), (61_200, 68_400), "23:30 24:00"),
        ("2026-03-29 00:00 Europe/Oslo", ("00:00", "16:00"), (0, 54_000), "00:00 04:00 06:00"),
        ("2026-10-25 00:00 Europe/Oslo", ("01:00", "04:00"), (3600, 18_000), "02:00+02:00 02:00+01:00"),
        ("2026-10-22 00:00 Europe/Oslo", (0, 8 * 86_400), (0, 8 * 86_400), "10-25 10-26 10-27"),
    ],
)
def test_an_axis_follows_midnight_and_summer_time(meet, clock, window, limits, labels):
    ax = plotting.plot_time_distance(*meet, window=window, clock=clock, ax=axes((11, 6)))
    assert ax.get_xlim() == limits
    shown = [label.get_text() for label in time_labels(ax)]
    assert set(labels.split()) <= set(shown)
    assert len(set(shown)) == len(shown)


def test_long_names_can_be_told_apart_and_cover_no_wait():
    problem, schedule = long_names()
    tracks = [f"Oppdal stasjon hovedplattform spor {number}" for number in (1, 2)]
    ax = plotting.plot_occupation(problem, schedule, resources=tracks, ax=axes(COLUMN))
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Oppdal s… spor 1", "Oppdal s… spor 2"]

    ax = plotting.plot_time_distance(problem, schedule, ax=axes((7, 4)))
    assert not overprinted(ax) and sum(text.get_visible() for text in ax.texts) == 6
    strokes = [Bbox(ax.transData.transform(ends)).padded(2) for ends in ax.collections[0].get_segments()]
    assert strokes and not any(text.get_window_extent().count_overlaps(strokes) for text in ax.texts)


def test_a_short_form_keeps_what_tells_a_name_apart():
    names = [f"Central station platform {number} northern end" for number in (1, 2)]
    assert [*canvas.abbreviations([*names, "short"], 16).values()] == ["Central …orm 1 …", "Central …orm 2 …"]
    rng = random.Random(0)
    for _ in range(200):
        names = {"".join(rng.choices("ab…", [20, 1, 1], k=rng.randint(5, 30))) for _ in range(8)}
        short = canvas.abbreviations(names, 10)
        assert len({short.get(name, name) for name in names}) == len(names)
        assert all(len(form) <= 10 for form in short.values())


def test_a_clock_has_round_times(meet):
    ax = plotting.plot_time_distance(*meet, window=("06:20", "08:10"), clock="06:23:07", ax=axes(COLUMN))
    ax.figure.draw_without_rendering()
    assert [label.get_text() for label in time_labels(ax)] == ["06:30", "07:00", "07:30", "08:00"]


@pytest.mark.parametrize("size", [COLUMN, (6, 3), (11, 3.6)])
def test_the_labels_of_a_precedence_graph_keep_clear_of_each_other(odd_names, size):
    graph = lbbd.precedence_graph(*odd_names)
    ax = plotting.plot_precedence_graph(graph, lbbd.critical_path(graph, (1, 8)), ax=axes(size))
    assert not overprinted(ax)
    shown = {text.get_text() for text in ax.texts if text.get_visible()}
    assert r"\frac{" in shown
    assert size[0] < 11 or {"a,b", "a_b%", "=1+1", "<b>x</b>"} <= shown


def test_a_pdf_has_no_type_3_font_and_the_figure_still_pickles(meet):
    pdf = io.BytesIO()
    figure = plotting.plot_convergence({"runtime": 2, "history": [[1, 5, 0]]}, ax=axes(COLUMN)).figure
    pickle.loads(pickle.dumps(figure)).savefig(pdf, format="pdf")
    assert b"/FontFile2" in pdf.getvalue() and b"/Type3" not in pdf.getvalue()
    assert matplotlib.rcParams["pdf.fonttype"] == 3
    assert pickle.loads(pickle.dumps(plotting.plot_time_distance(*meet, clock=True, ax=axes(COLUMN)))).lines


def test_a_letter_comes_from_another_font_or_is_escaped_with_one_notice(odd_names, caplog, monkeypatch):
    monkeypatch.setattr(fonts, "_fallbacks", [])
    fonts._announce_escapes.cache_clear()
    # matplotlib ships a font with the first letter, which its default font lacks. The second is unassigned.
    problem = odd_names[0].with_names(("\u2312", "\U000e0fff"))
    with warnings.catch_warnings(action="error"):
        ax = plotting.plot_time_distance(problem, odd_names[1], ax=axes((8, 5)))
        ax.figure.savefig(io.BytesIO(), format="png")
    assert [text.get_text() for text in ax.texts] == ["\u2312", r"\U000e0fff"]
    assert caplog.text.count("no font") == 1
