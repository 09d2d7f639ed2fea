"""The ``lbbd`` command. Each subcommand is a module with ``add_arguments`` and ``run``."""

import argparse
import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from lbbd import InputError, __version__
from lbbd.cli import exit_codes
from lbbd.model.fields import printable

_COMMANDS = (
    "solve",
    "verify",
    "info",
    "plot",
    "table",
    "export",
    "explain",
    "disturb",
    "generate",
    "fetch",
    "bench",
    "report",
    "compile",
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, by default that of ``sys.argv``, and return its exit code."""
    args = _parser().parse_args(arguments)
    try:
        with _notices_on_stderr():
            exit_code = int(args.run(args))
        if sys.stdout is not None:
            sys.stdout.flush()  # a failure to write must show in the exit code
        return exit_code
    except BrokenPipeError:
        return exit_codes.BROKEN_PIPE
    except (InputError, OSError) as error:  # a traceback would exit with 1, which is an answer
        print(f"lbbd: error: {printable(str(error))}", file=sys.stderr)
        return exit_codes.BAD_INPUT
    except KeyboardInterrupt:
        print("lbbd: interrupted", file=sys.stderr)
        return exit_codes.INTERRUPTED
    finally:
        _drop_unwritable_output()


def _drop_unwritable_output() -> None:
    """Keep Python's own flush at exit from failing again, which would change the exit code."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lbbd", description="Train dispatching for DISPLIB by logic-based Benders decomposition."
    )
    parser.add_argument("--version", action="version", version=f"lbbd {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMANDS:
        module = import_module(f"{__name__}.{name}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


class _PrintableFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return printable(super().format(record), keep="\n")  # a compiler's error has several lines


@contextmanager
def _notices_on_stderr() -> Iterator[None]:
    logger, handler = logging.getLogger("lbbd"), logging.StreamHandler()
    handler.setFormatter(_PrintableFormatter("lbbd: %(message)s"))
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
