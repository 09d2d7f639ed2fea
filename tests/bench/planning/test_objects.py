import importlib
import shutil
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pytest

import lbbd
from lbbd.bench import Sweep, load_results, run_sweep
from lbbd.bench.planning.sweep import runs_of
from tests.bench.helpers import EXAMPLE, notebook_sweep, write_instance


def record(settings, **options):
    return runs_of(Sweep(EXAMPLE, settings, **options))[0].setting.record


@pytest.mark.slow
def test_objects_from_a_notebook_run_and_run_again_only_after_an_edit(tmp_path, caplog):
    (first,) = run_sweep(notebook_sweep(step=1), tmp_path)
    assert (first["status"], first["measurements"]["last"]) == ("optimal", 10)
    assert first["settings"]["cuts"][0].startswith("Mine#") and "mine" in first["statistics"]["cuts"]
    assert run_sweep(notebook_sweep(step=1), tmp_path) == []

    run_sweep(notebook_sweep(step=1000), tmp_path)

    assert "the setting mine has changed in cuts" in caplog.text
    assert load_results(tmp_path)["setting"].nunique() == 2
    (current,) = load_results(tmp_path, sweep=notebook_sweep(step=1000)).itertuples()
    assert (current.setting, current.calls) == ("mine", 1000 * first["measurements"]["calls"])
    assert current.calls > 0


@pytest.mark.slow
def test_a_solver_function_takes_its_module_along(tmp_path, monkeypatch):
    (tmp_path / "code").mkdir()
    shutil.copy(Path(__file__).parents[1] / "outside.py", tmp_path / "code/my_solver.py")
    monkeypatch.syspath_prepend(tmp_path / "code")
    sweep = Sweep(write_instance(tmp_path / "line.json"), {"f": importlib.import_module("my_solver").solve})
    del sys.modules["my_solver"]
    shutil.rmtree(tmp_path / "code")

    (row,) = run_sweep(sweep, tmp_path / "out")

    assert (row["status"], row["objective"]) == ("optimal", 10)
    assert row["settings"]["solver"].startswith("solve#")


def test_settings_are_the_same_run_as_their_switches():
    settings = lbbd.Settings(loop="classical")
    expected = {"time_limit": 60, "threads": 1, "method": "auto", "backend": "auto", "loop": "classical"}
    assert record({"a": settings}) == record(settings) == record({"a": {"loop": "classical"}}) == expected
    beside = {"settings": replace(settings, groups="on"), "groups": "off"}
    assert record({"a": beside}, search=False) == expected | {"groups": "off", "search": False}


def test_a_preset_is_the_same_run_as_its_settings():
    textbook = record({"a": lbbd.Settings.textbook(groups="on")})
    assert record({"a": {"groups": "on"}}, preset="textbook") == textbook != record({"a": {"groups": "on"}})
    assert record({"a": lbbd.Settings(loop="classical")}, loop="lazy")["loop"] == "classical"
    assert "cost_cuts" not in record({"a": lbbd.Settings()}, preset="textbook")


def test_a_sweep_holds_its_objects_as_they_were():
    observer = lbbd.Observer()
    observer.seen = []
    (run,) = runs_of(Sweep(EXAMPLE, observers=(each for each in [observer])))
    observer.seen.append(1)
    assert run.setting.unpack()["observers"][0].seen == []


def test_an_object_that_cannot_travel_is_named():
    observer = lbbd.Observer()
    observer.lock = threading.Lock()
    with pytest.raises(lbbd.InputError, match=r"setting a: observers: cannot be sent .*lock"):
        record({"a": {"observers": [observer]}})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cuts": [object()]}, r"cuts\[0\]: must be"),
        ({"cuts": [lbbd.Observer]}, r"not a class: write Observer\(\)"),
        ({"observers": lbbd.Observer()}, "observers: must be a list"),
        ({"observers": [lbbd.Observer]}, r"observers\[0\]: must be"),
        ({"settings": {"loop": "lazy"}}, "must be an lbbd.Settings"),
        (lbbd.Settings, "must be a name with"),
        ({"preset": "fast"}, "preset: must be one of"),
        (3, "must be a name with"),
    ],
)
def test_a_wrong_object_is_named_before_any_run(options, message):
    with pytest.raises(lbbd.InputError, match=message):
        record({"a": options})
