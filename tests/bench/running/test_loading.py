import sys
from pathlib import Path

import pytest

import lbbd
from lbbd.bench import Sweep, run_sweep
from tests.bench.helpers import EXAMPLE, write_instance


@pytest.mark.slow
def test_a_solve_in_a_sweep_finds_every_library_loaded(tmp_path):
    def solve(problem, **limits):
        before = set(sys.modules)
        lbbd.solve(problem, method="search", iterations=50, **limits)
        lbbd.solve(problem, method="benders", backend="scip", **limits)
        lbbd.solve(problem, method="clauses", **limits)
        result = lbbd.solve(problem, **limits)
        assert set(sys.modules) == before, set(sys.modules) - before
        return result

    (row,) = run_sweep(Sweep(EXAMPLE, solver=solve), tmp_path)
    assert (row["status"], row.get("error")) == ("optimal", None)


@pytest.mark.slow
def test_loading_counts_neither_as_runtime_nor_against_the_grace(tmp_path):
    slow = Path(__file__).parents[1].joinpath("outside.py").read_text() + "\ntime.sleep(3)"
    (tmp_path / "slow.py").write_text(slow)
    line = write_instance(tmp_path / "line.json")
    (row,) = run_sweep(Sweep(line, solver=f"{tmp_path}/slow.py:solve", time_limit=1, grace=1.5), tmp_path)
    assert (row["status"], row["runtime"]) == ("optimal", 0.25)
