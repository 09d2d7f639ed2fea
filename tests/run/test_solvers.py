"""Which solvers the options choose, and what the user is told."""

import inspect
from dataclasses import fields, replace

import pytest

import lbbd
from lbbd.run.options import Options
from lbbd.run.solvers import READERS, checked_method
from tests.support.runs import SMALL

READ_BY_EVERY_SOLVE = {
    "problem",
    "time_limit",
    "threads",
    "method",
    "initial",
    "progress",
    "checkpoint",
    "near",
}


def observer(hook):
    return type("Hooked", (lbbd.Observer,), {hook: lambda *_: None})()


CUTS = {"cuts": [type("NoCuts", (), {"name": "none", "separate": lambda *_: ()})()]}
CLASSICAL = {"settings": lbbd.Settings(loop="classical")}


@pytest.fixture
def notices(caplog):
    def solve(**options):
        lbbd.solve(SMALL, time_limit=0, **options)
        return caplog.messages

    return solve


def test_every_option_setting_and_hook_has_its_readers():
    options = set(inspect.signature(lbbd.solve).parameters) - READ_BY_EVERY_SOLVE - {"settings", "observers"}
    settings = {f"settings.{field.name}" for field in fields(lbbd.Settings)}
    hooks = {f"observers.{name}" for name in vars(lbbd.Observer) if name.startswith("on_")}
    assert {name.removesuffix(".orders") for name in READERS} == options | settings | hooks


@pytest.mark.parametrize(
    ("options", "solvers", "has_stand_in"),
    [
        ({}, ("clauses", "prices", "search"), True),
        (
            {"seed": 1, "gap": 0.1, "iterations": 5, "observers": [observer("on_bound")]},
            ("clauses", "prices", "search"),
            True,
        ),
        ({"certificate": "proof"}, ("clauses", "prices", "search"), False),
        ({"backend": "scip"}, ("search", "benders"), False),
        ({"settings": lbbd.Settings(search=False)}, ("benders",), False),
        ({"method": ["benders", "clauses"], **CLASSICAL}, ("clauses", "benders"), False),
        ({"method": ["milp"]}, ("milp",), False),
    ],
)
def test_the_options_choose_the_solvers(options, solvers, has_stand_in):
    choice = Options(**options).choice
    assert (choice.solvers, choice.has_stand_in) == (solvers, has_stand_in)


def test_equal_methods_are_spelt_alike():
    assert checked_method(("search", "clauses")) == checked_method(["clauses", "search", "clauses"])
    assert checked_method(["search"]) == checked_method(iter(["search"])) == "search"


@pytest.mark.parametrize(
    ("method", "options", "name"),
    [
        ("clauses", CUTS, "cuts"),
        ("milp", CUTS, "cuts"),
        ("clauses", CLASSICAL, "settings.loop"),
        (["clauses", "search"], CLASSICAL, "settings.loop"),
        ("auto", {"settings": lbbd.Settings(loop="lazy")}, "settings.loop"),
        ("benders", {"settings": lbbd.Settings.from_dict({"trials": 30})}, "settings.trials"),
        ("clauses", {"seed": 1}, "seed"),
        ("search", {"backend": "scip"}, "backend"),
        ("search", {"backend_log": True}, "backend_log"),
        ("search", {"gap": 0.1}, "gap"),
        ("search", {"observers": [observer("on_bound")]}, "observers.on_bound"),
        ("milp", {"observers": [observer("on_candidate")]}, "observers.on_candidate"),
    ],
)
def test_what_no_solver_reads_gets_a_notice(notices, method, options, name):
    (notice,) = notices(method=method, **options)
    assert notice.startswith(f"{name}: ignored, as the method {method!r} does not run")


def test_auto_says_which_option_leaves_which_solver_out(notices):
    (notice,) = notices(**CUTS)
    assert notice.startswith("cuts: meant for the MILP master")
    assert "leaves out the clause-learning master and the price bound;" in notice
    assert "master, the price bound and the search" in notices(settings=lbbd.Settings.textbook())[-1]


@pytest.mark.parametrize(
    "options",
    [
        {"seed": 1, "gap": 0.1, "settings": lbbd.Settings(), "observers": [observer("on_bound")]},
        {"method": "benders", "settings": lbbd.Settings.textbook(), "backend": "scip", **CUTS},
        {"method": "clauses", "settings": lbbd.Settings(search=False)},
        {"settings": replace(lbbd.Settings(), trials=3)},
        {"settings": lbbd.Settings.from_dict(lbbd.Settings().to_dict())},
        {"method": "search", "observers": [lbbd.Observer(), observer("on_schedule")]},
    ],
)
def test_what_is_read_gets_none(notices, options):
    assert notices(**options) == []
