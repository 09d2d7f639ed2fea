"""A user's cut that a known schedule breaks is an error, and a valid one never is."""

from pathlib import Path

import pytest

import lbbd
from lbbd import benders
from lbbd.backends import open_backend
from lbbd.benders.decompose import Decomposer
from lbbd.benders.master.audit import Assignment
from lbbd.run.incumbent import Incumbent
from tests.benders.assignments import assignment
from tests.benders.learning import SEEDS, learn_about, tiny_problem
from tests.support.exhaustive import optimum, schedules

HEAD_ON = lbbd.read_problem(Path(__file__).parents[3] / "instances" / "head_on.json")
BEST, OTHER = sorted(schedules(HEAD_ON), key=lambda each: each.objective_value)
NAMED = r"cuts: 'forbid' gave the invalid cut .*z_0_1_\w+ >= \d, which a valid schedule of cost 10 breaks"


class ForbidAtOnce:
    name = "forbid"

    def prepare(self, master):
        master.add(lbbd.Cut.no_good([master.precedence(0, 1, "A")]))


class ForbidWhenSeen:
    name = "forbid"

    def prepare(self, master):
        self.literal = master.precedence(0, 1, "A")

    def separate(self, candidate):
        if self.literal in candidate.literals():
            yield lbbd.Cut.no_good([self.literal])


@pytest.mark.parametrize("loop", ["lazy", "classical"])
def test_a_cut_that_its_own_candidate_refutes(loop, backend):
    options = {"method": "benders", "backend": backend, "settings": lbbd.Settings(loop=loop)}
    with pytest.raises(lbbd.InputError, match=NAMED) as error:
        lbbd.solve(HEAD_ON, cuts=[ForbidWhenSeen()], **options)
    assert error.value.result.status == "feasible"


def test_a_cut_against_a_candidate_that_is_no_better_than_the_best():
    class ForbidTheDearer(ForbidWhenSeen):
        def separate(self, candidate):
            if candidate.is_feasible and candidate.cost > BEST.objective_value:
                yield lbbd.Cut.no_good(candidate.literals())

    settings = lbbd.Settings.textbook(cost_cuts="none")
    with pytest.raises(lbbd.InputError, match=f"cost {OTHER.objective_value} breaks"):
        lbbd.solve(HEAD_ON, method="benders", cuts=[ForbidTheDearer()], initial=BEST, settings=settings)


@pytest.mark.parametrize("groups", ["on", "off"])
def test_a_row_that_the_initial_schedule_breaks(groups, backend):
    class ForbidInEachMaster(ForbidAtOnce):
        def prepare(self, master):
            if len(master.trains) == 2:
                super().prepare(master)

    options = {"method": "benders", "backend": backend, "settings": lbbd.Settings(groups=groups)}
    with pytest.raises(lbbd.InputError, match=NAMED):
        lbbd.solve(HEAD_ON, cuts=[ForbidInEachMaster()], initial=BEST, **options)


def test_a_schedule_from_another_solver_refutes_the_cut_and_its_proof():
    incumbent = Incumbent(HEAD_ON)
    Decomposer(
        incumbent, open_backend("scip"), lbbd.Settings(), lbbd.Statistics(), cuts=[ForbidAtOnce()]
    ).run()
    assert incumbent.bound == OTHER.objective_value
    with pytest.raises(lbbd.InputError, match=NAMED):
        incumbent.offer(BEST.events)
    assert incumbent.bound == 0


def test_stepping_by_hand_checks_cuts_too():
    with pytest.raises(lbbd.InputError, match=NAMED):
        list(lbbd.Decomposition(HEAD_ON, backend="scip", cuts=[ForbidWhenSeen()]))


def test_each_variable_has_the_value_of_its_definition():
    for seed in range(SEEDS // 10):
        master, _ = learn_about(problem := tiny_problem(seed), seed, "scip", lbbd.Settings())
        for schedule in schedules(problem):
            expected, found = assignment(master, schedule), Assignment(master.formulation, schedule.events)
            assert {variable: found[variable] for variable in expected} == expected, seed


def test_valid_cuts_pass():
    for seed in range(SEEDS // 10):
        problem, own = tiny_problem(seed), [benders.CycleCuts(), benders.DeadlineCuts(), benders.PathCuts()]
        settings = lbbd.Settings(cycle_cuts="none", cost_cuts="none", groups=("on", "off")[seed % 2])
        options = {"settings": settings, "initial": next(schedules(problem), None), "backend": "scip"}
        assert lbbd.solve(problem, method="benders", cuts=own, **options).objective == optimum(problem), seed
