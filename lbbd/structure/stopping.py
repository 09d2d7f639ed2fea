"""How a long piece of work that cannot be resumed, such as a solver's set-up, heeds the signal to stop."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

ShouldStop = Callable[[], bool]


class Stopped(Exception):
    """The work was given up, because its ``should_stop`` said so."""


def never() -> bool:
    return False


def heed(should_stop: ShouldStop) -> None:
    if should_stop():
        raise Stopped


def heeding(should_stop: ShouldStop, items: Iterable[T]) -> Iterator[T]:
    """Yield the items, and `heed` the signal before each."""
    for item in items:
        heed(should_stop)
        yield item
