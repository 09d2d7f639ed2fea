"""Reaching a Dask scheduler. Dask is an extra, so it is imported only here and on use."""

import asyncio
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from lbbd.model import InputError

if TYPE_CHECKING:
    from distributed import Client

NO_WORKERS = "the scheduler has no workers yet; start some with `dask worker ADDRESS`"

_TLS_ADVICE = "; TLS needs certificates, under distributed.comm.tls in Dask's configuration"
_SECONDS_TO_CLOSE = 2


@contextmanager
def connected(address: str) -> Iterator["Client"]:
    """Yield a client, or raise `InputError`. Leaving never fails, and does not wait for a lost scheduler."""
    client = _connect(address)
    try:
        yield client
    finally:
        _close(client)


def _connect(address: str) -> "Client":
    try:
        import dask.config
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: run `pip install ".[cluster]"` in the lbbd folder'
        ) from None
    patience = dask.config.get("distributed.comm.timeouts.connect")

    class TimelyClient(Client):
        """Dask limits the wait for a connection, but not that for the greeting which follows it."""

        def start(self, **options: Any) -> None:
            try:
                super().start(callback_timeout=patience, **options)
            except BaseException:
                _close(self)
                raise

    try:
        return TimelyClient(address, set_as_default=False)
    except Exception as error:  # Dask has no class for these, and another kind of server can cause any.
        cause = str(error) or type(error).__name__
        advice = _TLS_ADVICE if address.startswith("tls://") else ""
        raise InputError(f"{address}: no Dask scheduler answers there ({cause}){advice}") from error


def _close(client: "Client") -> None:
    dask_logger = logging.getLogger("distributed.client")
    dask_logger.addFilter(_is_news)
    with suppress(OSError):  # a timeout is one
        client.close(timeout=_SECONDS_TO_CLOSE)
    dask_logger.removeFilter(_is_news)


def _is_news(record: logging.LogRecord) -> bool:
    """Closing cancels the search for a lost scheduler, which Dask would report with a traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))
