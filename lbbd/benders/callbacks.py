"""The master in the hands of a backend, and the answers to that backend's calls."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from contextlib import contextmanager

from lbbd.backends.protocol import Callbacks, Outcome, Row
from lbbd.benders.bounds import Bounds
from lbbd.benders.context import Context
from lbbd.benders.master.editor import MasterEditor
from lbbd.benders.master.milp import Master, Preferences


class MasterSolver(Callbacks):
    """It builds the master, and builds it anew when the upper bound no longer suits its scale.

    ``examine`` takes a solution of the master, and whether that is integer.
    """

    def __init__(
        self,
        context: Context,
        trains: Iterable[int],
        bounds: Bounds,
        preferences: Preferences,
        guests: Set[int],
        examine: Callable[[Sequence[float], bool], object],
    ) -> None:
        self.lazy = context.settings.loop == "lazy"
        self._context, self._bounds, self._preferences, self._examine = context, bounds, preferences, examine
        self._guests = guests
        self._nodes, self._resumed_at = 0, 0.0
        self.master = self._build(trains)
        bounds.raise_lower(self.master.scale.floor)
        if context.settings.precedences == "up_front":
            self._add_all_precedences()

    def solve(self) -> Outcome:
        context = self._context
        if not self.master.scale.suits(self._bounds.upper):
            self.rebuild()
        self._nodes, self._resumed_at = 0, time.perf_counter()
        outcome = context.backend.solve(
            self.master.program, self, time_limit=context.incumbent.remaining, seed=context.seed
        )
        self.poll(outcome.bound, outcome.nodes)
        return outcome

    def rebuild(self) -> None:
        self._context.setbacks = self._context.incumbent.setbacks
        self.master = self._build(self.master.models)

    def separate(self, values: Sequence[float]) -> None:
        """Examine an integer solution until the master rejects it."""
        before = self.master.size
        with self._outside_backend():
            # A conflict with only one possible order adds a precedence but no variable, so look again.
            while not self.master.rejects(values, before):
                self._examine(values, True)

    def tighten(self, values: Sequence[float]) -> list[Row]:
        """Return mixing cuts against a fractional solution. If there are none, round and examine it."""
        context = self._context
        with self._outside_backend():
            started = time.perf_counter()
            rows = list(self.master.mixing.separate(values)) if context.settings.mixing_cuts else []
            context.statistics.count("mixing", len(rows), time.perf_counter() - started)
            if context.settings.fractional_cuts and not rows:
                self._examine(values, False)
            else:
                context.clock.advance(self.master.work_per_candidate)
        return rows

    def cutoff(self) -> float:
        upper = self._bounds.upper
        return math.inf if upper is None else self.master.scale.cutoff(upper)

    def poll(self, bound: float, nodes: int) -> bool:
        """Take in the backend's progress, let other solvers run, and tell whether it should stop."""
        context, bounds = self._context, self._bounds
        new_nodes = max(0, nodes - self._nodes)
        self._nodes += new_nodes
        context.statistics.nodes += new_nodes
        context.clock.advance(self.master.work_of(new_nodes))
        if 0 < bound < math.inf:
            proven, upper = self.master.scale.bound(bound), bounds.upper
            context.check_is_current(self.master)
            bounds.raise_lower(proven if upper is None else min(proven, upper))
        with self._outside_backend():
            context.pause()
        bounds.refresh()
        return bounds.should_stop() or not self.master.scale.suits(bounds.upper)

    def _build(self, trains: Iterable[int]) -> Master:
        master = Master(
            self._context.formulation, trains, self._bounds.upper, self._preferences, self._guests
        )
        for extension in self._context.extensions:
            if hasattr(extension, "prepare"):
                extension.prepare(MasterEditor(master, extension.name, self._context.audit))
        return master

    def _add_all_precedences(self) -> None:
        for pair in self._context.formulation.visit_pairs(self.master.models):
            self._bounds.refresh()
            if self._bounds.should_stop():
                break
            self.master.decide([pair])

    @contextmanager
    def _outside_backend(self) -> Iterator[None]:
        """Count the backend's time up to a block, and leave out that of the block."""
        self._context.statistics.master_seconds += time.perf_counter() - self._resumed_at
        try:
            yield
        finally:
            self._resumed_at = time.perf_counter()
