"""Why a problem has no schedule.

Dropping a train, a resource or a deadline only relaxes a problem. So what is still infeasible after
dropping all that can be dropped is a reason.
"""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from lbbd.model import Operation, Problem
from lbbd.model.fields import listed

Item = TypeVar("Item")


class Deadline(NamedTuple):
    """The ``start_ub`` of an operation."""

    train: int
    operation: int
    start_ub: int


@dataclass(frozen=True)
class Infeasibility:
    """Trains that cannot all run, even alone and with every other resource and deadline ignored.

    It prints as a sentence.

    Attributes
    ----------
    trains
        Indices into ``Problem.trains``.
    resources
        The names of the resources that they compete for.
    deadlines
        ``(train, operation, start_ub)`` of each deadline that takes part.
    """

    trains: tuple[int, ...]
    resources: tuple[str, ...]
    deadlines: tuple[Deadline, ...]

    def __str__(self) -> str:
        trains = listed([str(train) for train in self.trains])
        openings = {1: f"Train {trains} cannot run, even alone.", 2: f"Trains {trains} cannot both run."}
        sentences = [openings.get(len(self.trains), f"Trains {trains} cannot all run.")]
        if self.resources:
            sentences.append(f"They compete for {listed([repr(name) for name in self.resources])}.")
        if self.deadlines:
            deadlines = [f"train {i} may not start operation {k} after {ub}" for i, k, ub in self.deadlines]
            sentences.append(f"By start_ub, {listed(deadlines)}.")
        else:
            sentences.append("An exit operation holds its resources for ever.")
        return " ".join(sentences)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as JSON values."""
        return {
            "trains": list(self.trains),
            "resources": list(self.resources),
            "deadlines": [Deadline(*deadline)._asdict() for deadline in self.deadlines],
        }


def explain(
    problem: Problem,
    is_infeasible: Callable[[Problem], bool],
    suspects: Sequence[int] | None = None,
    *,
    should_stop: Callable[[], bool] = lambda: False,
) -> Infeasibility:
    """Shrink an infeasible problem to a reason, first by trains and then by resources and deadlines.

    Parameters
    ----------
    problem
        A problem that is known to have no schedule.
    is_infeasible
        Returns True only on a proof. If it may also return False for lack of time, the reason
        still holds, but need not be minimal.
    suspects
        Trains that are known to be infeasible together. The default is all.
    should_stop
        Once it returns True, no more relaxed problems are built or tested.

    Returns
    -------
    Infeasibility
        The trains, resources and deadlines that could not be dropped.
    """

    def trains_clash(trains: list[int]) -> bool:
        return not should_stop() and is_infeasible(Problem(tuple(problem.trains[i] for i in sorted(trains))))

    trains = _shrink(sorted(set(suspects or range(len(problem.trains)))), trains_clash)

    def rules_clash(rules: list[str | Deadline]) -> bool:
        return not should_stop() and is_infeasible(_relaxed(problem, trains, set(rules)))

    rules = _shrink(_rules(problem, trains), rules_clash)
    return Infeasibility(
        trains=tuple(trains),
        resources=tuple(rule for rule in rules if isinstance(rule, str)),
        deadlines=tuple(rule for rule in rules if isinstance(rule, Deadline)),
    )


def _shrink(items: list[Item], clash: Callable[[list[Item]], bool]) -> list[Item]:
    """Return a subset that still clashes, in O(k log n) tests for k of n items (Junker's QuickXplain)."""

    def needed(kept: list[Item], candidates: list[Item], kept_has_grown: bool) -> list[Item]:
        if kept_has_grown and clash(kept):
            return []
        if len(candidates) <= 1:
            return candidates
        left, right = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        from_right = needed(kept + left, right, True)
        return needed(kept + from_right, left, bool(from_right)) + from_right

    return needed([], items, False)


def _rules(problem: Problem, trains: list[int]) -> list[str | Deadline]:
    """Return the deadlines of some trains, and the resources that two or more of them use."""
    users: Counter[str] = Counter()
    deadlines = []
    for number in trains:
        train = problem.trains[number]
        users.update(dict.fromkeys((name for operation in train for name, _ in operation.resources), 1))
        deadlines += [
            Deadline(number, k, op.start_ub) for k, op in enumerate(train) if op.start_ub is not None
        ]
    return [*deadlines, *(name for name, count in users.items() if count > 1)]


def _relaxed(problem: Problem, trains: list[int], rules: Collection[str | Deadline]) -> Problem:
    def relax(number: int, index: int, operation: Operation) -> Operation:
        return replace(
            operation,
            start_ub=operation.start_ub if (number, index, operation.start_ub) in rules else None,
            resources=tuple(use for use in operation.resources if use.resource in rules),
        )

    return Problem(tuple(tuple(relax(i, k, op) for k, op in enumerate(problem.trains[i])) for i in trains))
