from html.parser import HTMLParser

import pytest

from lbbd.bench import export_charts, export_tables, load_results, write_report
from lbbd.model import InputError
from tests.bench.helpers import row, write_rows
from tests.plotting.diagram import browser as chromium


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.mark.slow
def test_the_page_is_self_contained_and_names_stay_text(tmp_path):
    name = r"<script>$\oops{$"
    rows = [row(f"{name}_1", name), row(name, "b", objective=None, bound=None, status="crashed", error=name)]
    write_report(load_results(write_rows(tmp_path, rows)), tmp_path / "report.html", title=name)

    page = Page(tmp_path / "report.html")
    assert "script" not in page.tags and name in page.texts
    assert len(page.links) == 5 and all(link.startswith(("data:image/svg+xml", "#")) for link in page.links)


@pytest.mark.slow
def test_a_wide_screen_shows_each_table_whole(tmp_path):
    counts = {"work": 676_484_538, "nodes": 1_234_567, "candidates": 123_456, "cuts": {"path": 123_456}}
    rows = [
        row("closure_nor1_critical_0_2h", setting, objective=cost, runtime=3600.5, statistics=counts)
        for setting, cost in (("clauses_without_prices_or_search", 100), ("default", 123))
    ]
    write_report(load_results(write_rows(tmp_path, rows)), tmp_path / "report.html")
    browser = chromium.start()
    with browser.driver:
        browser.resize(1920)
        browser.driver.get((tmp_path / "report.html").as_uri())
        browser.find("summary").click()
        frames, tables = browser.boxes(".scroll"), browser.boxes("table")
    assert len(tables) == 4 and tables[0].right > 1400
    assert all(table.right <= frame.right + 1 <= 1920 for table, frame in zip(tables, frames, strict=True))


def test_the_page_credits_only_what_ran(tmp_path):
    rows = [
        row(setting="default", solvers=["clauses", "search"], backend="gurobi"),
        row(setting="milp", solvers=["benders"], backend="scip"),
        row(setting="older", backend="gurobi"),
    ]
    write_report(load_results(write_rows(tmp_path, rows)), tmp_path / "report.html")
    credits = [text for text in Page(tmp_path / "report.html").texts if text.startswith("ran:")]
    assert credits == ["ran: clauses, search", "ran: benders, scip"]


@pytest.mark.parametrize("write", [write_report, export_tables, export_charts])
def test_a_selection_of_no_runs_is_refused(tmp_path, write):
    results = load_results(write_rows(tmp_path, [row()]))
    with pytest.raises(InputError, match="no runs"):
        write(results[results["instance"] == "misspelt"], tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("status", ["hung", "infeasible", "unknown"])
@pytest.mark.slow
def test_a_sweep_without_any_schedule_has_a_report(tmp_path, status):
    results = load_results(write_rows(tmp_path, [row(objective=None, bound=None, status=status, runtime=0)]))
    write_report(results, tmp_path / "report.html")
    assert "line_1" in Page(tmp_path / "report.html").texts
    assert len(export_tables(results, tmp_path / "tables")) == 15


@pytest.mark.slow
def test_the_charts_as_files_have_no_type_3_font(tmp_path):
    results = load_results(write_rows(tmp_path, [row(status="optimal", bound=100), row(setting="b")]))
    files = export_charts(results, tmp_path / "charts")
    names = ["gaps", "primal_gap", "cactus", "performance_profile", "convergence_1"]
    assert [file.name for file in files] == [f"{name}.pdf" for name in names]
    assert all(b"/FontFile2" in file.read_bytes() and b"/Type3" not in file.read_bytes() for file in files)
