"""Make the harder sets of instances from their public sources.

Usage: python -m experiments.harder.make OUT [--smi] [--closure] [--queue] [--ddd FOLDER]
                                             [--jobshop FILE...] [--station FILE...] [--deadlock FILE...]

The sources are not part of lbbd. Each set's module credits its source, and says how it is read.
"""

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

import lbbd
from experiments.harder import closure, ddd, deadlock, jobshop, queues, station
from lbbd.io.library import best_known, instance_name
from lbbd.io.reading import read_text
from lbbd.model import validate

Named = Iterator[tuple[str, lbbd.Problem]]

SEED = 1
"""Of the repeated trains and the closures. Another seed gives other instances, with other optima."""

FIVE_TIMES_SEED = 3
"""Takes the place of `SEED` where trains run five times."""

FIVE_TIMES = ("smi_close_6", *(f"smi_headway_{number}" for number in (6, 8, 9, 10, 11)))
CLOSED = {
    "nor1_critical": (0, 3),
    "nor1_full": (0, 2, 4),
    "nor2": (1, 3),
    "nor3": (1, 3),
    "nor4_large": (2,),
    "nor4_small": (1,),
    "nor5_small": (3,),
    "smi_close": (6,),
    "smi_headway": (9,),
    "swi": (1, 3),
}
"""The library instances that get a closure, by family."""


def repeated_smi() -> Named:
    """Each smi instance of the library, with every train run twice and three times, and some five times."""
    for name in best_known():
        if name.startswith("smi_"):
            problem = lbbd.read_problem(name)
            for times in (2, 3):
                yield f"{name}_x{times}", lbbd.repeat_trains(problem, times, seed=SEED)
            if name in FIVE_TIMES:
                yield f"{name}_x5", lbbd.repeat_trains(problem, 5, seed=FIVE_TIMES_SEED)


def closures() -> Named:
    for name in (f"{family}_{number}" for family, numbers in CLOSED.items() for number in numbers):
        problem = lbbd.read_problem(name)
        for hours in (1, 2):
            yield f"closure_{name}_{hours}h", closure.close_busy_track(problem, 3600 * hours, SEED)


def equal_trains() -> Named:
    yield "queue_10", queues.by_end_times(10)
    yield "queue_12_infeasible", queues.one_too_many(12)


def rescheduling(source: Path) -> Named:
    for variant, folder in ddd.FOLDERS.items():
        if not (files := sorted((source / folder).glob("Instance*.txt"))):
            raise lbbd.InputError(f"{source / folder}: holds no Instance*.txt")
        for file in files:
            for cost in ddd.COSTS:
                name = f"ddd_{variant}{file.stem.removeprefix('Instance')}_{cost}"
                yield name, _converted(file, partial(ddd.convert, cost=cost))


def one_per_file(prefix: str, files: Iterable[Path], convert: Callable[[str], lbbd.Problem]) -> Named:
    """The file ``instance7.json`` gives ``PREFIX_7``, and ``t015-01.dzn`` gives ``PREFIX_t015-01``."""
    for file in files:
        name = instance_name(file).removesuffix(".dzn").removeprefix("instance")
        yield f"{prefix}_{name}", _converted(file, convert)


def _converted(file: Path, convert: Callable[[str], lbbd.Problem]) -> lbbd.Problem:
    text = read_text(file)
    try:
        return validate(convert(text))
    except lbbd.InputError as error:
        raise lbbd.InputError(f"{file}: {error}") from None


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description="Make the harder sets of instances from their public sources."
    )
    add = parser.add_argument
    add("out", type=Path, help="the folder for the problems")
    add(
        "--smi",
        action="store_true",
        help="the library's smi instances (see lbbd fetch), with repeated trains",
    )
    add("--closure", action="store_true", help="16 of the library's instances, with a track closed")
    add("--queue", action="store_true", help="equal trains that need one track")
    add("--ddd", type=Path, metavar="FOLDER", help=f"the folder that holds {', '.join(ddd.FOLDERS.values())}")
    add_files = partial(add, type=Path, nargs="+", action="extend", default=[], metavar="FILE")
    add_files("--jobshop", help="job shops, such as ft06.json")
    add_files("--blocking", help="the same files, as job shops without buffers")
    add_files("--station", help="in-station problems, such as t015-01.dzn")
    add_files("--deadlock", help="deadlock questions, such as instance1.json")
    args = parser.parse_args(arguments)
    if not any(value for key, value in vars(args).items() if key != "out"):
        parser.error("choose at least one set")
    sets = [
        repeated_smi() if args.smi else (),
        closures() if args.closure else (),
        equal_trains() if args.queue else (),
        rescheduling(args.ddd) if args.ddd else (),
        one_per_file("jobshop", args.jobshop, jobshop.convert),
        one_per_file("blocking", args.blocking, partial(jobshop.convert, blocking=True)),
        one_per_file("station", args.station, station.convert),
        one_per_file("deadlock", args.deadlock, deadlock.convert),
    ]
    try:
        for name, problem in chain(*sets):
            args.out.mkdir(parents=True, exist_ok=True)
            lbbd.write_problem(problem, path := args.out / f"{name}.json.gz")
            print(path)
    except (lbbd.InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
