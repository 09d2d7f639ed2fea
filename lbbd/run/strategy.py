"""How the clause-learning master is to decompose one problem, checked against that problem."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from lbbd.model import InputError, Problem
from lbbd.model.fields import show, suggest
from lbbd.run.groups import MERGE_RULES, MergeRule, overlap_per_size
from lbbd.run.settings import Settings
from lbbd.structure.stopping import ShouldStop, never

if TYPE_CHECKING:
    from lbbd.structure.pools import TrackPools


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """``groups`` are the groups to start from, and ``merge`` ranks the merges after that."""

    settings: Settings = field(default_factory=Settings)
    groups: tuple[frozenset[int], ...] = ()
    merge: MergeRule = overlap_per_size
    train_priorities: Mapping[int, int] = field(default_factory=dict)

    @classmethod
    def checked(
        cls, problem: Problem, settings: Settings, groups: Any = None, merge: Any = None
    ) -> "Strategy":
        if settings.sums == "flat" and not (groups is None and merge is None):
            name = "merge" if groups is None else "groups"
            raise InputError(f"{name}: contradicts the setting sums = 'flat', under which nothing is merged")
        _check_resources(problem, list(dict(settings.resource_priorities)))
        trains = checked_trains("train_priorities", problem, dict(settings.train_priorities))
        return cls(
            settings=settings,
            groups=() if groups is None else _checked_groups(problem, groups),
            merge=overlap_per_size if merge is None else checked_merge_rule(merge),
            train_priorities=dict(zip(trains, dict(settings.train_priorities).values(), strict=True)),
        )

    def pools_of(
        self, problem: Problem, should_stop: ShouldStop = never, named: Set[str] = frozenset()
    ) -> "TrackPools":
        """Return the pools that a master is to use. A saved split names a pool, so all masters must agree."""
        from lbbd.structure.pools import TrackPools

        return TrackPools(problem if self.settings.clause_pools else None, should_stop, named)


def checked_merge_rule(merge: Any) -> MergeRule:
    if isinstance(merge, str) and merge in MERGE_RULES:
        return MERGE_RULES[merge]
    if not callable(merge):
        names = ", ".join(map(repr, MERGE_RULES))
        raise InputError(f"merge: must be a function of (a, b, overlap) or one of {names}, not {merge!r}")
    return merge


def checked_trains(place: str, problem: Problem, trains: Any) -> list[int]:
    """Return the indices of a group's trains, or of a list of indices and names."""
    trains = getattr(trains, "trains", trains)
    if isinstance(trains, str) or not isinstance(trains, Iterable):
        raise InputError(f"{place}: must be a list of trains, not {trains!r}")
    indices: dict[int, None] = {}
    for train in trains:
        try:
            index = problem.train_index(train)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if index in indices:
            raise InputError(f"{place}: has train {problem.train_name(index)} twice")
        indices[index] = None
    return list(indices)


def _checked_groups(problem: Problem, groups: Any) -> tuple[frozenset[int], ...]:
    if isinstance(groups, str) or not isinstance(groups, Iterable):
        raise InputError(
            f"groups: must be a list of lists of trains, such as [[0, 1], [2, 3]], not {groups!r}"
        )
    checked: list[frozenset[int]] = []
    group_of: dict[int, int] = {}
    for position, group in enumerate(groups):
        trains = checked_trains(f"groups[{position}]", problem, group)
        for train in trains:
            if train in group_of:
                raise InputError(
                    f"groups[{position}]: train {problem.train_name(train)} is in groups[{group_of[train]}] "
                    "too, and groups must not overlap"
                )
            group_of[train] = position
        checked.append(frozenset(trains))
    return tuple(checked)


def _check_resources(problem: Problem, names: list[str]) -> None:
    if names:
        known = {use.resource for train in problem.trains for each in train for use in each.resources}
        for name in names:
            if name not in known:
                advice = suggest(name, sorted(known))
                raise InputError(f"resource_priorities: there is no resource {show(name)}; {advice}")
