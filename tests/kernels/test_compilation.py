"""Compiling in the background, and what happens when numba fails."""

import os
import signal
import time
from unittest.mock import Mock

import pytest

from lbbd.kernels import compiler
from tests.support.runs import PATIENCE
from tests.support.variants import variant

COMPILE = "from lbbd.cli import main; print(main(['compile']))"
FAILURE = "wait(); print(kernels.load(), kernels.failure)"


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.slow
def test_short_solves_in_many_processes_share_one_compiler_that_outlives_them(site):
    (site.folder / "hold").touch()
    script = "print({Kernels('toy').is_ready() for _ in range(20)}, 'numba' in sys.modules)"
    for process in [site.start(script) for _ in range(3)]:
        assert process.communicate(timeout=PATIENCE)[0] == "{False} False\n"
    wait_for(site.compilers)
    site.run("for _ in range(3): kernels.is_ready(); time.sleep(0.11)")
    assert site.notices.count("compiling toy") == 1

    (site.folder / "hold").unlink()
    wait_for(lambda: list(site.folder.glob("toy/__pycache__/*/complete.json")))
    script = "print(kernels.is_ready(), kernels.is_loaded, kernels.load(), Kernels('toy').is_loaded)"
    log = site.run(script, NUMBA_DEBUG_CACHE="1")
    assert log.endswith("True False True True")
    assert "saved" not in log
    assert site.notices == ""
    assert len(site.compilers()) == 1


@pytest.mark.slow
def test_a_killed_compiler_is_reported_and_leaves_no_lock_behind(site):
    (site.folder / "hold").touch()
    process = site.start(FAILURE)
    wait_for(site.compilers)
    os.kill(site.compilers()[0], signal.SIGKILL)
    assert process.communicate(timeout=PATIENCE)[0] == "False the compiler was ended by signal 9\n"
    (site.folder / "hold").unlink()
    assert site.run("wait(); print(kernels.is_ready())") == "True"


@pytest.mark.slow
def test_the_command_compiles_every_package(site):
    toy, other, code = site.run(COMPILE).splitlines()
    assert toy.startswith("toy is compiled, in")
    assert other.startswith("other is compiled, in")
    assert code == "0"
    assert site.run("print(compilation.is_compiled())") == "True"


def test_ctrl_c_in_the_command_ends_its_compilers(site):
    (site.folder / "hold").touch()
    process = site.start(f"import signal; signal.signal(2, signal.default_int_handler); {COMPILE}")
    wait_for(site.compilers)
    process.send_signal(signal.SIGINT)
    process.communicate(timeout=PATIENCE)
    with pytest.raises(ProcessLookupError):
        os.kill(site.compilers()[0], 0)


def test_numba_turned_off_is_a_failure_that_names_the_variable(site):
    assert site.run(f"{FAILURE}; {COMPILE}", NUMBA_DISABLE_JIT="1").splitlines() == [
        "False the environment variable NUMBA_DISABLE_JIT turns numba off",
        "2",
    ]
    assert "NUMBA_DISABLE_JIT" in site.notices
    assert site.run("print(kernels.failure)", NUMBA_DISABLE_JIT="0") == "None"


@pytest.mark.slow
def test_numbas_own_cache_settings_are_ignored(site):
    settings = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator", "NUMBA_CACHE_DIR": "elsewhere"}
    log = site.run(FAILURE, NUMBA_DEBUG_CACHE="1", **settings)
    assert log.endswith("True None")
    assert "saved" not in log
    assert not (site.folder / "elsewhere").exists()


@pytest.mark.slow
def test_a_private_name_that_numba_has_dropped_is_a_failure_that_the_next_process_hears_of(site):
    site.edit("lbbd/kernels/jit.py", "caching.FunctionCache", "caching.Dropped")
    assert site.run(FAILURE).startswith("False AttributeError: module 'numba.core.caching' has no attribute")
    assert site.run(f"kernels.is_ready(); compilation.PACKAGES = ('toy',); {COMPILE}") == "4"
    assert "the last attempt failed: AttributeError" in site.notices
    assert "toy cannot be compiled: AttributeError" in site.notices


@pytest.mark.slow
def test_a_numba_that_ignores_our_cache_is_a_failure_and_not_a_long_wait_in_each_solve(site):
    site.edit("lbbd/kernels/jit.py", "dispatcher._cache =", "dispatcher._dropped =")
    assert site.run(FAILURE).startswith("False RuntimeError: numba has stored nothing")


def test_a_numba_that_cannot_be_imported_fails_the_loading_of_a_full_cache(site):
    script = f"wait(); sys.modules['numba'] = None; {FAILURE}; print(kernels.is_ready())"
    failure, is_ready = site.run(script).splitlines()
    assert failure.startswith("False ModuleNotFoundError: import of numba")
    assert is_ready == "False"


def test_an_edit_after_the_start_is_a_failure_and_not_an_endless_wait(site):
    script = f"open('toy/outer.py', 'a').write('# edited'); {FAILURE}"
    assert "changed since Python started" in site.run(script)


def without_locks(site, error):
    """Make `flock` fail in every process of the site, and let ``$HOST`` name its host."""
    (site.folder / "sitecustomize.py").write_text(f"""if True:
        import errno, fcntl, os, socket
        def refuse(*_):
            raise OSError(errno.{error}, "no locks")
        fcntl.flock = refuse
        socket.gethostname = lambda: os.environ.get("HOST", "first")
    """)


@pytest.mark.parametrize("error", ["ENOSYS", variant("ENOLCK")])
@pytest.mark.slow
def test_a_disk_without_locks_still_gets_its_kernels(error, site):
    without_locks(site, error)
    assert site.run("print(kernels.load(), kernels.is_compiled)") == "True True"


@pytest.mark.slow
def test_a_compiler_that_died_on_another_host_does_not_block_a_disk_without_locks(site):
    without_locks(site, "ENOSYS")
    (site.folder / "hold").touch()
    process = site.start(FAILURE)
    wait_for(site.compilers)
    os.kill(site.compilers()[0], signal.SIGKILL)
    process.communicate(timeout=PATIENCE)
    (site.folder / "hold").unlink()
    script = "from lbbd.kernels.compiler import is_busy; assert not is_busy(kernels.folder); " + FAILURE
    assert site.run(script, HOST="second") == "True None"


def test_on_windows_the_compiler_has_a_console_of_its_own(tmp_path, monkeypatch):
    windows = Mock(CREATE_NEW_PROCESS_GROUP=0x200, CREATE_NO_WINDOW=0x8000000, DETACHED_PROCESS=0x8)
    monkeypatch.setattr(compiler, "subprocess", windows)
    compiler.Compiler("toy", tmp_path, tmp_path).cancel()
    assert windows.Popen.call_args.kwargs["creationflags"] == 0x8000200
