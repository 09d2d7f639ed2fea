"""Why a train is late, in words: where it lost time (``losses.py``), and what began it (``tracing.py``)."""

import html
from bisect import bisect_left
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from lbbd.model import InputError, Problem
from lbbd.model.clock import Clock, has_clock, time_format
from lbbd.model.collector import without_collections
from lbbd.model.fields import natural, printable
from lbbd.model.solution import SolutionOrResult
from lbbd.replanning.losses import DelayPart, Losses
from lbbd.replanning.tracing import RootCause, Tracer
from lbbd.structure.closures import Closure

if TYPE_CHECKING:
    import pandas as pd

_MOST_NAMED = 4
"""How many of the trains that passed a delay on a sentence names."""


@dataclass(frozen=True, repr=False)
class Explanation:
    """A train's delay and its causes. It prints as sentences.

    Attributes
    ----------
    train, operation, time
        The event at which the delay is measured.
    due
        That operation's earliest threshold, or None if it has none.
    delay
        The time past ``due``, or 0.
    parts
        The causes, in the order of the journey. Their durations add up to ``delay``.
    roots
        The same delay by what began it, the largest share first. These add up to ``delay`` too.
    """

    train: int
    operation: int
    time: int
    due: int | None
    delay: int
    parts: tuple[DelayPart, ...]
    _names: tuple[str, ...] = field(default=(), compare=False)
    _clock: Clock = field(default=None, compare=False)
    roots: tuple[RootCause, ...] = field(default=(), compare=False)
    _closures: tuple[tuple[int, Closure], ...] = field(default=(), compare=False)

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each part, with the fields of `DelayPart` and the other train's ``other_name``."""
        import pandas as pd

        rows = [
            (*part, None if part.other_train is None else self._exact_name(part.other_train))
            for part in self.parts
        ]
        frame = pd.DataFrame(rows, columns=[*DelayPart._fields, "other_name"], dtype=object)
        return frame.astype(
            {"duration": "int64", "start": "Int64", "operation": "Int64", "other_train": "Int64"}
        )

    def __repr__(self) -> str:
        sections = self.sections().items()
        return "\n".join(
            line for head, lines in sections for line in (head, *(f"  {each}" for each in lines))
        )

    def _repr_html_(self) -> str:
        return "".join(
            f"<p>{html.escape(head)}</p><ul>{''.join(f'<li>{html.escape(line)}</li>' for line in lines)}</ul>"
            for head, lines in self.sections().items()
        )

    def sections(self) -> dict[str, list[str]]:
        """Return the sentences under their headings: one for each part, and then one for each root cause."""
        sections = {self._headline(): [self._sentence(part) for part in self.parts]}
        if self.roots:
            sections["By root cause:"] = [self._root_sentence(root) for root in self.roots]
        return sections

    def source(self, root: RootCause) -> str:
        """Return the words for a root cause, such as "the own delay of train 3"."""
        if root.origin is None:
            return "congestion" if root.cause == "congestion" else "waiting with nothing in the way"
        if closure := self._closure(root.origin):
            return f"the closure of {closure.resource!r} {self._period(closure)}"
        return f"the own delay of train {self._name(root.origin)}"

    def _headline(self) -> str:
        if closure := self._closure(self.train):
            return f"{closure.resource!r} is closed {self._period(closure)}."
        written = time_format(self._clock)
        train, event = (
            f"Train {self._name(self.train)}",
            f"operation {self.operation} at {written(self.time)}",
        )
        if self.due is None:
            return f"{train} starts {event}, and has no due time there."
        verdict = f"is late by {self._span(self.delay)}" if self.delay else "is on time"
        return f"{train} {verdict}: it starts {event}, and is due at {written(self.due)}."

    def _sentence(self, part: DelayPart) -> str:
        span = self._span(abs(part.duration))
        if part.cause == "alone":
            return f"It would be late by {span} even if it ran alone."
        if part.cause == "slack":
            return f"Slack in its timetable makes up for {span}."
        when = time_format(self._clock)(part.start or 0)
        place = f"operation {part.operation}" if part.resource is None else repr(part.resource)
        if part.cause == "route":
            return f"At {when} it takes a slower route, by {place}, which adds {span}."
        if part.cause == "closure":
            return f"From {when} it waits {span} for {place} to reopen."
        if part.other_train is not None:
            return f"From {when} it waits {span} for train {self._name(part.other_train)} to clear {place}."
        return f"From {when} it waits {span} before {place}, with nothing in its way."

    def _root_sentence(self, root: RootCause) -> str:
        source = "its own delay" if root.origin == self.train else self.source(root)
        names = [self._name(train) for train in root.via[:_MOST_NAMED]]
        if len(root.via) > _MOST_NAMED:
            names[-1] = f"{len(root.via) - _MOST_NAMED + 1} others"
        listed = f"trains {', '.join(names[:-1])} and {names[-1]}" if names[1:] else f"train {''.join(names)}"
        return f"{self._span(root.duration)}: {source}{f', by way of {listed}' if names else ''}."

    def _closure(self, train: int) -> Closure | None:
        """They are in the order of their indices."""
        position = bisect_left(self._closures, (train,))
        return dict(self._closures[position : position + 1]).get(train)

    def _period(self, closure: Closure) -> str:
        written = time_format(self._clock)
        return f"from {written(closure.start)} to {written(closure.end)}"

    def _name(self, train: int) -> str:
        return printable(self._exact_name(train))

    def _exact_name(self, train: int) -> str:
        if self._names:
            return self._names[train]
        closure = self._closure(train)
        return closure.label if closure else str(train)

    def _span(self, duration: int) -> str:
        return span(duration, self._clock)


def span(duration: int, clock: Clock) -> str:
    """Write a duration: as a number, or with a clock as "1 h 5 min 20 s"."""
    if not has_clock(clock):
        return str(duration)
    minutes, seconds = divmod(duration, 60)
    amounts = ((minutes // 60, "h"), (minutes % 60, "min"), (seconds, "s"))
    return " ".join(f"{amount} {unit}" for amount, unit in amounts if amount) or "0 s"


def explain_delay(
    problem: Problem,
    solution: SolutionOrResult,
    train: int | str,
    *,
    operation: int | None = None,
    clock: Clock = None,
) -> Explanation:
    """Say for whom a train waited, where and for how long, and what began its delay.

    Parameters
    ----------
    problem, solution
        A valid schedule.
    train
        An index or a name.
    operation
        Where to measure the delay. By default it is where the train is latest, or else its exit.
    clock
        What the clock shows at time 0, such as ``"06:00"``, for sentences with clock times.

    Raises
    ------
    InputError
        If there is no such train, the operation is not on its route, or the schedule is not valid.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> explanation = lbbd.explain_delay(problem, lbbd.solve(problem), 1)
    >>> [(part.cause, part.duration, part.resource) for part in explanation.parts]
    [('train', 10, 'B')]
    """
    return Explainer(problem, solution, clock).explain(train, operation)


class Explainer:
    """Explains any number of trains of one schedule, which it reads once."""

    @without_collections()
    def __init__(self, problem: Problem, solution: SolutionOrResult, clock: Clock = None) -> None:
        time_format(clock)  # a bad clock is refused now, and not when the sentences are printed
        self._clock, self.losses = clock, Losses(problem, solution)
        self._tracer = Tracer(self.losses)
        self._closures = tuple(self.losses.closures.items())

    def explain(self, train: int | str, operation: int | None = None) -> Explanation:
        """Return what `explain_delay` returns."""
        problem, events = self.losses.problem, self.losses.events
        train = problem.train_index(train)
        journey = self.losses.journeys[train]
        positions = {events[position].operation: position for position in journey.positions}
        delays = {index: max(0, events[positions[index]].time - due) for index, due in journey.due.items()}
        if operation is None:
            operation = max(delays, key=lambda index: (delays[index], index), default=max(positions))
        elif (operation := natural(operation, "operation")) not in positions:
            raise InputError(
                f"operation: {operation} is not on the route of train {problem.train_name(train)}"
            )

        delay, last = delays.get(operation, 0), positions[operation]
        parts = [DelayPart("alone", journey.own_delay(operation))]
        parts += [
            loss.part for each in journey.positions if each <= last for loss in self.losses.before[each]
        ]
        parts.append(DelayPart("slack", delay - sum(part.duration for part in parts)))
        return Explanation(
            train,
            operation,
            events[last].time,
            journey.due.get(operation),
            delay,
            tuple(part for part in parts if part.duration),
            problem.names,
            self._clock,
            self._tracer.roots(last, delay),
            self._closures,
        )

    @without_collections()
    def late_trains(self) -> list[Explanation]:
        """Explain each train that is late, the latest first."""
        explanations = map(self.explain, range(len(self.losses.journeys)))
        return sorted((each for each in explanations if each.delay), key=lambda each: -each.delay)
