import gc
import os
import shutil
import signal
from pathlib import Path

import pytest

# Each new process would otherwise start threads that spin for a while, and lbbd multiplies no matrices.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The default would spend seconds on the millions of small objects that the libraries and the oracles make.
gc.set_threshold(20_000)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than there are cores, as many tests wait for a process or a browser."""
    return (os.cpu_count() or 1) + 1


def pytest_collection_finish():
    """Spare each later garbage collection the walk through all libraries and tests."""
    gc.freeze()


@pytest.fixture(params=["scip", "gurobi"])
def backend(request):
    return request.param


@pytest.fixture
def as_in_a_clone(tmp_path, monkeypatch):
    """The manual's samples find ``instances/`` here, but neither the library nor a screen."""
    import matplotlib.pyplot as plt

    shutil.copytree(Path(__file__).parents[1] / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DISPLIB_DIR", raising=False)
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.fixture(scope="session")
def displib():
    """The folder with the library's problems/, solutions/ and spec-tests/."""
    folder = os.environ.get("DISPLIB_DIR")
    if not folder or not Path(folder, "problems").is_dir():
        pytest.skip("the DISPLIB files may not be redistributed: set $DISPLIB_DIR to run this test")
    return Path(folder)


@pytest.fixture(scope="session", autouse=True)
def _signals_as_in_a_terminal():
    """``nohup`` ignores SIGHUP, and a script's ``&`` SIGINT. A child inherits that, but not a handler."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: None)
