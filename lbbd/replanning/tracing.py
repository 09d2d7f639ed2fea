"""Root causes: each loss of time, followed back along the chain of trains to what began it.

At each event a train carries its lateness as a list of shares, oldest first, each with its root. Its own
delay is the oldest. Slack takes shares off the old end. A train that waits for another takes on the newest
of that one's shares, since without them the way would have been clear that much sooner. If they do not
cover the wait, the other would have been in the way even on time, and the rest is congestion.

For example, B stands 60 before a closure and A waits 70 for B. Then 60 of A's go back to the closure, by
way of B, and 10 are congestion.

A closure also takes what it causes without a chain: see `_Closed`. One pass in the order of the events
finds all shares, because a train clears the way before the next one takes it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from lbbd.replanning.losses import DelayPart, Loss, Losses
from lbbd.structure.trains import TrainGraph, earliest_starts


class RootCause(NamedTuple):
    """A share of a delay, by what began it.

    Attributes
    ----------
    cause
        ``"closure"``, ``"own delay"``, ``"congestion"`` or ``"idle"``.
    duration
        The share, which is positive.
    origin
        The index of the closure, or of the train whose own delay it was.
    via
        The trains that passed it on. Those that passed on most come first.
    """

    cause: str
    duration: int
    origin: int | None = None
    via: tuple[int, ...] = ()


Shares = tuple[RootCause, ...]


class Tracer:
    """The root causes of each train's lag at each event of a schedule."""

    def __init__(self, losses: Losses) -> None:
        self._losses, self._closed = losses, _Closed(losses)
        self._lags: list[Shares] = []
        latest: dict[int, Shares] = {}
        for position, (time, train, index) in enumerate(losses.events):
            shares = latest.get(train, ())
            for loss in losses.before[position]:
                shares += tuple(share for share in self._roots_of(loss, position) if share.duration)
            latest[train] = _newest(shares, time - losses.journeys[train].alone[index])
            self._lags.append(latest[train])

    def roots(self, position: int, delay: int) -> Shares:
        """Return the root causes of the delay at an event, the largest first."""
        _, train, index = self._losses.events[position]
        return totals(_newest(self._lateness(position, index), delay), leaving_out=train)

    def _lateness(self, position: int, due_at: int) -> Shares:
        train = self._losses.events[position].train
        own_delay = self._losses.journeys[train].own_delay(due_at)
        return (RootCause("own delay", own_delay, train), *self._lags[position])

    def _roots_of(self, loss: Loss, position: int) -> Iterator[RootCause]:
        part = loss.part
        if part.cause == "closure":
            yield RootCause("closure", part.duration, part.other_train)
            return
        by_closure = self._closed.share_of(part, position)
        rest = part.duration - by_closure.duration
        passed_on = () if loss.cleared_at is None else self._passed_on(loss.cleared_at, rest)
        yield RootCause("idle" if part.cause == "idle" else "congestion", rest - _total(passed_on))
        yield from passed_on
        yield by_closure

    def _passed_on(self, position: int, most: int) -> Shares:
        """Return the shares of a train that clears the way at an event, for one that waited ``most``."""
        _, train, index = self._losses.events[position]
        due = self._losses.journeys[train].due
        # Its own delay shows only where it is due: at the next such operation, or else at the last.
        due_at = next((each for each in due if each >= index), max(due, default=index))
        shares = _newest(self._lateness(position, due_at), most)
        return tuple(share._replace(via=(train, *share.via)) for share in shares)


class _Closed:
    """What a closure costs a train that does not stand right before it.

    A wait is the closure's if the train cannot avoid the track, and by going on would have found it closed.
    So is a wait for a track beside the closed one, and what a way round it must add.
    """

    def __init__(self, losses: Losses) -> None:
        self._losses = losses
        # By position and closure: the times in which a wait is the closure's, and what its way round adds.
        self._periods: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
        self._detours: dict[int, dict[int, int]] = defaultdict(dict)
        for train, operations in enumerate(losses.problem.trains if losses.closures else ()):
            uses, journey = TrainGraph(operations).uses, losses.journeys[train]
            for closure, (resource, _, _) in losses.closures.items():
                if resource in uses and train not in losses.closures:
                    round_it = earliest_starts(operations, avoiding=uses[resource].keys() | journey.barred)
                    if len(operations) - 1 in round_it:
                        self._add_way_round(closure, train, uses[resource], round_it)
                    else:
                        self._add_approach(closure, train, uses[resource])

    def share_of(self, part: DelayPart, position: int) -> RootCause:
        """Return the largest share of a loss before an event that one closure accounts for."""
        assert part.start is not None
        shares = [RootCause("closure", 0)]
        if part.cause == "route":
            for closure, added in self._detours.get(position, {}).items():
                shares.append(RootCause("closure", min(added, part.duration), closure))
        else:
            for closure, (since, until) in self._periods.get(position, {}).items():
                overlap = min(until, part.start + part.duration) - max(since, part.start)
                shares.append(RootCause("closure", overlap, closure))
        return max(shares, key=lambda share: share.duration)

    def _add_approach(self, closure: int, train: int, closed: Mapping[int, int]) -> None:
        """Shift the closure back along the route: starting an operation in that period is in vain."""
        _, start, end = self._losses.closures[closure]
        period = None
        for position in reversed(self._losses.journeys[train].positions):
            time, _, index = self._losses.events[position]
            operation = self._losses.problem.trains[train][index]
            if index in closed and time >= end:
                period = start - operation.min_duration - closed[index], end
            elif period is not None:
                period = period[0] - operation.min_duration, period[1] - operation.min_duration
            if period is not None and period[1] > operation.start_lb:
                self._periods[position][closure] = period
            else:  # the timetable would have held it until then anyway
                period = None

    def _add_way_round(
        self, closure: int, train: int, closed: Mapping[int, int], round_it: Mapping[int, int]
    ) -> None:
        events, journey = self._losses.events, self._losses.journeys[train]
        _, start, end = self._losses.closures[closure]
        for previous, position in pairwise(journey.positions):
            (since, _, before), index = events[previous], events[position].operation
            came_by = self._losses.problem.trains[train][before]
            if index not in closed and any(step in closed for step in came_by.successors):
                self._periods[position][closure] = start, end
            if index in round_it and since < end and start < since + came_by.min_duration:
                self._detours[position][closure] = round_it[index] - journey.alone[index]


def totals(shares: Iterable[RootCause], leaving_out: int | None = None) -> Shares:
    """Add up the shares of each root, the largest first. One train can be left out of every ``via``."""
    durations: Counter[tuple[str, int | None]] = Counter()
    carriers: dict[tuple[str, int | None], Counter[int]] = defaultdict(Counter)
    for cause, duration, origin, via in shares:
        durations[cause, origin] += duration
        carriers[cause, origin].update(
            {train: duration for train in via if train not in (origin, leaving_out)}
        )
    return tuple(
        RootCause(cause, duration, origin, tuple(train for train, _ in carriers[cause, origin].most_common()))
        for (cause, origin), duration in durations.most_common()
        if duration
    )


def _newest(shares: Shares, most: int) -> Shares:
    """Return the newest shares, cut so that they add up to at most ``most``."""
    if _total(shares) <= most:
        return shares
    kept = []
    for share in reversed(shares):
        if most > 0:
            kept.append(share._replace(duration=min(share.duration, most)))
        most -= share.duration
    return tuple(reversed(kept))


def _total(shares: Sequence[RootCause]) -> int:
    return sum(share.duration for share in shares)
