"""Masters and candidates of tiny problems, for holding what they teach against every schedule."""

import os
import random
from functools import cache

import lbbd
from lbbd.backends import open_backend
from lbbd.benders.bounds import Bounds
from lbbd.benders.context import Context
from lbbd.benders.loop import BendersLoop
from lbbd.benders.master.formulation import Formulation
from lbbd.run.incumbent import Incumbent
from tests.benders.assignments import assignment
from tests.support.exhaustive import schedules
from tests.support.pooled_problems import pooled_problem
from tests.support.random_problems import mixed_problem, random_problem

SEEDS = int(os.environ.get("LBBD_PROPERTY_SEEDS", "80"))


def tiny_problem(seed):
    """Every fifth has pools of tracks, and every fifth huge weights and negative thresholds."""
    return {0: pooled_problem, 1: mixed_problem}.get(seed % 5, random_problem)(seed)


@cache
def studied(seed):
    """Return random candidates of a problem, and each schedule with the values of the master's variables."""
    problem = tiny_problem(seed)
    master, candidates = learn_about(problem, seed, "scip", lbbd.Settings())
    return candidates, [(each, assignment(master, each)) for each in schedules(problem)]


class Recording(Formulation):
    def learn(self, name, cuts):
        found = super().learn(name, cuts)
        self.recorded += [(name, cut) for cut in found]
        return found


def learn_about(problem, seed, backend, settings):
    """Return a master that has seen a real solve, and then random candidates that obey no row; and those."""
    context = Context(Incumbent(problem), open_backend(backend), settings, lbbd.Statistics())
    formulation = context.formulation = Recording(problem, settings, lbbd.Statistics())
    formulation.recorded = []
    loop = BendersLoop(context, range(len(problem.trains)), Bounds(context))
    loop.run()
    context.backend.close()
    rng, master = random.Random(seed), loop.master
    master.decide(formulation.visit_pairs(master.models))
    decisions = formulation.decisions_within(frozenset(master.models))
    claims = {estimate: 0 for model in master.models.values() for estimate in model.estimates}
    candidates = []
    for _ in range(12):
        routes = {
            train: formulation.route(train, random_route(rng, each.graph))
            for train, each in master.models.items()
        }
        orders = [rng.choice([each.forward, each.backward]) for each in decisions if rng.random() < 0.7]
        usable = [order for order in orders if order.literal != -1]
        candidate = loop._subproblem.solve(routes, usable, claims)
        candidates.append(candidate)
        master.decide(candidate.conflicting_visits)
        for generator in context.built_in_generators:
            master.add(formulation.learn(generator.name, generator.separate(candidate)))
    return master, candidates


def random_route(rng, graph):
    route = [0]
    while graph.successors[route[-1]]:
        route.append(rng.choice(graph.successors[route[-1]]))
    return tuple(route)
