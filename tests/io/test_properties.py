import io
import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lbbd.io import read_problem, read_solution, write_problem, write_solution
from lbbd.model import Component, Event, InputError, Operation, Problem, ResourceUse, Solution
from lbbd.model.documents import problem_document, solution_document

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)
times = st.integers(0, 2 * 10**12)
uses = st.lists(st.builds(ResourceUse, st.text(max_size=4), times), max_size=2).map(tuple)
solutions = st.builds(
    Solution, st.lists(st.builds(Event, times, times, times), max_size=4).map(tuple), st.none() | times
)
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=3,
)


@st.composite
def trains(draw):
    last = draw(st.integers(0, 3))
    return tuple(
        Operation(
            successors=tuple(draw(st.sets(st.integers(index + 1, last))) | {index + 1})
            if index < last
            else (),
            min_duration=draw(times),
            start_lb=draw(times),
            start_ub=draw(st.none() | times),
            resources=draw(uses),
        )
        for index in range(last + 1)
    )


@st.composite
def problems(draw):
    drawn = tuple(draw(st.lists(trains(), max_size=3)))
    places = [(train, index) for train, operations in enumerate(drawn) for index in range(len(operations))]
    objective = tuple(
        Component(
            train=train,
            operation=index,
            threshold=draw(times) - draw(times),
            coeff=draw(st.integers(0, 999)),
            increment=draw(times),
        )
        for train, index in (draw(st.lists(st.sampled_from(places), max_size=3)) if places else ())
    )
    return Problem(drawn, objective)


def slots(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots(value[key])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trip")


@seeded
@given(problems(), solutions, st.sampled_from(["copy.json", "copy.json.gz"]))
@pytest.mark.slow
def test_write_then_read_changes_nothing(folder, problem, solution, name):
    write_problem(problem, folder / name)
    assert read_problem(folder / name) == problem
    write_solution(solution, folder / name)
    assert read_solution(folder / name) == solution


@pytest.mark.parametrize(
    ("read", "documents", "kind"),
    [
        (read_problem, problems().map(problem_document), Problem),
        (read_solution, solutions.map(solution_document), Solution),
    ],
    ids=["problem", "solution"],
)
@seeded
@given(data=st.data())
@pytest.mark.slow
def test_a_mutated_file_loads_or_raises_an_input_error(read, documents, kind, data):
    document = json.loads(json.dumps(data.draw(documents)))
    clean = json.dumps(document).encode()
    places = list(slots(document))
    container, key = places[data.draw(st.integers(0, len(places) - 1))]
    container[key] = data.draw(json_values)
    cut = data.draw(st.integers(0, len(clean)))
    spliced = clean[:cut] + data.draw(st.binary(max_size=3)) + clean[cut + data.draw(st.integers(0, 3)) :]
    for source in (document, io.StringIO(json.dumps(document)), io.BytesIO(spliced)):
        with suppress(InputError):
            assert isinstance(read(source), kind)
