"""Lends the open cubes of a round to the workers of a cluster.

Each thread of a worker has a coroutine on the client's event loop, which holds at most one loan. However
that ends, it gives the loan back, which does nothing if it was settled. So no cube is lost or counted twice.
"""

import asyncio
import logging
import pkgutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from lbbd.portfolio.long_runs.connection import NO_WORKERS
from lbbd.portfolio.long_runs.tasks import Parcel, prepare, work_on_cube
from lbbd.portfolio.solvers.clauses import ClauseLearning
from lbbd.portfolio.subsolver import Outlook, SolveState, SubSolver
from lbbd.run.incumbent import Incumbent
from lbbd.run.solvers import LENDING
from lbbd.run.strategy import Strategy

if TYPE_CHECKING:
    from distributed import Client, Future

    from lbbd.clauses.cubes.remote import Loan
    from lbbd.clauses.cubes.round import Round

logger = logging.getLogger("lbbd")

_LEAST_WORK, _MOST_WORK = 10_000_000, 100_000_000
"""Of a task. With little, few cubes soon become many. With much, less time goes into messages."""
_SECONDS_OF_GRACE = 20.0
_SLOWEST_PACE = 3_000_000
"""Work a second, a fifth of the usual. A loan is overdue after the grace and its time at this pace."""
_MOST_FAILURES = 3
"""In a row, before a worker's thread gets no more cubes."""
_SECONDS_BETWEEN_ROLL_CALLS = 0.5
_SECONDS_OF_SILENCE = 60.0
"""After which a scheduler is lost, although its connection is open."""
_NAP = 0.02
_VERSION = "lbbd:__version__"


class _TaskError(Exception):
    """A task has failed, or is overdue. That is the cluster's fault, and not the solve's."""


class Lending(SubSolver):
    """It has a thread to itself, and one step that lasts until the solve is over or the scheduler is lost."""

    name, title, is_expendable = LENDING, "the cluster", False  # It may hold a cube.

    def __init__(
        self, incumbent: Incumbent, strategy: Strategy, client: "Client", clauses: ClauseLearning
    ) -> None:
        self._incumbent, self._client, self._clauses = incumbent, client, clauses
        self._parcel = Parcel.of(incumbent.problem, strategy)
        self._serving: dict[str, asyncio.Task[None]] = {}
        self._slots, self._is_lost = 0, False
        self._noticed: set[str] = set()

    def outlook(self) -> Outlook:
        return Outlook.DONE if self._is_lost or self._clauses.is_closed else Outlook.FAIR

    def step(self, state: SolveState) -> float:
        """No loan is out when it returns."""
        self._serving = {}
        self._client.sync(self._lend)
        self._is_lost = not self._is_over()
        return 0.0

    def _is_over(self) -> bool:
        return self._incumbent.should_stop() or self._clauses.is_closed

    async def _lend(self) -> None:
        roll_calls = asyncio.create_task(self._follow_workers())
        try:
            while not (self._is_over() or roll_calls.done()):
                for task in self._serving.values():
                    if task.done() and not task.cancelled():
                        task.result()  # An error in settling, such as an invalid proof, ends the solve.
                await asyncio.sleep(_NAP)
        finally:
            await _cancel(roll_calls, *self._serving.values())

    async def _follow_workers(self) -> None:
        """Serve each worker from when it joins until it leaves. Return when the scheduler is lost."""
        while (threads := await self._roll_call()) is not None:
            self._slots = sum(threads.values())
            if not threads and not self._serving and "left" not in self._noticed:
                self._notice("empty", NO_WORKERS)
            for worker in self._serving.keys() - threads.keys():
                self._notice("left", f"the worker {worker} has left; the cubes of such workers go to others")
                await _cancel(self._serving[worker])
                del self._serving[worker]
            for worker in threads.keys() - self._serving.keys():
                self._serving[worker] = asyncio.create_task(self._serve(worker, threads[worker]))
            await asyncio.sleep(_SECONDS_BETWEEN_ROLL_CALLS)
        logger.warning("the scheduler is lost, so the solve goes on with its own threads")

    async def _roll_call(self) -> dict[str, int] | None:
        if self._client.status != "running":
            return None
        try:
            async with asyncio.timeout(_SECONDS_OF_SILENCE):
                return dict(await self._client.nthreads())
        except (OSError, RuntimeError):  # The latter comes from a client that has closed itself.
            return None

    async def _serve(self, worker: str, threads: int) -> None:
        try:
            # Another version may lack our tasks, so this one is Python's own.
            with self._task(worker, pkgutil.resolve_name, _VERSION) as future:
                theirs, ours = await _result(future), pkgutil.resolve_name(_VERSION)
            if theirs != ours:
                cause = f"it has lbbd {theirs}, and this is lbbd {ours}"
                return self._notice(
                    "version", f"the worker {worker} gets no cubes, like any other such: {cause}"
                )
            with self._task(worker, partial(prepare, self._parcel)) as parcel:
                await _result(parcel)
                slots = [asyncio.create_task(self._fill_slot(worker, parcel)) for _ in range(threads)]
                try:
                    await asyncio.gather(*slots)
                finally:
                    await _cancel(*slots)
        except _TaskError as error:
            self._notice("unfit", f"the worker {worker} gets no cubes, like any other such: {error}")

    async def _fill_slot(self, worker: str, parcel: "Future") -> None:
        failures = 0
        while failures < _MOST_FAILURES:
            round = self._clauses.current_round()
            if round is None or (loan := _borrow(round)) is None:
                await asyncio.sleep(_NAP)
                continue
            try:
                work = _work_per_task(round.waiting_cubes, self._slots)
                task = partial(work_on_cube, snapshot=loan.snapshot, work=work)
                with self._task(worker, task, parcel) as future:
                    report = await _result(future, _SECONDS_OF_GRACE + work / _SLOWEST_PACE)
                loan.settle(report)
                failures = 0
            except _TaskError as error:
                self._notice(
                    "task", f"a cube on the worker {worker} is taken back, like any other such: {error}"
                )
                failures += 1
            finally:
                loan.give_back()

    @contextmanager
    def _task(self, worker: str, function: Callable[..., object], *arguments: object) -> Iterator["Future"]:
        """Start a task on one worker, and have the cluster forget it as the block ends."""
        try:
            future = self._client.submit(function, *arguments, key=f"lbbd-{uuid4().hex}", workers=[worker])
        except Exception as error:
            raise _TaskError(repr(error)) from error
        try:
            yield future
        finally:
            future.release()

    def _notice(self, kind: str, message: str) -> None:
        """Give the first notice of each kind. A large cluster would repeat it for each worker."""
        if kind not in self._noticed and self._client.status == "running":
            self._noticed.add(kind)
            logger.warning("%s", message)


def _borrow(round: "Round") -> "Loan | None":
    """The last cube stays for the solve's own threads, which split it sooner and keep its clauses."""
    from lbbd.clauses.cubes.remote import lend

    return lend(round) if round.waiting_cubes > 1 else None


def _work_per_task(waiting_cubes: int, slots: int) -> int:
    return min(max(_LEAST_WORK * waiting_cubes // max(1, slots), _LEAST_WORK), _MOST_WORK)


async def _result(future: "Future", seconds: float | None = None) -> Any:
    try:
        async with asyncio.timeout(seconds):
            return await future
    except TimeoutError:
        raise _TaskError("it is overdue") from None
    except Exception as error:
        raise _TaskError(f"{type(error).__name__}: {error}") from error


async def _cancel(*tasks: asyncio.Task[None]) -> None:
    """Wait until they have given their loans back, and pass on an error that had ended one before."""
    for task in tasks:
        task.cancel()
    for outcome in await asyncio.gather(*tasks, return_exceptions=True):
        if isinstance(outcome, Exception):
            raise outcome
