"""Find the best schedule for a problem, and prove it if time allows."""

import argparse
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import orjson

import lbbd
from lbbd.backends import BACKENDS
from lbbd.backends.protocol import LicenceError
from lbbd.cli import exit_codes
from lbbd.io.files import check_writable, expand, is_standard_output, is_stream
from lbbd.io.library import locate
from lbbd.model.fields import listed, printable_json
from lbbd.run.groups import MERGE_RULES, Groups
from lbbd.run.solvers import METHODS, checked_method

logger = logging.getLogger("lbbd")

_MOST_GROUPS_NAMED = 3
_EXIT_CODES = {
    "optimal": exit_codes.DONE,
    "feasible": exit_codes.DONE,
    "infeasible": exit_codes.NEGATIVE,
    "unknown": exit_codes.UNDECIDED,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", help="a problem file, the name of a library instance, or - for stdin")
    add("-o", "--output", metavar="OUT", help="the file for the best schedule, or - for stdout")
    add("--time-limit", type=float, default=60, metavar="S", help="seconds, or inf (default: 60)")
    add("--threads", type=int, metavar="N", help="the most to keep busy (default: the cores, up to 8)")
    add("--seed", type=int, default=0, metavar="N", help="for the search and the backend (default: 0)")
    add("--backend", choices=BACKENDS, default="auto", help="auto is Gurobi if its licence allows, or SCIP")
    add("--method", type=method, default="auto", help=f"{', '.join(METHODS)}, or several with commas between")
    start = parser.add_mutually_exclusive_group().add_argument
    start("--initial", metavar="SOLUTION", help="a schedule to start from")
    start("--repair", metavar="SOLUTION", help="a schedule from before a change, to repair and start from")
    add("--near", metavar="SOLUTION", help="a plan whose routes and orders to keep where that costs nothing")
    add("--iterations", type=int, metavar="N", help="stop after so many moves of the search")
    add("--gap", type=float, default=0.0, metavar="G", help="stop at this relative gap, such as 0.01")
    strategy = parser.add_mutually_exclusive_group().add_argument
    strategy("--config", metavar="TOML", help="the settings of the masters")
    strategy("--preset", choices=["textbook"], help="named settings: the plain method, and nothing else")
    add("--group", action="append", metavar="TRAINS", help="trains that are a group from the start: 0,1,2")
    add("--merge", choices=MERGE_RULES, help="the rule for which groups merge first")
    add("--certificate", metavar="FILE", help="write a proof of the bound, for lbbd verify")
    add("--checkpoint", metavar="FILE", help="save the state of the solve there, and go on from it")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, whose workers help with the proof")
    add("--backend-parameter", action="append", default=[], metavar="NAME=VALUE", help="for Gurobi or SCIP")
    add("--backend-log", action="store_true", help="show the log of Gurobi or SCIP on stderr")
    add("--json", action="store_true", help="print the result as one JSON object")
    add("-q", "--quiet", action="store_true", help="print no progress")
    parser.epilog = "--group and --backend-parameter may be given several times."


def method(text: str) -> str | list[str]:
    """Read the value of ``--method``."""
    try:
        return checked_method([name.strip() for name in text.split(",")] if "," in text else text)
    except lbbd.InputError as error:
        raise argparse.ArgumentTypeError(str(error).removeprefix("method: ")) from None


def run(args: argparse.Namespace) -> int:
    started = time.perf_counter()
    _check_paths(args)
    settings = lbbd.Settings.from_toml(args.config) if args.config is not None else None
    settings = lbbd.Settings.textbook() if args.preset else settings
    parameters = dict(map(_name_and_value, args.backend_parameter))
    problem = lbbd.read_problem(args.problem)
    initial = _start(problem, args)
    near = None if args.near is None else lbbd.read_solution(args.near)
    keeper = _Keeper(args.output)
    reading = time.perf_counter() - started
    with _one_interrupt():
        try:
            result = lbbd.solve(
                problem,
                time_limit=max(0, args.time_limit - reading) if args.time_limit > 0 else args.time_limit,
                threads=args.threads,
                seed=args.seed,
                backend=args.backend,
                method=args.method,
                initial=initial,
                iterations=args.iterations,
                gap=args.gap,
                settings=settings,
                observers=[keeper],
                progress=not args.quiet,
                certificate=args.certificate,
                backend_parameters=parameters,
                backend_log=args.backend_log,
                groups=args.group and [[name.strip() for name in each.split(",")] for each in args.group],
                merge=args.merge,
                checkpoint=args.checkpoint,
                scheduler=args.scheduler,
                near=near,
            )
            exit_code = _EXIT_CODES[result.status]
        except Exception as error:
            if not hasattr(error, "result"):
                raise
            result, exit_code = error.result, _report_failure(error)
        _report(result, problem, args)
        keeper.write(result.solution)
    return exit_code


def _start(problem: lbbd.Problem, args: argparse.Namespace) -> lbbd.Solution | None:
    if args.repair is None:
        return None if args.initial is None else lbbd.read_solution(args.initial)
    try:
        return lbbd.repair(problem, lbbd.read_solution(args.repair), time_limit=0)
    except lbbd.RepairError as error:
        logger.warning("%s: %s; solving from nothing", args.repair, error)
        return None


def _name_and_value(parameter: str) -> tuple[str, str]:
    name, sign, value = parameter.partition("=")
    if not sign:
        raise lbbd.InputError(f"--backend-parameter: must be NAME=VALUE, not {parameter!r}")
    return name, value


def _check_paths(args: argparse.Namespace) -> None:
    for flag, path in (("--certificate", args.certificate), ("--checkpoint", args.checkpoint)):
        if path is None:
            continue
        inputs = locate(args.problem), args.initial, args.repair, args.near, args.config
        check_writable(path, filter(None, inputs))
        target = os.path.realpath(expand(path))
        if args.output is not None and os.path.realpath(expand(args.output)) == target:
            raise lbbd.InputError(f"-o and {flag} cannot both be {args.output}")
    files = {
        "the problem": args.problem,
        "--initial": args.initial,
        "--repair": args.repair,
        "--near": args.near,
    }
    if len(piped := [name for name, path in files.items() if path == "-"]) > 1:
        raise lbbd.InputError(f"only one of {' and '.join(piped)} can come from standard input")
    if args.json and _is_stdout(args.output):
        raise lbbd.InputError(f"--json and -o {args.output} cannot both have standard output")
    if args.output is not None:
        check_writable(args.output, filter(None, [locate(args.problem), args.config]))
        if args.output.lower().endswith(".csv"):
            logger.warning(
                "%s will hold DISPLIB JSON, not CSV; for a spreadsheet, run "
                "`lbbd table PROBLEM SOLUTION -o schedule.csv` on it",
                args.output,
            )


def _is_stdout(path: str | None) -> bool:
    return path is not None and is_standard_output(path)


class _Keeper(lbbd.Observer):
    """Writes each better schedule. A write that fails does not end the solve: the next one may work."""

    def __init__(self, path: str | None) -> None:
        self._path = "-" if _is_stdout(path) else path
        self._written: lbbd.Solution | None = None
        self._has_warned = False

    def on_schedule(self, solution: lbbd.Solution) -> None:
        if self._path is None or is_stream(self._path):
            return
        try:
            self.write(solution)
        except lbbd.InputError as error:
            if not self._has_warned:
                logger.warning("%s; will try again", error)
            self._has_warned = True

    def write(self, solution: lbbd.Solution | None) -> None:
        if self._path is not None and solution is not None and solution is not self._written:
            lbbd.write_solution(solution, self._path)
            self._written = solution


def _report_failure(error: Exception) -> int:
    """Log an error that ended the solve in mid-run, and return its exit code."""
    is_ours = isinstance(error, lbbd.BackendError | lbbd.InputError)
    logger.error("error: %s%s", "" if is_ours else f"{type(error).__name__}: ", error)
    return exit_codes.BAD_INPUT if isinstance(error, LicenceError | lbbd.InputError) else exit_codes.FAILED


def _report(result: lbbd.Result, problem: lbbd.Problem, args: argparse.Namespace) -> None:
    if result.gap and len(result.groups) > 1:
        with suppress(OSError):
            print(_where_the_gap_lies(result.groups, problem), file=sys.stderr)
    if args.json:
        print(printable_json(orjson.dumps(result.to_dict())).decode(), flush=True)
    if args.json or _is_stdout(args.output):
        with suppress(OSError):
            print(result, file=sys.stderr)
    else:
        print(result, flush=True)


def _where_the_gap_lies(groups: Groups, problem: lbbd.Problem) -> str:
    """Name the trains of the groups that pay most above their bounds."""
    open_groups = sorted((group for group in groups if group.gap), key=lambda group: -(group.gap or 0))
    shares = [
        f"{group.gap} with {'train' if len(group.trains) == 1 else 'trains'} "
        + listed([problem.train_name(train) for train in group.trains])
        for group in open_groups[:_MOST_GROUPS_NAMED]
    ]
    if others := open_groups[_MOST_GROUPS_NAMED:]:
        gap, trains = sum(group.gap or 0 for group in others), sum(len(group.trains) for group in others)
        shares.append(f"{gap} with {trains} more")
    return f"where the gap lies: {'; '.join(shares)}"


@contextmanager
def _one_interrupt() -> Iterator[None]:
    """Turn the first SIGINT, SIGTERM or SIGHUP into an interrupt. A second must not cut the report short."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    is_first = True

    def interrupt(*_: object) -> None:
        nonlocal is_first
        if is_first:
            is_first = False
            raise KeyboardInterrupt

    # A shell starts a background job with SIGINT ignored, yet a scheduler may still send it.
    signals = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        signals.append(signal.SIGHUP)
    previous = {each: signal.signal(each, interrupt) for each in signals}
    try:
        yield
    finally:
        for each, handler in previous.items():
            signal.signal(each, handler)
