"""Groups of trains, as a user sees them, and the built-in rules for which two to merge."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("trains", "bound", "cost", "gap", "gain", "work", "is_solved", "source")


@dataclass(frozen=True, kw_only=True)
class Group:
    """Some trains, and what is known of their cost. The bounds of disjoint groups add up.

    Attributes
    ----------
    trains
        Their indices, in ascending order.
    bound
        They pay at least this together, in every schedule of the whole problem. That can be more than their
        optimum alone, as closures, frozen pasts and what is learned of other trains hold too.
    cost
        What they pay in the best schedule, or None without one.
    work
        The effort that went into this group, without that for its parts, in the unit of `Statistics`.
    parts
        The groups that it was merged from: two as a rule, and none for a single train.
    is_solved
        Whether the trains can reach the bound if the others are left out. Only a merge can then raise it.
    source
        The solver that proved the bound, as in a result's ``bound_source``.
    """

    trains: tuple[int, ...]
    bound: int
    cost: int | None = None
    work: int = 0
    parts: tuple["Group", ...] = field(default=(), repr=False, compare=False)
    is_solved: bool = False
    source: str | None = None

    @property
    def gain(self) -> int:
        """What the merge added to the bounds of its parts, or 0 without parts."""
        return self.bound - sum(part.bound for part in self.parts) if self.parts else 0

    @property
    def gap(self) -> int | None:
        """``cost - bound``, which is these trains' part of the whole problem's absolute gap."""
        return None if self.cost is None else self.cost - self.bound


class Groups(tuple[Group, ...]):
    """A partition of the trains: a tuple of `Group`s, in the order of their first trains.

    The trains that have prices are one group without parts, and so are all trains if a MILP solver proved the
    bound. There are none in the results of `rolling_horizon` and `dispatch`.
    """

    __slots__ = ()

    def to_frame(self, *, parts: bool = False) -> "pd.DataFrame":
        """Return a row for each group. With ``parts``, rows for all that they were merged from follow.

        The column ``merged_into`` then has the row of the group that each is a part of.
        """
        import pandas as pd

        groups = self._with_parts() if parts else list(self)
        rows = [[len(group.trains), *(getattr(group, name) for name in _COLUMNS)] for group in groups]
        frame = pd.DataFrame(rows, columns=["size", *_COLUMNS], dtype=object).convert_dtypes()
        if parts:
            owners = [row for row, group in enumerate(groups) for _ in group.parts]
            frame["merged_into"] = pd.array([*[None] * len(self), *owners], "Int64")
        return frame

    def to_rows(self) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """Return plain values for the groups, and for all their parts, which they name by their positions.

        A tree can be as deep as there are trains, which is too deep to nest in JSON or in a pickle.
        """
        rows, first_part = [], 0
        for group in self._with_parts():
            parts = list(range(first_part, first_part + len(group.parts)))
            rows.append(vars(group) | {"trains": list(group.trains), "parts": parts})
            first_part += len(parts)
        return rows[: len(self)], rows[len(self) :]

    def _with_parts(self) -> list[Group]:
        groups = list(self)
        for group in groups:  # which grows on the way
            groups.extend(group.parts)
        return groups

    def __reduce__(self) -> tuple[Any, ...]:
        return _groups_from_rows, self.to_rows()


def _groups_from_rows(groups: list[dict[str, Any]], parts: list[dict[str, Any]]) -> Groups:
    """Pickles name this function, so it stays here."""
    made: dict[int, Group] = {}

    def group_of(row: dict[str, Any]) -> Group:
        row = row | {"trains": tuple(row["trains"]), "parts": tuple(made[part] for part in row["parts"])}
        return Group(**row)

    for position in reversed(range(len(parts))):
        made[position] = group_of(parts[position])
    return Groups(map(group_of, groups))


def in_order(groups: Iterable[Group]) -> Groups:
    """Return groups by their first trains."""
    return Groups(sorted(groups, key=lambda group: group.trains[:1]))


class Collision(NamedTuple):
    """Two groups whose plans are in each other's way.

    Attributes
    ----------
    a, b
        Each is a `Group`.
    overlap
        The longest overlap of each pair of their trains, added up. It is 0 if they only block each other
        within one instant.
    """

    a: Group
    b: Group
    overlap: int


MergeRule = Callable[[Group, Group, int], float]
"""Scores a `Collision`. The highest merges first."""


def overlap_per_size(a: Group, b: Group, overlap: int) -> float:
    """Keep groups small for as long as possible, since the effort of a proof grows fast with size."""
    return overlap / (len(a.trains) + len(b.trains)) ** 4


def most_overlap(a: Group, b: Group, overlap: int) -> float:
    """Go for the largest gain first. One large group soon takes in the trains one by one."""
    return overlap


def fewest_trains(a: Group, b: Group, overlap: int) -> float:
    """Keep the tree balanced, whatever the overlap."""
    return -len(a.trains) - len(b.trains)


def least_work(a: Group, b: Group, overlap: int) -> float:
    """Leave the groups that were hard to solve for last."""
    return overlap / (1 + a.work + b.work)


MERGE_RULES: Mapping[str, MergeRule] = MappingProxyType(
    {rule.__name__: rule for rule in (overlap_per_size, most_overlap, fewest_trains, least_work)}
)
