"""The sub-solvers of one solve, with the links between them, and what they have proven together."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from lbbd.backends import LazyBackend
from lbbd.kernels.compilation import Kernels
from lbbd.model import Event
from lbbd.portfolio import policy
from lbbd.portfolio.certificate_file import CertificateFile
from lbbd.portfolio.infeasibility import explain_infeasibility, prove_by_clauses, prove_by_milp
from lbbd.portfolio.long_runs.checkpoint_file import CheckpointFile
from lbbd.portfolio.scheduler import Scheduler
from lbbd.portfolio.solvers.assisting import Assistant
from lbbd.portfolio.solvers.benders import MilpMaster
from lbbd.portfolio.solvers.clauses import ClauseLearning
from lbbd.portfolio.solvers.fallback import Fallback
from lbbd.portfolio.solvers.neighbourhoods import Neighbourhoods
from lbbd.portfolio.solvers.prices import Pricing
from lbbd.portfolio.solvers.reference import ReferenceModel
from lbbd.portfolio.solvers.search import Searcher, SharedSearch
from lbbd.portfolio.subsolver import SubSolver
from lbbd.run import solvers as names
from lbbd.run.diagnosis import Infeasibility
from lbbd.run.groups import Group, Groups, in_order
from lbbd.run.incumbent import Incumbent
from lbbd.run.options import Options
from lbbd.run.result import Statistics
from lbbd.run.strategy import Strategy
from lbbd.structure.stopping import Stopped

if TYPE_CHECKING:
    from distributed import Client

_NAP = 0.05


class Portfolio:
    """A sub-solver that is not chosen is made all the same, if others link to it. It just has no seat."""

    def __init__(
        self,
        incumbent: Incumbent,
        options: Options,
        strategy: Strategy,
        statistics: Statistics,
        *,
        on_candidate: Callable[[Any, Any], None],
        certificate: CertificateFile | None = None,
        checkpoint: CheckpointFile | None = None,
        cluster: "Client | None" = None,
    ) -> None:
        self._incumbent, self._options, self._strategy = incumbent, options, strategy
        self._statistics, self._on_candidate = statistics, on_candidate
        self._certificate, self._cluster = certificate, cluster
        choice = options.choice
        rules = policy.Policy(
            choice=choice,
            threads=options.usable_threads,
            operations=sum(map(len, incumbent.problem.trains)),
            has_move_limit=options.iterations is not None,
            has_cluster=cluster is not None,
            values=policy.VALUES,
        )
        seats = rules.seats()

        self.backend = None
        if names.READERS["backend"].intersection(choice.may_run):
            self.backend = LazyBackend(options.backend, options.backend_parameters, options.backend_log)
        self.clauses = ClauseLearning(
            incumbent, statistics, strategy, rules.task_shares, certificate, checkpoint
        )
        self._prices = Pricing(
            incumbent,
            self.clauses if names.CLAUSES in choice.solvers else None,
            is_named=names.PRICES in choice.required,
            is_certifying=certificate is not None,
        )
        searchers = sum(names.SEARCH in seated for seated in seats)
        self._search = SharedSearch(incumbent, statistics, searchers, options.seed, options.iterations)
        self.fallback = Fallback(incumbent)
        made = [
            [self._new(name, sum(name in earlier for earlier in seats[:thread])) for name in seated]
            for thread, seated in enumerate(seats)
        ]
        self.scheduler = Scheduler(incumbent, statistics, made, rules.shares, choice.required)

    def _new(self, name: str, number: int) -> SubSolver:
        """Return the sub-solver for a seat. ``number`` counts the seats of that name."""
        incumbent, options, statistics, backend = (
            self._incumbent,
            self._options,
            self._statistics,
            self.backend,
        )
        match name:
            case names.CLAUSES:
                return self.clauses
            case names.PRICES:
                return self._prices
            case names.SEARCH:
                return Searcher(self._search, number)
            case names.FALLBACK:
                return self.fallback
            case names.NEIGHBOURHOODS:
                return Neighbourhoods(incumbent, self._strategy, hash((options.seed, number)), self.clauses)
            case names.ASSISTING:
                return Assistant(self.clauses)
            case names.BENDERS if backend:
                relief = self.clauses if options.choice.has_stand_in else None
                return MilpMaster(incumbent, statistics, options, backend, self._on_candidate, relief)
            case names.MILP if backend:
                return ReferenceModel(incumbent, statistics, options, backend)
            case names.LENDING if self._cluster:
                from lbbd.portfolio.solvers.lending import Lending

                return Lending(incumbent, self._strategy, self._cluster, self.clauses)
        raise ValueError(f"there is no sub-solver {name!r}")

    def come_near(self, plan: Sequence[Event]) -> int:
        """Give the best schedule a plan's routes and orders where that costs nothing. Return the work."""
        from lbbd.structure.differences import differ

        incumbent, kernels = self._incumbent, Kernels("lbbd.clauses")
        if incumbent.solution is None or not differ(incumbent.problem, plan, incumbent.solution.events):
            return 0

        def is_over() -> bool:
            return incumbent.is_stopped or not incumbent.remaining

        while not (kernels.is_ready() or kernels.failure or is_over()):
            time.sleep(_NAP)
        if not is_over() and kernels.load():
            from lbbd.clauses.nearing.nearing import Nearing

            with suppress(Stopped):
                return Nearing(incumbent, plan, self._strategy, self.clauses.latest, is_over).run()
        cause = kernels.failure or "the solve ended first"
        logging.getLogger("lbbd").warning("near: the schedule may change more than it must, as %s", cause)
        return 0

    def groups(self) -> Groups:
        """Return the partition behind the bound. A bound that no groups add up to has one of all trains."""
        incumbent = self._incumbent
        if incumbent.infeasible or not incumbent.problem.trains:
            return Groups()
        for groups in filter(None, [self.clauses.groups(), self._prices.groups()]):
            if sum(group.bound for group in groups) == incumbent.bound:
                return in_order(groups)
        whole = Group(
            trains=tuple(range(len(incumbent.problem.trains))),
            bound=incumbent.bound,
            cost=incumbent.cost,
            is_solved=incumbent.cost == incumbent.bound,
            source=incumbent.bound_source,
        )
        return Groups([whole])

    def end_certificate(self) -> None:
        """Conclude with the bound of clause learning, or with that of the prices if it is the best."""
        incumbent, file, solver = self._incumbent, self._certificate, self.clauses.solver
        if file is None:
            return
        bound, costs = solver.end_certificate() if solver else (0, [])
        if solver and incumbent.bound_source == names.PRICES:
            lines, has_unpriced_trains = self._prices.certificate_lines()
            file.write(lines)
            bound = incumbent.bound
            costs = [solver.next_number, *(solver.unpriced_costs() if has_unpriced_trains else ())]
        file.conclude(None if incumbent.infeasible else bound, costs, incumbent)

    def explain_infeasibility(self) -> Infeasibility:
        """Use the master that the options chose. There is no time to compile one."""
        is_chosen = self.backend is None or names.CLAUSES in self._options.choice.solvers
        if is_chosen and ((kernels := Kernels("lbbd.clauses")).is_loaded or kernels.is_compiled):
            return explain_infeasibility(self._incumbent, prove_by_clauses)
        prove = partial(prove_by_milp, self.backend) if self.backend else lambda *_: None
        return explain_infeasibility(self._incumbent, prove)
