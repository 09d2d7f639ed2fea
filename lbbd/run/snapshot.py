"""The state of a proof in the problem's own terms, for a checkpoint or for another machine.

It holds no clause and no number of a kernel's table, so it outlives any change to those. Groups are named by
their positions in `Snapshot.groups`.
"""

from typing import NamedTuple

from lbbd.model import Event


class Split(NamedTuple):
    """One side of a precedence: whether a visit ends before another begins.

    A visit is named by its train, and by the first operation with which it holds the resource. A pool is
    named by its first track.
    """

    resource: str
    first_train: int
    first_operation: int
    second_train: int
    second_operation: int
    holds: bool


class SavedCube(NamedTuple):
    """The schedules that keep some splits, and groups with what they cost at least in those under the cap."""

    splits: tuple[Split, ...] = ()
    bounds: tuple[tuple[int, int], ...] = ()


class SavedRound(NamedTuple):
    """Any schedule in which the group costs at most the cap lies in one of the cubes."""

    group: int
    cap: int
    work: int
    cubes: tuple[SavedCube, ...]


class SavedGroup(NamedTuple):
    """A group comes after its two parts. Only a group without parts lists its trains.

    ``plan`` is a schedule of its trains alone, which costs at most ``plan_cost``. ``rounds`` has the cap and
    the work of each of its finished rounds. ``is_regrouped`` says that better halves have been looked for.
    """

    trains: tuple[int, ...]
    parts: tuple[int, ...]
    bound: int
    work: int = 0
    plan: tuple[Event, ...] | None = None
    plan_cost: int | None = None
    rounds: tuple[tuple[int, int], ...] = ()
    is_regrouped: bool = False


class SavedTree(NamedTuple):
    """A partition of the trains, and the merges of its groups that are under way."""

    groups: tuple[int, ...]
    merges: tuple[int, ...]


class Snapshot(NamedTuple):
    groups: tuple[SavedGroup, ...]
    trees: tuple[SavedTree, ...] = ()
    round: SavedRound | None = None
