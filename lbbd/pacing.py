"""How much of its thread the master keeps, and how much it lends to the search."""

from lbbd.incumbent import Incumbent


def master_share(incumbent: Incumbent, threads: int) -> float:
    return 0.5 if threads == 1 else 1.0
