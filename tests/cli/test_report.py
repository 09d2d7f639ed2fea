from lbbd.cli import main
from tests.bench.helpers import row, saved_rows, write_rows


def test_a_report_and_its_tables(tmp_path):
    write_rows(tmp_path, [row()])
    assert main(["report", str(tmp_path), "--tables", str(tmp_path / "tables")]) == 0
    assert "line_1" in (tmp_path / "report.html").read_text()
    assert "| line_1 | 100 | 100 |" in (tmp_path / "tables/side_by_side.md").read_text()


def test_a_report_never_replaces_the_results(tmp_path):
    write_rows(tmp_path, [row()])
    assert main(["report", str(tmp_path), "-o", str(tmp_path / "results.jsonl")]) == 2
    assert saved_rows(tmp_path) == [row()]


def test_a_folder_without_results(tmp_path, capsys):
    assert main(["report", str(tmp_path)]) == 2
    assert "holds no results.jsonl" in capsys.readouterr().err
