"""Each pattern changes an optimum that is worked out beside it, and found by exhaustive search."""

from datetime import UTC, datetime, time

import pytest

import lbbd
from lbbd.model import Builder, InputError
from tests.support.exhaustive import optimum, schedules


@pytest.fixture
def builder():
    return Builder()


def cost(builder):
    return optimum(builder.build())


def simple(builder, name, tracks, duration=None, *, due=0, rate=1, start=0, running=False, **section):
    train = builder.train(name, start=start, running=running)
    train.section(tracks, duration, **section)
    train.delay_cost(due, rate)
    return train


def block(builder, track, until):
    builder.train(f"works on {track}", running=True).section(track, until)


@pytest.mark.parametrize(
    ("section", "expected"),
    [
        ({"tracks": "main", "duration": 10}, 10 + 20),
        ({"tracks": "main", "duration": 10, "release_time": 3}, 10 + 23),
        ({"tracks": ["main", "siding"], "duration": 10}, 10 + 10),
        ({"tracks": {"main": 10, "siding": 14}}, 10 + 14),
        ({"tracks": {"main": 10, "siding": 14}, "also": "crossing"}, 10 + 20),
        ({"tracks": "main", "duration": 10, "earliest": 4}, 14 + 24),
        ({"tracks": "main", "duration": 10, "latest": 9}, None),
    ],
)
def test_block_sections_and_alternative_tracks(builder, section, expected):
    simple(builder, "A", **section)
    simple(builder, "B", **section)
    assert cost(builder) == expected


@pytest.mark.parametrize(("running", "expected"), [(False, 5 * 2 + 12), (True, 10 + 5 * 12)])
def test_a_running_train_cannot_be_held_back(builder, running, expected):
    simple(builder, "slow", "line", 10, running=running)
    simple(builder, "urgent", "line", 2, rate=5)
    assert cost(builder) == expected


@pytest.mark.parametrize(
    ("rates", "expected"), [({10: 1}, 40), ({40: 6, 10: 1, 30: 3}, 20 + 10 * 3 + 10 * 6)]
)
def test_convex_cost(builder, rates, expected):
    simple(builder, "A", "line", 50, rate=0).convex_cost(rates)
    assert cost(builder) == expected


@pytest.mark.parametrize(("arrival", "expected"), [(9, 0), (10, 5), (29, 5), (30, 5 + 2)])
def test_step_cost(builder, arrival, expected):
    simple(builder, "A", "line", arrival, rate=0).step_cost({10: 5, 30: 2})
    assert cost(builder) == expected


def test_a_cost_in_mid_route_is_paid_once_on_any_track(builder):
    train = builder.train("A")
    train.section("line", 10)
    train.delay_cost(4, at=train.section(["main", "siding"], 100))
    assert cost(builder) == 10 - 4


@pytest.mark.parametrize(("length", "expected"), [(100, 10 + 1), (101, 20 + 1), (200, 20 + 1), (201, 30 + 1)])
def test_a_long_train_frees_a_section_later(builder, length, expected):
    long = builder.train("long", running=True, length=length)
    for track in "ABCD":
        long.section(track, 10, length=100)
    simple(builder, "follower", "A", 1)
    assert cost(builder) == expected


@pytest.mark.parametrize(("length", "expected"), [(0, 11), (150, 21)])
def test_a_long_train_s_tail_is_on_the_track_that_it_took(builder, length, expected):
    long = builder.train("long", length=length)
    long.section(["main", "siding"], 10, latest=0, length=100)
    long.section("line", 10, length=100)
    block(builder, "main", 99)
    simple(builder, "follower", "siding", 1, start=1)
    assert cost(builder) == expected


@pytest.mark.parametrize(("linked", "expected"), [(False, 20 + 22), (True, 20 + (20 + 5 + 10))])
def test_rolling_stock(builder, linked, expected):
    back = simple(builder, "back", "down", 10, start=12)
    out = simple(builder, "out", "up", 20)
    if linked:
        builder.rolling_stock(out, back, turnaround=5)
    assert cost(builder) == expected
    assert builder.train_names() == (["out+back"] if linked else ["back", "out"])


def feeder_and_connection(builder, running=False, duration=10):
    feeder = builder.train("feeder", start=7, running=running)
    feeder.section("branch", 20)
    arrival = feeder.section("platform 1", 100)
    connection = builder.train("connection")
    departure = connection.section("line", duration)
    connection.delay_cost(0)
    return feeder, arrival, departure


@pytest.mark.parametrize("duration", [0, 3])
@pytest.mark.parametrize("running", [False, True])
def test_correspondence(builder, running, duration):
    _, arrival, departure = feeder_and_connection(builder, running, duration)
    assert cost(builder) == duration
    builder.correspondence(arrival, departure, transfer_time=4)
    assert cost(builder) == 7 + 20 + 4 + duration


@pytest.mark.parametrize(("after", "expected"), [(None, 50), ("depot", 50), ("line", 50 + 5010 - 60)])
def test_a_cancelled_feeder_is_waited_for_only_until_then(builder, after, expected):
    feeder, onward = builder.train("feeder"), builder.train("onward")
    sections = {"depot": feeder.section("depot", 10), "line": feeder.section("line", 5000)}
    arrival = feeder.section("platform 1", 60)
    feeder.cancellation(50, after=sections.get(after))
    feeder.delay_cost(due=0)
    onward.section("platform 2", 60)
    departure = onward.section("branch", 100)
    onward.delay_cost(due=160)
    builder.correspondence(arrival, departure, transfer_time=600)
    assert cost(builder) == expected


def test_nobody_waits_for_the_turnaround_of_a_cancelled_feeder(builder):
    feeder, arrival, departure = feeder_and_connection(builder)
    builder.correspondence(arrival, departure, transfer_time=4)
    builder.rolling_stock(simple(builder, "before", "yard", 3, rate=0), feeder, turnaround=100)
    feeder.cancellation(6)
    assert cost(builder) == 6 + (3 + 10)


def test_a_short_turn_does_not_start_a_train_early(builder):
    out, back = builder.train("out"), simple(builder, "back", "outer", 10, start=100)
    out.short_turn(1, after=out.section("inner", 10), resume=back.section("inner", 10))
    builder.rolling_stock(out, back)
    assert cost(builder) == 1 + 100 + 10


def test_two_trains_wait_for_each_other(builder):
    arrivals, departures = [], []
    for name, start in (("A", 0), ("B", 30)):
        train = builder.train(name, start=start)
        arrivals.append(train.section(f"platform {name}", 1))
        departures.append(train.section(f"line {name}", 10))
        train.delay_cost(0)
    builder.correspondence(arrivals[0], departures[1], transfer_time=5)
    builder.correspondence(arrivals[1], departures[0], transfer_time=5)
    assert cost(builder) == (30 + 5 + 10) + (30 + 1 + 10)


@pytest.mark.parametrize(("price", "expected"), [(None, 110), (40, 40), (200, 110)])
def test_cancellation(builder, price, expected):
    block(builder, "line", 100)
    train = simple(builder, "A", "line", 10)
    if price:
        train.cancellation(price)
    assert cost(builder) == expected


def test_cancellation_in_mid_route_keeps_the_costs_so_far(builder):
    block(builder, "line", 100)
    train = builder.train("A", running=True)
    train.section("approach", 8)
    station = train.section("station", 1)
    train.section("line", 10)
    train.delay_cost(0, at=station)
    train.delay_cost(0)
    assert cost(builder) == 8 + 110
    train.cancellation(40, after=station)
    assert cost(builder) == 8 + 40


def test_short_turning(builder):
    block(builder, "outer", 100)
    out, back = builder.train("out"), builder.train("back")
    inner = out.section("inner", 10)
    out.section("outer", 10)
    back.section("outer", 10)
    resume = back.section("inner", 10)
    back.delay_cost(0)
    builder.rolling_stock(out, back, turnaround=5)
    assert cost(builder) == 100 + 10 + 5 + 10 + 10
    out.short_turn(30, after=inner, resume=resume, turnaround=3)
    assert cost(builder) == 30 + (10 + 3 + 10)

    best = min(schedules(builder.build()), key=lambda solution: solution.objective_value)
    assert builder.timetable(best) == {
        "works on outer": [("outer", 0)],
        "out": [("inner", 0)],
        "back": [("inner", 13)],
    }


@pytest.mark.parametrize(
    ("mistake", "expected"),
    [
        (lambda b, a, s: b.train("A"), "a train 'A' already"),
        (lambda b, a, s: b.train("B"), "train 'B': has no sections"),
        (lambda b, a, s: a.section("x", 1.5), "train 'A': duration: expected a whole number"),
        (lambda b, a, s: a.section("x"), "either a duration"),
        (lambda b, a, s: a.section([], 1), "at least one track"),
        (lambda b, a, s: a.section(3, 1), "tracks: expected a string"),
        (lambda b, a, s: a.convex_cost({0: 2, 5: 1}), "cannot fall"),
        (lambda b, a, s: b.train("B").delay_cost(0, at=s), "own sections"),
        (lambda b, a, s: b.train("B", running=True).section(["x", "y"], 1), "one known track"),
        (lambda b, a, s: b.train("B", running=True).cancellation(1), "running train"),
        (lambda b, a, s: a.short_turn(1, after=s, resume=s), "later section"),
        (lambda b, a, s: b.rolling_stock(a, a), "circle"),
        (lambda b, a, s: b.rolling_stock(a, Builder().train("B")), "of this builder"),
        (lambda b, a, s: b.correspondence(s, s), "same rolling stock"),
    ],
)
def test_mistakes(builder, mistake, expected):
    train = builder.train("A")
    section = train.section("line", 1)
    with pytest.raises(InputError, match=expected):
        mistake(builder, train, section)
        builder.build()


def night_train(builder, start, earliest, latest, due, later):
    train = builder.train("night", start=start)
    first = train.section("A", 60)
    train.section("B", 60, earliest=earliest, latest=latest)
    train.delay_cost(start, at=first)
    train.convex_cost({later: 3, due: 1})
    train.step_cost({due: 5})
    return builder.build()


@pytest.mark.parametrize("clock", ["06:00", "2026-03-01 06:00", "2026-03-01 06:00 Europe/Oslo"])
def test_clock_times_follow_a_train_over_midnight(clock):
    on_the_clock = night_train(Builder(clock=clock), "23:50", "00:05", time(0, 30), "00:20", "24:40")
    assert on_the_clock == night_train(Builder(), 64_200, 65_100, 66_600, 66_000, 67_200)


def test_a_train_may_be_due_before_time_0_on_the_clock():
    builder = Builder(clock="2026-03-01 06:00+01:00")
    train = builder.train("late", start=datetime(2026, 3, 1, 5, 10, tzinfo=UTC))
    train.section("A", 60)
    train.delay_cost("05:50")
    problem = builder.build()
    assert (max(each.start_lb for each in problem.trains[0]), problem.objective[0].threshold) == (600, -600)


@pytest.mark.parametrize(
    ("clock", "start", "due", "message"),
    [
        (None, "06:30", 0, r"start: '06:30' is a clock time; .* Builder\(clock="),
        ("06:00", "05:30", 0, "start: 05:30:00 is before 06:00:00; for the next day write '29:30:00'"),
        ("06:00", 0, "00:20", "due: 00:20:00 could be before time 0, .*; write -20400 or '24:20:00'"),
        ("06:00", "0630", 0, "start: expected a whole number, found the string '0630'"),
    ],
)
def test_a_clock_time_in_doubt(clock, start, due, message):
    with pytest.raises(InputError, match=f"train 'a': {message}"):
        Builder(clock=clock).train("a", start=start).delay_cost(due)


def test_a_timetable_leaves_closures_out_but_refuses_other_trains():
    builder = Builder()
    builder.train("local").section("line", 60)
    closed = lbbd.close_resource(builder.build(), "line", 0, 100)
    assert builder.timetable(lbbd.solve(closed, method="benders")) == {"local": [("line", 100)]}
    with pytest.raises(lbbd.Violation, match="train 1 does not exist"):
        builder.timetable(lbbd.solve(lbbd.repeat_trains(builder.build(), 2), method="benders"))
