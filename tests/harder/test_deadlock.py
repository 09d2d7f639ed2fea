import json

import pytest

import lbbd
from experiments.harder import deadlock
from tests.support.exhaustive import optimum

# Two trains meet at a station with the tracks 1 and 2. Routes in capitals lead east, and the others west.
EASTWARD = {"W": ["T1"], "T1": ["E"], "E": []}
WESTWARD = {"e": ["t2"], "t2": ["w"], "w": []}
SAME_TRACK = {"W": ["w"], "w": [], "E": ["e"], "e": [], "T1": [], "t2": []}
SAME_SWITCH = {"T1": ["w"], "t2": ["E"]}


def meeting(east_length, west_length, eastward=EASTWARD):
    """Each route is 10 long, or 12 with its switch."""
    trains = [("east", east_length, eastward, "W"), ("west", west_length, WESTWARD, "e")]
    return json.dumps(
        {
            "trains": [
                *({"id": name, "is_dummy": False, "initial_routes": [at]} for name, _, _, at in trains),
                {"id": "dummy", "is_dummy": True, "initial_routes": []},
            ],
            "train_routes": [
                {"train": name, "route": route, "length": length, "next_routes": following}
                for name, length, routes, _ in trains
                for route, following in routes.items()
            ],
            "conflicts": [
                {"route": route, "length": length, "conflicts": others}
                for route in SAME_TRACK
                for length, others in [(10, SAME_TRACK[route]), (12, SAME_SWITCH.get(route, []))]
            ],
        }
    )


@pytest.mark.parametrize(
    ("lengths", "best"),
    [
        pytest.param((10, 10), 180 + 180, id="both fit in the station"),
        pytest.param((11, 10), 180 + 180, id="one blocks a switch until it goes on"),
        pytest.param((11, 11), None, id="each blocks the other's switch"),
        pytest.param((13, 13), None, id="each has its tail on the other's way"),
    ],
)
def test_trains_can_cross_only_if_one_fits_in_the_station(lengths, best):
    assert optimum(deadlock.convert(meeting(*lengths))) == best


@pytest.mark.parametrize(
    ("routes", "message"),
    [({**EASTWARD, "E": ["W"]}, "go round in a circle"), ({"T1": []}, 'stand on their "train_routes"')],
)
def test_what_cannot_be_converted_is_refused(routes, message):
    with pytest.raises(lbbd.InputError, match=message):
        deadlock.convert(meeting(10, 10, routes))
