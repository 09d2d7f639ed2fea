"""Runs the parts of a solve on threads, while the caller's thread stays free for Ctrl-C."""

import logging
import threading
from collections.abc import Callable, Sequence
from typing import Any

from lbbd.run.incumbent import Incumbent

logger = logging.getLogger("lbbd")

_TICK = 0.1


class Threads:
    """An interrupt or an error stops every task. No thread outlives `run`."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.interrupted = False
        self.error: BaseException | None = None
        self._incumbent = incumbent

    def run(
        self,
        tasks: Sequence[Callable[[], object]],
        spare_tasks: Sequence[Callable[[], object]] = (),
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        """Run each task on a thread of its own, and call ``tick`` now and then until all have ended.

        Those of the ``spare_tasks`` for which the system has no thread are left out, with a notice.
        """
        running: list[tuple[threading.Thread, threading.Event]] = []
        waiting = [*tasks, *spare_tasks]
        while waiting or running:
            try:
                if waiting:
                    ended = threading.Event()
                    thread = threading.Thread(target=self._work, args=(waiting.pop(0), ended), name="lbbd")
                    running.append((thread, ended))
                    try:
                        thread.start()
                    except RuntimeError as refusal:
                        if len(waiting) >= len(spare_tasks):
                            raise
                        logger.warning("going on without %d of the threads: %s", len(waiting) + 1, refusal)
                        waiting.clear()
                # An interrupted join can leave a thread marked as ended while it runs, so wait for an event.
                elif running[0][0].ident is None or running[0][1].wait(_TICK):
                    thread, _ = running.pop(0)
                    if thread.ident is not None:
                        thread.join()
                elif self.error is None:
                    tick()
            except BaseException as error:
                self._halt(error)

    def call(self, *functions: Callable[[], Any]) -> list[Any]:
        """Call each in turn, out of the way of Ctrl-C. Return their values, with None for one that fails."""
        values: list[Any] = [None] * len(functions)

        def call_each() -> None:
            for position, function in enumerate(functions):
                try:
                    values[position] = function()
                except BaseException as error:
                    self._halt(error)

        self.run([call_each])
        return values

    def _work(self, task: Callable[[], object], ended: threading.Event) -> None:
        try:
            task()
        except BaseException as error:
            self._halt(error)
        finally:
            ended.set()

    def _halt(self, error: BaseException) -> None:
        self._incumbent.stop()
        if isinstance(error, KeyboardInterrupt):
            self.interrupted = True
        elif self.error is None:
            self.error = error
