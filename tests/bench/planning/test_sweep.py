import numpy as np
import pytest

from lbbd.bench import Sweep
from lbbd.bench.planning.sweep import runs_of
from lbbd.model import InputError
from tests.bench.helpers import SOLVER, write_instance


@pytest.fixture
def load(tmp_path):
    for name in ("east_1", "east_10", "east_2", "west_1"):
        write_instance(tmp_path / "lines" / f"{name}.json")

    def load(text, **overrides):
        (tmp_path / "sweep.toml").write_text(
            text if "instances =" in text[:11] else f"instances = ['lines']\n{text}"
        )
        return runs_of(Sweep.from_toml(tmp_path / "sweep.toml", **overrides))

    return load


def test_a_sweep_is_instances_times_settings_times_seeds(load):
    runs = load("seeds = [3, 5]\n[settings.all]\n[settings.west]\ninstances = ['west']")
    pairs = [("east_1", "all"), ("east_2", "all"), ("east_10", "all"), ("west_1", "all"), ("west_1", "west")]
    assert [(run.instance.name, run.setting.name, run.seed) for run in runs] == [
        (*pair, seed) for seed in (3, 5) for pair in pairs
    ]


def test_a_flag_beats_a_setting_which_beats_the_top_of_the_file(load):
    text = (
        f"protocol = 'displib'\nmethod = 'milp'\n[settings.a]\nthreads = 2\n[settings.b]\nsolver = '{SOLVER}'"
    )
    ours, outside = (run.setting.record for run in load(text)[:2])
    assert ours == {"time_limit": 600, "threads": 2, "method": "milp", "backend": "auto"}
    limits = {"time_limit": 600, "solver": "outside.py:solve"}
    assert outside == limits | {"threads": 8}
    ours, outside = (run.setting.record for run in load(text, threads=3, backend="scip")[:2])
    assert (ours["threads"], ours["backend"], outside) == (3, "scip", limits | {"threads": 3})


def test_instances_beside_a_sweep_file_start_at_the_working_directory(load, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path / "lines")
    assert [run.instance.name for run in load("", instances=["east_1*.json"])] == ["east_1", "east_10"]


def test_numbers_from_numpy_become_plain_ones(tmp_path):
    line = write_instance(tmp_path / "line.json")
    (run,) = runs_of(Sweep(line, seeds=np.array([4]), threads=np.int64(2), time_limit=np.float32(5)))
    values = [run.seed, run.setting.record["threads"], run.setting.record["time_limit"]]
    assert values == [4, 2, 5] and {type(value) for value in values} == {int}


def test_library_families_and_names(tmp_path, monkeypatch, caplog):
    for name in ("smi_close_1", "smi_headway_1", "smi_headway_10", "swi_1"):
        write_instance(tmp_path / "problems" / f"{name}.json")
    monkeypatch.setenv("DISPLIB_DIR", str(tmp_path))
    monkeypatch.setenv("LBBD_CACHE_DIR", str(tmp_path / "cache"))
    assert (len(Sweep("smi_headway_1")), caplog.text) == (1, "")
    assert len(Sweep(["smi", "smi_close"])) == 3
    assert "leaving out 18 of 21" in caplog.text
    assert len(Sweep("all")) == 4
    with pytest.raises(InputError, match="lbbd fetch"):
        Sweep("wab")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seeds 3\n", r"sweep\.toml: .*line 2"),
        ("version = 2", "version: must be 1"),
        ("seeds = 0", "seeds: must be"),
        ("seeds = [1, 'a']", r"seeds\[1\]: must be"),
        ("seeds = []", "seeds: must be"),
        (f"seeds = [{2**64}]", r"seeds\[0\]: must be"),
        ("grace = 0", "grace: must be a positive"),
        ("base = 3", "base: must be a path"),
        ("time_limit = inf", "time_limit: must be"),
        ("protocol = 'x'", "protocol: must be one of displib"),
        ("settings = 3", r"\[settings.NAME\]"),
        ("[settings]\nmethod = 'milp'", r"\[settings.NAME\]"),
        ("[settings.a]\nthreads = true", "setting a: threads: must be"),
        ("[settings.a]\nmethod = 'fast'", "setting a: method: must be one of"),
        ("[settings.a]\nno_such_switch = true", "setting a: .*no_such_switch"),
        ("[settings.a]\ncertificate = 'proof'", "certificate is not an option of a setting"),
        ("[settings.a]\ncheckpoint = 'state'", "checkpoint is not an option of a setting"),
        ("[settings.a]\nscheduler = 'tcp://127.0.0.1:1'", "scheduler is not an option of a setting"),
        ("[settings.a]\nseed = 1", "give the sweep its seeds"),
        ("[settings.a]\nsolver = 'x.py'", "file.py:function"),
        ("[settings.a]\nsolver = 'x.py:f'", r"x\.py: cannot be read"),
        ("[settings.a]\ninitial = 'starts'", "no warm start east_1"),
        ("instances = []", "no runs"),
        ("instances = [1]", "instances: must be"),
        ("instances = ['nothing.json']", "no such file"),
    ],
)
def test_a_mistake_is_named_before_any_run(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_two_different_files_cannot_share_a_name(tmp_path):
    files = [write_instance(tmp_path / "a/x.json", 1), write_instance(tmp_path / "b/x.json", 2)]
    with pytest.raises(InputError, match="both be called x"):
        Sweep(files)
