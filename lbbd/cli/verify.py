"""Check a solution and print its objective value, or check a certificate and print what it proves."""

import argparse
import logging
import sys

from lbbd.certificate import CertificateError, check_certificate
from lbbd.cli import exit_codes
from lbbd.io import read_problem, read_solution
from lbbd.model import InputError, Problem, Violation, verify
from lbbd.model.fields import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", help="a problem file, the name of a library instance, or - for stdin")
    solution = parser.add_argument("solution", metavar="[solution]", help="a solution file, or - for stdin")
    solution.required = False  # nargs="?" would refuse one that comes after --certificate
    parser.add_argument(
        "--certificate", metavar="FILE", help="a proof from `lbbd solve --certificate`, or - for stdin"
    )


def run(args: argparse.Namespace) -> int:
    if args.solution is None and args.certificate is None:
        raise InputError("nothing to verify: give a solution, or --certificate FILE, or both")
    piped = [name for name in ("problem", "solution", "certificate") if getattr(args, name) == "-"]
    if len(piped) > 1:
        raise InputError(f"only one of the {piped[0]} and the {piped[1]} can come from standard input")
    problem = read_problem(args.problem)
    try:
        cost = None if args.solution is None else _true_cost(problem, args.solution)
        print(cost if args.certificate is None else _what_is_proven(problem, args.certificate, cost))
    except Violation as violation:
        print(printable(f"{args.solution}: not a valid schedule: {violation}"), file=sys.stderr)
        return exit_codes.NEGATIVE
    except CertificateError as error:
        message = f"{args.certificate}: not a valid certificate of this problem: {error}"
        print(printable(message), file=sys.stderr)
        return exit_codes.NEGATIVE
    return exit_codes.DONE


def _true_cost(problem: Problem, path: str) -> int:
    solution = read_solution(path)
    cost = verify(problem, solution)
    if solution.objective_value not in (None, cost):
        message = "%s: objective_value states %d, but the true cost is %d"
        logging.getLogger("lbbd").warning(message, path, solution.objective_value, cost)
    return cost


def _what_is_proven(problem: Problem, path: str, cost: int | None) -> str:
    proven = check_certificate(problem, path, progress=True)
    if cost is None:
        return str(proven)
    return f"{'optimal' if cost == proven.bound else 'feasible'}: objective {cost}, {proven}"
