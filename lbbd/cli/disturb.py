"""Make a changed problem: freeze the past, delay trains, close resources, select or repeat trains."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager

import lbbd
from lbbd.cli import exit_codes, labels
from lbbd.cli.paths import check_paths
from lbbd.model.clock import read_span, read_time, time_format


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The changes are made in the order above. Delays and closures may be given several times."
    add = parser.add_argument
    add("problem", help="a problem file, the name of a library instance, or - for stdin")
    add("-o", "--output", default="-", metavar="OUT", help="the changed problem (default: stdout)")
    add("--freeze", nargs=2, metavar=("SOLUTION", "TIME"), help="keep a schedule's or log's past")
    for flag, values, meaning in (
        ("--delay", ("TRAIN", "DURATION"), "hold a train at its start, or where a frozen one is"),
        ("--delay-at", ("TRAIN", "OPERATION", "DURATION"), "make one operation take longer"),
    ):
        add(flag, nargs=len(values), metavar=values, action="append", default=[], help=meaning)
    add("--select", nargs="+", action="extend", metavar="TRAIN", help="keep only these trains")
    add("--repeat", type=int, metavar="TIMES", help="run each train so many times in all")
    add("--seed", type=int, default=0, metavar="N", help="seeds --repeat (default: 0)")
    closure = ("RESOURCE", "START", "END")
    add("--close", nargs=3, metavar=closure, action="append", default=[], help="close a resource for a while")
    labels.add_names(parser)
    labels.add_write_names(parser)
    labels.add_clock(parser)


def run(args: argparse.Namespace) -> int:
    if not (args.freeze or args.delay or args.delay_at or args.select or args.close) and args.repeat is None:
        raise lbbd.InputError("give a change: --freeze, --delay, --delay-at, --select, --repeat or --close")
    time_format(args.clock)  # refuses a bad clock even if no time needs it
    inputs = [args.freeze[0] if args.freeze else None, args.names]
    check_paths(args.problem, inputs, [args.output, args.write_names])
    problem = _changed(lbbd.read_problem(args.problem, names=args.names), args)
    lbbd.write_problem(problem, args.output)
    if args.write_names is not None:
        lbbd.write_names(problem, args.write_names)
    return exit_codes.DONE


def _changed(problem: lbbd.Problem, args: argparse.Namespace) -> lbbd.Problem:
    if args.freeze:
        solution, written = args.freeze
        with _blaming("--freeze"):
            time = read_time(written, args.clock, earliest=0)
        problem = lbbd.freeze(problem, lbbd.read_solution(solution), time)
    for train, duration in args.delay:
        problem = lbbd.delay_train(problem, train, _number("--delay", duration))
    for train, operation, duration in args.delay_at:
        numbers = _number("--delay-at", duration), _number("--delay-at", operation)
        problem = lbbd.delay_train(problem, train, *numbers)
    if args.select:
        problem = lbbd.select_trains(problem, args.select)
    if args.repeat is not None:
        problem = lbbd.repeat_trains(problem, args.repeat, seed=args.seed)
    for resource, start, end in args.close:
        with _blaming("--close"):
            times = read_span(start, end, args.clock, earliest=0)
        problem = lbbd.close_resource(problem, resource, *map(int, times))
    return problem


@contextmanager
def _blaming(flag: str) -> Iterator[None]:
    try:
        yield
    except lbbd.InputError as error:
        raise lbbd.InputError(f"{flag}: {error}") from None


def _number(flag: str, written: str) -> int:
    try:
        return int(written)
    except ValueError:
        raise lbbd.InputError(f"{flag}: expected a whole number, found {written!r}") from None
