import json

import pytest

import lbbd
from experiments.harder import station
from tests.support.exhaustive import optimum

WEST, EAST, ONE, TWO = 1, 2, 3, 4


def arriving(platform, edge=WEST):
    """Blocks are an edge, a duration, an offset from the end of the block before, and whether it stops."""
    return [(edge, 4, 0, False), (platform, 11, -4, True)]


def passing(platform):
    return [*arriving(platform), (EAST, 10, -1, False)]


def source(*trains):
    """Trains are a kind, an earliest start, a dwell, and routes. Arriving and leaving take 10 each."""
    routes = [(dwell, blocks) for _, _, dwell, own in trains for blocks in own]
    edges, durations, offsets, stops = zip(*(block for _, blocks in routes for block in blocks), strict=True)
    ends = [sum(len(blocks) for _, blocks in routes[: index + 1]) for index in range(len(routes))]
    numbers = iter(range(1, len(routes) + 1))
    arrays = {
        "e_name": ["west", "east", "one", "two"],
        "t_est": [train[1] for train in trains],
        "r_dwell_min": [dwell for dwell, _ in routes],
        "r_dur_min": [10 * (len(blocks) - 1) for _, blocks in routes],
        "r_block_start": [end + 1 for end in [0, *ends[:-1]]],
        "r_block_end": ends,
        "b_edge": edges,
        "b_dur": durations,
        "b_start_offset": offsets,
        "b_stop": stops,
    }
    lines = [f"{name} = {json.dumps(array)};" for name, array in arrays.items()]
    lines.append(f"t_routes = {[{next(numbers) for _ in train[3]} for train in trains]};")
    return "\n".join([*lines, f"t_type = [{', '.join(train[0] for train in trains)}];"])


@pytest.mark.parametrize(
    ("trains", "ends"),
    [
        pytest.param([("pass", 5, 30, [passing(ONE)])], [55], id="alone"),
        pytest.param(
            [("pass", 0, 30, [passing(ONE)]), ("vanish", 1, 0, [arriving(ONE)])],
            [50, 41 + 10],
            id="the first to come keeps its turn, and its platform",
        ),
        pytest.param(
            [("pass", 0, 30, [passing(ONE)]), ("vanish", 1, 0, [arriving(ONE), arriving(TWO)])],
            [50, 4 + 10],
            id="another platform is free once the way in is",
        ),
        pytest.param(
            [
                ("origin", 50, 0, [[(ONE, 1, 0, True), (EAST, 10, -1, False)]]),
                ("vanish", 0, 0, [arriving(ONE)]),
            ],
            [60, 51 + 10],
            id="a train stands at its origin from the start",
        ),
        pytest.param(
            [("dest", 0, 0, [arriving(ONE)]), ("vanish", 20, 0, [arriving(ONE, EAST)])],
            [31 + 10, 30],
            id="a train stays at its destination",
        ),
    ],
)
def test_the_cost_is_the_sum_of_the_end_times(trains, ends):
    assert optimum(station.convert(source(*trains))) == sum(ends)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("b_dur", "b_time", "expected an assignment to b_dur"),
        ("t_est = [5]", "t_est = [5, 6]", "do not fit together"),
        ("t_est = [5]", "t_est = [5", "t_est: expected a number"),
        ("[pass]", "[shunt]", "train 1: expected a route, and a t_type"),
        ("[pass]", "[vanish]", "train 1: only a train of the t_type pass"),
        ("-4", "-3", "route 1: expected one stop"),
    ],
)
def test_what_cannot_be_converted_is_refused(old, new, message):
    with pytest.raises(lbbd.InputError, match=message):
        station.convert(source(("pass", 5, 30, [passing(ONE)])).replace(old, new))
