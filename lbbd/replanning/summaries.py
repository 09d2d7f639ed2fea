"""A whole schedule at a glance: its delay by root cause, and the use of each resource."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from lbbd.model import Problem
from lbbd.model.clock import Clock
from lbbd.model.solution import SolutionOrResult
from lbbd.replanning.explanation import Explainer, Explanation, span
from lbbd.replanning.losses import Losses
from lbbd.structure.occupations import Occupation

if TYPE_CHECKING:
    import pandas as pd

_MOST_OWN_DELAYS = 5
"""How many trains' own delays get a line each in an overview."""


class _Total(NamedTuple):
    cause: str
    origin: int | None
    source: str
    duration: int
    trains: int


class ResourceRow(NamedTuple):
    """A row of `resource_frame`."""

    resource: str
    trains: int
    occupied: int
    closed: int
    utilisation: float
    waiting: int
    waiting_trains: int


def root_cause_frame(problem: Problem, solution: SolutionOrResult, *, clock: Clock = None) -> "pd.DataFrame":
    """Return the delay of all trains by what began it, with one row per root cause, the largest first.

    Parameters
    ----------
    problem, solution
        A valid schedule. Each train's delay is taken where it is latest, as by `explain_delay`.
    clock
        What the clock shows at time 0, such as ``"06:00"``, for the times of closures in ``source``.

    Returns
    -------
    pandas.DataFrame
        The columns are the ``cause`` and the ``origin`` of a `RootCause`, the same in words as ``source``,
        the ``duration`` over all trains, and the number of ``trains`` that it makes late.
    """
    import pandas as pd

    rows = _totals(Explainer(problem, solution, clock).late_trains())
    frame = pd.DataFrame(rows, columns=list(_Total._fields), dtype=object)
    return frame.astype({"origin": "Int64", "duration": "int64", "trains": "int64"})


def overview(explanations: Sequence[Explanation], clock: Clock) -> str:
    """Return the total of some trains' delays by root cause, as text."""
    headline, causes = overview_lines(explanations, clock)
    width = max((len(duration) for duration, _, _ in causes), default=0)
    return "\n".join(
        [headline, *(f"  {time:>{width}}  {share:4.0%}  {words}" for time, share, words in causes)]
    )


def overview_lines(
    explanations: Sequence[Explanation], clock: Clock
) -> tuple[str, list[tuple[str, float, str]]]:
    """Return the headline of an `overview`, and the duration, the share and the words of each root cause."""
    late = list({each.train: each for each in explanations if each.delay}.values())
    if not late:
        return "None of these trains is late." if explanations else "No train is late.", []
    rows, delay = _totals(late), sum(each.delay for each in late)
    minor = [row for row in rows if row.cause == "own delay"][_MOST_OWN_DELAYS:]
    minor = minor if len(minor) > 1 else []
    lines = [(row.duration, f"{row.source} ({_trains(row.trains)})") for row in rows if row not in minor]
    if minor:
        lines.append((sum(row.duration for row in minor), f"the own delays of {len(minor)} more trains"))
    headline = f"{_trains(len(late))} {'are' if late[1:] else 'is'} late, by {span(delay, clock)} in all."
    return f"{headline} By root cause:", [(span(time, clock), time / delay, words) for time, words in lines]


def _trains(count: int) -> str:
    return "1 train" if count == 1 else f"{count} trains"


def _totals(explanations: Iterable[Explanation]) -> list[_Total]:
    shares = defaultdict(list)
    for explanation in explanations:
        for root in explanation.roots:
            shares[root.cause, root.origin, explanation.source(root)].append(root.duration)
    rows = [_Total(*root, sum(durations), len(durations)) for root, durations in shares.items()]
    return sorted(rows, key=lambda row: -row.duration)


def resource_frame(problem: Problem, solution: SolutionOrResult) -> "pd.DataFrame":
    """Return how much each resource is used and how long trains wait for it, the longest waiting first.

    Parameters
    ----------
    problem, solution
        A valid schedule.

    Returns
    -------
    pandas.DataFrame
        The columns are the ``resource``, the number of ``trains`` that use it, the time for which it is
        ``occupied`` (with release times) and ``closed``, its ``utilisation`` (``occupied`` over the time from
        the first use of any resource to the last), the time that trains spend ``waiting`` for it to be
        cleared or reopened, and the number of such ``waiting_trains``.
    """
    import pandas as pd

    types = dict.fromkeys(ResourceRow._fields[1:], "int64") | {"utilisation": "float64"}
    return pd.DataFrame(resource_rows(problem, solution), columns=list(ResourceRow._fields)).astype(types)


def resource_rows(problem: Problem, solution: SolutionOrResult) -> list[ResourceRow]:
    """Return the rows of `resource_frame`."""
    losses = Losses(problem, solution)
    waits: dict[str | None, Counter[int]] = defaultdict(Counter)
    for position, lost in losses.before.items():
        for part, _ in lost:
            if part.other_train is not None:
                waits[part.resource][losses.events[position].train] += part.duration
    closed: Counter[str] = Counter()
    for resource, start, end in losses.closures.values():
        closed[resource] += end - start
    names = {
        name for train in losses.problem.trains for operation in train for name, _ in operation.resources
    }
    uses = {name: [each for each in losses.held[name] if each.train not in losses.closures] for name in names}
    times = [time for held in uses.values() for each in held for time in (each.start, each.free)]
    first, last = min(times, default=0), int(max(filter(math.isfinite, times), default=0))
    rows = []
    for name, held in uses.items():
        trains, occupied = len({each.train for each in held}), _blocked_time(held, last)
        utilisation, waiting = occupied / max(1, last - first), waits[name]
        rows.append(
            ResourceRow(name, trains, occupied, closed[name], utilisation, waiting.total(), len(waiting))
        )
    return sorted(rows, key=lambda row: (-row.waiting, -row.occupied, row.resource))


def _blocked_time(held: Iterable[Occupation], last: int) -> int:
    """Return the length of the union of one resource's occupations. That of an exit ends at ``last``."""
    total, counted_until = 0, 0
    for each in held:
        free = int(min(each.free, last))
        total += free - max(each.start, counted_until)
        counted_until = free
    return total
