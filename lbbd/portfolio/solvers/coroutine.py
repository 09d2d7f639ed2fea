"""Lets a long call be taken in steps. A backend cannot be left in mid-tree, so the call has its own stack."""

import threading
from collections.abc import Callable
from queue import SimpleQueue


class _CancelledError(Exception):
    """Unwinds the call."""


class Coroutine:
    """Runs a function on a thread that works only while `resume` waits for it, so the two are as one."""

    def __init__(self, function: Callable[[], None]) -> None:
        self._function = function
        self._may_go_on: SimpleQueue[bool] = SimpleQueue()
        self._has_paused: SimpleQueue[bool] = SimpleQueue()
        self._thread: threading.Thread | None = None
        self._error: BaseException | None = None

    @property
    def is_paused(self) -> bool:
        return self._thread is not None

    def resume(self) -> None:
        """Run the function until it pauses, ends or raises. One that has ended starts anew."""
        if self._thread is None:
            thread = threading.Thread(target=self._run, name="lbbd")
            thread.start()
            self._thread = thread
        else:
            self._may_go_on.put(True)
        self._wait()

    def pause(self) -> None:
        """The function calls this to hand back control."""
        self._has_paused.put(True)
        if not self._may_go_on.get():
            raise _CancelledError

    def cancel(self) -> None:
        """End a paused function, by an exception from its `pause`."""
        while self.is_paused:
            self._may_go_on.put(False)
            self._wait()

    def _run(self) -> None:
        try:
            self._function()
        except _CancelledError:
            pass
        except BaseException as error:
            self._error = error
        self._has_paused.put(False)

    def _wait(self) -> None:
        if self._thread is not None and not self._has_paused.get():
            self._thread.join()
            self._thread, error, self._error = None, self._error, None
            if error is not None:
                raise error
