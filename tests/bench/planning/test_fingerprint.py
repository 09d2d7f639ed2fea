import os
import subprocess
import sys

import pytest

import lbbd
from lbbd.bench.planning.fingerprint import Fingerprint
from lbbd.bench.planning.objects import as_json

CELL = """
import dataclasses, enum, functools, typing
import numpy as np
import lbbd

LIMIT = 3

class Side(enum.Enum):
    UP = 1

class Pair(typing.NamedTuple):
    first: int

@functools.cache
def helper(x):
    return x + 1 if x in {"a", "b", "c"} else helper(x)

def scaled(factor):
    return lambda x: x * factor

class Base(lbbd.Observer):
    @staticmethod
    def weight():
        return 5

@dataclasses.dataclass
class Mine(Base):
    name = "mine"
    size: int = 2
    tags: frozenset = frozenset("xyz")

    @property
    def double(self):
        return 2 * self.size

    def separate(self, candidate, least=6):
        return [helper(LIMIT) for _ in super().weight() if Pair(Side.UP)]

value = Mine(size=4), scaled(7), np.array([8]), functools.partial(scaled, 9)
"""


def digest(cell):
    scope = {"__name__": "__main__"}
    exec(compile(cell, f"cell {len(cell)}", "exec"), scope)
    return Fingerprint(scope["value"]).digest


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("LIMIT = 3", "LIMIT = 4"),
        ("x + 1", "x - 1"),
        ("return 5", "return 6"),
        ('"mine"', '"yours"'),
        ("2 * self", "3 * self"),
        ("least=6", "least=7"),
        ("size=4", "size=5"),
        ("scaled(7)", "scaled(8)"),
        ("[8]", "[9]"),
        ("scaled, 9", "scaled, 10"),
        ("UP = 1", "UP = 2"),
    ],
)
def test_an_edit_of_anything_that_it_reaches_shows(old, new):
    assert digest(CELL.replace(old, new)) != digest(CELL)


def test_comments_blank_lines_and_other_cells_do_not_show():
    assert digest(f"# a note\n\nother = 1\n{CELL}") == digest(CELL)


@pytest.mark.slow
def test_it_is_the_same_in_every_session():
    script = f"{CELL}\nfrom {Fingerprint.__module__} import Fingerprint\nprint(Fingerprint(value).digest)"
    printed = {
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    }
    assert len(printed) == 1


def test_an_edit_in_a_module_of_the_user_shows(tmp_path, monkeypatch):
    (tmp_path / "my_helpers.py").write_text("def weight():\n    return 1")
    monkeypatch.syspath_prepend(tmp_path)
    cell = "import my_helpers\nvalue = lambda: my_helpers.weight()"
    before = digest(cell)
    exec("def weight():\n    return 2", vars(sys.modules["my_helpers"]))
    assert digest(cell) != before
    del sys.modules["my_helpers"]


def test_what_a_release_stored_outlasts_new_switches_and_moved_modules():
    """These are the digests of 0.2.0."""
    settings = lbbd.Settings(loop="classical")
    moved = [lbbd.Result, lbbd.Status.OPTIMAL, lbbd.generate_line, lbbd.schedule_frame, lbbd.DelayPart]
    assert Fingerprint([*moved, lbbd.Statistics, lbbd.Infeasibility]).digest[:8] == "81eebdef"
    assert as_json({"settings": settings}) == {"settings": "Settings#d21fb3b7"}
    assert len(as_json({"settings": settings}, spell_out_dataclasses=True)["settings"]) == 18
    assert Fingerprint(lbbd.Settings(trials=0)).digest != Fingerprint(lbbd.Settings()).digest
