import os
from pathlib import Path

import pytest


@pytest.fixture(params=["scip", "gurobi"])
def backend(request):
    return request.param


@pytest.fixture(scope="session")
def displib():
    """The folder with the library's problems/, solutions/ and spec-tests/."""
    folder = os.environ.get("DISPLIB_DIR")
    if not folder or not Path(folder, "problems").is_dir():
        pytest.skip("the DISPLIB files may not be redistributed: set $DISPLIB_DIR to run this test")
    return Path(folder)
