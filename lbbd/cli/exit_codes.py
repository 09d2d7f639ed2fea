"""The exit codes, which docs/reference/cli.md lists."""

DONE = 0
NEGATIVE = 1
"""The command ran, and its answer is no: no schedule exists, one is not valid, or files are missing."""
BAD_INPUT = 2
UNDECIDED = 3
FAILED = 4
INTERRUPTED = 130
BROKEN_PIPE = 141
