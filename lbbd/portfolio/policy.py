"""Who gets how much of each thread. It only reads a `SolveState`, so equal work gives equal answers.

The *provers* are the solvers that give bounds: the two masters, and prices. They share what the search leaves
of their thread. docs/how-it-works/scheduling.md has the rules in words.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from lbbd.portfolio.subsolver import Outlook, SolveState
from lbbd.run.solvers import (
    ASSISTING,
    BENDERS,
    CLAUSES,
    FALLBACK,
    LENDING,
    NEIGHBOURHOODS,
    PRICES,
    PROVERS,
    SEARCH,
    Choice,
)
from lbbd.run.tasks import Task, TaskState


@dataclass(frozen=True, kw_only=True)
class Values:
    """Times are in counted seconds. None of these can make a result wrong."""

    small_problem: int = 2500
    """Operations. Beyond it the MILP master is slow to start, and a neighbourhood is slow to copy."""
    in_reach: float = 0.8
    """From a bound of this share of the cost on, a proof is *in reach*: it is likely to be finished."""
    least_share: float = 0.03
    """What a solver keeps when it gives way, as it may yet have luck."""

    # The start
    head_start: float = 0.25
    """A master works alone for so long. Most proofs end sooner, and then the search is never loaded."""
    large_problem: int = 8000
    """For each so many operations it gets as long again, which the search's first schedule would take."""
    most_of_the_limit: float = 0.1
    """No head start takes more than this share of the time limit, so that a schedule comes in time."""
    setup_per_operation: float = 5e-6
    """What making a master takes of that share."""
    first_schedule: float = 0.5
    """The search then has its thread alone until it has a schedule, which seldom takes this long."""
    opening: float = 3.0
    """Before this, there is too little progress to judge a master by."""
    fallback: float = 3.0
    """Without a schedule by then, or by half the time limit, take the fallback. It is poor, so not sooner."""

    # The search's share of the provers' thread: if it has no other thread, and if it has.
    while_undecided: tuple[float, float] = (0.5, 0.0)
    """Without a schedule there may be none, which only a master can show."""
    while_far: tuple[float, float] = (0.6, 0.3)
    """With no proof in reach, a better schedule is worth more than a better bound."""
    while_near: tuple[float, float] = (0.2, 0.0)
    """With a proof in reach it still helps, since each better schedule lowers the cap."""
    beside_stalled_milp: tuple[float, float] = (0.85, 0.75)
    """A MILP master that has stalled seldom recovers."""
    beside_rising_milp: tuple[float, float] = (0.3, 0.0)
    notable_rise: float = 0.03
    """Its bound is rising if it has gained this share of the cost in the last half of the time."""
    recent: float = 0.85
    """A schedule from after this share of the time will soon be beaten, and a proof of it be wasted."""
    with_move_limit: float = 0.5
    """Under ``iterations`` the search keeps at least this, as the solve ends with its moves."""
    patience: tuple[float, float] = (2.0, 20.0)
    """The least and the most time without a better schedule after which the search begins to give way."""

    # Prices
    prices_wait: float = 2.0
    """Unless they are named, they start only after so long. Most proofs end before."""
    prices_wait_per_operation: float = 100e-6
    """A large problem's gap is wide for longer, but they wait no more than twice `most_of_the_limit`."""
    worthwhile_gap: float = 0.06
    """Nor do they start on a smaller gap, since they seldom come closer than that to the optimum."""
    leading_prices: float = 3.0
    """Their weight while they hold the bound, against 1 for each other prover."""

    # Neighbourhoods
    stall: float = 2.0
    """They start once the schedule is this old."""
    good_neighbourhoods: float = 0.9
    """Their share of the search's time while their fresh starts come near the incumbent."""
    fair_neighbourhoods: float = 0.1
    constrained_neighbourhoods: float = 0.5
    """Under constraints they have at least this, at once and at any size, as the search knows none."""

    # The tasks of the clause-learning master, in its own work, and against 1 for the direct tree
    direct_alone: int = 3_000_000
    """The direct tree has the master to itself for this much work, in which most proofs end."""
    before_trials: int = 15_000_000
    """While a proof is in reach, trials wait for this much work, as they would only slow it down."""
    leading_trials: float = 4.0
    """The tree that is ahead is the likelier to end the proof."""
    completing: float = 0.2
    """It proves little, but may find the optimum long before the groups' plans fit together."""
    beside_cubes: float = 0.05
    """Two trees with cubes would each do the whole proof, so the one ahead goes on nearly alone."""
    unpriced: float = 4.0
    """The tree of the few trains that prices leave out is soon done, and adds most."""


VALUES = Values()


@dataclass(frozen=True, kw_only=True)
class Policy:
    """The rules, for one problem and one set of options."""

    choice: Choice
    threads: int
    operations: int
    has_move_limit: bool = False
    has_cluster: bool = False
    values: Values = VALUES

    def seats(self) -> list[list[str]]:
        """Return the sub-solvers of each thread. The threads that the solve cannot do without come first."""
        solvers = self.choice.may_run
        searching = [SEARCH] if SEARCH in solvers else []
        if searching and CLAUSES in solvers and not self.has_move_limit:
            searching.append(NEIGHBOURHOODS)
        assisting = [ASSISTING] if CLAUSES in solvers else []
        shared = [
            *(name for name in solvers if name in PROVERS),
            *searching,
            *([FALLBACK] if searching else []),
        ]
        seats = [shared]
        if CLAUSES in solvers and self.threads > (2 if searching else 1):
            seats = [[CLAUSES], [*(name for name in shared if name != CLAUSES), *assisting]]
        spare = [[*searching, *assisting]] * (self.threads - len(seats)) if searching or assisting else []
        return [*([[LENDING]] if self.has_cluster else []), *seats, *spare]  # Lending keeps no core busy.

    def shares(self, state: SolveState, outlooks: Mapping[str, Outlook]) -> dict[str, float]:
        """Share a thread among its sub-solvers that have work. Only ratios count. With none, it waits."""
        if self.has_move_limit and state.compiling:  # Going on without a solver would change the run.
            return {}
        if LENDING in outlooks:
            return {LENDING: 1.0}
        if FALLBACK in outlooks and self._is_fallback_due(state):
            return {FALLBACK: 1.0}
        weights = {name: self._weight(name, outlooks[name], state) for name in outlooks if name in PROVERS}
        provers = {name: weight for name, weight in weights.items() if weight}

        search = self._search_share(state, provers) if SEARCH in outlooks else 0.0
        shares = {name: (1 - search) * weight / sum(provers.values()) for name, weight in provers.items()}
        if ASSISTING in outlooks:
            search, shares[ASSISTING] = self._beside_cubes(state, search, provers, outlooks[ASSISTING])
        taken = self._neighbourhoods_share(state, outlooks.get(NEIGHBOURHOODS))
        shares |= {SEARCH: search * (1 - taken), NEIGHBOURHOODS: search * taken}
        return {name: share for name, share in shares.items() if share > 0}

    def task_shares(self, state: SolveState, master: TaskState) -> dict[Task, float]:
        """Share the clause-learning master. The direct tree is the quickest to a proof, trials to a bound."""
        values, has_search = self.values, SEARCH in state.running
        if master.work < values.direct_alone:
            return {Task.DIRECT: 1.0}
        is_far = has_search and state.cost is not None and master.bound < values.in_reach * state.cost
        if is_far and Task.BOTTLENECK in master.ready:
            return {Task.BOTTLENECK: 1.0}
        if Task.TRIALS not in master.ready or (master.work < values.before_trials and not is_far):
            shares = {Task.DIRECT: 1.0}
        elif is_far:
            shares = {Task.TRIALS: 1.0}
        else:
            shares = {
                Task.DIRECT: 1.0,
                Task.TRIALS: values.leading_trials ** (1 if master.trials_lead else -1),
            }
        leader = Task.TRIALS if is_far or master.trials_lead else Task.DIRECT
        leader = leader if leader in shares else Task.DIRECT
        if state.cost is not None and not is_far:
            shares[Task.COMPLETING] = values.completing
        if state.cost is None and (state.is_constrained or not has_search):
            shares[Task.DIVING] = 1.0
        if master.has_cubes:
            shares = {task: values.beside_cubes * min(1.0, share) for task, share in shares.items()}
            shares[leader] = 1.0
        shares[Task.UNPRICED] = values.unpriced
        return {task: share for task, share in shares.items() if task in master.ready}

    def _weight(self, prover: str, outlook: Outlook, state: SolveState) -> float:
        if prover == BENDERS and self.choice.has_stand_in and CLAUSES in state.running:
            return 0.0
        if prover == PRICES and not (state.effort.get(PRICES) or self._are_prices_due(state)):
            return 0.0
        return self.values.leading_prices if prover == PRICES and outlook is Outlook.GOOD else 1.0

    def _are_prices_due(self, state: SolveState) -> bool:
        values = self.values
        if PRICES in self.choice.required or CLAUSES not in state.running | state.compiling:
            return True
        by_size = values.prices_wait + values.prices_wait_per_operation * self.operations
        wait = max(values.prices_wait, min(by_size, 2 * values.most_of_the_limit * state.time_limit))
        is_close = state.cost is not None and state.bound >= (1 - values.worthwhile_gap) * state.cost
        return CLAUSES in state.effort and state.now >= wait and not is_close

    def _search_share(self, state: SolveState, provers: Mapping[str, float]) -> float:
        values, is_alone = self.values, self.threads == 1
        if self._has_head_start(state):
            return 0.0
        if not provers:
            return 1.0
        can_help = state.cost is None and not state.is_constrained
        if is_alone and can_help and state.effort.get(SEARCH, 0) < values.first_schedule:
            return 1.0
        column = 0 if is_alone else 1
        if state.cost is None:
            share = values.while_undecided[column]
        elif list(provers) == [BENDERS]:
            share = self._beside_milp(state, state.cost)[column]
        elif self._is_in_reach(state) or (state.now < values.opening and not is_alone):
            share = values.while_near[column] * self._freshness(state)
        else:
            share = values.while_far[column]
        least = values.with_move_limit if self.has_move_limit else values.least_share
        return max(least, share) if is_alone else share

    def _has_head_start(self, state: SolveState) -> bool:
        values = self.values
        master = CLAUSES if CLAUSES in state.running or not self._is_small else BENDERS
        allowed = values.most_of_the_limit * state.time_limit - values.setup_per_operation * self.operations
        wanted = values.head_start * (1 + self.operations / values.large_problem)
        return master in state.running and state.effort.get(master, 0) < min(wanted, allowed)

    def _beside_milp(self, state: SolveState, cost: int) -> tuple[float, float]:
        values = self.values
        if state.now < values.opening:
            return values.while_undecided
        is_rising = (
            self._is_in_reach(state) or state.bound >= state.halfway_bound + values.notable_rise * cost
        )
        is_settled = state.improved_at < values.recent * state.now
        return values.beside_rising_milp if is_rising and is_settled else values.beside_stalled_milp

    def _beside_cubes(
        self, state: SolveState, search: float, provers: Mapping[str, float], assisting: Outlook
    ) -> tuple[float, float]:
        """Return what the search keeps of its share, and the share of assisting, which gets what is spare."""
        kept = search * self._freshness(state) if self._is_in_reach(state) else search
        spare = (search if provers else 1) - kept
        holds_a_cube = assisting is Outlook.GOOD  # The whole round may be waiting for that.
        return kept, max(spare, 1 - spare) if holds_a_cube else spare

    def _neighbourhoods_share(self, state: SolveState, outlook: Outlook | None) -> float:
        values = self.values
        has_stalled = NEIGHBOURHOODS in state.effort or state.now - state.improved_at >= values.stall
        least = values.constrained_neighbourhoods if state.is_constrained and outlook else 0.0
        if outlook is None or not (has_stalled and self._is_small):
            return least
        return max(
            least, values.good_neighbourhoods if outlook is Outlook.GOOD else values.fair_neighbourhoods
        )

    def _is_fallback_due(self, state: SolveState) -> bool:
        is_last = state.running | state.compiling == {FALLBACK}
        return is_last or state.now >= min(self.values.fallback, state.time_limit / 2)

    def _freshness(self, state: SolveState) -> float:
        """Return 1 while the schedule is new, and less as it ages. A late one stays new for longer."""
        least, most = self.values.patience
        patience = min(most, least + state.improved_at / 2)
        return max(self.values.least_share, (patience / max(patience, state.now - state.improved_at)) ** 2)

    def _is_in_reach(self, state: SolveState) -> bool:
        return state.cost is not None and state.bound >= self.values.in_reach * state.cost

    @property
    def _is_small(self) -> bool:
        return self.operations <= self.values.small_problem
