"""Make an HTML report of a sweep, and export its tables and charts."""

import argparse
from pathlib import Path

from lbbd.cli import exit_codes
from lbbd.model.fields import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="+", metavar="DIR", help="the folders of one or more sweeps")
    add("-o", "--output", metavar="FILE", help="the page (default: report.html in the first folder)")
    add("--tables", metavar="DIR", help="also write each table here as CSV, Markdown and LaTeX")
    add(
        "--columns",
        nargs="+",
        metavar="NAME",
        help="the columns of the tables, such as proven 'proof (s)' cuts",
    )
    add("--charts", metavar="DIR", help="also write each chart here as PDF")
    add("--title", default="lbbd sweep", help="the heading of the page")


def run(args: argparse.Namespace) -> int:
    from lbbd.bench import export_charts, export_tables, load_results, write_report
    from lbbd.bench.store import results_file
    from lbbd.io.files import check_writable

    results = load_results(*args.folders)
    inputs = [results_file(folder) for folder in args.folders]
    output = Path(args.output or inputs[0].with_name("report.html"))
    check_writable(output, inputs)
    write_report(results, output, title=args.title, columns=args.columns)
    if args.tables:
        export_tables(results, args.tables, columns=args.columns)
    if args.charts:
        export_charts(results, args.charts)
    print(printable(str(output)))
    return exit_codes.DONE
