"""A pause for Python's cycle collector."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collections() -> Iterator[None]:
    """Pause the collector, which would search a growing structure without cycles again and again in vain."""
    was_enabled = gc.isenabled()
    # Another thread's pause may end at any moment, so only a pause that will resume the collector stops it.
    if was_enabled:
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
