"""The manual's samples run, its links lead somewhere, and the README leads to each page."""

import contextlib
import io
import re
import shlex
from dataclasses import fields
from pathlib import Path

import pytest

import lbbd
from lbbd import cli

ROOT = Path(__file__).parents[1]
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*/*.md"))]
LINKING = [*MANUAL, *sorted(ROOT.glob("instances/**/*.md")), *sorted(ROOT.glob("experiments/**/*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def label(page):
    return page.relative_to(ROOT).as_posix()


def samples(page):
    """Yield the language and code of each ``python`` block, and of each ``lbbd`` line in an ``sh`` one."""
    text = read(page)
    for block in FENCE.finditer(text):
        language, code = block.groups()
        if language == "python":
            yield language, "\n" * text.count("\n", 0, block.start(2)) + code  # for true line numbers
        elif language == "sh":
            lines = code.replace("\\\n", " ").splitlines()
            yield from ((language, line) for line in lines if line.startswith("lbbd "))


def run_command(line):
    """Run it in this process, which spares each line the loading of the libraries."""
    command, _, file = line.partition(" > ")
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding="utf-8")) as output:
        assert cli.main(shlex.split(command, comments=True)[1:]) == 0, line
    if file:
        Path(file).write_bytes(output.detach().getvalue())


@pytest.mark.parametrize("page", [page for page in MANUAL if any(samples(page))], ids=label)
@pytest.mark.slow
def test_the_samples_run(page, as_in_a_clone):
    namespace = {"__name__": "__main__"}
    for language, code in samples(page):
        if language == "python":
            exec(compile(code, page, "exec"), namespace)
        else:
            run_command(code)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", LINKING, ids=label)
def test_relative_links_lead_somewhere(page):
    def is_broken(link):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        return not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target))

    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", read(page)))
    links = re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose)
    assert not list(filter(is_broken, links))


def test_the_readme_lists_every_page_and_notebook():
    contents = read("README.md").partition("\n### ")[2]
    pages = [*MANUAL[1:], *ROOT.glob("experiments/*.ipynb")]
    assert sorted(re.findall(r"\]\(((?:docs|experiments)/.*?)\)", contents)) == sorted(map(label, pages))


def test_the_tutorial_shows_the_cuts_that_it_prints(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    page, namespace = ROOT / "docs/start/tutorial.md", {}
    for _, code in list(samples(page))[:2]:
        capsys.readouterr()
        exec(code, namespace)
    assert f"```text\n{capsys.readouterr().out}```" in read(page)


def test_the_command_line_page_lists_every_command_and_json_field():
    report = lbbd.solve(
        lbbd.read_problem(ROOT / "instances/cases/deadlines_clash.json"), method="benders"
    ).to_dict()
    page = read("docs/reference/cli.md")
    assert [name for name in [*cli._COMMANDS, *report, *report["reason"]] if f"`{name}`" not in page] == []
    assert set(report["statistics"]) == {field.name for field in fields(lbbd.Statistics)}


def test_the_citation_has_this_version():
    assert f"\nversion: {lbbd.__version__}\n" in read("CITATION.cff")
