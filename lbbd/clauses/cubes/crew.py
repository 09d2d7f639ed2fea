"""The work that a master shares with other threads: the cubes of its round, and merges ahead of its tree."""

from collections.abc import Iterator

from lbbd.clauses.cubes.caps import next_cap
from lbbd.clauses.cubes.round import Round, Spool
from lbbd.clauses.groups.ahead import MergesAhead
from lbbd.clauses.groups.effort import Effort
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.master import Master
from lbbd.run.incumbent import Incumbent


class Crew:
    """One round is open at a time, so that all threads push the same bound.

    Attributes
    ----------
    round
        The open round, or None.
    """

    def __init__(self, master: Master, incumbent: Incumbent, spool: Spool | None = None) -> None:
        self.round: Round | None = None
        self.ahead = MergesAhead(master, incumbent)
        self._master, self._incumbent, self._spool = master, incumbent, spool
        self._ended, self._ended_cubes = Effort(), 0

    @property
    def efforts(self) -> list[Effort]:
        round = self.round
        return [self._ended, self.ahead.effort, *([round.effort] if round else [])]

    @property
    def cubes(self) -> int:
        round = self.round
        return self._ended_cubes + (round.done_cubes if round else 0)

    def open_round(self, group: GroupState) -> None:
        self.round = Round(self._master, self._incumbent, group, next_cap(group), spool=self._spool)

    def conclude_round(self, round: Round) -> None:
        round.conclude()
        self.round = None
        self._ended.add(*round.effort.counts)
        self._ended_cubes += round.done_cubes


class Hand:
    """One thread's share of a crew's work."""

    def __init__(self, crew: Crew) -> None:
        self._crew = crew
        self._cube_job: Iterator[None] | None = None
        self._merge_job: Iterator[None] | None = None

    @property
    def holds_a_cube(self) -> bool:
        return self._cube_job is not None

    def has_work(self) -> bool:
        """If not, the master learns that a thread is idle, and may leave it some merges."""
        round, ahead = self._crew.round, self._crew.ahead
        if round is None and self._merge_job is None:
            self._merge_job = ahead.take_job()
        return bool(self._cube_job or self._merge_job or (round and round.waiting_cubes))

    def step(self) -> bool:
        """Work for a short stretch. Return False if there was nothing to do."""
        round = self._crew.round
        if self._cube_job is None and round and (cube := round.take()):
            self._cube_job = round.work_on(cube)
        if self._cube_job:
            self._cube_job = _advanced(self._cube_job)
        elif self._merge_job:
            self._merge_job = _advanced(self._merge_job)
        else:
            return False
        return True


def _advanced(job: Iterator[None]) -> Iterator[None] | None:
    """Return None once the job is done."""
    for _ in job:
        return job
    return None
