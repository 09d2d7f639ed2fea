"""Groups on problems beyond exhaustive search, against one plain master."""

import pytest

import lbbd
from lbbd.backends import open_backend
from lbbd.benders.decompose import Decomposer
from lbbd.run.incumbent import Incumbent
from tests.support.runs import SMALL, SMALL_OPTIMUM, one_at_a_time

PLAIN = lbbd.Settings(groups="off", track_pools=False, mixing_cuts=False, fractional_cuts=False)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_groups_with_a_search_agree_with_one_plain_master(seed, backend):
    problem = lbbd.generate_line(10, 4, interval=1500, seed=seed)
    plain = lbbd.solve(problem, method="benders", backend="scip", settings=PLAIN)
    grouped = lbbd.solve(
        problem, backend=backend, threads=1, iterations=10**9, settings=lbbd.Settings(groups="on")
    )
    assert (plain.status, grouped.status, grouped.objective) == ("optimal", "optimal", plain.objective)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.slow
def test_groups_that_keep_running_out_of_budget_come_to_the_optimum(seed, backend, monkeypatch):
    monkeypatch.setattr("lbbd.benders.groups.solving._FIRST_BUDGET", 5)
    problem = lbbd.generate_line(5, 3, interval=300, seed=seed)
    plain = lbbd.solve(problem, method="benders", backend="scip", settings=PLAIN)
    options = {"method": "benders", "backend": backend, "settings": lbbd.Settings(groups="on")}
    grouped = lbbd.solve(problem, initial=one_at_a_time(problem), **options)
    assert (plain.status, grouped.status, grouped.objective) == ("optimal", "optimal", plain.objective)


@pytest.fixture(scope="module")
def best():
    return lbbd.solve(SMALL, method="benders", backend="scip").solution


@pytest.mark.parametrize("groups", ["on", "off"])
@pytest.mark.parametrize("moment", [1, 4, 15])
@pytest.mark.parametrize("news", ["bound", "schedule"])
@pytest.mark.slow
def test_another_solver_may_bring_news_in_any_pause(groups, moment, news, backend, best):
    incumbent, solver, work = Incumbent(SMALL), open_backend(backend), []

    def pause(so_far):
        work.append(so_far)
        if len(work) == moment:
            incumbent.raise_bound(SMALL_OPTIMUM, "clauses") if news == "bound" else incumbent.offer(
                best.events
            )

    Decomposer(incumbent, solver, lbbd.Settings(groups=groups), lbbd.Statistics(), pause=pause).run()
    solver.close()
    assert (incumbent.cost, incumbent.bound) == (SMALL_OPTIMUM, SMALL_OPTIMUM)
    assert work == sorted(work)
    assert len(work) >= moment
