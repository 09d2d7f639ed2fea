"""The DISPLIB problem: trains as graphs of operations, and an objective."""

import copy
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from lbbd.model.errors import InputError
from lbbd.model.fields import each, mismatch, natural, show, suggest, text, without_iterators


class ResourceUse(NamedTuple):
    """An exclusive resource that an operation holds.

    Attributes
    ----------
    resource
        Its name.
    release_time
        For how long it stays blocked for other trains after the operation has ended.
    """

    resource: str
    release_time: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class Operation:
    """One step of a train. It lasts until the train starts one of its ``successors``.

    Attributes
    ----------
    successors
        The indices of the operations that may come next. Only the exit has none.
    min_duration
        The least time until the next operation starts.
    start_lb, start_ub
        Bounds on the start, if the operation is on the route. None is no bound.
    resources
        What it holds while it lasts. An exit holds them for ever.
    """

    successors: tuple[int, ...] = ()
    min_duration: int = 0
    start_lb: int = 0
    start_ub: int | None = None
    resources: tuple[ResourceUse, ...] = ()

    def release_times(self) -> dict[str, int]:
        """Return the release time of each resource; the longest, where one is listed twice."""
        longest: dict[str, int] = {}
        for resource, release_time in self.resources:
            longest[resource] = max(release_time, longest.get(resource, 0))
        return longest


Train = tuple[Operation, ...]
"""Operations in topological order: the first is the entry, and the last is the exit."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Component:
    """A term of the objective, paid if the operation is on its train's route.

    Attributes
    ----------
    train, operation
        The indices of the operation whose start is priced.
    threshold
        The time from which a start costs anything. It is negative for a train that is late at time 0.
    coeff
        The cost per unit of time after the threshold.
    increment
        A fixed cost for starting at the threshold or later.
    """

    train: int
    operation: int
    threshold: int = 0
    coeff: int = 0
    increment: int = 0

    def cost(self, start: int) -> int:
        """Return the cost of starting the operation at ``start``."""
        delay = start - self.threshold
        return self.coeff * delay + self.increment if delay >= 0 else 0


@dataclass(frozen=True)
class Problem:
    """An immutable dispatching problem (Definition 1 of arXiv:2509.12254).

    Attributes
    ----------
    trains
        The operations of each train, in topological order from its entry to its exit.
    objective
        The components, whose costs add up.
    names
        The trains' names, from a `Builder` or `with_names`, or else empty. They are labels only: they
        take no part in comparisons, and are not in a DISPLIB file.

    Examples
    --------
    >>> track = lbbd.Operation(successors=(1,), min_duration=60, resources=(lbbd.ResourceUse("A"),))
    >>> train = (track, lbbd.Operation())
    >>> costs = tuple(lbbd.Component(train=i, operation=1, threshold=60, coeff=1) for i in (0, 1))
    >>> lbbd.solve(lbbd.Problem((train, train), costs)).objective
    60
    """

    trains: tuple[Train, ...]
    objective: tuple[Component, ...] = ()
    # Not an argument, so that dataclasses.replace cannot leave the old names on other trains.
    names: tuple[str, ...] = field(default=(), init=False, compare=False)
    _validated: bool = field(default=False, init=False, repr=False, compare=False)

    def with_names(self, names: Iterable[str]) -> "Problem":
        """Return the same problem with a name for each train, no two alike. No names removes them."""
        names = each(without_iterators(names), text, "names")
        if names and len(names) != len(self.trains):
            raise InputError(f"names: there are {len(names)} for {len(self.trains)} trains")
        for name, count in Counter(names).items():
            if count > 1:
                raise InputError(f"names: {count} trains are called {show(name)}")
        named = copy.copy(self)
        object.__setattr__(named, "names", names)
        return named

    def train_name(self, train: int) -> str:
        """Return the name of the train with this index, or the index as text if trains have no names."""
        return self.names[train] if self.names else str(train)

    def train_index(self, train: int | str) -> int:
        """Return the index of a train that is given by index or by name, or raise `InputError`.

        Digits that are no train's name count as an index, since a command line has only text.
        """
        if isinstance(train, str):
            if train in self.names:
                return self.names.index(train)
            if not (train.isdecimal() and len(train) < 16):
                hint = suggest(train, self.names) if self.names else "the trains have no names, only indices"
                raise InputError(f"there is no train {show(train)}; {hint}")
            train = int(train)
        index = natural(train, "train")
        if index >= len(self.trains):
            raise InputError(f"there is no train {index}; there are {len(self.trains)}, counted from 0")
        return index

    def __repr__(self) -> str:
        sizes = f"{len(self.trains)} trains, {sum(map(len, self.trains))} operations"
        return f"<Problem: {sizes}, {len(self.objective)} components>"

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th style="text-align:left">{label(key)}</th><td>{value:,}</td></tr>'
            for key, value in statistics(self).items()
        )
        return f"<table><caption>DISPLIB problem</caption>{rows}</table>"


def check_is_problem(problem: object) -> None:
    """Refuse anything else, as when two arguments are swapped."""
    if not isinstance(problem, Problem):
        raise InputError(f"problem: must be a Problem, not a {type(problem).__name__}")


def statistics(problem: Problem) -> dict[str, int]:
    """Count the parts of a problem. The first three are those of the DISPLIB paper's Table 1."""
    operations = [operation for train in problem.trains for operation in train]
    uses = [use for operation in operations for use in operation.resources]
    return {
        "trains": len(problem.trains),
        "operations": len(operations),
        "resources": len({resource for resource, _ in uses}),
        "routing_choices": sum(len(operation.successors) > 1 for operation in operations),
        "deadlines": sum(operation.start_ub is not None for operation in operations),
        "longest_release_time": max((release_time for _, release_time in uses), default=0),
        "latest_start_lb": max((operation.start_lb for operation in operations), default=0),
        "components": len(problem.objective),
        "step_components": sum(component.increment > 0 for component in problem.objective),
    }


def label(key: str) -> str:
    """Return the words for a key of `statistics`."""
    return key.replace("_", " ").replace("start lb", "start_lb")


def checked_resources(problem: Problem, resources: Iterable[str]) -> set[str]:
    """Return the names in an argument ``resources``, each of which the problem must have."""
    if isinstance(resources, str | bytes) or not isinstance(resources, Iterable):
        raise InputError(f"resources: {mismatch('a list of names', resources)}")
    known = {use.resource for train in problem.trains for operation in train for use in operation.resources}
    kept = set()
    for name in resources:
        if not isinstance(name, str) or name not in known:
            hint = suggest(name, known) if known else "the problem has none"
            raise InputError(f"resources: there is no resource {show(name)}; {hint}")
        kept.add(name)
    return kept
