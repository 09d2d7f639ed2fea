import threading

import pytest

from lbbd.portfolio.solvers.coroutine import Coroutine


def counting(log, fails=False):
    def count():
        try:
            for number in range(2):
                log.append(number)
                coroutine.pause()
            log.append(1 / (not fails))
        finally:
            log.append("left")

    coroutine = Coroutine(count)
    return coroutine


def test_it_works_only_when_resumed_and_starts_anew_after_its_end():
    coroutine = counting(log := [])
    for expected in ([0], [0, 1], [0, 1, 1, "left"], [0, 1, 1, "left", 0]):
        coroutine.resume()
        assert (log, coroutine.is_paused) == (expected, expected[-1] != "left")
    coroutine.cancel()


def test_cancelling_unwinds_the_call_and_ends_its_thread():
    coroutine, threads = counting(log := []), set(threading.enumerate())
    coroutine.resume()
    coroutine.cancel()
    assert log == [0, "left"]
    assert set(threading.enumerate()) <= threads


def test_an_error_reaches_the_caller():
    coroutine = counting([], fails=True)
    coroutine.resume()
    coroutine.resume()
    with pytest.raises(ZeroDivisionError):
        coroutine.resume()
    assert not coroutine.is_paused
