"""Download library instances into the cache, so that they can be used by name."""

import argparse
import sys

from lbbd.cli import exit_codes
from lbbd.model.fields import printable

_OUTAGES_TO_GIVE_UP = 3  # in a row: the network is probably down, and each file would wait out its retries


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
    from lbbd.io.download import DownloadError, OutageError, fetch, select
    from lbbd.io.library import find

    names = list(dict.fromkeys(name for selector in args.selectors for name in select(selector)))
    missing: list[str] = []
    outages_in_a_row = 0
    for number, name in enumerate(names, start=1):
        print(f"[{number}/{len(names)}] {name}", file=sys.stderr)
        try:
            path = fetch(
                name, url=args.url, retries=args.retries, force=args.force, progress=sys.stderr.isatty()
            )
        except DownloadError as error:
            print(printable(str(error)), file=sys.stderr)
            missing.append(name)
            outages_in_a_row = outages_in_a_row + 1 if isinstance(error, OutageError) else 0
            if outages_in_a_row == _OUTAGES_TO_GIVE_UP and number < len(names):
                print("the server seems to be down, so the rest are not tried", file=sys.stderr)
                missing += [rest for rest in names[number:] if args.force or not find(rest)]
                break
        else:
            print(path, flush=True)
            outages_in_a_row = 0
    if missing:
        print(f"{len(missing)} of {len(names)} not fetched: {' '.join(missing)}", file=sys.stderr)
        print("run this again to resume", file=sys.stderr)
        return exit_codes.NEGATIVE
    return exit_codes.DONE
