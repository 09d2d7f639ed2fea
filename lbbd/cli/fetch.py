"""Download library instances into the cache, so that they can be used by name."""

import argparse
import sys

from lbbd.cli import exit_codes

_FAILURES_TO_GIVE_UP = 3  # in a row: the network is probably down, and each file would wait out its retries


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "selectors", nargs="+", metavar="NAME", help="an instance, a family such as smi or nor1_full, or all"
    )
    parser.add_argument(
        "--url", help="the folder that serves NAME.json (default: $LBBD_LIBRARY_URL, or DISPLIB)"
    )
    parser.add_argument("--retries", type=int, default=3, metavar="N", help="retries per file (default: 3)")
    parser.add_argument("--force", action="store_true", help="download files that are here already")


def run(args: argparse.Namespace) -> int:
    from lbbd.io.download import DownloadError, fetch, select

    names = list(dict.fromkeys(name for selector in args.selectors for name in select(selector)))
    fetched = failures_in_a_row = 0
    for number, name in enumerate(names, start=1):
        print(f"[{number}/{len(names)}] {name}", file=sys.stderr)
        try:
            path = fetch(
                name, url=args.url, retries=args.retries, force=args.force, progress=sys.stderr.isatty()
            )
        except DownloadError as error:
            print(error, file=sys.stderr)
            failures_in_a_row += 1
            if failures_in_a_row == _FAILURES_TO_GIVE_UP:
                break
        else:
            print(path, flush=True)
            fetched, failures_in_a_row = fetched + 1, 0
    if fetched < len(names):
        print(
            f"{len(names) - fetched} of {len(names)} not fetched; run this again to resume", file=sys.stderr
        )
        return exit_codes.NEGATIVE
    return exit_codes.DONE
