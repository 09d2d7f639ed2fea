from collections import Counter
from itertools import groupby

import pytest

from lbbd.run.turns import Turns


class Thread:
    """Runs the tasks whose turn it is."""

    def __init__(self, slack=0.0):
        self.turns = Turns(slack)

    def run(self, shares, steps, lengths=None):
        names = []
        for _ in range(steps):
            names.append(name := self.turns.whose(shares))
            self.turns.charge(name, (lengths or {}).get(name, 1), shares)
        return names


def test_time_is_shared_in_proportion_to_the_weights():
    assert Counter(Thread().run({"a": 3, "b": 1}, 400)) == {"a": 300, "b": 100}


def test_a_task_with_long_steps_takes_fewer():
    steps = Counter(Thread().run({"long": 1, "short": 1}, 1100, {"long": 10}))
    assert steps == {"long": 100, "short": 1000}


def test_the_first_named_goes_first():
    assert Thread().run({"b": 1, "a": 1}, 2) == ["b", "a"]


def test_a_latecomer_is_owed_nothing_for_the_time_before():
    thread = Thread()
    thread.run({"a": 1}, 1000)
    assert Counter(thread.run({"a": 1, "b": 1}, 10)) == {"a": 5, "b": 5}


def test_a_task_that_has_left_is_not_named_whatever_it_is_owed():
    thread = Thread()
    thread.run({"a": 1, "b": 1}, 1, {"a": 1000})
    assert set(thread.run({"a": 1}, 5)) == {"a"}


def test_new_weights_hold_from_then_on():
    thread = Thread()
    thread.run({"a": 9, "b": 1}, 100)
    assert Counter(thread.run({"a": 1, "b": 9}, 100))["b"] == pytest.approx(90, abs=1)


def test_slack_makes_changes_rarer_and_keeps_the_shares():
    names = Thread(slack=10).run({"a": 1, "b": 1}, 1000)
    stretches = [len(list(same)) for _, same in groupby(names)]
    assert min(stretches[:-1]) >= 10
    assert names.count("a") == pytest.approx(500, abs=11)
