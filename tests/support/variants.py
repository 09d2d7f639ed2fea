"""Slow cases that only repeat a neighbour's kind of check. CI runs them, and a plain `make test` does not."""

import os

import pytest

_ON_REQUEST = pytest.mark.skipif(
    not os.environ.get("LBBD_VARIANTS"), reason="a variant of another case: set $LBBD_VARIANTS to run it"
)


def variant(*values):
    return pytest.param(*values, marks=_ON_REQUEST)
