"""Calls every entry point of the master once, which compiles it or loads it from the cache."""

from lbbd.clauses.solver import ClauseSolver
from lbbd.model import Component, Operation, Problem, ResourceUse
from lbbd.model.constraints import Lag
from lbbd.run.incumbent import Incumbent


def load_kernels() -> None:
    """Solve a problem in which two trains want one track, and again under a constraint."""
    train = (Operation(successors=(1,), min_duration=1, resources=(ResourceUse("track"),)), Operation())
    problem = Problem((train, train), tuple(Component(train=i, operation=1, coeff=1) for i in (0, 1)))
    incumbent = Incumbent(problem)
    solver = ClauseSolver(incumbent)
    while not incumbent.should_stop():
        solver.step()
    incumbent.constrain(incumbent.constraints.extended([Lag((0, 0), (1, 0), at_least=0, price=1)], "lags"))
    ClauseSolver(incumbent, earlier=solver)
