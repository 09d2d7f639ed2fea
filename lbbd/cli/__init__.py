"""The ``lbbd`` command. Each subcommand is a module with ``add_arguments`` and ``run``.

Ctrl-C gives a traceback until `main` has begun, so all that takes time to import is imported after that.
"""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING

from lbbd.cli import exit_codes

if TYPE_CHECKING:
    import argparse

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
    try:
        return _run(arguments)
    except KeyboardInterrupt:
        print("lbbd: interrupted", file=sys.stderr)
        return exit_codes.INTERRUPTED


def _run(arguments: Sequence[str] | None) -> int:
    with _ctrl_c(at_once=False):  # An interrupt while orjson loads would crash Python.
        from lbbd.model import InputError
        from lbbd.model.fields import printable

        parser = _parser()
    args = parser.parse_args(arguments)
    try:
        with _ctrl_c(at_once=True), _notices_on_stderr():
            exit_code = int(args.run(args))
        if sys.stdout is not None:
            sys.stdout.flush()  # a failure to write must show in the exit code
        return exit_code
    except BrokenPipeError:
        return exit_codes.BROKEN_PIPE
    except (InputError, OSError) as error:  # a traceback would exit with 1, which is an answer
        print(f"lbbd: error: {printable(str(error))}", file=sys.stderr)
        return exit_codes.BAD_INPUT
    finally:
        _drop_unwritable_output()


@contextmanager
def _ctrl_c(*, at_once: bool) -> Iterator[None]:
    """Let Ctrl-C raise `KeyboardInterrupt`, at once or as the block ends.

    A library that is interrupted while it loads may raise an `ImportError` instead. This undoes that.
    """
    import signal
    import threading

    usual = signal.getsignal(signal.SIGINT)
    if usual is not signal.default_int_handler or threading.current_thread() is not threading.main_thread():
        yield
        return
    is_pressed = False

    def press(*_: object) -> None:
        nonlocal is_pressed
        is_pressed = True
        if at_once:
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, press)
    try:
        yield
    except Exception as error:
        if is_pressed:
            raise KeyboardInterrupt from error
        raise
    finally:
        signal.signal(signal.SIGINT, usual)
    if is_pressed and not at_once:
        raise KeyboardInterrupt


def _drop_unwritable_output() -> None:
    """Keep Python's own flush at exit from failing again, which would change the exit code."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _parser() -> "argparse.ArgumentParser":
    import argparse

    from lbbd import __version__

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


@contextmanager
def _notices_on_stderr() -> Iterator[None]:
    import logging

    from lbbd.model.fields import printable

    class PrintableFormatter(logging.Formatter):
        def format(self, record: logging.LogRecord) -> str:
            return printable(super().format(record), keep="\n")  # a compiler's error has several lines

    logger, handler = logging.getLogger("lbbd"), logging.StreamHandler()
    handler.setFormatter(PrintableFormatter("lbbd: %(message)s"))
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
