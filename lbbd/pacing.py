"""How much of its thread the master keeps, and how much it lends to the search."""

from lbbd.incumbent import Incumbent

_OPENING_SECONDS = 3.0
_PROOF_IN_REACH = 0.85
_RECENT = 0.8


def master_share(incumbent: Incumbent, threads: int) -> float:
    """Return most of the thread where a proof is in reach, and little where the master makes no progress.

    While the search still improves the schedule, a proof of that schedule is wasted anyway.
    """
    cost, now = incumbent.cost, incumbent.elapsed
    if cost is None or now < _OPENING_SECONDS:
        return 0.5 if threads == 1 else 1.0
    found_at = incumbent.improved_at
    if found_at < _RECENT * now and incumbent.bound >= _PROOF_IN_REACH * cost:
        return 0.7 if threads == 1 else 1.0
    if found_at < (1 - _RECENT) * now:
        return 0.5 if threads == 1 else 1.0
    return 0.15 if threads == 1 else 0.25
