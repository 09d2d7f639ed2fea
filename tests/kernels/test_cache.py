"""Where machine code is kept, and when it counts as stale."""

import errno
import os
import shutil
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from lbbd.kernels import cache
from lbbd.kernels.compilation import all_kernels
from tests.support.variants import variant

FOLDER = "print(kernels.folder)"
COMPILE = "from lbbd.cli import main; print(main(['compile']))"
SCALE = "assert kernels.load(), kernels.failure; from toy.outer import scale; print(scale(5))"


def block(path):
    """A file in place of a folder stops even the root user."""
    shutil.rmtree(path, ignore_errors=True)
    path.touch()


@pytest.mark.slow
def test_the_cache_lies_beside_the_package_or_else_with_the_user_or_else_lasts_one_process(site):
    assert Path(site.run(FOLDER)).parent == site.folder / "toy" / "__pycache__"
    block(site.folder / "toy" / "__pycache__")
    assert Path(site.run(FOLDER)).is_relative_to(site.folder / "home")
    block(site.folder / "home")
    scratch, is_ready = site.run(f"wait(); {FOLDER}; print(kernels.is_ready())").splitlines()
    assert is_ready == "True"
    assert not Path(scratch).exists()
    assert site.run(COMPILE) == "2"
    assert "LBBD_CACHE_DIR" in site.notices


def test_with_nothing_writable_the_failure_names_the_variable(site):
    script = """
        compilation.cache.is_writable = lambda folder: False
        kernels = Kernels("other")
        print(kernels.is_ready(), kernels.failure)
    """
    assert site.run(script).startswith("False no cache folder is writable: set LBBD_CACHE_DIR")


def test_a_folder_that_denies_writing_is_tried_once_also_on_windows(tmp_path, monkeypatch):
    attempts = []

    def deny(path, *_):
        attempts.append(path)
        assert len(attempts) == 1
        raise PermissionError(errno.EACCES, "Access is denied")

    assert cache.is_writable(tmp_path) and not list(tmp_path.iterdir())
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt", "open": deny}))
        patch.setattr(os, "open", deny)
        assert not cache.is_writable(tmp_path)
    assert len(attempts) == 1


def test_a_folder_that_is_no_longer_writable_is_a_failure_that_names_it(site):
    script = "compilation.cache.is_writable = lambda folder: False; wait(); print(kernels.failure)"
    assert site.run(script).startswith(f"{site.run(FOLDER)} is not writable: set LBBD_CACHE_DIR")
    assert site.compilers() == []


def test_a_tilde_in_the_variable_is_the_home_folder(site):
    assert Path(site.run(FOLDER, LBBD_CACHE_DIR="~/c")).parent == site.folder / "home" / "c"
    assert not (site.folder / "~").exists()


@pytest.mark.slow
def test_an_edit_in_a_subfolder_reaches_the_entry_point_and_spares_the_other_package(site):
    other = "print(Kernels('other').folder)"
    before = site.run(f"{SCALE}; {other}").split()
    site.edit("toy/deep/inner.py", "return 2", "return 30")
    assert site.run(f"{SCALE}; {other}").split() == ["150", before[1]]
    assert before[0] == "10"


@pytest.mark.parametrize("package", [kernels.package for kernels in all_kernels()])
def test_an_edit_in_any_source_changes_the_fingerprint(package, site, monkeypatch):
    sources, shared = site.folder.joinpath(*package.split(".")), site.folder / "lbbd" / "kernels"
    monkeypatch.setattr(cache, "_SHARED_SOURCES", shared)
    files = [*sources.rglob("*.py"), *shared.rglob("*.py")]
    seen = {cache.fingerprint(sources)}
    for file in files:
        file.write_text(file.read_text() + "# edited\n")
        seen.add(cache.fingerprint(sources))
    assert len(seen) == len(files) + 1 > 10


def test_a_setting_that_changes_the_machine_code_has_its_own_folder(site):
    assert site.run(FOLDER) != site.run(FOLDER, NUMBA_BOUNDSCHECK="1")


@pytest.mark.slow
def test_a_read_only_copy_is_enough(site):
    folder = Path(site.run(f"wait(); {FOLDER}"))
    copy = shutil.move(folder, site.folder / "shipped" / folder.name)
    script = f"import os; os.chmod(kernels.folder, 0o555); assert kernels.is_ready(); {SCALE}"
    log = site.run(script, LBBD_CACHE_DIR=str(copy.parent), NUMBA_DEBUG_CACHE="1")
    copy.chmod(0o755)
    assert "data loaded from" in log
    assert "saved" not in log


@pytest.mark.slow
def test_a_damaged_folder_is_not_complete_before_its_compiler_has_ended(site):
    script = """
        from pathlib import Path
        from lbbd.kernels import cache
        wait()
        (file,) = kernels.folder.glob("*scale*.nbc")
        code = file.read_bytes()
        file.unlink()
        Path("hold").touch()
        kernels = Kernels("toy")
        while not kernels.is_ready() and len(Path("compilers").read_text().split()) < 2:
            time.sleep(0.01)
        file.write_bytes(code)
        print(cache.is_complete(kernels.folder))
        Path("hold").unlink()
        wait()
        print(cache.is_complete(kernels.folder))
    """
    assert site.run(script).split() == ["False", "True"]


@pytest.mark.slow
def test_a_file_that_is_lost_or_damaged_is_compiled_again_in_the_background(site):
    script = """
        import os
        def zero_a_block(file):
            with file.open("r+b") as stream:
                stream.seek(4096)
                stream.write(bytes(4096))
        def zero_all(file):
            file.write_bytes(bytes(file.stat().st_size))
        def cut_short(file):
            os.truncate(file, 100)
        wait()
        damages = [("nbc", zero_a_block), ("nbc", cut_short), ("nbi", zero_all), ("nbi", os.unlink)]
        for suffix, damage in damages:
            (file,) = kernels.folder.glob(f"*scale*.{suffix}")
            damage(file)
            kernels = Kernels("toy")
            print(kernels.is_ready())
            wait()
            print(kernels.is_ready())
    """
    assert site.run(script).split() == ["False", "True"] * 4
    log = site.run(SCALE, NUMBA_DEBUG_CACHE="1")
    assert log.endswith("10")
    assert "saved" not in log


@pytest.mark.parametrize("has_ended", [True, variant(False)], ids=["after compiling", "while compiling"])
@pytest.mark.slow
def test_the_command_mends_what_a_power_cut_has_damaged(has_ended, site):
    folder = Path(site.run(f"wait(); {FOLDER}"))
    (file,) = folder.glob("*.nbc")
    code = file.read_bytes()
    start = code.index(b"scale") + 100  # inside the machine code, where pickle notices nothing
    file.write_bytes(code[:start] + bytes(100) + code[start + 100 :])
    if not has_ended:
        cache.mark_incomplete(folder)
    assert site.run(f"compilation.PACKAGES = ('toy',); {COMPILE}; {SCALE}").split()[-2:] == ["0", "10"]
    assert "Compiling" in site.notices
    assert cache.is_intact(file)


def test_a_damaged_file_that_no_compiler_writes_again_does_not_keep_a_folder_incomplete(tmp_path):
    (tmp_path / "needed.nbc").write_bytes(b"code" + cache.checksum(b"code"))
    (tmp_path / "spare.nbc").write_bytes(bytes(8))
    cache.mark_complete(tmp_path)
    assert not cache.is_intact(tmp_path / "spare.nbc")
    assert cache.is_complete(tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="asks the system for its limit on a path")
def test_a_folder_whose_path_leaves_no_room_for_numbas_names_is_passed_over(site):
    name = Path(site.run(FOLDER)).name
    length = os.pathconf(site.folder, "PC_PATH_MAX") - len(f"/{name}/") - 79
    root = site.folder
    while (missing := length - len(str(root))) > 0:
        root /= "d" * (100 if missing > 200 else missing - 1)
    (root / name).mkdir(parents=True)
    (root / name / ("n" * 78)).touch()
    assert Path(site.run(FOLDER, LBBD_CACHE_DIR=str(root))).parent == site.folder / "toy" / "__pycache__"


@pytest.mark.parametrize("kernels", all_kernels(), ids=lambda kernels: kernels.package)
def test_the_trial_of_a_folder_has_the_longest_name(kernels):
    assert kernels.load(), kernels.failure
    while_written = [f"{file.name}.tmp.{'0' * 16}" for file in kernels.folder.glob("*.nbc")]
    assert max(map(len, while_written)) <= cache._LONGEST_NAME


@pytest.mark.slow
def test_a_process_computes_the_checksum_of_each_file_once(site):
    site.run("wait()")
    script = """
        from unittest.mock import Mock
        checksum = compilation.cache.checksum = Mock(wraps=compilation.cache.checksum)
        assert kernels.is_ready() and kernels.load()
        print(checksum.call_count)
    """
    assert site.run(script) == "0"  # The prelude's choice of the folder has checked them all.
