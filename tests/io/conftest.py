import json
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "instances" / "cases" / "paper_example.json"


@pytest.fixture
def problem_document():
    return json.loads(EXAMPLE.read_text())


@pytest.fixture
def solution_document():
    events = [(0, 0, 0), (0, 1, 0), (5, 0, 2), (5, 1, 1), (10, 1, 2), (10, 0, 3)]
    return {"objective_value": 10, "events": [{"time": t, "train": i, "operation": a} for t, i, a in events]}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """Keep tests out of the user's cache."""
    monkeypatch.setenv("LBBD_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "problems"
