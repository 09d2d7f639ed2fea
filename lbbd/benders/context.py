"""What all the masters of one solve work with."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from lbbd.backends.protocol import Backend
from lbbd.benders.cuts.named import NamedCuts
from lbbd.benders.cuts.protocol import CutGenerator, built_in_generators
from lbbd.benders.cuts.strengthening import METHODS, Method
from lbbd.benders.master.audit import CutAudit
from lbbd.benders.master.formulation import Formulation
from lbbd.benders.master.milp import Master
from lbbd.benders.subproblem.candidate import Candidate
from lbbd.model import Event
from lbbd.run.incumbent import Incumbent
from lbbd.run.result import Statistics
from lbbd.run.settings import Settings


class Hooks(NamedTuple):
    """How the decomposition calls on the rest of a solve. `decompose` says what each is for."""

    on_candidate: Callable[[Candidate, NamedCuts], None] = lambda candidate, cuts: None
    pause: Callable[[int], None] = lambda work: None


NO_HOOKS = Hooks()


class OutdatedError(Exception):
    """New constraints need a new master. It loses only its tree, as the formulation has all cuts."""


class WorkClock:
    """The effort so far, in about milliseconds. It is counted and not timed, so that runs repeat."""

    def __init__(self) -> None:
        self.now = 0

    def advance(self, work: int) -> None:
        self.now += work


class Context:
    """The incumbent, the formulation, the generators and the work clock, which outlive each master."""

    def __init__(
        self,
        incumbent: Incumbent,
        backend: Backend,
        settings: Settings,
        statistics: Statistics,
        cuts: Iterable[Any] = (),
        seed: int = 0,
        hooks: Hooks = NO_HOOKS,
    ) -> None:
        self.incumbent, self.backend, self.settings, self.statistics = (
            incumbent,
            backend,
            settings,
            statistics,
        )
        self.seed, self.hooks = seed, hooks
        self.formulation = Formulation(incumbent.problem, settings, statistics, incumbent.constraints)
        self.setbacks = incumbent.setbacks
        """Those of the incumbent when the present master was built."""
        self.built_in_generators = built_in_generators(settings)
        self.extensions = list(cuts)
        self.user_generators: list[CutGenerator] = [
            each for each in self.extensions if hasattr(each, "separate")
        ]
        self.strengthening: list[tuple[str, Method]] = [
            *((name, method) for name, method in METHODS.items() if name == settings.strengthening),
            *((each.name, each.strengthen) for each in self.extensions if hasattr(each, "strengthen")),
        ]
        self.audit = CutAudit(self.formulation)
        if self.extensions:
            incumbent.add_check(self.audit.add_schedule)
        self.clock = WorkClock()

    def schedule_in(self, candidate: Candidate) -> list[Event] | None:
        """Return a candidate's events if they are a schedule of all trains that keeps all that is asked."""
        if not (candidate.is_feasible and len(candidate.paths) == len(self.incumbent.problem.trains)):
            return None
        events = self.formulation.pools.assign_tracks(candidate.events())
        restriction, constraints = self.incumbent.restriction, self.incumbent.constraints
        is_ruled_out = (restriction and restriction.violation(events)) or constraints.penalty(events) is None
        return None if is_ruled_out else events

    def check_is_current(self, master: Master) -> None:
        """A backend takes no new estimate in mid-tree, and a master relies on a cost that never rises."""
        has_all_accounts = len(master.columns.accounts) == len(self.formulation.constraints.accounts)
        if not has_all_accounts or self.setbacks != self.incumbent.setbacks:
            raise OutdatedError

    def pause(self) -> None:
        """Let other solvers have the thread. The incumbent may be better afterwards."""
        self.hooks.pause(self.clock.now)
