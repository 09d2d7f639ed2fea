"""What the scheduler asks of a solver, and what it tells the solver and the policy."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar


class Outlook(Enum):
    """What a sub-solver expects of its next step. The policy decides what that is worth."""

    DONE = auto()
    """It will never be of use again, so the scheduler closes it."""
    IDLE = auto()
    """It has nothing to do for now."""
    FAIR = auto()
    GOOD = auto()
    """It has a reason to ask for more than its usual share."""


@dataclass(frozen=True, kw_only=True)
class SolveState:
    """How a solve stands. All times are *counted seconds*: work, converted at the pace of a typical core.

    Attributes
    ----------
    now
        The time of the thread that has done the most.
    resumed_at
        When the present call began.
    effort
        The time that each sub-solver has had, on all threads.
    running, compiling
        The sub-solvers that are not closed: those that could work, and those that wait for their kernels.
    cost, bound
        Those of the incumbent.
    is_constrained
        Whether there are constraints, which the search does not know.
    improved_at
        When the cost last fell.
    halfway_bound
        The bound as it was at half of ``now``.
    """

    now: float = 0.0
    resumed_at: float = 0.0
    time_limit: float
    effort: Mapping[str, float]
    running: frozenset[str]
    compiling: frozenset[str] = frozenset()
    cost: int | None = None
    bound: int = 0
    is_constrained: bool = False
    improved_at: float = 0.0
    halfway_bound: int = 0


class SubSolver(ABC):
    """One solver on one thread. It gives its results to the incumbent, and is cheap to make.

    Attributes
    ----------
    name, title
        What the policy and the statistics call it, and what a message does.
    kernels
        The package that the scheduler must load before the first step, if any.
    is_expendable
        Whether the solve can go on without it, if a step gets no memory.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    kernels: ClassVar[str | None] = None
    is_expendable = True

    def outlook(self) -> Outlook:
        return Outlook.FAIR

    @abstractmethod
    def step(self, state: SolveState) -> float:
        """Work for a few hundredths of a second, and return that work in counted seconds."""

    def suspend(self) -> None:  # noqa: B027
        """Hand in what it still holds, as all threads have ended. A later call may ask for more steps."""

    def close(self) -> None:  # noqa: B027
        """Free what no result needs. It gets no more steps."""
