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
        self._loop: GroupMerging | BendersLoop | None = None

    def run(self) -> None:
        """Work until the incumbent says stop. The next call goes on, with all cuts but a new tree."""
        context = self._context
        if not (trains := range(len(context.incumbent.problem.trains))):
            context.incumbent.offer(())
            return
        if self._loop is None:
            has_groups = _has_groups(context)
            self._loop = (
                GroupMerging(context) if has_groups else BendersLoop(context, trains, Bounds(context))
            )
        self._loop.run()


def _has_groups(context: Context) -> bool:
    """A constraint needs all its trains in one master."""
    wanted, constraints = context.settings.groups, context.incumbent.constraints
    if constraints or constraints.is_open:
        if wanted == "on":
            logging.getLogger("lbbd").warning("settings.groups: ignored, as constraints need one MILP master")
        return False
    return wanted == "on" or (
        wanted == "auto" and len(constraints.problem.trains) > _MOST_TRAINS_FOR_ONE_MASTER
    )
