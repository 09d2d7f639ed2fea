"""The master as Python sees it: a problem's tables, and the few things that the kernels do with them."""

import copy
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

from lbbd.clauses.definitions import add_cost, add_lag, add_precedences, add_sum
from lbbd.clauses.facts import add_facts
from lbbd.clauses.groups.focus import focus_on_group, queue_everything, return_to_root, sweep_plans
from lbbd.clauses.loop import find_schedule
from lbbd.clauses.proof import line_of, name_resources
from lbbd.clauses.rules.queues import Queues
from lbbd.clauses.state.literals import (
    LOWER_SIDES,
    UPPER_SIDES,
    is_upper,
    lower_side,
    truth,
    upper_side,
    variable_of,
)
from lbbd.clauses.state.network import Network, fill_operations
from lbbd.clauses.state.room import is_roomy, make_first_room, make_room
from lbbd.clauses.state.tables import INFEASIBLE, NONE, ON_ROUTE, REFUTED, UNFINISHED, State
from lbbd.clauses.state.variables import fill_variables
from lbbd.clauses.state.visits import VisitNames, fill_visits
from lbbd.clauses.tuning import TUNING
from lbbd.kernels.structs import Table
from lbbd.model import Event, Problem
from lbbd.model.limits import horizon
from lbbd.run.strategy import Strategy
from lbbd.structure.constraints import Constraints
from lbbd.structure.layout import layout_of
from lbbd.structure.pools import TrackPools
from lbbd.structure.stopping import ShouldStop, heed, never

_WORK_PER_CALL = 500
"""What a call costs in Python."""
_WORK_BEFORE_QUEUES = 400_000
"""A cost is bounded as a queue once it has taken so much work, which is some ten times what that costs."""
_QUEUE_BACK_OFF = 4
"""Each look that finds no queue makes the work until the next so many times as long."""


class Master:
    """Finds a schedule of a group of trains under a cap on its cost, or learns that there is none."""

    def __init__(
        self,
        problem: Problem,
        pools: TrackPools,
        write: Callable[[bytes], object] | None = None,
        strategy: Strategy | None = None,
        should_stop: ShouldStop = never,
        end: int | None = None,
    ) -> None:
        """``write`` takes the text of a certificate, if any. ``should_stop`` ends this with `Stopped`.

        ``end`` is the horizon, if it is to be later than the problem's own.
        """
        s = self.state = State()
        network = self.network = Network(layout_of(problem, should_stop), pools)
        self._write = write
        self._focus: tuple[frozenset[int], int] | None = None
        self._cap = 0
        s.horizon, s.climbing, s.is_certifying = end or horizon(problem), NONE, write is not None
        fill_operations(s, network)
        heed(should_stop)
        self.visits = VisitNames(s, network, fill_visits(s, network))
        heed(should_stop)
        self.zero = fill_variables(s, network)
        self.is_refuted = bool((s.value.array[LOWER_SIDES] > -s.value.array[UPPER_SIDES]).any())
        """Whether the facts contradict each other, so that there is no schedule."""
        make_first_room(s)
        queue_everything(s)
        entries = s.trains.array["entry"]
        starts = s.value.array[lower_side(np.minimum(entries + 1, s.trains.array["exit"]))]
        s.trains.array["departure_rank"] = starts.argsort(kind="stable").argsort()
        self._ranks: list[int] = s.trains.array["departure_rank"].tolist()
        self._sums: dict[tuple[int, int], int] = {}
        self.constraints = Constraints(problem)
        self.accounts: dict[Hashable, int] = {}
        self.accounts_of: dict[int, list[int]] = defaultdict(list)
        """The variable of each account of the constraints, and those that each train pays."""
        self._focused_at, self._queues_due, self._queue_pause = 0, 0, _WORK_BEFORE_QUEUES
        self._queued_costs = frozenset([self.zero])
        self._follow(strategy or Strategy())
        if write is not None:
            write(name_resources(s, network, self.visits.resources))

    def _follow(self, strategy: Strategy) -> None:
        s, settings = self.state, strategy.settings
        self.settings = settings
        # A longer interval would overflow, and no run has that many failures.
        s.failures_per_restart = min(settings.restart_interval, ON_ROUTE)
        s.saves_phases = settings.phase_saving
        s.counts_activity = settings.branching == "activity"
        for train, priority in strategy.train_priorities.items():
            s.trains.array["priority"][train] = priority
        for name, priority in sorted(dict(settings.resource_priorities).items(), key=lambda each: each[1]):
            if (resource := self.visits.resources.get(self.network.pools.name(name))) is not None:
                s.resources.array["priority"][resource] = priority  # a pool has its tracks' highest

    def copy(self, write: Callable[[bytes], object] | None = None) -> "Master":
        """Return a master with all that this one has learned. ``write`` takes the lines that it adds."""
        twin = self.frozen()
        twin._write, twin.state.is_certifying = write, write is not None
        make_first_room(twin.state)
        return twin

    def frozen(self) -> "Master":
        """Return a copy with no room to work in, which is small. Any threads may copy that at once."""
        self.return_to_root()
        twin = copy.copy(self)
        twin.state, twin._sums, twin._write = self.state.copy(), dict(self._sums), None
        twin.state.is_certifying = False
        return twin

    def assumption_line(self, side: int, at_least: int) -> bytes:
        """Return the line of a certificate that opens the scope of a literal."""
        number = int(self.state.variables[variable_of(side)].number)
        return line_of("a", [-number if is_upper(side) else number, at_least])

    @property
    def size(self) -> int:
        """The bytes that a frozen copy takes."""
        return sum(table.array.nbytes for table in vars(self.state).values() if isinstance(table, Table))

    def cost_of_train(self, train: int) -> int:
        """Return the variable for all that a train pays."""
        row = self.state.trains.array[train]
        charges = self.state.charges.array["variable"][row["first_charge"] : row["end_charge"]].tolist()
        return self.sum_of(self.total_of(charges), self.total_of(self.accounts_of.get(train, [])))

    def new_cost(self, most: int) -> int:
        self._make_room()
        return add_cost(self.state, most)

    def total_of(self, costs: list[int]) -> int:
        due = deque(costs)
        while len(due) > 1:
            due.append(self.sum_of(due.popleft(), due.popleft()))
        return int(due[0]) if due else self.zero

    def known_sum(self, left: int, right: int) -> int:
        return self._sums.get((min(left, right), max(left, right)), NONE)

    def sum_of(self, left: int, right: int) -> int:
        if self.zero in (left, right):
            return left + right - self.zero
        key = min(left, right), max(left, right)
        if key not in self._sums:
            self._make_room()
            self._sums[key] = add_sum(self.state, *key)
        return self._sums[key]

    def find(self, trains: frozenset[int], cost: int, cap: int) -> int:
        """Run `find_schedule` for a short stretch. The same call again goes on where this one stopped."""
        if self.is_refuted:
            return INFEASIBLE
        s, cap = self.state, min(cap, self.most(cost))
        if (trains, cost) != self._focus:
            self.return_to_root()
            self._list_group(trains)
            focus_on_group(s, cost)
            self._focused_at = s.work
        elif cap != self._cap:
            self.return_to_root()
        self._focus, self._cap = (trains, cost), cap
        outcome = find_schedule(s, cost, cap, s.work + TUNING.work_per_stretch)
        s.work += _WORK_PER_CALL
        self.is_refuted = outcome == INFEASIBLE
        self._make_room()
        has_core = outcome == REFUTED and s.assumptions.length  # in ``learned``, which a fact would overwrite
        if outcome in (UNFINISHED, REFUTED) and not has_core and self._is_time_for_queues(cost):
            self._queued_costs |= {cost}
            longer = max(_WORK_BEFORE_QUEUES, _QUEUE_BACK_OFF * self._queue_pause)
            self._queue_pause = 0 if self.bound_as_queue(cost) else longer
            self._queues_due = s.work + self._queue_pause
        return outcome

    def propagate(self, trains: frozenset[int], cost: int) -> int:
        """Apply a group's rules at the root, for a short stretch. No cost meets this cap."""
        return self.find(trains, cost, -1)

    def _is_time_for_queues(self, cost: int) -> bool:
        """Each cost gets one look: at once while the last look has paid, and else when it has proven hard."""
        due = max(self._focused_at + _WORK_BEFORE_QUEUES, self._queues_due) if self._queue_pause else 0
        return self.state.work >= due and cost not in self._queued_costs

    def bound_as_queue(self, cost: int) -> bool:
        """Raise a cost at the root to what its trains must pay on one resource. Tell whether that is more."""
        s = self.state
        queues = Queues(s, self.network)
        queue = queues.dearest(cost)
        s.resources.array["conflicts"] -= s.resources.array["conflicts"] // 2  # Recent ones count more.
        if queue is None:
            return False
        bound = min(queue.bound, self.most(cost) + 1)
        self.add_facts([(lower_side(cost), bound)])
        queues.try_first(queue)
        if self._write is not None:
            name = s.variables.array["number"]
            terms = [
                each for term in queue.terms for each in (name[term.start], term.length, name[term.charge])
            ]
            self._write(line_of("q", [s.resources[queue.resource].number, name[cost], bound, *terms]))
        return True

    def return_to_root(self) -> None:
        return_to_root(self.state)
        self._flush()

    def add_facts(self, literals: Sequence[tuple[int, int]] | np.ndarray) -> None:
        """Make literals true for good. All that follows holds only for the schedules in which they are.

        No hint gives them, so a certificate needs a line of its own for each.
        """
        s = self.state
        self.return_to_root()
        s.trail.reserve(s.trail.length + len(literals))
        s.learned.reserve(len(literals))
        sides, values = np.array(literals, np.int64).reshape(-1, 2).T
        s.learned.fill(len(literals), side=sides, at_least=values)
        self.is_refuted |= not add_facts(s)
        s.written_facts = s.trail.length
        self._make_room()

    def assume(self, literals: np.ndarray) -> None:
        """Have `find` decide on some rows of a side and a value together with the cap, from now on."""
        self.return_to_root()
        self.state.assumptions.fill(len(literals), side=literals[:, 0], at_least=literals[:, 1])
        make_room(self.state)

    def precedences(self, pairs: Sequence[tuple[int, int]] | np.ndarray) -> np.ndarray:
        """Return for each pair of visits the side that puts the first before the second."""
        self.return_to_root()
        known = self.state.precedences.length
        pairs = np.array(pairs, np.int64, order="C").reshape(-1, 2)
        sides, done = np.empty(len(pairs), np.int64), 0
        while (done := add_precedences(self.state, pairs, sides, done)) < len(pairs):
            self._make_room()
        self._make_room()
        if self.state.precedences.length > known:
            self.refocus()  # A new one has joined the group, whichever its trains are.
        return sides

    def add_lag(self, earlier: int, later: int, length: int) -> tuple[int, int]:
        """Return the row and the guard of a new link between two operations."""
        self._make_room()
        row = add_lag(self.state, earlier, later, length)
        return row, lower_side(int(self.state.precedences[row].variable))

    def refocus(self) -> None:
        """Go back to the root, and have the next call look again at which rules concern its group."""
        self.return_to_root()
        self._focus = None
        if self.state.longest_no_good:
            make_room(self.state)

    def lower(self, cost: int) -> int:
        """At the root, this is a bound for every schedule of the whole problem."""
        return int(self.state.value[lower_side(cost)])

    def is_open(self, precedence: int) -> bool:
        return not any(
            self.state.value[side] >= truth(side) for side in (lower_side(precedence), upper_side(precedence))
        )

    def most(self, cost: int) -> int:
        return int(self.state.sides[lower_side(cost)].latest)

    def plan(self) -> np.ndarray:
        """Return the schedule that has just been found."""
        return self.state.events.array.copy()

    def schedule(self) -> list[Event]:
        """Return the same as events of the problem, with a track for each train on a pool."""
        return self.network.schedule_of(self.plan())

    def overlaps(self, trains: Iterable[int], plans: Sequence[np.ndarray]) -> np.ndarray:
        """Return two trains and the time by which they overlap, for each conflict among their plans."""
        s = self.state
        self._focus = None
        self._list_group(trains)
        events = np.concatenate([plan.view(np.int64) for plan in plans])
        s.events.length = len(events) // 2
        s.events.array.view(np.int64)[:] = events
        sweep_plans(s)
        pairs, train = s.overlaps.array, s.visits.array["train"]
        return np.array([train[pairs["first"]], train[pairs["second"]], pairs["length"]])

    def _list_group(self, trains: Iterable[int]) -> None:
        ordered = sorted(trains, key=self._ranks.__getitem__, reverse=True)
        self.state.group.length = len(ordered)
        self.state.group.array[:] = ordered

    def _make_room(self) -> None:
        self._flush()
        if not is_roomy(self.state):
            make_room(self.state)

    def _flush(self) -> None:
        if self._write is not None and self.state.text.length:
            self._write(self.state.text.array.tobytes())
            self.state.text.length = 0
