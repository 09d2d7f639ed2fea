"""Calls every entry point of the master once, which compiles it or loads it from the cache."""

from lbbd.clauses.master import Master
from lbbd.clauses.solver import ClauseSolver
from lbbd.model import Component, Operation, Problem, ResourceUse
from lbbd.run.incumbent import Incumbent
from lbbd.structure.pools import TrackPools
from lbbd.structure.restriction import Fixed, Restriction


def load_kernels() -> None:
    """Solve a problem in which two trains want one track."""
    train = (Operation(successors=(1,), min_duration=1, resources=(ResourceUse("track"),)), Operation())
    problem = Problem((train, train), tuple(Component(train=i, operation=1, coeff=1) for i in (0, 1)))
    incumbent = Incumbent(problem)
    solver = ClauseSolver(incumbent)
    while not incumbent.should_stop():
        solver.step()
    Master(problem, TrackPools(None)).restrict(Restriction(problem, Fixed(require=[(0, 1, "track")])))
