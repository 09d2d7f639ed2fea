"""A schedule: an ordered list of events."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Protocol, runtime_checkable

from lbbd.model.collector import without_collections
from lbbd.model.errors import InputError


class Event(NamedTuple):
    """A train starts an operation, which ends its previous one.

    Attributes
    ----------
    time
        When it does.
    train, operation
        Their indices.
    """

    time: int
    train: int
    operation: int


@without_collections()
def as_events(triples: Iterable[tuple[int, int, int]]) -> tuple[Event, ...]:
    """A user may give plain triples. This is twice as fast as `Event._make`."""
    return tuple(map(partial(tuple.__new__, Event), triples))


@dataclass(frozen=True)
class Solution:
    """A schedule. `verify` tells whether it is valid, and its true cost.

    Attributes
    ----------
    events
        Each `Event`, in the order in which they happen, which matters even at one time.
    objective_value
        The cost that its author states, if any.
    """

    events: tuple[Event, ...]
    objective_value: int | None = None

    def __post_init__(self) -> None:
        if isinstance(self.events, Iterator):
            object.__setattr__(self, "events", tuple(self.events))

    def __repr__(self) -> str:
        return f"<Solution: {len(self.events)} events, objective_value={self.objective_value}>"


@runtime_checkable
class Outcome(Protocol):
    """A `Result`, or a decomposition that is stepped by hand."""

    @property
    def status(self) -> str: ...

    @property
    def solution(self) -> Solution | None: ...


SolutionOrResult = Solution | Outcome


def solution_of(given: SolutionOrResult, argument: str = "solution") -> Solution:
    """Return a solution, or that of a result. An `InputError` names the argument."""
    if isinstance(given, Solution):
        return given
    if not isinstance(given, Outcome):
        raise InputError(f"{argument}: must be a Solution or a Result, not a {type(given).__name__}")
    if given.solution is None:
        raise InputError(f"{argument}: this result is {given.status}, and has no schedule")
    return given.solution
