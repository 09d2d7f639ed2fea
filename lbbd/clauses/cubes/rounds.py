"""The rounds of one master, one after another, and the threads that work on their cubes."""

from collections.abc import Iterator

from lbbd.clauses.cubes.caps import next_cap
from lbbd.clauses.cubes.effort import Effort
from lbbd.clauses.cubes.round import Round, Spool
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.master import Master
from lbbd.run.incumbent import Incumbent


class Rounds:
    """One round is open at a time, so that all threads push the same bound.

    Attributes
    ----------
    current
        The open round, or None.
    """

    def __init__(self, master: Master, incumbent: Incumbent, spool: Spool | None = None) -> None:
        self.current: Round | None = None
        self._master, self._incumbent, self._spool = master, incumbent, spool
        self._ended, self._ended_cubes = Effort(), 0

    @property
    def efforts(self) -> list[Effort]:
        round = self.current
        return [self._ended, *([round.effort] if round else [])]

    @property
    def cubes(self) -> int:
        round = self.current
        return self._ended_cubes + (round.done_cubes if round else 0)

    def open(self, group: GroupState) -> None:
        self.current = Round(self._master, self._incumbent, group, next_cap(group), spool=self._spool)

    def abandon(self) -> None:
        """Call the open round off, as its master is replaced."""
        if (round := self.current) is not None:
            round.call_off()
            self.current = None

    def conclude(self, round: Round) -> None:
        round.conclude()
        self.current = None
        self._ended.add(*round.effort.counts)
        self._ended_cubes += round.done_cubes


class CubeWorker:
    """Works on one cube at a time. Each thread needs its own."""

    def __init__(self, rounds: Rounds) -> None:
        self._rounds = rounds
        self._job: Iterator[int] | None = None

    @property
    def holds_a_cube(self) -> bool:
        return self._job is not None

    def step(self) -> int:
        """Work for a short stretch, and return the work: at least 1, unless there was no cube to take."""
        round = self._rounds.current
        if self._job is None and round and (cube := round.take()):
            self._job = round.work_on(cube)
        if self._job is None:
            return 0
        try:
            return max(1, next(self._job))
        except StopIteration:
            self._job = None
            return 1
