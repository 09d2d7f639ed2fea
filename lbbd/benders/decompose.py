"""Runs the decomposition, with one master or with groups."""

import logging
from collections.abc import Callable, Iterable

from lbbd.backends.protocol import Backend
from lbbd.benders.bounds import Bounds
from lbbd.benders.context import NO_HOOKS, Context, Hooks
from lbbd.benders.cuts.named import NamedCuts
from lbbd.benders.cuts.protocol import CutGenerator
from lbbd.benders.groups.merging import GroupMerging
from lbbd.benders.loop import BendersLoop
from lbbd.benders.restricting import FixedRows, settings_under
from lbbd.benders.subproblem.candidate import Candidate
from lbbd.run.incumbent import Incumbent
from lbbd.run.result import Statistics
from lbbd.run.settings import Settings

_MOST_TRAINS_FOR_ONE_MASTER = 10
_WORK_BEFORE_GROUPS = 3000
"""About milliseconds."""


class Decomposer:
    """Other solvers may improve the incumbent's schedule and bound at any time.

    The masters keep the incumbent's restriction and constraints.

    Parameters
    ----------
    on_candidate
        Sees each candidate, and its cuts by name.
    pause
        Is called often, with the work so far. It may block while another solver has the thread.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        backend: Backend,
        settings: Settings,
        statistics: Statistics,
        *,
        cuts: Iterable[CutGenerator] = (),
        seed: int = 0,
        on_candidate: Callable[[Candidate, NamedCuts], None] = NO_HOOKS.on_candidate,
        pause: Callable[[int], None] = NO_HOOKS.pause,
    ) -> None:
        extensions: list[object] = list(cuts)
        if restriction := incumbent.restriction:
            settings = settings_under(restriction, settings)
            extensions.append(FixedRows(restriction))
        hooks = Hooks(on_candidate, pause)
        self._context = Context(incumbent, backend, settings, statistics, extensions, seed, hooks)
        self._stages: list[GroupMerging | BendersLoop] = []

    def run(self) -> None:
        """Work until the incumbent says stop. The next call goes on, with all cuts but a new tree."""
        incumbent = self._context.incumbent
        if not incumbent.problem.trains:
            incumbent.offer(())
            return
        self._stages = self._stages or _stages(self._context)
        self._stages[0].run()
        if len(self._stages) > 1 and not incumbent.should_stop():
            del self._stages[0]
            self._stages[0].run()


def _stages(context: Context) -> list[GroupMerging | BendersLoop]:
    wanted, constraints = context.settings.groups, context.incumbent.constraints
    trains = range(len(constraints.problem.trains))
    if constraints or constraints.is_open:
        if wanted == "on":
            logging.getLogger("lbbd").warning("settings.groups: ignored, as constraints need one MILP master")
    elif wanted == "on":
        return [GroupMerging(context)]
    elif wanted == "auto" and len(trains) > _MOST_TRAINS_FOR_ONE_MASTER:
        return [BendersLoop(context, trains, _Trial(context)), GroupMerging(context)]
    return [BendersLoop(context, trains, Bounds(context))]


class _Trial(Bounds):
    """One master is the quickest where it ends in a proof. Elsewhere groups give the better bound."""

    def should_stop(self) -> bool:
        return self._clock.now > _WORK_BEFORE_GROUPS or super().should_stop()
