"""Reaching a Dask scheduler. Dask is an extra, so it is imported only here and on use."""

import asyncio
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from lbbd.model import InputError

if TYPE_CHECKING:
    from distributed import Client

NO_WORKERS = "the scheduler has no workers yet; start some with `dask worker ADDRESS`"

_SECONDS_TO_CLOSE = 2


@contextmanager
def connected(address: str) -> Iterator["Client"]:
    """Yield a client, or raise `InputError`. Leaving never fails, and does not wait for a lost scheduler."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: run `pip install ".[cluster]"` in the lbbd folder'
        ) from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there ({error})") from error
    try:
        yield client
    finally:
        dask_logger = logging.getLogger("distributed.client")
        dask_logger.addFilter(_is_news)
        with suppress(OSError):  # a timeout is one
            client.close(timeout=_SECONDS_TO_CLOSE)
        dask_logger.removeFilter(_is_news)


def _is_news(record: logging.LogRecord) -> bool:
    """Closing cancels the search for a lost scheduler, which Dask would report with a traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))
