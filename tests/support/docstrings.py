"""Reads docstrings in numpy's style."""

import inspect
import re


def described(value):
    """Return the names that have an entry under "Parameters" or "Attributes"."""
    entries = re.findall(r"^([*\w, ]+)\n    ", inspect.getdoc(value) or "", re.MULTILINE)
    return {name.strip("* ") for entry in entries for name in entry.split(",")}
