"""Whether what is proven of one problem holds for another.

It does if each schedule of the new problem, without any trains added at the end, is a schedule of the old at
no higher cost. The test goes operation by operation, so it may miss such a pair, but never takes a wrong one.
"""

import math
from collections import Counter

from lbbd.model import Operation, Problem, Train
from lbbd.structure.bounds import is_possible


def loosening(old: Problem, new: Problem) -> str | None:
    """Return where the new problem may allow more than the old, or None if it is at least as strict."""
    if len(new.trains) < len(old.trains):
        return "there are fewer trains"
    for index, (was, train) in enumerate(zip(old.trains, new.trains, strict=False)):
        if was is not train and (cause := _in_train(was, train)):
            return f"train {new.train_name(index)} {cause}"
    costs = Counter(term for term in new.objective if term.train < len(old.trains))
    return None if costs == Counter(old.objective) else "the costs have changed"


def _in_train(old: Train, new: Train) -> str | None:
    if len(old) != len(new):
        return "has other operations"
    for index, (was, operation) in enumerate(zip(old, new, strict=True)):
        if was is not operation and (cause := _in_operation(was, operation, new)):
            return f"{cause} operation {index}"
    return None


def _in_operation(old: Operation, new: Operation, train: Train) -> str | None:
    if old.resources != new.resources:
        return "has other resources in"
    if not is_possible(new):
        return None
    if new.start_lb < old.start_lb:
        return "may come earlier to"
    if _latest(new) > _latest(old):
        return "may come later to"
    if new.min_duration < old.min_duration:
        return "may spend less time in"
    has_new_step = any(b not in old.successors and is_possible(train[b]) for b in new.successors)
    return "has a new way on from" if has_new_step else None


def _latest(operation: Operation) -> float:
    return math.inf if operation.start_ub is None else operation.start_ub
