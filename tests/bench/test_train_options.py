"""Sweeps over the strategies of clause learning."""

import pytest

import lbbd
from lbbd.bench import Sweep, load_results, run_sweep, summarise
from lbbd.bench.planning.sweep import runs_of
from tests.bench.helpers import EXAMPLE, row, write_rows

LINE = lbbd.generate_line(5, 3, interval=200)
SWEEP = """
instances = ["line.json"]
method = "clauses"

[settings]
steered = { groups = [[0, 1], [2, 4]], merge = "fewest_trains", trials = 0, train_priorities = { 3 = 5 } }
kept = { initial = "starts", fixed = { routes = "all", orders = "all" } }
"""


def record(options):
    return runs_of(Sweep(EXAMPLE, {"a": options}))[0].setting.record


@pytest.mark.slow
def test_a_file_steers_and_restricts_as_the_same_calls_do(tmp_path):
    plan = lbbd.solve(LINE, method="clauses", fixed=lbbd.Fixed(require=[(2, 0, "S1-S2")]))
    (tmp_path / "starts").mkdir()
    lbbd.write_problem(LINE, tmp_path / "line.json")
    lbbd.write_solution(plan.solution, tmp_path / "starts/line.json")
    (tmp_path / "sweep.toml").write_text(SWEEP)

    steered, kept = run_sweep(Sweep.from_toml(tmp_path / "sweep.toml"), tmp_path / "out")

    settings = lbbd.Settings(trials=0, train_priorities={3: 5})
    same = lbbd.solve(
        LINE, method="clauses", threads=1, groups=[[0, 1], [2, 4]], merge="fewest_trains", settings=settings
    )
    assert kept["bound"] == plan.objective > steered["bound"] == same.objective
    assert not {"groups", "parts"} & set(steered)
    results = load_results(tmp_path / "out")
    assert list(results["restricted"]) == [False, True]
    assert results["largest_group"][0] == max(len(group.trains) for group in same.groups)
    tables = summarise(results)
    assert tables["settings"]["work"][0] == same.statistics.work > 0
    assert tables["faults"].empty


@pytest.mark.slow
def test_a_rule_and_a_fixed_travel_to_their_run(tmp_path):
    class Rule:
        calls = 0

        def __call__(self, a, b, overlap):
            self.calls += 1
            return overlap

        def measurements(self):
            return {"calls": self.calls}

    lbbd.write_problem(LINE, tmp_path / "line.json")
    options = {"merge": Rule(), "fixed": lbbd.Fixed(require=[(2, 0, "S1-S2")]), "method": "clauses"}
    (saved,) = run_sweep(Sweep(tmp_path / "line.json", **options), tmp_path / "out")
    assert (saved["restricted"], saved["objective"]) == (True, lbbd.solve(LINE, **options).objective)
    assert saved["measurements"]["calls"] > 0


def test_equal_strategies_are_the_same_run():
    plain = {"groups": [[0, 1]], "merge": "most_overlap", "train_priorities": {"1": 2}}
    objects = {
        "groups": (each for each in [lbbd.Group(trains=(0, 1), bound=0)]),
        "merge": lbbd.MERGE_RULES["most_overlap"],
        "settings": lbbd.Settings(train_priorities={1: 2}),
    }
    assert record(objects) == record(plain) == record({}) | plain


@pytest.mark.parametrize(("groups", "master"), [("on", "benders"), ([[0, 1]], "clauses")])
def test_groups_is_a_switch_or_lists_of_trains(groups, master):
    (run,) = runs_of(Sweep(EXAMPLE, groups=groups))
    assert run.setting.choice.required == (master,)


def test_a_restricted_proof_is_not_scored_as_one_of_the_instance(tmp_path):
    rows = [row("smi_close_0", bound=100), row("smi_close_0", "b", 0, None, None, "infeasible")]
    results = load_results(write_rows(tmp_path, [each | {"restricted": True} for each in rows]))
    assert list(results["bound_ratio"]) == [0, 0]
    assert results["primal_integral"][1] == results["time_limit"][1]
    tables = summarise(results)
    assert tables["faults"].empty and tables["instances"]["bound"].isna().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": "yes"}, "groups: must be one of 'auto'"),
        ({"groups": True}, "groups: must be lists of trains.* or the switch"),
        ({"groups": [0, 1]}, r"groups\[0\]: must be a list of indices"),
        ({"groups": [[0, 1]], "preset": "textbook"}, "both trains and the switch 'off'"),
        ({"groups": [[0, 1]], "sums": "flat"}, "groups: contradicts the setting sums"),
        ({"merge": "best"}, "merge: must be a function"),
        ({"train_priorities": {0: "high"}}, r"train_priorities\[0\]: must be a whole number"),
        ({"fixed": "routes"}, "fixed: must be an lbbd.Fixed or a table"),
        ({"fixed": {"routes": "all"}}, "fixed.routes: needs `initial`"),
        ({"fixed": {"route": "all"}}, "fixed.route: unknown key; did you mean"),
        ({"fixed": {"forbid": [[0]]}}, r"fixed.forbid: must be a list of \[train, operation\]"),
        ({"fixed": {"require": [[0, 1, "A"]]}, "method": "search"}, "only 'clauses' and 'benders'"),
    ],
)
def test_a_mistake_is_named_before_any_run(options, message):
    with pytest.raises(lbbd.InputError, match=f"setting a: .*{message}"):
        record(options)
