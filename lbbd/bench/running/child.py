"""The process of one run. It reads a pickled `Job` on stdin, and writes an `Outcome` on stdout."""

import dataclasses
import math
import os
import pickle
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import orjson

import lbbd
from lbbd.bench.options import solve_arguments
from lbbd.bench.planning.paths import File
from lbbd.bench.planning.setting import Setting
from lbbd.bench.running.job import LOADED, Job, Outcome, failure
from lbbd.bench.running.loading import compile_kernels, load_libraries
from lbbd.bench.running.machine import anonymise, peak_memory_mb
from lbbd.bench.train_options import constraints_for
from lbbd.io import read_problem, read_solution, write_solution
from lbbd.model import InputError, Problem, Solution, verify
from lbbd.run.result import Progress, Result, Status

_HISTORY_POINTS = 100

T = TypeVar("T")


def main() -> None:
    job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not end up in the answer

    def say_loaded() -> None:
        if not answer.tell():
            answer.write(LOADED)
            answer.flush()

    started = time.perf_counter()
    try:
        outcome = _compile(say_loaded) if job is None else _run(job, say_loaded)
    except BaseException as error:
        outcome = _failure("crashed", "".join(traceback.format_exception_only(error)), started)
    outcome.fields["peak_memory_mb"] = peak_memory_mb()
    say_loaded()
    pickle.dump(outcome, answer)
    answer.close()
    os._exit(0)  # a thread that a solver left behind must not turn a finished run into a hung one


def _compile(say_loaded: Callable[[], None]) -> Outcome:
    say_loaded()
    compile_kernels()
    return Outcome({})


def _run(job: Job, say_loaded: Callable[[], None]) -> Outcome:
    """Solve, and check what the solver claims."""
    problem = _read(job.problem, read_problem)
    initial = None if job.initial is None else _read(job.initial, read_solution)
    solver, options = _solver(job.setting, problem, initial)
    load_libraries(job.setting)
    say_loaded()
    started = time.perf_counter()
    try:
        result = solver(problem, **options, seed=job.seed)
    except InputError as error:
        from lbbd.reference import TooLargeError  # late, as not every run needs its libraries

        if solver is lbbd.solve and not isinstance(error, TooLargeError):
            raise  # the fault of a user's object or warm start
        return _failure("refused", str(error), started)
    _check(problem, result)
    return _outcome(problem, result, _measurements(options))


def _solver(
    setting: Setting, problem: Problem, initial: Solution | None
) -> tuple[Callable[..., Result], dict[str, Any]]:
    """Return the function to call, and its keywords."""
    options = setting.unpack()
    if "solver" not in options:
        arguments = solve_arguments(options, len(problem.trains), initial)
        return lbbd.solve, arguments | constraints_for(options, problem)
    solver = options.pop("solver")
    if setting.solver_file is not None:
        solver = getattr(_load_module(setting.solver_file), solver)
    return solver, options if initial is None else options | {"initial": initial}


def _measurements(options: dict[str, Any]) -> dict[str, Any]:
    """Collect what the user's objects have counted, which would otherwise end with this process."""
    lists = [listed for key in ("cuts", "observers") if isinstance(listed := options.get(key), list)]
    objects: list[Any] = [
        *(each for listed in lists for each in listed),
        options.get("merge"),
        getattr(check := options.get("subproblem"), "func", check),
    ]
    measuring = [each for each in objects if hasattr(each, "measurements")]
    return {name: value for each in measuring for name, value in each.measurements().items()}


def _failure(status: str, message: str, started: float) -> Outcome:
    return failure(status, anonymise(message.strip())[:500], time.perf_counter() - started)


def _outcome(problem: Problem, result: Result, measurements: dict[str, Any]) -> Outcome:
    history = list(result.history)
    if not history or history[-1][1:] != (result.objective, result.bound):
        history.append(Progress(result.runtime, result.objective, result.bound))  # type: ignore[arg-type]
    # The tree of groups can be a hundred times the size of the rest of a row.
    fields = {key: value for key, value in result.to_dict().items() if key not in ("groups", "parts")}
    fields |= {
        "restricted": result.restricted or bool(result.constraints),
        "largest_group": max((len(group.trains) for group in result.groups), default=None),
        "first_schedule": next((seconds for seconds, cost, _ in history if cost is not None), None),
        "trains": len(problem.trains),
        "operations": sum(map(len, problem.trains)),
        "statistics": dataclasses.asdict(result.statistics),
        "history": [list(point) for point in thin(history)],
    }
    plain = _rounded(_plain(fields)) | ({"measurements": _plain(measurements)} if measurements else {})
    solution = (
        None
        if result.solution is None
        else _compress(Solution(result.solution.events, (result.objective or 0) - result.penalty))
    )
    return Outcome(plain, solution)


def thin(history: Sequence[Progress]) -> list[Progress]:
    """Keep the first schedule, and the last point in each of 100 equal steps of logarithmic time."""
    if len(history) <= _HISTORY_POINTS:
        return list(history)
    logs = [math.log(point[0] + 0.1) for point in history]
    step = (logs[-1] - logs[0]) / _HISTORY_POINTS or 1
    kept = set({int((log - logs[0]) / step): index for index, log in enumerate(logs)}.values())
    kept.add(next((index for index, point in enumerate(history) if point[1] is not None), 0))
    return [history[index] for index in sorted(kept)]


def _check(problem: Problem, result: Result) -> None:
    """Raise unless the run was complete, and its status, cost and bound agree with its schedule."""
    if not isinstance(result, Result):
        raise TypeError(f"the solver returned a {type(result).__name__}, not an lbbd.Result")
    if result.interrupted:
        raise InterruptedError("a signal stopped the solve before its time limit")
    cost = (
        None if result.solution is None else verify(problem, result.solution, constraints=result.constraints)
    )
    if cost != result.objective:
        raise ValueError(f"the solver claims the objective {result.objective}, but its schedule costs {cost}")
    if (cost is None) != (result.status in (Status.INFEASIBLE, Status.UNKNOWN)):
        raise ValueError(f"the solver says {result.status} with{'out' * (cost is None)} a schedule")
    if result.bound is not None and result.bound != int(result.bound):
        raise ValueError(f"the solver's bound {result.bound} is not an integer")
    beyond = cost is not None and (result.bound or 0) > cost
    if beyond or (result.status == Status.OPTIMAL and result.bound != cost):
        raise ValueError(f"the solver says {result.status} with the bound {result.bound} and the cost {cost}")


def _die_with_parent() -> None:
    """The parent holds stdin open. Once it is gone, this run would only slow down the resumed sweep."""
    os.read(0, 1)
    os.killpg(os.getpid(), signal.SIGKILL)


def _read(file: File, reader: Callable[[Path], T]) -> T:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, file.name)
        path.write_bytes(file.content)
        return reader(path)


def _compress(solution: Solution) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "solution.json.gz")
        write_solution(solution, path)
        return path.read_bytes()


def _load_module(file: File) -> ModuleType:
    sys.path.append(str(Path(file.name).parent))
    module = sys.modules["_outside_solver"] = ModuleType("_outside_solver")
    module.__file__ = file.name
    exec(compile(file.content, file.name, "exec"), vars(module))
    return module


def _plain(value: Any) -> Any:
    return orjson.loads(orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS))


def _rounded(value: Any) -> Any:
    """Round to milliseconds, and make whole numbers integers."""
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    if isinstance(value, float):
        return int(value) if value.is_integer() else round(value, 3)
    return value


if __name__ == "__main__":
    main()
