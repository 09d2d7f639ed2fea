"""A solve that is stopped, and asked to go on."""

from contextlib import closing

import pytest

import lbbd
from lbbd.engine import Engine
from lbbd.kernels.compilation import compile_kernels
from lbbd.run.options import Options
from tests.support.runs import PATIENCE
from tests.support.variants import variant

LINE = lbbd.generate_line(6, 4, seed=2)


class AtEachNews(lbbd.Observer):
    def on_schedule(self, solution):
        return True

    def on_bound(self, bound):
        return True


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    "method", ["auto", "clauses", "benders", variant(["benders", "search"]), "milp"], ids=str
)
@pytest.mark.slow
def test_calls_that_are_cut_short_come_to_the_optimum(method, threads):
    compile_kernels()
    problem = LINE if method != "milp" else lbbd.generate_line(3, 3)
    with closing(
        Engine(problem, Options(method=method, threads=threads, observers=[AtEachNews()]))
    ) as engine:
        results = [engine.solve(PATIENCE)]
        while results[-1].status != "optimal":
            results.append(engine.solve(PATIENCE))
        again = engine.solve(PATIENCE)
    assert len(results) > 1
    assert again.objective == results[-1].objective == lbbd.solve(problem).objective
    assert [each.bound for each in results] == sorted(each.bound for each in results)
    assert (again.solvers, again.statistics.work, again.statistics.candidates) == ((), 0, 0)
    assert again.history[-1][1:] == (again.objective, again.bound)


def test_clause_learning_loses_no_work_by_a_stop():
    with closing(Engine(LINE, Options(method="clauses", threads=1, observers=[AtEachNews()]))) as engine:
        work = 0
        while (result := engine.solve(PATIENCE)).status != "optimal":
            work += result.statistics.work
    assert work + result.statistics.work == lbbd.solve(LINE, method="clauses", threads=1).statistics.work
