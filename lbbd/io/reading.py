"""From DISPLIB JSON to the model."""

import gzip
from pathlib import Path
from typing import Any

import orjson

from lbbd.model import Component, Event, Operation, Problem, ResourceUse, Solution


def _load(source: Any) -> Any:
    if isinstance(source, dict):
        return source
    data = Path(source).read_bytes()
    return orjson.loads(gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data)


def _operation(fields: Any) -> Operation:
    resources = tuple(ResourceUse(**use) for use in fields.get("resources", ()))
    return Operation(**{**fields, "successors": tuple(fields["successors"]), "resources": resources})


def read_problem(source: Any) -> Problem:
    """Read a problem from a path or a dict."""
    document = _load(source)
    trains = tuple(tuple(map(_operation, train)) for train in document["trains"])
    terms = ({key: value for key, value in term.items() if key != "type"} for term in document["objective"])
    return Problem(trains, tuple(Component(**term) for term in terms))


def read_solution(source: Any) -> Solution:
    """Read a solution from a path or a dict."""
    document = _load(source)
    return Solution(tuple(Event(**event) for event in document["events"]), document.get("objective_value"))
