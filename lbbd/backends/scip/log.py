"""SCIP's log, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import pyscipopt

from lbbd.backends.scip.paths import temporary_path


@contextmanager
def relayed_log(model: pyscipopt.Model) -> Iterator[Callable[[], None]]:
    """Yield a function that shows the lines which are new.

    They go by way of a file. SCIP itself writes only to standard output, and `redirectOutput` does too.
    """
    with temporary_path("scip.log") as path:
        path.touch()
        model.setLogfile(str(path))
        with path.open(errors="replace") as file:

            def show() -> None:
                print(file.read(), end="", file=sys.stderr)

            try:
                yield show
            finally:
                model.setLogfile(None)
                show()
