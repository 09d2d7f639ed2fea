"""What a train's bounds decide already: a frozen past, and the operations that it cannot take."""

from dataclasses import replace

from lbbd.model import Operation, Train
from lbbd.structure.trains import earliest_starts


def is_fixed(operation: Operation) -> bool:
    """Tell whether an operation can start at one time only."""
    return operation.start_lb == operation.start_ub


def is_possible(operation: Operation) -> bool:
    """Tell whether an operation's bounds leave it any start."""
    return operation.start_ub is None or operation.start_lb <= operation.start_ub


def impossible(operation: Operation) -> Operation:
    """Return an operation that no route can take. Deleting it would renumber those after it."""
    return replace(operation, start_lb=max(1, operation.start_lb), start_ub=0)


def next_operations(train: Train, index: int) -> list[int]:
    """Return the possible successors of an operation."""
    return [successor for successor in train[index].successors if is_possible(train[successor])]


def fixed_part(train: Train) -> list[int]:
    """Return the operations from the entry on in which neither the route nor a time is left to choose."""
    part, choices = [], [0]
    while len(choices) == 1 and is_fixed(train[choices[0]]):
        part.append(choices[0])
        choices = next_operations(train, choices[0])
    return part


def departure(train: Train) -> int:
    """Return the earliest time at which a train could hold a resource, or 0 if it never does."""
    return min(
        (start for index, start in earliest_starts(train).items() if train[index].resources), default=0
    )
