"""Generate a random single-track or double-track line with sidings and delays."""

import argparse

from lbbd.cli import exit_codes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", default="-", metavar="OUT", help="the file to write (default: stdout)"
    )
    parser.add_argument("--double-track", action="store_true", help="give each direction its own main track")
    for option, default, metavar, meaning in (
        ("--trains", 8, "N", "the number of trains"),
        ("--stations", 6, "N", "the number of stations"),
        ("--interval", 900, "S", "the mean seconds between trains in one direction"),
        ("--max-delay", 600, "S", "the largest initial delay in seconds"),
        ("--seed", 0, "N", "the random seed"),
    ):
        parser.add_argument(
            option, type=int, default=default, metavar=metavar, help=f"{meaning} (default: {default})"
        )


def run(args: argparse.Namespace) -> int:
    from lbbd.generate import generate_line
    from lbbd.io import write_problem
    from lbbd.io.files import check_writable

    check_writable(args.output)
    problem = generate_line(
        args.trains,
        args.stations,
        double_track=args.double_track,
        interval=args.interval,
        max_delay=args.max_delay,
        seed=args.seed,
    )
    write_problem(problem, args.output)
    return exit_codes.DONE
