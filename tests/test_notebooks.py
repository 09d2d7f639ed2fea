import re
import shutil
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import lbbd
from tests.support.exhaustive import optimum
from tests.support.random_problems import random_problem

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "experiments"
# `make docs` runs them all, and CI with it.
QUICK = sorted(FOLDER.glob("2_*.ipynb"))

each_notebook = pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)


def cells(path, kind):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind]


@each_notebook
def test_a_notebook_is_stored_without_output(path):
    assert not any(cell.outputs or cell.execution_count for cell in cells(path, "code"))


@each_notebook
def test_the_links_of_a_notebook_lead_somewhere(path):
    links = re.findall(r"\]\((?!\w+:)([^)#]+)", "\n".join(cell.source for cell in cells(path, "markdown")))
    assert [link for link in links if not (FOLDER / link).exists()] == []


@pytest.mark.parametrize("path", QUICK, ids=lambda path: path.stem)
@pytest.mark.slow
def test_a_notebook_runs_and_draws_without_the_library(path, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    (tmp_path / "experiments").mkdir()
    for variable in ("DISPLIB_DIR", "MPLBACKEND"):
        monkeypatch.delenv(variable, raising=False)
    for variable in ("TMPDIR", "IPYTHONDIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=600, startup_timeout=300).execute(cwd=str(tmp_path / "experiments"))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", ()) for output in outputs)


@pytest.mark.parametrize(
    ("name", "count", "most"), [("8_decomposition_strategies", 6, 15), ("9_your_own_subproblem", 5, 25)]
)
def test_each_recipe_takes_few_lines(name, count, most):
    every = nbformat.read(FOLDER / f"{name}.ipynb", as_version=4).cells
    recipes = [code.source for text, code in pairwise(every) if re.match(r"## \d\. ", text.source)]
    assert len(recipes) == count
    assert max(len(list(filter(None, source.splitlines()))) for source in recipes) <= most


@pytest.mark.slow
def test_the_cut_that_the_notebook_teaches_is_valid():
    sources = [cell.source for cell in cells(FOLDER / "4_your_own_cut.ipynb", "code")]
    namespace = {"lbbd": lbbd}
    exec(next(source for source in sources if source.startswith("class ")), namespace)
    weak = lbbd.Settings(cost_cuts="no_good", running_alone_rows=False, single_precedence_rows=False)
    cuts = 0
    for seed in range(60):
        problem, generator = random_problem(seed), namespace["CriticalPathCuts"]()
        result = lbbd.solve(problem, method="benders", backend="scip", settings=weak, cuts=[generator])
        assert result.objective == result.bound == optimum(problem), f"seed {seed}"
        cuts += result.statistics.cuts.get("mine", 0)
    assert cuts > 20
