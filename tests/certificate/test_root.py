"""Scopes: nothing outlives one but the negation of its assumption, and that only if it is refuted."""

import pytest

import lbbd
from lbbd import CertificateError, InputError
from tests.certificate.forgeries import (
    EXAMPLE,
    HEAD_ON,
    HEADER,
    OVERLOAD_EXAMPLE,
    PRICES_EXAMPLE,
    QUEUE_EXAMPLE,
    SCOPES_EXAMPLE,
)
from tests.certificate.forgeries import check as check_lines
from tests.certificate.test_queues import equal_trains

PROBLEM = lbbd.read_problem(HEAD_ON)
LINES = SCOPES_EXAMPLE.splitlines()[1:]
*DEFINITIONS, LEMMA, _, _ = EXAMPLE.splitlines()[1:]
"""They take the numbers up to 19, and the lemma that the total is at least 10 takes 20."""
ABSURD = "a -9 1"
"""A charge below 0. It is refuted at once, and its negation says nothing."""


@pytest.fixture
def check(tmp_path):
    return lambda *lines, problem=PROBLEM: check_lines(problem, [HEADER, *lines], tmp_path / "proof")


def test_the_example_of_the_manual_holds(check):
    assert check(*LINES).bound == 10
    with pytest.raises(CertificateError, match="claims the bound 11, but proves only 10"):
        check(*LINES[:-1], "b 11 12")


@pytest.mark.parametrize("dropped", range(len(LINES) - 1))
def test_the_example_needs_each_line(dropped, check):
    with pytest.raises(CertificateError):
        check(*LINES[:dropped], *LINES[dropped + 1 :])


@pytest.mark.parametrize("cap", range(-1, 10))
def test_the_lines_of_a_scope_hold_under_a_tighter_cap(cap, check):
    lines = [f"a -12 {-cap}" if line == "a -12 -9" else line for line in LINES[:-1]]
    assert check(*lines, f"b {cap + 1} 12").bound == cap + 1


def test_a_refuted_scope_takes_each_kind_of_line(check):
    assert check(ABSURD, *DEFINITIONS, LEMMA, "j 1 4", "f 20", "l :", "e", "b 0").bound == 0
    for example in (OVERLOAD_EXAMPLE, QUEUE_EXAMPLE):
        lines = example.splitlines()[1:-1]
        assert check("a -7 1", *lines, "e", "b 0", problem=equal_trains(3)).bound == 0


@pytest.mark.parametrize("half", [slice(7, 10), slice(14, 15)])
def test_a_dropped_half_is_noticed(half, check):
    lines = list(LINES)
    del lines[half]
    with pytest.raises(CertificateError, match="the scope of line 4 reaches no contradiction"):
        check(*lines)


@pytest.mark.parametrize(
    ("forged", "reason"),
    [
        (["e"], "there is no scope to end"),
        ([ABSURD, "e", "e"], "there is no scope to end"),
        (["a 15 1", "e"], "the scope of line 11 reaches no contradiction"),
        (["a 15 1", ABSURD, "e", "e"], "the scope of line 11 reaches no contradiction"),
        (["a 0 1"], "0 is not a side of a variable"),
        (["a 19 1"], "19 is not a side of a variable"),
        ([ABSURD, "i"], "'i' stands in the scope of line 11"),
        (["a 12 99", "b 99 12"], "'b' stands in the scope of line 11"),
        ([ABSURD, "g 0 1"], "'g' stands in the scope"),
        ([ABSURD, "t 0 : 3 4"], "'t' stands in the scope"),
        ([ABSURD, "w 0 1 : 3 4"], "'w' stands in the scope"),
        ([ABSURD, "p 1 0"], "'p' stands in the scope"),
        ([ABSURD, "e", "i"], "no contradiction has been reached"),
        (["a 12 5", "a -12 -4", "e", "b 5 12"], "'b' stands in the scope of line 11"),
        (["a -12 -9", "r -12 -9 -4 -3 -10 -8 -7 15 -18 19", "e", "r 15 7 8 10", "b 1 10"], "proves only 0"),
        ([ABSURD, "l -12 -20 :", "e", "r 20"], "the hint 20 names no rule"),
        ([ABSURD, "s 9 10", "e", "r -20"], "the hint -20 names no rule"),
        ([ABSURD, "s 9 10", "e", "a 20 1"], "20 is not a side of a variable"),
        ([ABSURD, "s 9 10", "e", "a -20 1"], "-20 is not a side of a variable"),
        ([ABSURD, "s 9 10", "e", "o 13 14", "b 0 20"], "20 is not a cost"),
        ([ABSURD, "h 0 1 0", "e", "s 9 10", "o 20 14"], "20 is not a visit"),
        ([ABSURD, "o 13 14", "e", "s 9 10", "d -18 7 3 20 3 7"], "20 is not a side of an order"),
        ([ABSURD, "o 16 17", "e", "s 9 10", "d -20 7 3 15 3 7"], "-20 is not a side of an order"),
        ([ABSURD, "l -12 -20 :", "f 20", "e", "r 20"], "the hint 20 names no rule"),
        ([ABSURD, "l -12 -20 :", ABSURD, "f 20", "e", "e", "r 20"], "the hint 20 names no rule"),
        (["f 19", ABSURD, "e", "r 19"], "the hint 19 names no rule"),
        ([ABSURD, "f 19", "r 19"], "the hint 19 names no rule"),
    ],
)
def test_a_forged_line_is_named(forged, reason, check):
    with pytest.raises(CertificateError, match=reason) as caught:
        check(*DEFINITIONS, *forged, "b 0")
    assert caught.value.line == 1 + len(DEFINITIONS) + len(forged)


@pytest.mark.parametrize("line", ["a", "a 1", "a 1 1 1", "a 1 1 : 3", "e 1"])
def test_bad_syntax_is_named(line, check):
    with pytest.raises(InputError, match="line 2: must have the form"):
        check(line, "b 0")


def test_a_lemma_that_a_scope_forgets_is_back_after_it(check):
    scopes = [ABSURD, ABSURD, "f 20", "e", "r 20", "f 20", "e"]
    assert check(*DEFINITIONS, LEMMA, *scopes, "r 20", "b 10 12").bound == 10


def test_tariffs_outlast_a_scope(check):
    tariff, *rest = PRICES_EXAMPLE.splitlines()[1:]
    assert check(tariff, ABSURD, "e", *rest).bound == 4


def test_a_refuted_root_stays_refuted(check):
    late = lbbd.read_problem(
        {"trains": [[{"successors": [], "start_lb": 1, "start_ub": 0}]], "objective": []}
    )
    assert check("a 1 0", "e", "i", problem=late).infeasible


def test_deep_scopes_each_take_back_their_own(check):
    """The negation of each assumption refutes the scope around it."""
    depth = 2000
    scopes = ["a -12 -9", "s 9 10"] * depth + [LEMMA, f"r {20 + depth}"] + ["e"] * depth
    assert check(*DEFINITIONS, *scopes, "s 12 11", "r 20", "b 10 20").bound == 10


def test_a_time_that_is_not_finite_is_off_the_route(check):
    """Operation 1 is too late for the exit. So the train takes operation 2, which is variable 3, and pays."""
    train = [{"successors": [1, 2]}, {"successors": [3], "start_lb": 5}, {"successors": [3]}]
    train.append({"successors": [], "start_ub": 4})
    fee = {"type": "op_delay", "train": 0, "operation": 2, "increment": 7}
    problem = lbbd.read_problem({"trains": [train], "objective": [fee]})
    assert check("a 3 99", "r 5 6 4", "e", "r 7", "b 7 7", problem=problem).bound == 7
    with pytest.raises(CertificateError, match="no contradiction has been reached"):
        check("a -2 -4", "e", "a -5 -99", "r 5", "e", "i", problem=problem)
