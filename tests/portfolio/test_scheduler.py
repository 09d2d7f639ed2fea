"""The scheduler, with sub-solvers, policies and kernels that are made up."""

import threading
import time
from collections import Counter

import pytest

from lbbd.kernels.compilation import LOADING
from lbbd.portfolio.scheduler import Scheduler
from lbbd.portfolio.subsolver import Outlook, SubSolver
from lbbd.portfolio.threads import Threads
from lbbd.run.incumbent import Incumbent
from lbbd.run.result import Statistics
from tests.support.runs import PATIENCE, SMALL, one_at_a_time


class Solver(SubSolver):
    """It is done after so many steps, each of which calls ``action``."""

    def __init__(self, name, steps=10**9, effort=0.01, action=lambda: None, kernels=None):
        self.name, self.title, self.kernels = name, f"the {name}", kernels
        self.left, self.effort, self.action = steps, effort, action
        self.states, self.threads, self.calls = [], set(), []

    def outlook(self):
        return Outlook.FAIR if self.left else Outlook.DONE

    def step(self, state):
        self.left -= 1
        self.states.append(state)
        self.threads.add(threading.get_ident())
        self.action()
        return self.effort

    def suspend(self):
        self.calls.append("suspend")

    def close(self):
        self.calls.append("close")


class Kernels:
    def __init__(self, is_compiled=True, failure=None, on_load=lambda: None):
        self.is_compiled, self.failure, self.on_load, self.is_loaded = is_compiled, failure, on_load, False

    def is_ready(self):
        return self.is_compiled and not self.failure

    def load(self):
        self.on_load()
        self.is_loaded = True


def equal(state, outlooks):
    return dict.fromkeys(outlooks, 1)


class Solve:
    def __init__(self):
        self.incumbent, self.statistics = Incumbent(SMALL, PATIENCE), Statistics()

    def run(self, *seats, shares=equal, required=(), **kernels):
        self.scheduler = Scheduler(self.incumbent, self.statistics, seats, shares, required, kernels.get)
        self.again()

    def again(self):
        threads = Threads(self.incumbent)
        self.scheduler.run(threads)
        assert self.incumbent.elapsed < PATIENCE
        if threads.error:
            raise threads.error

    def until(self, seconds, weights):
        """Return a policy that stops the solve after so many counted seconds of a call."""

        def shares(state, outlooks):
            if state.now >= state.resumed_at + seconds:
                self.incumbent.stop()
            return weights

        return shares


@pytest.fixture
def solve():
    return Solve()


def test_counted_work_is_shared_in_proportion(solve):
    brief, long = Solver("brief"), Solver("long", effort=0.05)
    solve.run([brief, long], shares=solve.until(10, {"brief": 0.3, "long": 0.7}))
    assert brief.states[-1].effort == pytest.approx({"brief": 3, "long": 7}, abs=0.1)
    assert set(solve.statistics.solver_seconds) == {"brief", "long"}


def turns(delay=0.0, calls=1):
    solve, order = Solve(), []
    a = Solver("a", effort=1, action=lambda: order.append("a") or time.sleep(delay))
    b = Solver("b", effort=1, action=lambda: order.append("b"))
    solve.run([a, b], shares=solve.until(30 / calls, {"a": 2, "b": 1}))
    for _ in range(calls - 1):
        solve.incumbent.restart(PATIENCE)
        solve.again()
    assert a.calls == ["suspend"] * calls
    return order


def test_the_turns_depend_neither_on_the_clock_nor_on_pauses():
    assert turns(delay=0.003) == turns() == turns(calls=3)
    assert Counter(turns()) == {"a": 20, "b": 10}


def test_a_step_that_counts_for_nothing_still_gives_up_its_turn(solve):
    solve.run([Solver("free", effort=0), Solver("other", action=solve.incumbent.stop)], shares=equal)
    assert set(solve.statistics.solver_seconds) == {"free", "other"}


def test_each_keeps_to_its_thread_and_is_closed_when_done(solve):
    meeting = threading.Barrier(2, timeout=PATIENCE)
    a, b, c = Solver("a", 3, action=meeting.wait), Solver("b", 5), Solver("a", 3, action=meeting.wait)
    solve.run([a, b], [c])
    assert a.threads == b.threads != c.threads
    assert [(len(each.states), each.calls) for each in (a, b, c)] == [(n, ["close"]) for n in (3, 5, 3)]


def test_a_thread_waits_until_one_of_its_solvers_has_a_share(solve):
    def after_the_first(state, outlooks):
        return {name: 1 for name in outlooks if name == "first" or "first" not in state.running}

    second = Solver("second", 1)
    solve.run([Solver("first", 20)], [second], shares=after_the_first)
    assert second.states[0].effort == pytest.approx({"first": 0.2})


def test_the_state_tells_when_the_schedule_and_the_bound_improved(solve):
    def work():
        solve.incumbent.raise_bound(len(solver.states), "solver")
        if len(solver.states) == 3:
            solve.incumbent.offer(one_at_a_time(SMALL).events)

    solver = Solver("solver", 11, effort=1, action=work)
    solve.run([solver])
    last = solver.states[-1]
    assert (last.now, last.improved_at, last.bound, last.halfway_bound) == (10, 3, 10, 5)


def test_nothing_starts_after_the_solve_is_over(solve):
    solve.incumbent.stop()
    solve.run([Solver("late")])
    assert not solve.statistics.solver_seconds


def test_nothing_starts_or_loads_once_loading_has_used_up_the_time(solve):
    def use_up_the_time():
        solve.incumbent.time_limit = 0

    slow, other = Kernels(on_load=use_up_the_time), Kernels(on_load=use_up_the_time)
    solve.run([Solver("a", kernels="slow")], [Solver("b", kernels="other")], slow=slow, other=other)
    assert not solve.statistics.solver_seconds
    assert slow.is_loaded != other.is_loaded


def test_nothing_starts_after_a_wait_for_the_lock_of_another_solve(solve):
    class Awaited(Kernels):
        def is_ready(self):
            is_waiting.set()
            return True

    is_waiting, kernels = threading.Event(), Awaited()
    seats = [Solver("master", kernels="k"), Solver("stand-in")]
    thread = threading.Thread(target=solve.run, args=[seats], kwargs={"k": kernels})
    with LOADING:
        thread.start()
        assert is_waiting.wait(PATIENCE)
        solve.incumbent.time_limit = 0
    thread.join()
    assert (solve.statistics.solver_seconds, kernels.is_loaded) == ({}, False)


def test_others_work_while_a_solver_compiles(solve):
    def compile_slowly():
        kernels.is_compiled = len(other.states) >= 5

    kernels = Kernels(is_compiled=False)
    compiled, other = Solver("compiled", 1, kernels="k"), Solver("other", 9, action=compile_slowly)
    solve.run([compiled, other], k=kernels)
    assert [state.compiling for state in other.states[:6]] == [*[{"compiled"}] * 5, set()]
    assert compiled.states[0].effort == pytest.approx({"other": 0.05})


def test_kernels_that_fail_are_a_notice_or_an_error(solve, caplog):
    seats = [Solver("a", kernels="k"), Solver("b", 3)], [Solver("a", kernels="k")]
    solve.run(*seats, k=Kernels(failure="no numba"))
    assert (caplog.messages, set(solve.statistics.solver_seconds)) == (
        ["going on without the a: no numba"],
        {"b"},
    )
    with pytest.raises(RuntimeError, match="the a cannot run: no numba"):
        Solve().run([Solver("a", kernels="k")], required=["a"], k=Kernels(failure="no numba"))


def lack_memory():
    raise MemoryError


def test_a_solver_without_memory_is_closed_unless_the_solve_needs_it(solve, caplog):
    greedy, other = Solver("a", action=lack_memory), Solver("b", 3)
    solve.run([greedy, other], [Solver("a", action=lack_memory)])
    assert (greedy.calls, len(other.states)) == (["close"], 3)
    assert caplog.messages == ["going on without the a on some threads: there is no memory for it"]
    greedy.is_expendable = False
    with pytest.raises(MemoryError):
        Solve().run([greedy], [Solver("b")])


def test_an_error_stops_every_thread_and_the_others_hand_in_what_they_hold(solve):
    endless = Solver("endless")
    with pytest.raises(ZeroDivisionError):
        solve.run([endless], [Solver("faulty", action=lambda: 1 / 0)])
    assert endless.calls == ["suspend"]
