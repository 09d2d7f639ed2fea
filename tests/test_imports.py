"""Imports run one way, and starting lbbd loads little."""

import ast
import graphlib
import numbers
import pickle
import subprocess
import sys
from functools import cache
from importlib import import_module
from pathlib import Path

import cloudpickle
import pytest

import lbbd
from lbbd.kernels.compilation import all_kernels

PACKAGE = Path(lbbd.__file__).parent

# A part may import from the layers before its own, and not from its neighbours in a layer.
# A module belongs to the part with the longest name that it starts with.
LAYERS = {
    "lbbd": [
        {"model", "kernels", "imports"},
        {"structure"},
        {"mending"},
        {"io", "backends", "certificate", "run.diagnosis", "run.groups", "run.snapshot"},
        {"run.tasks", "run.settings"},
        {"run.solvers"},
        {"run.result"},
        {"run.strategy", "run.subproblem"},
        {"run.incumbent", "run.interrupts", "run.turns"},
        {"benders", "clauses", "prices", "search", "reference"},
        {"run.observers"},
        {"run"},
        {"portfolio", "benders.stepping", "prices.finding"},
        {"engine", "stepping"},
        {"solve"},
        {"replanning", "dispatching"},
        {"live", "plotting"},
        {"__init__"},
        {"bench"},
        {"cli"},
        {"__main__"},
    ],
    "lbbd.benders": [
        {"trains"},
        {"variables"},
        {"subproblem"},
        {"cuts"},
        {"master"},
        {"context", "candidate_log", "restricting"},
        {"bounds", "constraining"},
        {"separation", "callbacks"},
        {"loop"},
        {"groups"},
        {"decompose", "stepping"},
        {"__init__"},
    ],
    "lbbd.clauses": [
        {"state", "tuning"},
        {"trail", "proof", "agenda"},
        {"rules", "definitions", "jumps"},
        {"explanation", "subproblem"},
        {"facts", "constraints"},
        {"propagation", "learning", "branching"},
        {"groups.focus"},
        {"loop"},
        {"master"},
        {"constraints.encoding", "constraints.inheritance"},
        {"constraints.making"},
        {"groups"},
        {"cubes", "constraints.cores"},
        {"solver"},
        {"nearing"},
        {"warm_up"},
        {"__init__"},
    ],
    "lbbd.prices": [
        {"tables", "tuning", "proof"},
        {"labels", "ascent", "resources"},
        {"network"},
        {"grid"},
        {"bound"},
        {"warm_up", "finding", "choice"},
        {"__init__"},
    ],
    "lbbd.search": [
        {"tuning"},
        {"state"},
        {"window", "combine"},
        {"moves"},
        {"construction", "annealing"},
        {"worker"},
        {"stepping"},
        {"warm_up"},
        {"__init__"},
    ],
}
HEAVY = {
    "numba",
    "numpy",
    "networkx",
    "pandas",
    "matplotlib",
    "plotly",
    "gurobipy",
    "pyscipopt",
    "jinja2",
    "distributed",
}


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


SOURCES = {module_name(path): path for path in sorted(PACKAGE.rglob("*.py"))}


@cache
def imports():
    """Return each module with each module and name that it imports, inside functions and for types too."""
    found = []
    for module, path in SOURCES.items():
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                found += [(module, resolved(alias.name), None) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} has a relative import"
                for alias in node.names:
                    is_module = resolved(whole := f"{node.module}.{alias.name}") in SOURCES
                    target = (resolved(whole), None) if is_module else (resolved(node.module), alias.name)
                    found.append((module, *target))
    return found


def resolved(name):
    return f"{name}.__init__" if f"{name}.__init__" in SOURCES else name


def within(module, package):
    return f"{module}.".startswith(f"{package}.")


def place(module, package):
    """Return the layer and the part of a package that a module belongs to."""
    parts = [(depth, part) for depth, layer in enumerate(LAYERS[package]) for part in layer]
    fitting = [(depth, part) for depth, part in parts if within(module, f"{package}.{part}")]
    assert fitting, f"{module} has no layer in {package}"
    return max(fitting, key=lambda each: len(each[1]))


def output_of(script):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("package", LAYERS)
def test_every_module_has_its_layer_and_imports_run_one_way(package):
    places = {module: place(module, package) for module in SOURCES if within(module, package)}
    pairs = {(a, b) for a, b, _ in imports() if a in places and b in places and places[a] != places[b]}
    assert len(pairs) > 10
    assert sorted((a, b) for a, b in pairs if places[b][0] >= places[a][0]) == []


def test_there_is_no_import_circle():
    needs = {module: {other for each, other, _ in imports() if each == module} for module in SOURCES}
    assert set(graphlib.TopologicalSorter(needs).static_order()) >= set(SOURCES)


def test_the_checker_of_certificates_shares_only_the_model_with_the_solvers():
    ours = {
        other for module, other, _ in imports() if within(module, "lbbd.certificate") and other in SOURCES
    }
    assert {place(other, "lbbd")[1] for other in ours} <= {"model", "certificate"}


@pytest.mark.parametrize("package", [kernels.package for kernels in all_kernels()])
def test_kernels_take_no_constant_from_sources_that_their_cache_does_not_follow(package):
    """numba would freeze its value into the machine code."""
    followed = {module for module in SOURCES if within(module, package) or within(module, "lbbd.kernels")}
    outside = [(b, name) for a, b, name in imports() if a in followed and b in SOURCES and b not in followed]
    assert outside
    for module, name in outside:
        assert name is not None, f"{package} imports all of {module}"
        value = getattr(import_module(module.removesuffix(".__init__")), name)
        assert not isinstance(value, numbers.Number | tuple), f"{package} imports {name} from {module}"
        assert not hasattr(value, "py_func"), f"{package} imports the kernel {name} from {module}"


@pytest.mark.parametrize(
    ("library", "users"),
    [
        ("gurobipy", {"backends"}),
        ("pyscipopt", {"backends"}),
        ("numba", {"kernels", "search", "clauses"}),
        ("ortools", set()),
    ],
)
def test_a_solver_library_stays_in_its_packages(library, users):
    found = {place(module, "lbbd")[1] for module, other, _ in imports() if within(other, library)}
    assert found <= users
    assert bool(found) == bool(users)


def test_only_two_modules_use_the_private_names_of_numba():
    users = {module for module, other, _ in imports() if within(other, "numba.core")}
    assert users == {"lbbd.kernels.jit", "lbbd.kernels.lowering"}


@pytest.mark.parametrize(
    "statement", ["import lbbd; lbbd.solve", "import lbbd.cli; lbbd.cli.main(['--help'])"]
)
def test_starting_loads_no_heavy_library(statement):
    loaded = set(
        output_of(f"import atexit, sys; atexit.register(lambda: print(*sys.modules)); {statement}").split()
    )
    assert "lbbd.model" in loaded
    assert not loaded & HEAVY


@pytest.mark.slow
def test_importing_installs_no_handler():
    script = """if True:
        import logging, signal, threading
        def state():
            handlers = logging.root.handlers + logging.getLogger("lbbd").handlers
            return handlers, [*map(signal.getsignal, (signal.SIGINT, signal.SIGTERM))], threading.enumerate()
        before = state()
        from lbbd import *
        from lbbd.bench import *
        from lbbd.plotting import *
        print(state() == before)
    """
    assert output_of(script) == "True\n"


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("generate", "generate_line"),
        ("diagnosis", "Infeasibility"),
        ("result", "Result"),
        ("settings", "Settings"),
    ],
)
def test_a_released_path_still_imports(module, name):
    script = f"from lbbd.{module} import {name} as old; import lbbd; print(old is lbbd.{name})"
    assert output_of(script) == "True\n"


def test_solve_is_the_function_although_its_module_was_imported_first():
    assert output_of("from lbbd.solve import solve; import lbbd; print(lbbd.solve is solve)") == "True\n"


def test_importing_the_package_is_enough_to_reach_its_modules():
    script = "import lbbd; print(lbbd.io.read_problem is lbbd.read_problem, lbbd.result is lbbd.run.result)"
    assert output_of(script) == "True True\n"


def test_a_function_that_uses_the_package_can_go_to_another_process():
    assert pickle.loads(cloudpickle.dumps(lambda: lbbd))() is lbbd
