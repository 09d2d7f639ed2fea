"""Two ways to a schedule long before the plans of all groups fit together."""

from collections.abc import Callable, Iterator, Sequence

from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.master import Master
from lbbd.clauses.state.tables import FOUND, REFUTED, UNFINISHED
from lbbd.clauses.tuning import TUNING
from lbbd.run.incumbent import Incumbent


def dive(master: Master, incumbent: Incumbent) -> Iterator[None]:
    """Find a first schedule: take in the trains in order of departure, and let each give way to those before.

    It needs a master of its own: the many precedences that it makes would slow the tree down.
    """
    trains = frozenset(range(len(incumbent.problem.trains)))
    master.state.is_diving, master.state.trains_to_come = True, len(trains) - 1
    master.state.failures_per_restart = 0  # a restart would lose all the trains that it has taken in
    while (outcome := master.find(trains, master.zero, 0)) == UNFINISHED:
        if master.state.trail.length > TUNING.longest_dive:
            return
        yield
    if outcome == FOUND:
        incumbent.offer(master.schedule())


def complete(
    master: Master,
    incumbent: Incumbent,
    groups: Callable[[], Sequence[GroupState]],
    prove: Callable[[list[GroupState]], None],
) -> Iterator[None]:
    """Improve the incumbent: take all trains as one group, under a loose cap.

    Each precedence is tried first on the side that it last had, so the master starts from the groups' plans
    and mends only where they collide. The cap lies halfway from the incumbent to the bound, and closer to the
    incumbent if that is hard.
    """
    trains, ambition = frozenset(range(len(incumbent.problem.trains))), 0.5
    while (best := incumbent.cost) is not None:
        parts = tuple(groups())
        cost = master.total_of([group.cost for group in parts])
        cap = best - 1 - int(ambition * (best - 1 - incumbent.bound))
        work = 0
        while True:
            before = master.state.work
            outcome = master.find(trains, cost, cap)
            work += master.state.work - before
            if outcome == FOUND:
                incumbent.offer(master.schedule())
            elif outcome == REFUTED:
                prove(
                    [GroupState(trains=trains, cost=cost, parts=parts, bound=master.lower(cost), work=work)]
                )
            yield
            if outcome in (FOUND, REFUTED) or work > TUNING.work_per_turn or (incumbent.cost or 0) <= cap:
                break
        ambition = min(0.5, 2 * ambition) if outcome == FOUND else max(0.01, ambition / 2)
