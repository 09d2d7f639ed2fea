import gzip
from itertools import product

import gurobipy
import pyscipopt
import pytest

import lbbd
from lbbd.cli import main
from lbbd.reference.export import export_model
from tests.support.cases import OPTIMA, read_case
from tests.support.exhaustive import optimum
from tests.support.random_problems import random_problem

FORMATS = ["lp", "mps"]


def solved(path, backend):
    """Return the optimum that a solver finds in a file, or None, and the values of the columns by name."""
    if backend == "scip":
        model = pyscipopt.Model()
        model.hideOutput()
        model.readProblem(str(path))
        model.optimize()
        if model.getStatus() == "infeasible":
            return None, {}
        return round(model.getObjVal()), {each.name: round(model.getVal(each)) for each in model.getVars()}
    with gurobipy.Env(params={"OutputFlag": 0, "MIPGap": 0}) as env, gurobipy.read(str(path), env) as model:
        model.optimize()
        if model.Status in (gurobipy.GRB.INFEASIBLE, gurobipy.GRB.INF_OR_UNBD):
            return None, {}
        return round(model.ObjVal), {each.VarName: round(each.X) for each in model.getVars()}


@pytest.fixture
def export(tmp_path):
    def run(problem, name, exit_code=0):
        arguments = ["export", str(tmp_path / "problem.json"), "-o", str(tmp_path / name)]
        lbbd.write_problem(problem, arguments[1])
        if problem.names:
            lbbd.write_names(problem, tmp_path / "names.json")
            arguments += ["--names", str(tmp_path / "names.json")]
        assert main(arguments) == exit_code
        return tmp_path / name

    return run


def queue(resources, start=0, duration=10, coeff=1):
    """Return two trains that run over the same resources. The second costs twice as much."""
    train = (
        lbbd.Operation(start_lb=start, successors=(1,)),
        *(
            lbbd.Operation(min_duration=duration, resources=(lbbd.ResourceUse(name),), successors=(a + 2,))
            for a, name in enumerate(resources)
        ),
        lbbd.Operation(),
    )
    costs = (
        lbbd.Component(train=i, operation=len(train) - 1, threshold=start, coeff=coeff * (i + 1))
        for i in (0, 1)
    )
    return lbbd.Problem((train, train), tuple(costs))


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.slow
def test_a_solver_finds_the_optimum(suffix, backend, tmp_path):
    path = tmp_path / f"model.{suffix}"
    cases = [(name, read_case(name), best) for name, best in OPTIMA.items()]
    cases += [(seed, random_problem(seed), optimum(random_problem(seed))) for seed in range(15)]
    for label, problem, best in cases:
        export_model(problem, path)
        assert solved(path, backend)[0] == best, label


def test_an_lp_file_has_only_its_own_columns_and_uses_each_before_its_bounds(tmp_path):
    """Gurobi takes a lone 0 in the objective for a column. CPLEX warns of one that only has bounds."""
    path = tmp_path / "model.lp"
    problems = [queue(["A"]), lbbd.Problem((), ()), *map(random_problem, range(30))]
    problems += [lbbd.Problem(problem.trains, ()) for problem in problems[:10]]
    writers = [export_model, lambda problem, path: lbbd.Decomposition(problem, backend="scip").write_lp(path)]
    with gurobipy.Env(params={"OutputFlag": 0}) as env:
        for problem, write in product(problems, writers):
            write(problem, path)
            with gurobipy.read(str(path), env) as model:
                columns = {each.VarName for each in model.getVars()}
            assert all(name[0].isalpha() for name in columns)
            assert columns <= set(path.read_text().partition("\nBounds\n")[0].split())


@pytest.mark.parametrize("name", ["model.lp.gz", "model.mps.gz"])
def test_the_columns_have_the_names_and_the_units_of_the_problem(name, backend, export):
    path = export(queue(["A"], start=3600, duration=60, coeff=100).with_names(["slow", "fast"]), name)
    cost, values = solved(path, backend)
    assert cost == 200 * 60 + 100 * 120
    assert (values["t_fast_2"], values["t_slow_1"], values["z_slow_fast_A"]) == (3660, 3660, 0)
    assert b"wait_fast_slow_A" in gzip.decompress(path.read_bytes())


def test_unix_times_count_from_an_origin_that_the_file_states(export):
    path = export(queue(["A"], start=1_700_012_345), "MODEL.LP")
    assert path.read_text().startswith("\\ Times count from 1700000000.\n")
    assert solved(path.rename(path.with_name("model.lp")), "scip")[1]["t_1_2"] == 12_355


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("trains", [["1e5 + x", "1e5 - x"], ["Tåg\n7: End", "特急"], ["a" * 300, "a" * 301]])
def test_odd_names_stay_apart(trains, suffix, backend, export):
    resources = ["S1-S2", "S1.S2", "S1 S2", "S1.S2.2", "東京", "大阪", "<= 3\nBounds", "\\*$", "r" * 2000]
    path = export(queue(resources).with_names(trains), f"model.{suffix}")
    cost, values = solved(path, backend)
    assert cost == 2 * 90 + 100
    assert len({name.split("_")[3] for name in values if name.startswith("z_")}) == len(resources)
    assert "Resource S1.S2.3 is 'S1-S2'" in path.read_text(encoding="ascii")


def test_no_licence_is_needed(export, monkeypatch):
    monkeypatch.delattr(gurobipy, "Env")
    assert solved(export(queue(["A"]), "model.mps"), "scip")[0] == 40


def test_a_name_must_give_the_format(export, capsys):
    assert not export(queue(["A"]), "model.txt", exit_code=2).exists()
    assert "model.txt: the name must end in .mps or .lp" in capsys.readouterr().err


def test_large_numbers_get_a_notice_and_are_never_rounded(export, capsys):
    assert "10000000001 delay_0_2" in export(queue(["A"], coeff=10**10 + 1), "model.lp").read_text()
    assert "tolerances can falsify its optimum" in capsys.readouterr().err
    assert not export(queue(["A"], coeff=10**15 + 1), "huge.lp", exit_code=2).exists()
    assert "more than 15 digits" in capsys.readouterr().err
