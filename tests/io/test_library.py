from pathlib import Path

import pytest

from lbbd.io.library import best_known, locate
from lbbd.model import InputError


def test_catalogue():
    catalogue = best_known()
    assert len(catalogue) == 112
    assert len({entry.family for entry in catalogue.values()}) == 13
    assert (catalogue["smi_close_0"].operations, catalogue["smi_close_0"].best_known) == (443, 679)
    assert all(entry.best_bound <= entry.best_known <= entry.competition_best for entry in catalogue.values())


def test_a_path_wins_then_the_library_folder_then_the_cache(cache, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DISPLIB_DIR", str(tmp_path / "displib"))
    with pytest.raises(InputError, match="`lbbd fetch swi_1`"):
        locate("swi_1")
    for path in (cache / "swi_1.json.gz", tmp_path / "displib" / "problems" / "swi_1.json", Path("swi_1")):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        assert locate("swi_1") == path


def test_a_missing_path_is_not_taken_for_a_library_instance(cache):
    cache.mkdir(parents=True)
    (cache / "swi_1.json.gz").touch()
    with pytest.raises(InputError, match="no such file; for the library instance, give just its name"):
        locate("edited/swi_1.json")


@pytest.mark.parametrize("variable", ["DISPLIB_DIR", "LBBD_CACHE_DIR"])
def test_a_folder_that_only_looks_like_a_home(variable, cache, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DISPLIB_DIR", raising=False)
    monkeypatch.setenv(variable, "~no such user")
    path = Path("~no such user", "problems", "swi_1.json")
    path.parent.mkdir(parents=True)
    path.touch()
    assert locate("swi_1") == path


def test_a_misspelt_name():
    with pytest.raises(InputError, match="did you mean the library instance smi_headway_9"):
        locate("smi_hedway_9")
