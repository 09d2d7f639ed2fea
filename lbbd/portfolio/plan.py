"""The solvers of one solve, and the task of each thread. docs/api.md has the table of threads."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

from lbbd.kernels.compilation import Kernels
from lbbd.portfolio.assisting import ASSISTING, Assistants
from lbbd.portfolio.clauses import ClauseMasters
from lbbd.portfolio.fallback import one_after_another
from lbbd.portfolio.infeasibility import explain_infeasibility, prove_by_clauses
from lbbd.portfolio.member import Member, Shared
from lbbd.portfolio.milp import MilpSolvers
from lbbd.portfolio.neighbourhoods import NEIGHBOURHOODS, Neighbourhoods
from lbbd.portfolio.pacing import Pacing
from lbbd.portfolio.prices import Pricing
from lbbd.portfolio.search import SearchWorkers
from lbbd.portfolio.turns import Turns
from lbbd.run.diagnosis import Infeasibility
from lbbd.run.groups import Group, Groups, in_order
from lbbd.run.options import Options, usable_cores
from lbbd.run.solvers import BENDERS, CLAUSES, FALLBACK, MILP, PRICES, SEARCH, SOLVERS

logger = logging.getLogger("lbbd")

MEMBERS: tuple[type[Member], ...] = (ClauseMasters, Pricing, SearchWorkers)
"""The solvers that work in steps. The two that need a backend run in one call, and are in `milp`."""

_MOST_THREADS_ON_FEW_CORES = 8
"""Threads beyond the cores add no speed, and a solve can only end once each has finished its step."""

Seats = dict[str, int]
"""The solvers of one thread, each with the number of its worker there. One without any only assists."""
Task = Callable[[], object]


def seats_by_thread(options: Options) -> list[Seats]:
    """Share the first thread. Give clause learning up to two of its own, and the search the rest."""
    solvers = options.choice.may_run
    threads, masters = min(options.threads, max(usable_cores(), _MOST_THREADS_ON_FEW_CORES)), 0
    if CLAUSES in solvers:
        kept_for_others = 2 if SEARCH in solvers else 1 if len(solvers) > 1 else 0
        masters = max(0, min(1 if options.certificate else 2, threads - kept_for_others))
    first = {name: 0 for name in solvers if name != CLAUSES or not masters}
    searchers = range(1, threads - masters) if SEARCH in solvers else ()
    seats = [
        *([first] if first else []),
        *({CLAUSES: worker} for worker in range(masters)),
        *({SEARCH: worker} for worker in searchers),
    ]
    assistants = threads - len(seats) if CLAUSES in solvers else 0
    return [*seats, *({} for _ in range(assistants))]


class Portfolio:
    """``hooks`` are a user's additions to the MILP master, as `decompose` takes them."""

    def __init__(self, shared: Shared, **hooks: Any) -> None:
        self._incumbent, self._options, self._hooks = shared.incumbent, shared.options, hooks
        self._choice = choice = shared.options.choice
        self._is_repeatable = shared.options.iterations is not None
        self._threads = seats_by_thread(shared.options)
        self._members = {
            kind.name: kind(shared, workers=sum(kind.name in seats for seats in self._threads))
            for kind in MEMBERS
            if kind.name in choice.solvers
        }
        search, clauses = self._members.get(SEARCH), self._members.get(CLAUSES)
        self._search = search if isinstance(search, SearchWorkers) else None
        self._clauses = clauses if isinstance(clauses, ClauseMasters) else None
        if isinstance(search, SearchWorkers) and self._clauses:
            self._clauses.is_without_search = lambda: search.is_missing
        self._certificate, pricing = shared.certificate, self._members.get(PRICES)
        self._pricing = pricing if isinstance(pricing, Pricing) else None
        if self._pricing:
            self._pricing.clauses = self._clauses
        self._milp = MilpSolvers(shared) if {BENDERS, MILP} & set(choice.may_run) else None
        self._pacing = Pacing(shared.incumbent, is_alone=search is not None and search.workers == 1)
        self._neighbourhoods = Neighbourhoods(shared.incumbent, shared.options.seed, shared.strategy)
        self._assistants = (
            Assistants(self._clauses, shared.certificate is not None) if self._clauses else None
        )
        self._cluster, self._strategy = shared.cluster, shared.strategy
        self._has_tried_fallback = self._has_fallen_back = False

    @property
    def backend_name(self) -> str | None:
        return self._milp.backend_name if self._milp else None

    @property
    def solvers(self) -> tuple[str, ...]:
        """Those that have run, and the fallback if it gave a schedule."""
        ran = {name for name, member in self._members.items() if member.has_run}
        ran |= self._milp.ran if self._milp else set()
        return (*(name for name in SOLVERS if name in ran), *([FALLBACK] if self._has_fallen_back else []))

    def tasks(self) -> tuple[list[Task], list[Task]]:
        """Return what each thread is to do: those that the solve needs, and those that only add a worker."""
        if self._milp and MILP in self._choice.solvers:
            return [self._milp.solve_reference_model], []
        needed: list[Task] = [self._lend_cubes] if self._cluster else []
        spare: list[Task] = []
        for seats in self._threads:
            (spare if any(seats.values()) or not seats else needed).append(partial(self._run_thread, seats))
        return needed, spare

    def finish(self) -> None:
        """Take in what the solvers still hold, once their threads have ended."""
        for member in self._members.values():
            member.finish()

    def fall_back_at_the_end(self) -> None:
        """See that a solve which has had its time ends with a schedule, if the fallback has one."""
        incumbent = self._incumbent
        if incumbent.cost is not None or incumbent.infeasible or MILP in self._choice.solvers:
            return
        if incumbent.is_stopped and not (self._search and self._search.is_out_of_moves):
            return
        if incumbent.time_limit > 0 and not self._has_tried_fallback:
            self._fall_back(should_stop=lambda: False)
        if self._has_fallen_back:
            logger.warning("no solver found a schedule, so the trains run one after another")
        elif self._choice.solvers == (SEARCH,) and SEARCH in self.solvers:
            logger.warning(
                "the search gives up without a schedule; only a master can tell whether one exists"
            )

    def groups(self) -> Groups:
        """Return the partition behind the bound. A bound that no groups add up to has one of all trains."""
        incumbent = self._incumbent
        if incumbent.infeasible or not incumbent.problem.trains:
            return Groups()
        partitions = self._clauses.partitions() if self._clauses else []
        partitions += [self._pricing.groups()] if self._pricing else []
        for groups in filter(None, partitions):
            if sum(group.bound for group in groups) == incumbent.bound:
                return in_order(groups)
        trains = tuple(range(len(incumbent.problem.trains)))
        is_solved = incumbent.cost == incumbent.bound
        return Groups(
            [
                Group(
                    trains=trains,
                    bound=incumbent.bound,
                    cost=incumbent.cost,
                    is_solved=is_solved,
                    source=self.bound_source,
                )
            ]
        )

    @property
    def bound_source(self) -> str | None:
        incumbent = self._incumbent
        if incumbent.bound == 0 and not incumbent.infeasible:
            return None
        return incumbent.bound_source or (MILP if MILP in self._choice.solvers else BENDERS)

    def describe_round(self) -> str:
        return self._clauses.describe_round() if self._clauses else ""

    def end_certificate(self) -> None:
        """Conclude with the bound of clause learning, or with that of the prices if it is the best."""
        incumbent, file = self._incumbent, self._certificate
        if file is None:
            return
        solver = self._clauses.first if self._clauses and self._clauses.has_first else None
        bound, costs = solver.end_certificate() if solver else (0, [])
        if solver and self._pricing and incumbent.bound_source == PRICES:
            lines, has_trains_aside = self._pricing.certificate_lines()
            file.write(lines)
            bound, costs = (
                incumbent.bound,
                [solver.next_number, *(solver.aside_costs() if has_trains_aside else ())],
            )
        file.conclude(None if incumbent.infeasible else bound, costs, incumbent)

    def explain_infeasibility(self) -> Infeasibility:
        if self._milp and not (self._clauses and self._clauses.is_loaded):
            return explain_infeasibility(self._incumbent, self._milp.prove)
        kernels = Kernels("lbbd.clauses")  # After prices alone, compiling them would overrun the limit.
        has_master = kernels.is_loaded or (kernels.is_compiled and kernels.load())
        return explain_infeasibility(self._incumbent, prove_by_clauses if has_master else lambda *_: None)

    def close(self) -> None:
        if self._milp:
            self._milp.close()

    def _lend_cubes(self) -> None:
        from lbbd.portfolio.long_runs.lending import Lender
        from lbbd.portfolio.long_runs.tasks import Parcel

        incumbent, clauses = self._incumbent, self._clauses
        assert self._cluster is not None
        assert clauses is not None
        parcel = Parcel.of(incumbent.problem, self._strategy)
        Lender(
            self._cluster,
            parcel,
            clauses.current_round,
            lambda: incumbent.should_stop() or clauses.is_over(0),
        ).run()

    def _run_thread(self, seats: Seats) -> None:
        steps: dict[str, Callable[[], None]] = {
            name: partial(member.step, seats[name]) for name, member in self._members.items() if name in seats
        }
        steps[FALLBACK] = lambda: self._fall_back(should_stop=lambda: self._incumbent.is_stopped)
        steps[NEIGHBOURHOODS] = lambda: self._neighbourhoods.step(seats[SEARCH])
        if self._assistants:
            steps[ASSISTING] = self._assistants.step
        turns = Turns(
            self._incumbent, steps, partial(self._weights_with_assisting, seats), self._is_repeatable
        )
        if turns.run() and self._milp:
            self._milp.decompose(pause=turns.pause, **self._hooks)

    def _weights_with_assisting(self, seats: Seats) -> dict[str, float] | None:
        """Any thread but the first master's assists that master with the time that its solvers can spare."""
        weights, assistants = self._weights(seats), self._assistants
        if assistants is None or assistants.is_over or seats.get(CLAUSES) == 0:
            return weights
        own = self._pacing.shares_beside_assisting(weights or {})
        spare = 1 - sum(own.values())
        if assistants.holds_a_cube:  # The whole round may be waiting for it.
            return own | {ASSISTING: max(spare, 1 - spare)}
        if spare > 0 and assistants.has_work():
            return own | {ASSISTING: spare}
        return weights or {}

    def _weights(self, seats: Seats) -> dict[str, float] | None:
        """Return the shares of a thread's solvers that can run now, or None if all have ended."""
        members = self._members
        left = [name for name in seats if name == BENDERS or not members[name].is_over(seats[name])]
        if not left:
            return None
        # A run that must repeat cannot go on without a solver. Others do while it compiles.
        if self._is_repeatable and not all(each.load() or each.has_failed for each in members.values()):
            return {}
        if seats.get(SEARCH) == 0 and self._is_fallback_due():
            return {FALLBACK: 1}
        provers = {
            name: weight
            for name in left
            if name != SEARCH and self._can_prove(name, seats[name])
            if (weight := members[name].weight if name in members else 1)
        }
        searches = SEARCH in left and self._can_search(seats[SEARCH], holds_up_others=bool(provers))
        if provers and searches and not self._is_repeatable:
            return self._with_neighbourhoods(self._pacing.shares(provers, self._master_started_at))
        return self._with_neighbourhoods(provers | ({SEARCH: 1} if searches else {}))

    def _with_neighbourhoods(self, weights: dict[str, float]) -> dict[str, float]:
        """They go by the clock, and need clause learning to be among the solvers."""
        if SEARCH not in weights or self._is_repeatable or not (self._clauses and self._clauses.has_first):
            return weights
        taken = weights[SEARCH] * self._neighbourhoods.share
        return weights | {SEARCH: weights[SEARCH] - taken, NEIGHBOURHOODS: taken} if taken else weights

    def _can_prove(self, name: str, worker: int) -> bool:
        if name != BENDERS:
            return self._members[name].is_ready(worker)
        if self._choice.has_stand_in and self._clauses:
            return not self._clauses.load()
        return True

    def _can_search(self, worker: int, holds_up_others: bool) -> bool:
        search = self._search
        assert search is not None
        if not search.has_started and not self._is_repeatable and len(self._choice.solvers) > 1:
            if self._pacing.holds_search_back(search.is_loaded, self._master_started_at):
                return False
            # Leave the start to another thread, unless a MILP master without a schedule is no use here.
            if holds_up_others and search.workers > 1 and (self._clauses or self._pacing.is_small):
                return False
        return search.is_ready(worker)

    @property
    def _master_started_at(self) -> float:
        return self._clauses.started_at or 0.0 if self._clauses else 0.0

    def _is_fallback_due(self) -> bool:
        """Only the search can improve on it. A master alone is better off without, and gets it at the end."""
        if self._has_tried_fallback or self._incumbent.cost is not None or self._search is None:
            return False
        return self._pacing.is_fallback_due(self._search.steps, uses_clock=not self._is_repeatable)

    def _fall_back(self, should_stop: Callable[[], bool]) -> None:
        self._has_tried_fallback = True
        incumbent = self._incumbent
        if (events := one_after_another(incumbent.problem, should_stop)) is not None:
            # It knows nothing of orders that must be kept.
            self._has_fallen_back = (incumbent.try_start if incumbent.restriction else incumbent.offer)(
                events
            )
