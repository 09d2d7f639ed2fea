"""Draw a schedule, a train's routes, a precedence graph, the progress of a solve, or a sweep's proofs."""

import argparse
import csv
import io
from pathlib import Path
from typing import TYPE_CHECKING, Any

import orjson

import lbbd
from lbbd.cli import exit_codes, labels
from lbbd.io.files import check_writable, expand, write_atomically
from lbbd.io.library import instance_name
from lbbd.model import InputError, Problem, Solution, Violation
from lbbd.model.clock import Clock, may_be_time_of_day
from lbbd.model.fields import printable
from lbbd.structure.closures import closures

# matplotlib and pandas are imported where they are used, or every command would be slow to start.
if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OPTIONS_BY_KIND = {
    "time-distance": ("window", "trains", "order", "highlight", "old_plan", "names", "clock"),
    "occupation": ("window", "trains", "order", "names", "clock"),
    "routes": ("train", "names"),
    "precedences": ("window", "train", "names", "clock"),
    "delays": ("names",),
    "convergence": ("instance", "setting", "seed"),
    "merges": (),
    "cactus": (),
    "performance-profile": (),
}
_MOST_CURVES = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", help="a problem, a sweep's folder, or the output of `lbbd solve --json`")
    add("solution", nargs="?", help="a solution of the problem")
    add(
        "-o",
        "--output",
        default="plot.png",
        metavar="FILE",
        help=".png, .pdf, .svg, or .html for a diagram to zoom into (default: plot.png)",
    )
    add("--kind", choices=list(_OPTIONS_BY_KIND), default="time-distance", help="(default: time-distance)")
    add("--window", nargs=2, metavar=("FROM", "TO"), help="the times to show")
    add("--trains", nargs="+", metavar="TRAIN", help="the trains to show, by index or name")
    add("--highlight", nargs="+", metavar="TRAIN", help="the trains to bring out")
    add("--old-plan", metavar="SOLUTION", help="a schedule from before a disruption, to draw in dashes")
    add("--order", nargs="+", metavar="NAME", help="the resources from the bottom up; parallel tracks as A,B")
    add(
        "--train",
        metavar="TRAIN",
        help="whose routes or critical path to show (default: the costliest)",
    )
    add("--instance", help="the instance of a sweep to show")
    add("--setting", help="the setting of a sweep to show")
    add("--seed", type=int, help="the seed of a sweep to show")
    labels.add_names(parser)
    labels.add_clock(parser)
    add("--title", help="a heading")
    add("--size", type=float, nargs=2, metavar=("WIDTH", "HEIGHT"), help="in inches")


def run(args: argparse.Namespace) -> int:
    file_type = _file_type(args.output)
    _check_flags(args)
    args.window = args.window and [_number_or_text(end, args.clock) for end in args.window]
    write_atomically(args.output, _page(args) if file_type == "html" else _picture(args, file_type))
    print(printable(args.output))
    return exit_codes.DONE


def _page(args: argparse.Namespace) -> bytes:
    from lbbd.plotting import interactive_diagram

    if args.kind != "time-distance":
        raise InputError(f"{args.output}: only --kind time-distance can be a page; try .png, .pdf or .svg")
    if args.size:
        raise InputError("--size does not apply to a page, which fills the browser's window")
    problem, solution = _read_schedule(args)
    title = instance_name(args.problem) if args.title is None else args.title
    return interactive_diagram(
        problem, solution, title=title, **_diagram_options(args, problem)
    ).html.encode()


def _picture(args: argparse.Namespace, file_type: str) -> bytes:
    import matplotlib.pyplot as plt

    from lbbd.plotting.canvas import finish, set_title

    with plt.ioff():
        ax = plt.subplots(figsize=args.size, layout="constrained")[1] if args.size else None
        draw = {
            "convergence": _draw_convergence,
            "merges": _draw_merges,
            "cactus": _draw_proofs,
            "performance-profile": _draw_proofs,
        }
        ax = draw.get(args.kind, _draw_schedule)(args, ax)
    if args.title is not None:
        set_title(ax, args.title)
        finish(ax)
    picture = io.BytesIO()
    try:
        plt.savefig(picture, format=file_type, dpi=max(130, 1000 / plt.gcf().get_figwidth()))
    except RuntimeError as error:  # a format such as .pgf needs a program that may be missing
        raise InputError(f"{args.output}: cannot be drawn in this format: {error}") from error
    finally:
        plt.close()
    return picture.getvalue()


def _number_or_text(text: str, clock: Clock) -> float | str:
    try:
        return text if may_be_time_of_day(text, clock) else float(text)
    except ValueError:
        return text


def _file_type(output: str) -> str:
    from matplotlib.backend_bases import FigureCanvasBase

    file_type = Path(output).suffix.lower().removeprefix(".")
    if file_type not in {"html", *FigureCanvasBase.get_supported_filetypes()}:
        raise InputError(
            f"{output}: the name must end in a picture format, such as .png, .pdf or .svg, or in .html"
        )
    return file_type


def _check_flags(args: argparse.Namespace) -> None:
    for option in sorted(set().union(*_OPTIONS_BY_KIND.values()) - set(_OPTIONS_BY_KIND[args.kind])):
        if getattr(args, option) is not None:
            raise InputError(f"--{option.replace('_', '-')} does not apply to --kind {args.kind}")
    if args.size and not all(2 <= inches <= 100 for inches in args.size):
        raise InputError("--size takes a width and a height from 2 to 100 inches")
    check_writable(args.output, filter(None, [args.problem, args.solution, args.old_plan, args.names]))


def _read_schedule(args: argparse.Namespace) -> tuple[Problem, Solution]:
    if args.solution is None:
        raise InputError(
            f"--kind {args.kind} needs a solution; `lbbd solve {args.problem} -o FILE` writes one"
        )
    problem = lbbd.read_problem(args.problem, names=args.names)
    solution = lbbd.read_solution(args.solution)
    try:
        lbbd.verify(problem, solution)
    except Violation as violation:
        raise InputError(f"{args.solution}: not a valid schedule of {args.problem}: {violation}") from None
    return problem, solution


def _diagram_options(args: argparse.Namespace, problem: Problem) -> dict[str, Any]:
    return {
        **{option: getattr(args, option) for option in ("window", "trains", "highlight", "clock")},
        "order": _places(problem, args.order) if args.order else None,
        "old_plan": None if args.old_plan is None else lbbd.read_solution(args.old_plan),
    }


def _draw_schedule(args: argparse.Namespace, ax: "Axes | None") -> "Axes":
    from lbbd import plotting

    if args.solution is None and args.kind == "routes":
        return plotting.plot_routes(lbbd.read_problem(args.problem, names=args.names), args.train or 0, ax=ax)
    problem, solution = _read_schedule(args)
    match args.kind:
        case "time-distance":
            return plotting.plot_time_distance(problem, solution, **_diagram_options(args, problem), ax=ax)
        case "occupation":
            view = {"window": args.window, "trains": args.trains, "clock": args.clock, "ax": ax}
            resources = [name for place in _places(problem, args.order or []) for name in place] or None
            return plotting.plot_occupation(problem, solution, resources=resources, **view)
        case "delays":
            return plotting.plot_delays(problem, solution, ax=ax)
        case "routes":
            train, _ = _costliest_event(problem, solution, args.train)
            return plotting.plot_routes(problem, train, solution, ax=ax)
        case _:
            graph = lbbd.precedence_graph(problem, solution)
            path = lbbd.critical_path(graph, _costliest_event(problem, solution, args.train))
            return plotting.plot_precedence_graph(graph, path, window=args.window, clock=args.clock, ax=ax)


def _places(problem: Problem, order: list[str]) -> list[list[str]]:
    """Read each word as the name of a resource, or else as parallel tracks in the way of a CSV row."""
    from lbbd.plotting.selection import resources_of

    known = resources_of(problem)
    try:
        return [[word] if word in known else next(csv.reader([word])) for word in order]
    except csv.Error as error:
        raise InputError(f"--order: {error}") from None


def _costliest_event(problem: Problem, solution: Solution, train: str | None) -> tuple[int, int]:
    """Return the (train, operation) that costs most, or the last where several cost the same."""
    events = lbbd.schedule_frame(problem, solution)
    if train is not None:
        events = events[events["train"] == problem.train_index(train)]
    else:
        events = events[~events["train"].isin(closures(problem).keys())]
    if events.empty:
        raise InputError("the problem has no trains")
    event = events.sort_values("cost", kind="stable").iloc[-1]
    return int(event["train"]), int(event["operation"])


def _draw_proofs(args: argparse.Namespace, ax: "Axes | None") -> "Axes":
    from lbbd.bench import load_results
    from lbbd.plotting import plot_cactus, plot_performance_profile

    plot = plot_cactus if args.kind == "cactus" else plot_performance_profile
    return plot(load_results(*filter(None, [args.problem, args.solution])), ax=ax)


def _draw_convergence(args: argparse.Namespace, ax: "Axes | None") -> "Axes":
    from lbbd.plotting import plot_convergence

    if args.solution is not None:
        raise InputError("--kind convergence takes one file: the output of `lbbd solve --json`, or a sweep")
    runs = _read_runs(expand(args.problem))
    for key in _OPTIONS_BY_KIND["convergence"]:
        if (wanted := getattr(args, key)) is not None:
            runs = [run for run in runs if run.get(key) == wanted]
            if not runs:
                raise InputError(f"{args.problem}: no run has the {key} {wanted}")
    if len(instances := {str(run.get("instance")) for run in runs}) > 1:
        raise InputError(f"{args.problem}: choose an --instance, such as {min(instances)}")
    if len(runs) > _MOST_CURVES:
        raise InputError(
            f"{args.problem}: {len(runs)} runs are too many for a picture; choose a --setting or --seed"
        )
    for run in runs:
        label = f"{run['setting']}, seed {run['seed']}" if len(runs) > 1 else None
        try:
            ax = plot_convergence(run, label=label, ax=ax)
        except InputError as error:
            raise InputError(f"{args.problem}: {error}") from None
    assert ax is not None
    return ax


def _draw_merges(args: argparse.Namespace, ax: "Axes | None") -> "Axes":
    from lbbd.plotting import plot_merges

    if args.solution is not None:
        raise InputError("--kind merges takes one file: the output of `lbbd solve --json`")
    result = _read_runs(expand(args.problem))[0]
    try:
        return plot_merges(result, ax=ax)
    except InputError as error:
        raise InputError(f"{args.problem}: {error}") from None


def _read_runs(path: Path) -> list[dict[str, Any]]:
    from lbbd.bench import load_results
    from lbbd.io.reading import read_text

    if path.is_dir() or path.name.lower().endswith((".jsonl", ".jsonl.gz")):
        return load_results(path).to_dict("records")
    try:
        if isinstance(result := orjson.loads(read_text(path)), dict):
            return [result]
    except orjson.JSONDecodeError:
        pass
    raise InputError(f"{path}: expected the output of `lbbd solve --json`")
