"""What a user tells the builder about one train: its sections, costs and ways to end early."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lbbd.model.clock import Clock, ClockTime, read_time
from lbbd.model.errors import InputError
from lbbd.model.fields import FieldError, each, mismatch, natural, show, text, whole

Time = int | ClockTime

_MOST_OVERDUE = 3 * 3600
"""A due time of day that is longer than this before time 0 is as likely to mean the next day."""


@dataclass(frozen=True, eq=False)
class Section:
    """A step of one train's journey, as returned by `TrainPlan.section`."""

    train: "TrainPlan" = field(repr=False)
    position: int
    durations: Mapping[str, int]
    earliest: int
    latest: int | None
    release_time: int
    length: int | None
    also: tuple[str, ...]


class Cost(NamedTuple):
    """A component on the start of a section, or with None on the end of the journey."""

    at: Section | None
    threshold: int
    coeff: int
    increment: int


class Shortcut(NamedTuple):
    """A priced jump from a section (None: before the first) to another (None: the exit)."""

    after: Section | None
    resume: Section | None
    duration: int
    cost: int


class TrainPlan:
    """The journey of one named train. Get one from `Builder.train`."""

    _clock: Clock = None  # for a plan that was pickled without one

    def __init__(self, name: str, start: Time, running: bool, length: int, clock: Clock = None) -> None:
        self.name = name
        self._clock = clock
        self._start = self._time(start, "start", after=0)
        self._running = running
        self._length = self._number(length, "length")
        self._sections: list[Section] = []
        self._costs: list[Cost] = []
        self._shortcuts: list[Shortcut] = []

    def __repr__(self) -> str:
        return f"<TrainPlan {self.name!r}: {len(self._sections)} sections>"

    def section(
        self,
        tracks: str | Iterable[str] | Mapping[str, int],
        duration: int | None = None,
        *,
        earliest: Time = 0,
        latest: Time | None = None,
        release_time: int = 0,
        length: int | None = None,
        also: str | Iterable[str] = (),
    ) -> Section:
        """Add the next block section of the journey.

        Parameters
        ----------
        tracks
            A resource; or alternatives, of which the train takes one; or alternatives mapped to
            their own durations.
        duration
            The least time in the section, unless ``tracks`` gives it.
        earliest, latest
            Bounds on the time of entering the section.
        release_time
            How long the track stays blocked after the train has left it.
        length
            The section's length. A longer train keeps its tail on the sections before. By default
            any train fits.
        also
            Resources that are held along with the track, such as a crossing.

        Returns
        -------
        Section
            A handle for the builder's ``at``, ``after``, ``resume`` and `Builder.correspondence`.
        """
        if isinstance(tracks, Mapping) == (duration is not None):
            raise self._error("give either a duration, or tracks mapped to their durations")
        names = self._names(tracks, "tracks")
        if not names:
            raise self._error("a section needs at least one track")
        if self._running and not self._sections and len(names) > 1:
            raise self._error("a running train is on one known track in its first section")
        durations = tracks.values() if isinstance(tracks, Mapping) else [duration] * len(names)
        opens = self._time(earliest, "earliest", self._not_before())
        section = Section(
            train=self,
            position=len(self._sections),
            durations={
                name: self._number(time, "duration") for name, time in zip(names, durations, strict=True)
            },
            earliest=opens,
            latest=None if latest is None else self._time(latest, "latest", max(opens, self._not_before())),
            release_time=self._number(release_time, "release_time"),
            length=None if length is None else self._number(length, "length"),
            also=self._names(also, "also"),
        )
        self._sections.append(section)
        return section

    def delay_cost(self, due: Time, rate: int = 1, *, at: Section | None = None) -> None:
        """Charge ``rate`` per unit of time after ``due``.

        As with every cost, the time is that of entering the section ``at``, or by default that of
        leaving the last section. Costs add up. ``due`` is negative for a train that is late at time 0.
        """
        threshold = self._due(due, "due", at)
        self._costs.append(Cost(self._own(at), threshold, self._number(rate, "rate"), 0))

    def convex_cost(self, rates: Mapping[Any, int], *, at: Section | None = None) -> None:
        """Charge a rate that grows: ``{100: 1, 280: 3}`` is 1 from time 100, and 3 from time 280."""
        costs, previous = [], 0
        for due, rate in self._table(rates, "rates", at):
            if rate < previous:
                raise self._error(f"a convex cost cannot fall from {previous} to {rate} at time {due}")
            costs.append(Cost(self._own(at), due, rate - previous, 0))
            previous = rate
        self._costs += costs

    def step_cost(self, steps: Mapping[Any, int], *, at: Section | None = None) -> None:
        """Charge fixed amounts: ``{100: 5, 280: 2}`` is 5 from time 100 itself, and 2 more from 280."""
        table = self._table(steps, "steps", at)
        self._costs += [Cost(self._own(at), time, 0, amount) for time, amount in table]

    def cancellation(self, cost: int, *, after: Section | None = None) -> None:
        """Let the train be cancelled after a section, or by default before its first, for ``cost``.

        It then pays nothing for the rest of its journey. Trains that wait for its rolling stock are
        cancelled with it, so ``cost`` should cover them.
        """
        if self._running and after is None:
            raise self._error("a running train can only be cancelled after one of its sections")
        self._shortcuts.append(Shortcut(self._own(after), None, 0, self._number(cost, "cost")))

    def short_turn(self, cost: int, *, after: Section, resume: Section, turnaround: int = 0) -> None:
        """Let the train turn after a section for ``cost``, and go on ``turnaround`` later in ``resume``.

        ``resume`` is a later section of this train, or of one that gets its rolling stock.
        """
        if not (isinstance(after, Section) and isinstance(resume, Section)):
            raise self._error("after and resume must be what section() returned")
        duration = self._number(turnaround, "turnaround")
        self._shortcuts.append(Shortcut(self._own(after), resume, duration, self._number(cost, "cost")))

    def _own(self, section: Section | None) -> Section | None:
        if section is not None and not (isinstance(section, Section) and section.train is self):
            raise self._error("expected one of this train's own sections, as returned by section()")
        return section

    def _number(self, value: Any, argument: str, check: Callable[[Any, str], int] = natural) -> int:
        try:
            return check(value, argument)
        except FieldError as error:
            raise self._error(str(error)) from None

    def _not_before(self, at: Section | None = None) -> int:
        """Return the latest start that the train has been given up to a section, or so far."""
        if self._clock is None:
            return 0  # only a clock time needs it, and a long journey would pay for it in each section
        sections = self._sections if at is None else self._sections[: at.position + 1]
        return max([self._start, *(section.earliest for section in sections)])

    def _time(self, value: Any, argument: str, after: int) -> int:
        return self._number(self._off_the_clock(value, argument, after, earliest=0), argument)

    def _due(self, value: Any, argument: str, at: Section | None) -> int:
        time = self._off_the_clock(value, argument, self._not_before(self._own(at)), earliest=-_MOST_OVERDUE)
        return self._number(time, argument, whole)

    def _off_the_clock(self, value: Any, argument: str, after: int, earliest: int) -> Any:
        """Return the time for a clock time, and anything else as it is. ``"0630"`` is not a clock time."""
        if not isinstance(value, ClockTime):
            return value
        if isinstance(value, str) and ":" not in value:
            raise self._error(
                f"{argument}: {mismatch('a whole number', value)}; write a clock time like 06:30"
            )
        if self._clock is None:
            advice = "say what the clock shows at time 0, as in Builder(clock='06:00')"
            raise self._error(f"{argument}: {show(str(value))} is a clock time; {advice}")
        try:
            return read_time(value, self._clock, after=after, earliest=earliest)
        except InputError as error:
            raise self._error(f"{argument}: {error}") from None

    def _names(self, names: Any, argument: str) -> tuple[str, ...]:
        if isinstance(names, set | frozenset):
            names = sorted(names, key=str)  # a set's order would differ from run to run
        listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
        try:
            return each(listed, lambda name: text(name, argument))
        except FieldError as error:
            raise self._error(f"{argument}: {error.args[0]}") from None

    def _table(self, table: Any, argument: str, at: Section | None) -> list[tuple[int, int]]:
        if not isinstance(table, Mapping):
            raise self._error(f"{argument}: {mismatch('a dict by time', table)}")
        return sorted((self._due(time, argument, at), self._number(n, argument)) for time, n in table.items())

    def _error(self, cause: str) -> InputError:
        return InputError(f"train {self.name!r}: {cause}")
