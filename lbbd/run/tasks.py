"""The tasks of the clause-learning master, and what the policy knows of them to share its work."""

from enum import StrEnum
from typing import NamedTuple


class Task(StrEnum):
    """docs/how-it-works/clauses.md says what each does."""

    DIRECT = "direct"
    TRIALS = "trials"
    COMPLETING = "completing"
    BOTTLENECK = "bottleneck"
    DIVING = "diving"
    UNPRICED = "unpriced"


class TaskState(NamedTuple):
    """
    Attributes
    ----------
    ready
        The tasks that could work now.
    work, bound
        Those of the master so far.
    trials_lead
        Whether the tree with trials has a higher bound than the direct one.
    has_cubes
        Whether a merge has been hard enough for cubes.
    """

    ready: frozenset[Task]
    work: int
    bound: int
    trials_lead: bool
    has_cubes: bool
