"""Measures of work that need no clock."""

import sys
from itertools import count


def lines_run(call):
    """Return how many lines, calls and returns of Python a call runs on this thread."""
    lines, previous = count(), sys.gettrace()

    def trace(frame, event, argument):
        next(lines)
        return trace

    sys.settrace(trace)
    try:
        call()
    finally:
        sys.settrace(previous)
    return next(lines)


def growth(prepare, size):
    """Return by what factor `lines_run` grows at four times a size. ``prepare(size)`` gives the call."""
    prepare(size)()  # whatever it imports
    return lines_run(prepare(4 * size)) / lines_run(prepare(size))


def stop_at_look(number):
    """Return a signal that says stop from some look on, counted from 0."""
    looks = count()
    return lambda: next(looks) >= number
