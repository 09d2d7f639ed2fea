"""Each core is true and minimal, by exhaustive search."""

import os
import random
from collections import Counter

import pytest

import lbbd
from lbbd import Fixed, NoGood
from lbbd.clauses.constraints.cores import Assumptions
from lbbd.structure.restriction import Restriction
from tests.clauses.running import feign_hardship
from tests.support.constraints import all_orders, holds, small_case

SEEDS = int(os.environ.get("LBBD_CONSTRAINT_SEEDS", "25")) * 2


def random_fixed(problem, every, rng):
    def some(items, most):
        return rng.sample(items, rng.randint(0, min(most, len(items))))

    trains = list(range(len(problem.trains)))
    places = [(train, a) for train in trains for a in range(len(problem.trains[train]))]
    kept = {"routes": some(trains, 9), "orders": trains if rng.random() < 0.6 else some(trains, 9)}
    others = {"require": some(all_orders(problem), 3), "forbid": some(places, rng.choice([0, 0, 1]))}
    return rng.choice([Fixed(rng.choice(every), **kept), Fixed(**others), Fixed(every[-1], **kept, **others)])


def without_each(core):
    lists = {name: list(getattr(core, name)) for name in ("orders", "uses", "avoids")}
    for name, items in lists.items():
        for item in items:
            yield NoGood(**lists | {name: [each for each in items if each != item]})


def check(seed):
    """Return the size of the core, or None."""
    (problem, every), rng = small_case(seed), random.Random(seed)
    fixed = random_fixed(problem, every, rng)
    below = rng.choice([None, every[0].objective_value + 1, rng.choice(every).objective_value])
    cheap = [each.events for each in every if below is None or each.objective_value < below]
    restriction = Restriction(problem, fixed)
    is_possible = any(restriction.violation(events) is None for events in cheap)
    try:
        core = lbbd.find_core(problem, fixed, below)
    except lbbd.InputError as error:
        assert "take turns" in str(error) and not is_possible, f"seed {seed}"
        return "turns"
    assert (core is None) == is_possible, f"seed {seed}"
    if core is None:
        return None
    assert all(holds(problem, events, core) for events in cheap), f"seed {seed}: it is false"
    for smaller in without_each(core):
        assert not all(holds(problem, events, smaller) for events in cheap), f"seed {seed}: it is not minimal"
    if fixed.solution and not (fixed.require or fixed.forbid):
        assert not holds(problem, fixed.solution.events, core), f"seed {seed}: it is not of those decisions"
    return len([*without_each(core)])


@pytest.mark.slow
def test_cores_are_true_and_minimal():
    sizes = Counter()
    for seed in range(SEEDS):
        with pytest.MonkeyPatch.context() as patch:
            if seed % 2 == 0:
                feign_hardship(patch, seed)
            sizes[check(seed)] += 1
    assert sizes.keys() >= {None, 0, 1, 2}
    assert sizes["turns"] <= SEEDS / 50


@pytest.mark.parametrize(
    ("fault", "message"),
    [(lambda core, assumed: core[1:], "it is false"), (lambda core, assumed: assumed, None)],
)
def test_a_core_that_lacks_a_decision_is_caught_and_a_loose_one_is_shrunk(fault, message, monkeypatch):
    core = Assumptions.core

    def faulty(assumptions, assumed):
        return None if (found := core(assumptions, assumed)) is None else fault(found, list(assumed))

    monkeypatch.setattr(Assumptions, "core", faulty)
    if message is None:
        assert any(check(seed) for seed in range(40))
    else:
        with pytest.raises(AssertionError, match=message):
            for seed in range(40):
                check(seed)


@pytest.mark.parametrize(
    ("fixed", "below", "message"),
    [
        ([(0, 1, "A")], None, "fixed: must be an lbbd.Fixed"),
        (Fixed(require=[(0, 5, "A")]), None, r"fixed.require\[0\]: there is no train 5"),
        (Fixed(), 1.5, "below: must be a whole number"),
    ],
)
def test_bad_arguments_are_refused(fixed, below, message):
    with pytest.raises(lbbd.InputError, match=f"^{message}"):
        lbbd.find_core(lbbd.read_problem("instances/head_on.json"), fixed, below)
