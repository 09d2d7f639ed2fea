"""The kernels stay within their tables."""

import os
import subprocess
import sys

import pytest

import lbbd
from lbbd.clauses.master import Master
from lbbd.clauses.state import room
from lbbd.kernels.structs import Table
from lbbd.structure.pools import TrackPools

MEDIUM_PROBLEMS = """if True:
    import sys, lbbd
    from lbbd.clauses.solver import ClauseSolver
    from tests.clauses.running import step
    from lbbd.kernels.compilation import Kernels
    from lbbd.run.incumbent import Incumbent

    kernels = Kernels("lbbd.clauses")
    assert kernels.load(), kernels.failure  # This waits for the compiler that `make test` has started.
    lines = [lbbd.generate_line(14, 6, interval=200, seed=1), lbbd.generate_line(30, 8, double_track=True)]
    lines.append(lbbd.close_resource(lbbd.generate_line(12, 5), "S1-S2", 600, 5000))
    for problem in lines:
        for write in (None, len):
            incumbent = Incumbent(problem)
            solver = ClauseSolver(incumbent, write=write)
            while solver.work < 8_000_000 and not incumbent.should_stop():
                step(solver, incumbent, dives=True)
            print(solver.failures)

    # The checks are really on.
    from lbbd.clauses.definitions import add_sum
    state = solver._master.state
    try:
        add_sum(state, state.sides.capacity, 0)
    except IndexError as error:
        print(error, file=sys.stderr)
"""


@pytest.mark.slow
def test_medium_problems_run_with_every_index_checked():
    done = subprocess.run(
        [sys.executable, "-c", MEDIUM_PROBLEMS],
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "beyond the end" in done.stderr
    assert max(map(int, done.stdout.split())) > 5000  # so clauses were forgotten, too


@pytest.mark.parametrize("table", ["reasons", "pending", "learned", "agenda", "levels", "group_arcs"])
def test_a_wrong_formula_is_an_error(table, monkeypatch):
    make_room = room.make_room

    def stingy(s):
        short = getattr(s, table)
        short.reserve = lambda _: Table.reserve(short, 1)
        make_room(s)

    monkeypatch.setattr(room, "make_room", stingy)
    problem = lbbd.generate_line(6, 4, interval=100)
    master = Master(problem, TrackPools(None), None)
    cost = master.total_of([master.cost_of_train(train) for train in range(6)])
    with pytest.raises(IndexError, match="table full"):
        for cap in range(0, 5000, 500):
            master.find(frozenset(range(6)), cost, cap)
