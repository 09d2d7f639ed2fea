"""Check a solution against its problem, and print its objective value."""

import argparse
import logging
import sys

from lbbd.cli import exit_codes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", help="a problem file, the name of a library instance, or - for stdin")
    parser.add_argument("solution", help="a solution file, or - for stdin")


def run(args: argparse.Namespace) -> int:
    from lbbd.io import read_problem, read_solution
    from lbbd.model import InputError, Violation, verify

    if args.problem == args.solution == "-":
        raise InputError("only one of the problem and the solution can come from standard input")
    problem, solution = read_problem(args.problem), read_solution(args.solution)
    try:
        cost = verify(problem, solution)
    except Violation as violation:
        print(f"{args.solution}: not a valid schedule: {violation}", file=sys.stderr)
        return exit_codes.NEGATIVE
    if solution.objective_value not in (None, cost):
        message = "%s: objective_value states %d, but the true cost is %d"
        logging.getLogger("lbbd").warning(message, args.solution, solution.objective_value, cost)
    print(cost)
    return exit_codes.DONE
