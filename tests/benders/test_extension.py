"""What a researcher does with the public names alone."""

import ast
import inspect
import time

import networkx as nx
import pyscipopt
import pytest

import lbbd
from docs.site.public import public_names
from lbbd import benders
from tests.support.cases import read_case
from tests.support.docstrings import described
from tests.support.runs import SMALL, SMALL_OPTIMUM


class CriticalPathCuts:
    name = "mine"

    def separate(self, candidate):
        for charge in candidate.charges:
            if charge.is_understated:
                path = candidate.critical_path(charge.event)
                yield lbbd.Cut.cost(charge.estimate, charge.actual, candidate.literals(path))


class Collector(lbbd.Observer):
    def __init__(self):
        self.seen = []

    def on_candidate(self, candidate, cuts):
        self.seen.append((candidate, cuts))


@pytest.mark.parametrize("loop", ["lazy", "classical"])
@pytest.mark.slow
def test_a_users_cuts_are_used_and_counted(loop, backend):
    settings, collector = lbbd.Settings(loop=loop), Collector()
    options = {"method": "benders", "backend": backend, "settings": settings, "observers": [collector]}
    result = lbbd.solve(SMALL, cuts=[CriticalPathCuts()], **options)
    mine = {cut for _, cuts in collector.seen for cut in cuts.get("mine", [])}
    assert (result.status, result.objective) == ("optimal", SMALL_OPTIMUM)
    assert 0 < result.statistics.cuts["mine"] <= len(mine)
    assert result.statistics.cut_seconds["mine"] > 0
    assert result.statistics.candidates == len(collector.seen)


def test_a_generator_that_gives_no_cut_is_named(backend):
    class Confused:
        name = "confused"

        def separate(self, candidate):
            return ["x <= 1"]

    with pytest.raises(TypeError, match="'confused' gave 'x <= 1'"):
        lbbd.solve(SMALL, method="benders", backend=backend, cuts=[Confused()])


def test_each_candidate_keeps_its_own_graph_whose_longest_paths_are_its_times(backend):
    collector = Collector()
    lbbd.solve(SMALL, method="benders", backend=backend, observers=[collector])
    acyclic = [candidate for candidate, _ in collector.seen if not candidate.cycles]
    assert len(acyclic) > 1
    for candidate in acyclic:
        graph, times = candidate.graph, {}
        for node in nx.topological_sort(graph):
            arrivals = [times[tail] + arc["length"] for tail, arc in graph.pred[node].items()]
            times[node] = max([SMALL.trains[node[0]][node[1]].start_lb, *arrivals])
        assert times == candidate.times == nx.get_node_attributes(graph, "time")


def test_a_deadlock_is_a_cycle_of_the_graph(backend):
    decomposition = lbbd.Decomposition(read_case("three_way_deadlock"), backend=backend)
    (candidate,) = [candidate for candidate, _ in decomposition if candidate.cycles]
    (cycle,) = candidate.cycles
    assert cycle[0] == cycle[-1]
    assert nx.is_path(candidate.graph, cycle)
    assert {train for train, _ in cycle} == {0, 1, 2}
    assert decomposition.status == "infeasible"


def test_stepping_by_hand_raises_the_bound_to_the_optimum(backend):
    decomposition = lbbd.Decomposition(SMALL, backend=backend)
    bounds = [decomposition.bound for _ in decomposition]
    assert bounds == sorted(bounds)
    assert bounds[0] < decomposition.bound == SMALL_OPTIMUM == lbbd.verify(SMALL, decomposition.solution)
    assert decomposition.step() is None


@pytest.mark.parametrize(
    ("name", "file_format"), [("m.lp", "lp"), ("m.txt", "lp"), ("m.mps", "mps"), ("M.MPS.GZ", "mps")]
)
def test_the_exported_master_has_the_optimum_of_the_problem(name, file_format, tmp_path):
    problem = read_case("unix_seconds")
    decomposition = lbbd.Decomposition(problem, backend="scip")
    assert list(decomposition)
    decomposition.write_lp(tmp_path / name)
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(tmp_path / name), file_format)
    model.optimize()
    assert round(model.getObjVal()) == 42


def test_the_critical_path_of_a_schedule_crosses_to_the_train_that_is_waited_for():
    problem = read_case("earlier_longer_release")
    graph = lbbd.precedence_graph(problem, lbbd.solve(problem, method="benders").solution)
    assert lbbd.critical_path(graph, (1, 2)) == [(0, 0), (0, 1), (1, 1), (1, 2)]
    assert graph.edges[(0, 1), (1, 1)] == {"length": 30, "resource": "A"}


def test_a_cut_on_a_train_outside_the_group_waits_for_a_larger_master(backend):
    class Remembering:
        """The optimum bounds the sum of all estimates, but not of those in one group."""

        name = "total"

        def __init__(self):
            self.estimates = {}

        def separate(self, candidate):
            self.estimates.update(dict.fromkeys(charge.estimate for charge in candidate.charges))
            if len(self.estimates) == len(SMALL.objective):
                floors = sum(estimate.floor for estimate in self.estimates)
                yield lbbd.Cut(
                    [(estimate.variable, 1) for estimate in self.estimates], SMALL_OPTIMUM - floors
                )

    settings = lbbd.Settings(groups="on")
    result = lbbd.solve(SMALL, method="benders", backend=backend, settings=settings, cuts=[Remembering()])
    assert (result.status, result.objective, result.statistics.cuts["total"]) == ("optimal", SMALL_OPTIMUM, 1)


def test_stepping_with_no_trains():
    decomposition = lbbd.Decomposition(read_case("no_trains"))
    assert (list(decomposition), decomposition.status) == ([], "optimal")


@pytest.mark.parametrize("option", [{"cuts": [3]}, {"settings": {}}, {"seed": 1.5}, {"backend": "highs"}])
def test_stepping_refuses_a_bad_option(option):
    with pytest.raises(lbbd.InputError, match=f"^{next(iter(option))}"):
        lbbd.Decomposition(SMALL, **option)


def test_the_built_in_generators_can_be_given_as_ones_own(backend):
    def counts(cuts=(), **switches):
        settings = lbbd.Settings(two_cycle_rows=False, fractional_cuts=False, **switches)
        statistics = lbbd.solve(
            SMALL, method="benders", backend=backend, settings=settings, cuts=cuts
        ).statistics
        return [statistics.cuts[name] > 0 for name in ("cycle", "path")], statistics.cuts.get("no_good")

    own = [benders.CycleCuts(), benders.DeadlineCuts(), benders.PathCuts()]
    assert counts(own, cycle_cuts="none", cost_cuts="none") == counts() == ([True, True], None)


def test_with_no_generator_whole_candidates_are_cut_off(backend):
    settings = lbbd.Settings.textbook(cycle_cuts="none", cost_cuts="none")
    result = lbbd.solve(read_case("three_way_deadlock"), method="benders", backend=backend, settings=settings)
    assert result.status == "infeasible"
    assert result.statistics.cuts["no_good"] > 0
    assert not {"cycle", "path", "deadline"} & set(result.statistics.cuts)


@pytest.mark.parametrize("generator", ["CycleCuts", "DeadlineCuts", "PathCuts"])
def test_a_built_in_generator_uses_only_public_names(generator):
    tree = ast.parse(inspect.getsource(inspect.getmodule(getattr(benders, generator))))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and "lbbd" in node.module]
    assert {each.name for node in imports for each in node.names} <= {*lbbd.__all__, *benders.__all__}
    public = {name for each in public_names() for name in (*each.members, *described(each.value))}
    used = {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    assert used - public <= {"style", "whole_candidate"}  # their own parameters


def test_the_rows_of_a_conflict_are_still_found_under_that_word():
    _, cuts = lbbd.Decomposition(SMALL, backend="scip").step()
    assert "conflict" in cuts and "conflict" not in list(cuts)
    assert cuts["conflict"] == cuts.get("conflict") and set(cuts["conflict"]) > set(cuts["ordering"])
    with pytest.raises(KeyError):
        cuts["cycle"]


@pytest.mark.parametrize("loop", ["lazy", "classical"])
@pytest.mark.slow
def test_master_subproblem_and_observers_are_timed_apart(loop, backend):
    class Slow(lbbd.Observer):
        seconds = 0

        def on_candidate(self, candidate, cuts):
            started = time.perf_counter()
            time.sleep(0.005)
            self.seconds += time.perf_counter() - started

    slow, settings = Slow(), lbbd.Settings(loop=loop)
    result = lbbd.solve(SMALL, method="benders", backend=backend, settings=settings, observers=[slow])
    parts = result.statistics.master_seconds, result.statistics.subproblem_seconds, slow.seconds
    assert min(parts) > 0
    assert sum(parts) + sum(result.statistics.cut_seconds.values()) <= result.runtime


def test_a_graph_knows_the_names_of_the_trains_and_may_come_from_a_result():
    problem = read_case("paper_example").with_names(["up", "down"])
    candidate, _ = lbbd.Decomposition(problem, backend="scip").step()
    graph = lbbd.precedence_graph(problem, lbbd.solve(problem, method="benders", backend="scip"))
    assert candidate.graph.graph["names"] == graph.graph["names"] == ("up", "down")
    deadlock = read_case("three_way_deadlock")
    with pytest.raises(lbbd.InputError, match="is infeasible, and has no schedule"):
        lbbd.precedence_graph(deadlock, lbbd.solve(deadlock, method="benders", backend="scip"))
