"""Runs the decomposition, with one master or with groups."""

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


def decompose(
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
    """Work until the incumbent says stop. Other solvers may improve its schedule and bound at any time.

    If the incumbent has a restriction, the masters keep it.

    Parameters
    ----------
    on_candidate
        Sees each candidate, and its cuts by name.
    pause
        Is called often, with the work so far. It may block while another solver has the thread.
    """
    extensions: list[object] = list(cuts)
    if restriction := incumbent.restriction:
        settings = settings_under(restriction, settings)
        extensions.append(FixedRows(restriction))
    context = Context(incumbent, backend, settings, statistics, extensions, seed, Hooks(on_candidate, pause))
    trains = range(len(incumbent.problem.trains))
    if not trains:
        incumbent.offer(())
        return
    if settings.groups == "off" or (settings.groups == "auto" and len(trains) <= _MOST_TRAINS_FOR_ONE_MASTER):
        BendersLoop(context, trains, Bounds(context)).run()
        return
    if settings.groups == "auto":
        BendersLoop(context, trains, _Trial(context)).run()
    GroupMerging(context).run()


class _Trial(Bounds):
    """One master is the quickest where it ends in a proof. Elsewhere groups give the better bound."""

    def should_stop(self) -> bool:
        return self._clock.now > _WORK_BEFORE_GROUPS or super().should_stop()
