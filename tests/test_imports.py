import ast
import subprocess
import sys
from pathlib import Path

import pytest

import lbbd

PACKAGE = Path(lbbd.__file__).parent

# A part may import from the layers before its own, and not from its neighbours in a layer.
LAYERS = [
    {"model"},
    {"io", "backends", "diagnosis", "generate", "tables"},
    {"result", "settings"},
    {"incumbent", "options", "plotting"},
    {"benders", "search", "reference", "crew", "pacing", "progress"},
    {"observers", "search_team"},
    {"solve"},
    {"__init__"},
    {"bench"},
    {"cli"},
    {"__main__"},
]
DEPTHS = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}
HEAVY = {
    "numba",
    "numpy",
    "networkx",
    "pandas",
    "matplotlib",
    "gurobipy",
    "pyscipopt",
    "jinja2",
    "distributed",
}


def imports():
    """Yield each part of the package with each module that it imports, inside functions too."""
    for path in sorted(PACKAGE.rglob("*.py")):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from ((part, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} has a relative import"
                yield part, node.module


def output_of(script):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout


def test_every_part_has_its_layer():
    assert {part for part, _ in imports()} == set(DEPTHS)


def test_imports_run_one_way():
    ours = {(part, [*name.split("."), "__init__"][1]) for part, name in imports() if name.startswith("lbbd")}
    assert ("benders", "model") in ours
    assert not {(part, other) for part, other in ours if part != other and DEPTHS[other] >= DEPTHS[part]}


@pytest.mark.parametrize(
    ("library", "users"),
    [("gurobipy", {"backends"}), ("pyscipopt", {"backends"}), ("numba", {"search"}), ("ortools", set())],
)
def test_a_solver_library_stays_in_its_package(library, users):
    assert {part for part, name in imports() if name.partition(".")[0] == library} == users


@pytest.mark.parametrize("statement", ["import lbbd", "import lbbd.cli; lbbd.cli.main(['--help'])"])
def test_starting_loads_no_heavy_library(statement):
    loaded = set(
        output_of(f"import atexit, sys; atexit.register(lambda: print(*sys.modules)); {statement}").split()
    )
    assert "lbbd.model" in loaded
    assert not loaded & HEAVY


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
