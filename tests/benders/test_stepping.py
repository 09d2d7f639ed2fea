"""Ctrl-C and time limits in a loop that is stepped by hand."""

import signal
import threading

import pytest

import lbbd
from lbbd.backends.scip import Scip
from lbbd.benders.callbacks import MasterSolver
from tests.support.runs import SMALL, SMALL_OPTIMUM


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


@pytest.fixture(autouse=True)
def usual_handler():
    """A test run in the background starts with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def assert_goes_on_to_the_optimum(decomposition):
    list(decomposition)
    assert (decomposition.status, decomposition.bound) == ("optimal", SMALL_OPTIMUM)


class Presses:
    """A cut generator that presses Ctrl-C so many times at the third candidate."""

    name = "presses"

    def __init__(self, times):
        self.times, self.candidates, self.finished = times, [], 0

    def separate(self, candidate):
        self.candidates.append(candidate)
        for _ in range(self.times if len(self.candidates) == 3 else 0):
            ctrl_c()
        self.finished += 1
        return []


def test_ctrl_c_inside_the_backend_is_raised_and_the_loop_goes_on(backend, monkeypatch, capfd):
    decomposition = lbbd.Decomposition(SMALL, backend=backend)
    decomposition.step()
    poll, presses = MasterSolver.poll, [ctrl_c]

    def press_once(*arguments):
        if presses:
            presses.pop()()
        return poll(*arguments)

    monkeypatch.setattr(MasterSolver, "poll", press_once)
    with pytest.raises(KeyboardInterrupt):
        decomposition.step()
    assert capfd.readouterr() == ("", "")
    assert_goes_on_to_the_optimum(decomposition)


def test_a_round_that_ctrl_c_falls_into_is_finished_and_comes_next(backend):
    generator = Presses(1)
    decomposition = lbbd.Decomposition(SMALL, backend=backend, cuts=[generator])
    with pytest.raises(KeyboardInterrupt):
        list(decomposition)
    assert generator.finished == 3
    assert decomposition.step()[0] is generator.candidates[2]
    assert_goes_on_to_the_optimum(decomposition)


def test_a_second_ctrl_c_breaks_off_a_cut_generator(backend):
    generator = Presses(2)
    decomposition = lbbd.Decomposition(SMALL, backend=backend, cuts=[generator])
    with pytest.raises(KeyboardInterrupt):
        list(decomposition)
    assert generator.finished == 2
    assert_goes_on_to_the_optimum(decomposition)


def test_a_step_out_of_time_is_not_taken_for_the_end(backend):
    decomposition = lbbd.Decomposition(SMALL, backend=backend)
    with pytest.raises(TimeoutError, match="not solved within 0 s"):
        decomposition.step(time_limit=0)
    assert_goes_on_to_the_optimum(decomposition)
    assert decomposition.step(time_limit=0) is None


def test_the_backend_gets_the_time_limit_of_a_step(monkeypatch):
    limits, solve = [], Scip.solve

    def spy(*arguments, time_limit, **options):
        limits.append(time_limit)
        return solve(*arguments, time_limit=time_limit, **options)

    monkeypatch.setattr(Scip, "solve", spy)
    decomposition = lbbd.Decomposition(SMALL, backend="scip")
    decomposition.step(time_limit=1000)
    assert 0 < limits[-1] <= 1000
    decomposition.step()
    assert limits[-1] == float("inf")


def test_a_time_limit_must_be_a_number():
    with pytest.raises(lbbd.InputError, match="time_limit: must be a number"):
        lbbd.Decomposition(SMALL).step(time_limit="1")


def test_a_loop_can_be_stepped_off_the_main_thread():
    decomposition = lbbd.Decomposition(SMALL, backend="scip")
    thread = threading.Thread(target=list, args=(decomposition,))
    thread.start()
    thread.join()
    assert decomposition.bound == SMALL_OPTIMUM


def test_parameters_and_the_log_reach_the_backend(capfd):
    lbbd.Decomposition(SMALL, backend="gurobi", backend_parameters={"MIPFocus": 2}, backend_log=True).step()
    assert "MIPFocus  2" in capfd.readouterr().err


@pytest.mark.parametrize("switch", [{"loop": "lazy"}, {"groups": "on"}, {"trials": 30}])
def test_a_setting_that_does_not_apply_gets_a_notice(switch, caplog):
    lbbd.Decomposition(SMALL, settings=lbbd.Settings.textbook())
    assert not caplog.messages
    lbbd.Decomposition(SMALL, settings=lbbd.Settings(**switch))
    assert [each.partition(": ignored")[0] for each in caplog.messages] == [f"settings.{next(iter(switch))}"]
