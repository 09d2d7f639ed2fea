"""What the price bound reaches on problems whose answer is known, and what it reports."""

import math

import pytest

from lbbd.model import Component, InputError, Operation, Problem, ResourceUse
from lbbd.prices.bound import PriceBound
from lbbd.prices.choice import better_in_a_group
from lbbd.prices.finding import find_prices
from lbbd.structure.closures import Closure


def over(*places, stay=10, start=0):
    """Return a train that takes ``stay`` for each place, on any of its tracks."""
    operations, layers = [], [[None], *places]
    for layer, following in zip(layers, [*places, [None]], strict=True):
        first = len(operations) + len(layer)
        successors = tuple(range(first, first + len(following)))
        operations += [
            Operation(successors=successors, min_duration=stay, resources=(ResourceUse(track),))
            if track
            else Operation(successors=successors, start_lb=start)
            for track in layer
        ]
    return (*operations, Operation())


def charged(trains, due, coeff=1, closures=()):
    terms = (
        Component(train=i, operation=len(train) - 1, threshold=due, coeff=coeff)
        for i, train in enumerate(trains)
    )
    return Problem((*trains, *(closure.as_train() for closure in closures)), tuple(terms))


def queue(count, unit=1, coeff=1):
    """Return equal trains behind a closure. They pay 60, 70, 80 and so on, in these units."""
    trains = [over(["track"], stay=10 * unit)] * count
    return charged(trains, 10 * unit, coeff, [Closure("track", 0, 60 * unit)])


def finished(problem, trains=None):
    engine = PriceBound(problem, trains)
    while not engine.is_finished:
        engine.step()
    return engine


def test_a_queue_is_counted_exactly():
    assert finished(queue(3)).bound == 60 + 70 + 80


@pytest.mark.parametrize(("unit", "coeff"), [(1000, 1), (1, 10**14), (10**12, 1)])
def test_the_units_of_time_and_cost_hardly_matter(unit, coeff):
    least = (60 + 70 + 80 + 90 + 100) * unit * coeff
    assert 0.98 * least <= finished(queue(5, unit, coeff)).bound <= least


def test_the_background_holds_for_trains_that_it_is_no_part_of():
    assert finished(queue(3), [2]).bound == 60
    assert finished(queue(3), [0, 2]).bound == 60 + 70
    assert finished(queue(3), []).bound == 0


def test_a_pool_is_one_resource_that_takes_several_trains():
    prices = finished(charged([over(["one", "two"])] * 6, 10)).prices()
    assert prices.bound == 2 * (0 + 10 + 20)
    assert [(each.names, each.capacity) for each in prices.resources] == [(("one", "two"), 2)]


def test_opposing_trains_cannot_pass_where_two_blocks_meet():
    prices = finished(charged([over(["A"], ["B"]), over(["B"], ["A"])], 20)).prices()
    assert 10 <= prices.bound <= 20
    assert ("A", "B") in [each.names for each in prices.resources if each.is_stretch]


def test_a_train_with_no_way_through_the_background_proves_infeasibility():
    way = over(["track"])[:-1]
    late = (*way, Operation(start_ub=65))
    engine = finished(Problem((late, Closure("track", 0, 60).as_train())))
    assert engine.is_infeasible and engine.prices().bound is None


def test_the_priced_costs_less_the_earnings_are_the_bound():
    engine = finished(queue(3), range(3))
    prices = engine.prices()
    earnings = sum(sum(each.prices) for each in prices.resources) / prices.scale
    assert math.ceil(sum(engine.priced_costs().values()) - earnings - 1e-6) == 210
    assert sum(engine.shares().values()) == pytest.approx(210, rel=0.03)


def test_it_reports_its_progress_and_stops_at_a_known_cost():
    engine = PriceBound(queue(12))
    assert (engine.bound, engine.gain_per_work) == (0, math.inf)
    engine.step()
    assert 0 < engine.gain_per_work < math.inf
    engine.step(upper=engine.bound)
    assert engine.is_finished and engine.gain_per_work == 0


def test_a_train_that_prices_can_split_is_left_to_a_group():
    short = [over(["track"], start=start) for start in range(50, 1000, 100)]
    trains = (over(["track"], stay=1000), *short, over(["elsewhere"]))
    dues = [1000, *range(60, 1010, 100), 10]
    terms = (Component(train=i, operation=2, threshold=due, coeff=1) for i, due in enumerate(dues))
    engine = finished(Problem(trains, tuple(terms)))
    chosen = better_in_a_group(engine, [960] + [0] * 11)
    assert engine.bound < 480
    assert 0 in chosen and len(chosen) > 1 and 11 not in chosen
    assert better_in_a_group(finished(queue(3)), [60, 70, 80, 0]) == set()


def test_a_user_finds_prices_for_trains_by_name():
    problem = queue(3).with_names(["a", "b", "c", "closure"])
    prices = find_prices(problem, ["c", 0], time_limit=None)
    assert (prices.bound, prices.trains) == (130, (0, 2))
    assert find_prices(problem, time_limit=0).bound == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"trains": [9]}, "no train 9"), ({"trains": "a"}, "trains: "), ({"time_limit": -1}, "time_limit: ")],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        find_prices(queue(3), **arguments)
