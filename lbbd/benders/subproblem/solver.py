"""The subproblem: the timing of a candidate. It finds conflicts itself, whatever the master has ordered."""

import time
from collections.abc import Mapping, Sequence

from lbbd.benders.subproblem.candidate import Candidate
from lbbd.benders.subproblem.conflicts import find_conflicts
from lbbd.benders.subproblem.graph import PrecedenceGraph, find_waits
from lbbd.benders.subproblem.lags import add_lags
from lbbd.benders.subproblem.longest_paths import longest_paths
from lbbd.benders.trains.route import Route
from lbbd.benders.variables.constraints import LagArc
from lbbd.benders.variables.estimates import Estimate
from lbbd.benders.variables.precedences import Precedence
from lbbd.benders.variables.train_model import TrainModel
from lbbd.run.incumbent import Incumbent
from lbbd.run.result import Statistics
from lbbd.run.settings import Settings

_SEVERAL_CYCLES = 8


class Subproblem:
    """Every cost grows with time, so the best schedule for given routes and orders is the earliest."""

    def __init__(
        self,
        models: Mapping[int, TrainModel],
        settings: Settings,
        statistics: Statistics,
        incumbent: Incumbent,
    ) -> None:
        self._models, self._statistics, self._incumbent = models, statistics, incumbent
        self._most_cycles = _SEVERAL_CYCLES if settings.cycle_cuts == "several" else 1
        self._graph = PrecedenceGraph()

    def solve(
        self,
        routes: Mapping[int, Route],
        precedences: list[Precedence],
        claims: dict[Estimate, float],
        lags: Sequence[LagArc] = (),
    ) -> Candidate:
        started = time.perf_counter()
        waits = find_waits(routes, precedences)
        self._graph.update(routes, waits)
        timing = longest_paths(self._graph, routes, self._most_cycles)
        if not timing.cycles:
            add_lags(timing, self._graph, lags)
        conflicts = find_conflicts(routes, timing.times) if timing.complete else []
        self._statistics.candidates += 1
        self._statistics.subproblem_seconds += time.perf_counter() - started
        incumbent = self._incumbent
        return Candidate(
            self._models,
            routes,
            precedences,
            claims,
            waits,
            timing,
            conflicts,
            elapsed=incumbent.elapsed,
            bound=incumbent.bound,
            train_names=incumbent.problem.names,
        )
