"""Show the statistics of problems, and with a solution the resources that trains wait for."""

import argparse
import json
from contextlib import suppress
from typing import Any

from lbbd.cli import exit_codes
from lbbd.model import InputError, Solution
from lbbd.model.fields import printable

_MOST_RESOURCES = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "problems",
        nargs="+",
        metavar="PROBLEM",
        help="a file, the name of a library instance, or - for stdin; or one problem and then its solution",
    )
    add("--solution", metavar="FILE", help="the same, as a flag, which also takes - for stdin")
    add("--json", action="store_true", help="print one JSON object per problem")


def run(args: argparse.Namespace) -> int:
    sources, solution = _problems_and_solution(args)
    for position, source in enumerate(sources):
        figures = _figures(source, solution)
        print(json.dumps(figures) if args.json else "\n" * bool(position) + _as_text(figures))
    return exit_codes.DONE


def _problems_and_solution(args: argparse.Namespace) -> tuple[list[str], Solution | None]:
    from lbbd.cli.paths import check_paths
    from lbbd.io import read_solution
    from lbbd.io.files import expand

    if args.solution is not None:
        if len(args.problems) > 1:
            raise InputError("--solution needs exactly one problem")
        check_paths(args.problems[0], [args.solution], [])
        return args.problems, read_solution(args.solution)
    if len(args.problems) == 2 and expand(args.problems[1]).is_file():  # a pipe could not be read again
        with suppress(InputError):  # then it is read as a second problem
            return args.problems[:1], read_solution(args.problems[1])
    return args.problems, None


def _figures(source: str, solution: Solution | None) -> dict[str, Any]:
    from lbbd.io import library, read_problem
    from lbbd.model import verify
    from lbbd.model.problem import statistics
    from lbbd.structure.closures import closures

    name, problem = library.instance_name(source), read_problem(source)
    counts = statistics(problem)
    entry = library.best_known().get(name)
    # A file of another size is not the library's instance, whatever it is called.
    if entry and any(getattr(entry, key) != counts[key] for key in ("trains", "operations", "resources")):
        entry = None
    published = ("best_known", "best_bound", "competition_best", "best_known_source")
    figures = {"instance": name, **counts, **{key: getattr(entry, key, None) for key in published}}
    figures["closures"] = [closure._asdict() for closure in closures(problem).values()]
    if solution is not None:
        from lbbd.replanning.summaries import resource_rows

        rows = [row._asdict() for row in resource_rows(problem, solution)]
        figures |= {"objective": verify(problem, solution), "resource_use": rows}
    return figures


def _as_text(figures: dict[str, Any]) -> str:
    from lbbd.model.problem import label

    closures, rows = figures.pop("closures"), figures.pop("resource_use", [])
    if closures:
        figures["trains"] = f"{figures['trains']}, of which {len(closures)} for closures"
    lines = [
        f"{label(key):<22}{printable(str(value))}" for key, value in figures.items() if value is not None
    ]
    lines += [
        f"{'closed':<22}{each['resource']!r} from {each['start']} to {each['end']}" for each in closures
    ]
    if rows:
        cells = [[*map(label, rows[0])], *([*map(_cell, row.values())] for row in rows[:_MOST_RESOURCES])]
        first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
        lines += [
            "",
            *("  ".join([name.ljust(first), *map(str.rjust, rest, widths)]) for name, *rest in cells),
        ]
    if len(rows) > _MOST_RESOURCES:
        lines.append(f"and {len(rows) - _MOST_RESOURCES} more, which --json lists")
    return "\n".join(lines)


def _cell(value: object) -> str:
    return f"{value:.1%}" if isinstance(value, float) else printable(str(value))
