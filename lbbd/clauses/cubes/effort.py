"""Counts the effort of masters that come and go, on any threads."""

import threading
from collections.abc import Callable, Generator
from typing import TypeVar

from lbbd.clauses.master import Master

Outcome = TypeVar("Outcome")


class Effort:
    def __init__(self) -> None:
        self.work = self.failures = self.decisions = 0
        self._lock = threading.Lock()

    @property
    def counts(self) -> tuple[int, int, int]:
        return self.work, self.failures, self.decisions

    def add(self, work: int, failures: int, decisions: int) -> None:
        with self._lock:
            self.work += work
            self.failures += failures
            self.decisions += decisions

    def count(
        self, master: Master, job: Generator[None, None, Outcome], until: Callable[[], bool]
    ) -> Generator[int, None, Outcome | None]:
        """Run a master's job, and yield each stretch's work. Return its outcome, unless it is called off."""
        s = master.state
        while not until():
            work, failures, decisions = s.work, s.failures, s.decisions
            try:
                next(job)
            except StopIteration as end:
                outcome: Outcome = end.value
                return outcome
            finally:
                self.add(s.work - work, s.failures - failures, s.decisions - decisions)
            yield s.work - work
        return None
