"""The builder's problems have the timetables and costs that the manual promises, and no others."""

import os
import random
from itertools import combinations, pairwise

import pytest

from lbbd.model import Builder
from lbbd.model.assembly import Assembly
from lbbd.model.clock import time_format
from tests.model.manual import Model, Section, Train, timetables
from tests.support.exhaustive import schedules
from tests.support.runs import in_batches

SEEDS = int(os.environ.get("LBBD_BUILDER_SEEDS", "200"))
CLOCK = "23:59:55"
PATTERNS = (
    "start",
    "running",
    "bounds",
    "release_time",
    "also",
    "alternatives",
    "length",
    "delay_cost",
    "convex_cost",
    "step_cost",
    "rolling_stock",
    "correspondence",
    "cancellation",
    "short_turn",
    "clock",
)
ALONE_AND_IN_PAIRS = [*combinations(PATTERNS, 1), *combinations(PATTERNS, 2)]


def random_model(seed):
    """Even seeds go through the patterns alone and in pairs, and odd ones mix many."""
    rng = random.Random(seed)
    mixed = [pattern for pattern in PATTERNS if rng.random() < 0.65]
    patterns = mixed if seed % 2 else ALONE_AND_IN_PAIRS[seed // 2 % len(ALONE_AND_IN_PAIRS)]

    def has(pattern, share=0.6):
        return pattern in patterns and rng.random() < share

    names = "abc" if has("rolling_stock", 0.9) or rng.random() < 0.1 else "ab"
    model = Model({name: random_train(rng, has, 5 - len(names)) for name in names}, has_clock=has("clock", 1))
    if "rolling_stock" in patterns:
        chain = rng.sample(names, len(names) if rng.random() < 0.15 else 2)
        for first, second in pairwise(chain):
            model.rolling_stock[first], model.trains[second].running = (second, rng.randint(0, 4)), False
    for name, train in model.trains.items():
        positions = range(len(train.sections))
        for _ in range(2):
            if has("cancellation", 0.35):
                after = rng.choice([*positions] if train.running else [*positions, None, None])
                train.cancellations.append((rng.randint(0, 9), after))
            after = rng.choice(positions)
            if has("short_turn", 0.35) and (ahead := model.places_from(name, after + 1)):
                train.short_turns.append((rng.randint(0, 9), after, rng.choice(ahead), rng.randint(0, 3)))
    for _ in range(3):
        one, other = rng.sample(names, 2)
        if has("correspondence") and one not in model.users(other) and other not in model.users(one):
            places = [(name, rng.randrange(len(model.trains[name].sections))) for name in (one, other)]
            model.correspondences.append((*places, rng.choice([0, 2, 7])))
    return model


def random_train(rng, has, most_sections):
    train = Train(
        [], rng.randint(0, 9) * has("start"), has("running", 0.4), rng.randint(1, 4) * has("length")
    )
    for position in range(rng.randint(1, most_sections)):
        has_choice = has("alternatives", 0.3) and not (train.running and position == 0)
        section = Section({track: rng.randint(0, 4) for track in rng.sample("PQRS", 1 + has_choice)})
        section.earliest = rng.randint(0, 8) * has("bounds", 0.3)
        section.latest = rng.randint(0, 14) if has("bounds", 0.2) else None
        section.release_time = rng.randint(1, 4) * has("release_time")
        section.length = rng.randint(0, 3) if has("length", 0.9) else None
        section.also = (rng.choice("PXX"),) if has("also", 0.3) else ()
        train.sections.append(section)
    places = [None, None, *range(len(train.sections))]
    for _ in range(2):
        if has("delay_cost"):
            train.delay_costs.append((rng.choice(places), rng.randint(-3, 9), rng.randint(0, 3)))
        if has("convex_cost"):
            rates = zip(sorted(rng.sample(range(-3, 12), 2)), sorted(rng.choices(range(5), k=2)), strict=True)
            train.convex_costs.append((rng.choice(places), dict(rates)))
        if has("step_cost"):
            steps = {time: rng.randint(0, 5) for time in rng.sample(range(-3, 12), 2)}
            train.step_costs.append((rng.choice(places), steps))
    return train


def builder_of(model):
    builder = Builder(clock=CLOCK if model.has_clock else None)
    plans, handles = {}, {}

    def when(time):
        return time_format(CLOCK)(time) if model.has_clock and time is not None else time

    for name, train in model.trains.items():
        plans[name] = builder.train(name, start=when(train.start), running=train.running, length=train.length)
        handles[name, None] = None
        for position, section in enumerate(train.sections):
            bounds = {"earliest": when(section.earliest), "latest": when(section.latest)}
            handles[name, position] = plans[name].section(**vars(section) | bounds)
    for name, train in model.trains.items():
        plan = plans[name]
        for at, due, rate in train.delay_costs:
            plan.delay_cost(when(due), rate, at=handles[name, at])
        for at, rates in train.convex_costs:
            plan.convex_cost({when(time): rate for time, rate in rates.items()}, at=handles[name, at])
        for at, steps in train.step_costs:
            plan.step_cost({when(time): amount for time, amount in steps.items()}, at=handles[name, at])
        for cost, after in train.cancellations:
            plan.cancellation(cost, after=handles[name, after])
        for cost, after, resume, turnaround in train.short_turns:
            plan.short_turn(cost, after=handles[name, after], resume=handles[resume], turnaround=turnaround)
    for first, (second, turnaround) in model.rolling_stock.items():
        builder.rolling_stock(plans[first], plans[second], turnaround=turnaround)
    for arrival, departure, transfer_time in model.correspondences:
        builder.correspondence(handles[arrival], handles[departure], transfer_time=transfer_time)
    return builder


def agrees(seed):
    model = random_model(seed)
    builder, built = builder_of(model), set()
    for schedule in schedules(builder.build()):
        timetable = builder.timetable(schedule)
        entries = tuple((name, *entry) for name in sorted(timetable) for entry in timetable[name])
        built.add((entries, schedule.objective_value))
    return built == timetables(model)


@in_batches(SEEDS)
@pytest.mark.slow
def test_the_patterns_mean_what_the_manual_says(seeds):
    assert [seed for seed in seeds if not agrees(seed)] == []


def test_a_transfer_time_after_a_cancellation_would_be_caught(monkeypatch):
    monkeypatch.setattr(Assembly, "_approach", lambda self, section, ends: ends)
    assert not all(map(agrees, range(300)))
