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

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from lbbd.replanning.losses import DelayPart, Loss, Losses
from lbbd.structure.trains import TrainGraph, earliest_starts

_MOST_SHARES = 100
"""Of one wait. In a long jam each wait is split by all those before it, so their number would explode."""


class RootCause(NamedTuple):
    """A share of a delay, by what began it.

    Attributes
    ----------
    cause
        One of these:

        - ``"closure"``: a wait for the track to reopen, or an earlier wait of a train that cannot avoid the
          track and would have found it closed. Also a wait for a track beside it, and what a way round adds.
        - ``"own delay"``: a train that would be late even alone, or that lost time in a frozen past.
        - ``"congestion"``: a train that would have been in the way even on time, or any other slower route.
        - ``"idle"``: a wait with nothing in the way. `dispatch` has these where it avoids a deadlock.
    duration
        The share, which is positive.
    origin
        The index of the closure, or of the train whose own delay it was.
    via
        The trains that passed it on. Those that passed on most come first. In a long jam it may leave some
        out, as neighbouring shares are joined once a wait has over 100. The durations stay exact.
    """

    cause: str
    duration: int
    origin: int | None = None
    via: tuple[int, ...] = ()


@dataclass(eq=False, slots=True)
class _Link:
    """The train that last passed a share on. The shares of a whole queue have the rest of it in common."""

    train: int
    earlier: "_Link | None"
    trains: int
    """Those of the whole chain, as bits."""

    @classmethod
    def after(cls, earlier: "_Link | None", train: int) -> "_Link":
        return cls(train, earlier, 1 << train | (earlier.trains if earlier else 0))


class _Share(NamedTuple):
    cause: str
    duration: int
    origin: int | None = None
    via: _Link | None = None


Shares = tuple[_Share, ...]


class Tracer:
    """The root causes of each train's lag at each event of a schedule."""

    def __init__(self, losses: Losses) -> None:
        self._losses, self._closed = losses, _Closed(losses)
        self._lags: list[Shares] = []
        self._waits: dict[tuple[int, int], Shares] = {}  # All of a queue wait as long for each train ahead.
        latest: dict[int, tuple[Shares, int]] = {}
        for position, (time, train, index) in enumerate(losses.events):
            (shares, before), lag = latest.get(train, ((), 0)), time - losses.journeys[train].alone[index]
            added = [share for loss in losses.before[position] for share in self._roots_of(loss, position)]
            if added or lag < before:
                shares = _newest((*shares, *added), lag)
            latest[train] = shares, lag
            self._lags.append(shares)

    def roots(self, position: int, delay: int) -> tuple[RootCause, ...]:
        """Return the root causes of the delay at an event, the largest first."""
        _, train, index = self._losses.events[position]
        by_root: dict[tuple[str, int | None], list[_Share]] = defaultdict(list)
        for share in _newest(self._lateness(position, index), delay):
            by_root[share.cause, share.origin].append(share)
        roots = [
            RootCause(
                cause, _total(shares), origin, tuple(k for k in _carriers(shares) if k not in (origin, train))
            )
            for (cause, origin), shares in by_root.items()
        ]
        return tuple(sorted((root for root in roots if root.duration), key=lambda root: -root.duration))

    def _lateness(self, position: int, due_at: int) -> Shares:
        train = self._losses.events[position].train
        own_delay = self._losses.journeys[train].own_delay(due_at)
        return (_Share("own delay", own_delay, train), *self._lags[position])

    def _roots_of(self, loss: Loss, position: int) -> Shares:
        part, cleared_at = loss
        if part.cause == "closure":
            return (_Share("closure", part.duration, part.other_train),)
        by_closure = self._closed.share_of(part, position)
        rest = part.duration - _total(by_closure) if by_closure else part.duration
        if not rest:
            return by_closure
        if cleared_at is None:
            return (_Share("idle" if part.cause == "idle" else "congestion", rest), *by_closure)
        if (cleared_at, rest) not in self._waits:
            self._waits[cleared_at, rest] = self._wait_for(cleared_at, rest)
        return self._waits[cleared_at, rest] + by_closure

    def _wait_for(self, position: int, duration: int) -> Shares:
        """Return the shares of a wait for a train that clears the way at an event."""
        _, train, index = self._losses.events[position]
        due = self._losses.journeys[train].due
        # Its own delay shows only where it is due: at the next such operation, or else at the last.
        due_at = next((each for each in due if each >= index), max(due, default=index))
        shares = _newest(self._lateness(position, due_at), duration)
        if len(shares) > _MOST_SHARES:
            shares = _joined(shares)
        passed_on = (share._replace(via=_Link.after(share.via, train)) for share in shares)
        return tuple(
            each for each in (_Share("congestion", duration - _total(shares)), *passed_on) if each.duration
        )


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
        self._on: dict[str, list[int]] = defaultdict(list)  # the closures, in the order of time
        for closure in sorted(losses.closures, key=losses.closures.__getitem__):
            self._on[losses.closures[closure].resource].append(closure)
        for train in range(len(losses.journeys)) if losses.closures else ():
            if train not in losses.closures:
                self._add_train(train)

    def share_of(self, part: DelayPart, position: int) -> Shares:
        """Return the largest share of a loss before an event that one closure accounts for, if any."""
        assert part.start is not None
        if position not in self._periods and position not in self._detours:
            return ()
        if part.cause == "route":
            durations = {each: min(added, part.duration) for each, added in self._detours[position].items()}
        else:
            durations = {
                each: min(until, part.start + part.duration) - max(since, part.start)
                for each, (since, until) in self._periods[position].items()
            }
        closure = max(durations, key=lambda each: (durations[each], -each), default=None)
        return (
            ()
            if closure is None or durations[closure] <= 0
            else (_Share("closure", durations[closure], closure),)
        )

    def _add_train(self, train: int) -> None:
        """Only the closures between its first loss and its exit can have a share."""
        losses, closures = self._losses, self._losses.closures
        operations, journey = losses.problem.trains[train], losses.journeys[train]
        starts = [loss.part.start or 0 for position in journey.positions for loss in losses.before[position]]
        for resource, closed in TrainGraph(operations).uses.items() if starts else ():
            every = self._on.get(resource, [])
            first = bisect_right(every, min(starts), key=lambda each: closures[each].end)
            last = bisect_left(
                every, losses.events[journey.positions[-1]].time, key=lambda each: closures[each].start
            )
            if first >= last:
                continue
            round_it = earliest_starts(operations, avoiding=closed.keys() | journey.barred)
            for closure in every[first:last]:
                if len(operations) - 1 in round_it:
                    self._add_way_round(closure, train, closed, round_it)
                else:
                    self._add_approach(closure, train, closed)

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


def _carriers(shares: Iterable[_Share]) -> list[int]:
    """Return the trains that passed some shares on, those that passed on most first."""
    passed: dict[_Link, int] = {}
    runs: list[list[_Link]] = []  # of each chain, the links up to where it joins an earlier one
    for _, duration, _, last in shares:
        runs.append([])
        link = last
        while link is not None and link not in passed:
            passed[link] = 0
            runs[-1].append(link)
            link = link.earlier
        if last is not None:
            passed[last] += duration
    carriers = Counter(dict.fromkeys((link.train for link in passed), 0))
    for link in chain.from_iterable(reversed(runs)):
        if (earlier := link.earlier) is not None:
            passed[earlier] += passed[link]
        if earlier is None or link.trains != earlier.trains:  # A train may be in a chain twice.
            carriers[link.train] += passed[link]
    return [train for train, _ in carriers.most_common()]


def _joined(shares: Shares) -> Shares:
    """Make one of neighbours with the same root. It goes by way of the trains of the largest."""
    runs = (list(run) for _, run in groupby(shares, key=attrgetter("cause", "origin")))
    return tuple(max(run, key=attrgetter("duration"))._replace(duration=_total(run)) for run in runs)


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


def _total(shares: Sequence[_Share]) -> int:
    return sum(map(attrgetter("duration"), shares))
