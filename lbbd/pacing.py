"""How much of its thread the master keeps, and how much it lends to the search."""

from lbbd.incumbent import Incumbent

_SMALL_PROBLEM = 2500  # operations
_HEAD_START_SECONDS = 1.0
_OPENING_SECONDS = 3.0
_PROOF_IN_REACH = 0.85
_RECENT = 0.8


def head_start(incumbent: Incumbent) -> float:
    """Return how long the master runs alone. It often proves a small problem before the search has loaded."""
    is_small = sum(map(len, incumbent.problem.trains)) <= _SMALL_PROBLEM
    return min(_HEAD_START_SECONDS, incumbent.time_limit / 10) if is_small else 0.0


def master_share(incumbent: Incumbent, threads: int) -> float:
    """Return most of the thread where a proof is in reach, and little where the master makes no progress.

    While the search still improves the schedule, a proof of that schedule is wasted anyway.
    """
    cost, now = incumbent.cost, incumbent.elapsed
    if cost is None and now < _OPENING_SECONDS and not head_start(incumbent):
        return 0.1
    if cost is None or now < _OPENING_SECONDS:
        return 0.5 if threads == 1 else 1.0
    found_at = incumbent.improved_at
    if found_at < _RECENT * now and incumbent.bound >= _PROOF_IN_REACH * cost:
        return 0.7 if threads == 1 else 1.0
    if found_at < (1 - _RECENT) * now:
        return 0.5 if threads == 1 else 1.0
    return 0.15 if threads == 1 else 0.25
