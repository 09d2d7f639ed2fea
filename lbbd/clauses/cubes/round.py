"""A round: all the cubes of one group under one cap. When none is left, the group costs more than the cap.

Each cube is waiting, taken or done, and moves only under the lock. So none is lost, or counted twice.
"""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol

import numpy as np

from lbbd.clauses.cubes.caps import patience
from lbbd.clauses.cubes.conquering import conquer
from lbbd.clauses.cubes.cube import END_OF_SCOPE, Cube
from lbbd.clauses.cubes.effort import Effort
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.groups.incumbent_plans import IncumbentPlans
from lbbd.clauses.master import Master
from lbbd.clauses.state.literals import lower_side, upper_side
from lbbd.clauses.tuning import TUNING
from lbbd.run.incumbent import Incumbent


class Spool(Protocol):
    """Holds the lines of cubes, which come in any order, until a certificate can take them in its own."""

    def keep(self, text: bytes) -> object: ...
    def write_out(self, pieces: Iterable[object]) -> None: ...
    def clear(self) -> None: ...


class Round:
    """Any thread may take cubes. The master rests until `conclude`, as a certificate puts their lines next.

    Attributes
    ----------
    root
        The tree of its cubes. It is whole only if the round began with that one cube, and has lent none.
    effort
        That of all its cubes.
    done_cubes
        How many have been refuted or split.
    """

    def __init__(
        self,
        master: Master,
        incumbent: Incumbent,
        group: GroupState,
        cap: int,
        *,
        cubes: Sequence[Cube] | None = None,
        spool: Spool | None = None,
    ) -> None:
        self._origin = master.frozen()
        self.master, self.incumbent, self.group, self.cap = master, incumbent, group, cap
        self.root, self.effort, self.done_cubes = Cube(), Effort(), 0
        self.earlier_work = 0
        """What it had taken before it was resumed."""
        self._waiting = [self.root] if cubes is None else list(cubes)
        self._taken: list[Cube] = []
        self._spool, self._patience, self._size = spool, patience(group), master.size
        self._threads: set[int] = set()
        self._is_concluded = False
        self.lock = threading.RLock()

    @property
    def work(self) -> int:
        return self.earlier_work + self.effort.work

    @property
    def is_over(self) -> bool:
        with self.lock:
            return self._is_concluded or self.cap < self.group.bound or not (self._waiting or self._taken)

    @property
    def waiting_cubes(self) -> int:
        return len(self._waiting)

    def open_cubes(self) -> list[Cube]:
        """Return the cubes that are not done, with the next to be taken last."""
        with self.lock:
            return [*self._waiting, *self._taken]

    @property
    def share_left(self) -> float:
        return sum(cube.share for cube in self.open_cubes())

    def take(self, *, oldest: bool = False) -> Cube | None:
        """The newest cube is the smallest, and taking it keeps few in memory."""
        with self.lock:
            if self.is_over or not self._waiting:
                return None
            self._taken.append(cube := self._waiting.pop(0 if oldest else -1))
            return cube

    def replace(self, cube: Cube, rest: Sequence[Cube], done: int = 1) -> None:
        """End the work on a taken cube. ``rest`` covers all of it that is not refuted."""
        with self.lock:
            self._taken.remove(cube)
            self._waiting += rest
            self.done_cubes += done

    def work_on(self, cube: Cube) -> Iterator[int]:
        """Refute or split a taken cube. Yield the work of each short stretch."""
        try:
            yield from self._work_on(cube)
        except MemoryError:
            if self._spool is None:  # Otherwise its lines would no longer follow from those above.
                cube.origin, cube.halves = None, ()
                self.replace(cube, [cube], done=0)
            raise

    def _work_on(self, cube: Cube) -> Iterator[int]:
        self._threads.add(threading.get_ident())
        master, cube.origin = (cube.origin or self._origin).copy(self._writer(cube)), None
        cube.impose_on(master)
        started = master.state.work
        side = yield from self.effort.count(master, conquer(master, self), until=lambda: self.is_over)
        if self.is_over:
            return
        master.return_to_root()
        cube.work = master.state.work - started
        if side is not None:
            cube.split(master, side, {part: master.lower(part.cost) for part in self.group.large_parts()})
        self.replace(cube, cube.halves)

    def has_room(self) -> bool:
        origins = {cube.origin for cube in self.open_cubes()}
        return len(origins) * self._size <= TUNING.memory_for_cubes * len(self._threads)

    def take_plan(self, master: Master) -> None:
        if len(self.group.trains) == len(self.incumbent.problem.trains):
            self.incumbent.offer(master.schedule())
        self.offer_plan(master.plan(), master.lower(self.group.cost))

    def offer_plan(self, plan: np.ndarray, cost: int) -> None:
        """What has been refuted under a cap stays so under a lower one."""
        with self.lock:
            if cost < self.group.plan_cost and not self._is_concluded:
                self.group.plan, self.group.plan_cost = plan, cost
            self.cap = min(self.cap, cost - 1)

    def review_cap(self, plans: IncumbentPlans) -> None:
        """Lower the cap to below the incumbent, and towards the bound if it was far too high."""
        plans.refresh()
        with self.lock:
            plans.lend_to(self.group)
            self.cap = min(self.cap, int(self.group.plan_cost) - 1)
            if self.work > self._patience and self.cap > self.group.highest_refuted + 1:
                self._patience = 2 * self.work
                if self.share_left > TUNING.hopeless_share:
                    self.cap = (self.group.highest_refuted + 1 + self.cap) // 2

    def call_off(self) -> None:
        with self.lock:
            self._is_concluded = True
            self._waiting = []

    def conclude(self) -> None:
        """Once it is over, make its result a fact of the master, and a part of the certificate."""
        group, master = self.group, self.master
        self.call_off()
        group.work += self.work
        if self.cap < group.bound:  # A plan has met the bound, and there is nothing to prove.
            if self._spool:
                self._spool.clear()
            return
        if self._spool:
            assumption = master.assumption_line(upper_side(group.cost), -self.cap)
            self._spool.write_out([assumption, *self.root.certificate_text(), END_OF_SCOPE])
        master.add_facts([(lower_side(group.cost), self.cap + 1)])
        group.bound, group.rounds = self.cap + 1, (*group.rounds, (self.cap, self.work))

    def _writer(self, cube: Cube) -> Callable[[bytes], object] | None:
        spool = self._spool
        return None if spool is None else lambda text: cube.text.append(spool.keep(text))
