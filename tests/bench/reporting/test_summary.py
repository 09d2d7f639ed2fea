import pytest

from lbbd.bench import load_results, summarise
from lbbd.model import InputError
from tests.bench.helpers import row, write_rows


def test_the_table_of_settings(tmp_path):
    rows = [
        row("line_1", "a", objective=100, bound=100, status="optimal"),
        row("line_1", "b", objective=125),
        row("line_2", "a", objective=50),
        row("line_2", "b", objective=None, bound=None, status="crashed", error="out of memory"),
    ]
    tables = summarise(load_results(write_rows(tmp_path, rows)))
    table = tables["settings"].set_index("setting")

    assert table[["scheduled", "at best", "proven", "mean gap (%)", "points"]].values.tolist() == [
        [2, 2, 1, 0, 30],
        [1, 0, 0, 25, 11],
    ]
    assert list(table["proof (s)"]) == pytest.approx([(4 * 16) ** 0.5 - 1, 15])
    assert list(table["primal integral"]) == pytest.approx([1, (1 + 14 * 0.2 + 15) / 2])
    assert tables["faults"].values.tolist() == [["line_2", "b", 0, "crashed", "out of memory"]]
    assert list(tables["families"]["family"]) == ["line", "line"]


def test_a_refuted_proof_is_a_fault(tmp_path):
    rows = [
        row(setting="right", objective=90),
        row(setting="too high", objective=100, bound=100, status="optimal"),
        row(setting="denial", objective=None, bound=None, status="infeasible"),
    ]
    assert list(summarise(load_results(write_rows(tmp_path, rows)))["faults"]["setting"]) == [
        "too high",
        "denial",
    ]


def test_a_refusal_is_counted_and_is_no_fault(tmp_path):
    rows = [row(), row(setting="b", objective=None, bound=None, status="refused", error="too large")]
    tables = summarise(load_results(write_rows(tmp_path, rows)))
    assert tables["faults"].empty and list(tables["settings"]["refused"]) == [0, 1]


def test_any_statistic_can_be_a_column(tmp_path):
    rows = [
        row("line_1", statistics={"nodes": 4, "cuts": {"cycle": 2, "path": 1}, "not_yet_invented": 1.5}),
        row("line_2", statistics={"nodes": 2, "cuts": {"path": 4}, "not_yet_invented": 2.5}),
    ]
    results = load_results(write_rows(tmp_path, rows))
    tables = summarise(results, columns=["nodes", "cuts", "cuts.cycle", "not_yet_invented", "best"])
    assert tables["settings"].values.tolist() == [["a", 3, 3.5, 1, 2]]
    assert list(tables["instances"]["best"]) == [100, 100]
    assert {"candidates", "cuts", "nodes"} <= set(summarise(results)["families"])
    with pytest.raises(InputError, match="no 'node'; did you mean 'nodes'"):
        summarise(results, columns=["node"])


def test_a_mean_that_lacks_an_instance_or_a_seed_is_marked(tmp_path):
    nothing = {"objective": None, "status": "unknown"}
    rows = [
        *(row("easy_1", setting) for setting in ("whole", "gave up", "absent", "unlucky")),
        *(row("hard_1", setting) for setting in ("whole", "unlucky")),
        row("hard_1", "gave up", **nothing),
        row("hard_1", "unlucky", seed=1, **nothing),
        row("impossible_1", "whole", **nothing),
    ]
    tables = summarise(load_results(write_rows(tmp_path, rows)), columns=["runs", "mean gap (%)"])
    assert list(tables["settings"]["over fewer runs"]) == ["", *["mean gap (%)"] * 3]
    assert list(tables["side_by_side"]["over fewer runs"]) == ["", "unlucky", ""]


def test_the_worst_figures_name_their_instances(tmp_path):
    rows = [
        row("line_1", runtime=9),
        row("line_2"),
        row("line_1", "b"),
        row("line_2", "b", objective=120, runtime=4),
    ]
    tables = summarise(load_results(write_rows(tmp_path, rows)))
    for name in ("settings", "families"):
        assert list(tables[name]["worst time on"]) == ["line_1", "line_2"]
        assert list(tables[name]["worst gap on"].fillna("")) == ["", "line_2"]
