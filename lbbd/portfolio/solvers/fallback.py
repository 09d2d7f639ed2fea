"""The fallback: a poor schedule for a solve that has found none."""

from collections.abc import Callable

from lbbd.portfolio.subsolver import Outlook, SolveState, SubSolver
from lbbd.run.incumbent import Incumbent
from lbbd.run.solvers import FALLBACK
from lbbd.structure.serial import one_after_another


class Fallback(SubSolver):
    """It has a seat only beside the search, which can improve on it. A master is better off without."""

    name, title = FALLBACK, "the fallback"

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._has_tried = self.gave_a_schedule = False

    def outlook(self) -> Outlook:
        return Outlook.DONE if self._has_tried or self._incumbent.cost is not None else Outlook.FAIR

    def step(self, state: SolveState) -> float:
        self.run(lambda: self._incumbent.is_stopped)
        return 0.0

    def run(self, should_stop: Callable[[], bool]) -> None:
        self._has_tried, incumbent = True, self._incumbent
        if (events := one_after_another(incumbent.problem, should_stop)) is not None:
            # It knows nothing of orders that must be kept.
            self.gave_a_schedule = (
                incumbent.try_start(events) if incumbent.restriction else incumbent.adapt(events)
            )
