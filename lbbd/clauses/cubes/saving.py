"""A round in the problem's own terms, and back."""

from collections.abc import Sequence

from lbbd.clauses.cubes.cube import Cube, side_of
from lbbd.clauses.cubes.round import Round
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.groups.saving import GroupNumbers
from lbbd.clauses.master import Master
from lbbd.model import InputError
from lbbd.run.incumbent import Incumbent
from lbbd.run.snapshot import SavedCube, SavedRound


def save_round(round: Round, numbers: GroupNumbers, cubes: Sequence[Cube] | None = None) -> SavedRound:
    """Save some of its cubes, or all that are open. A cube in progress is saved as it was before."""
    with round.lock:
        saved = [
            SavedCube(cube.splits, tuple((numbers.of[part], bound) for part, bound in cube.bounds.items()))
            for cube in (round.open_cubes() if cubes is None else cubes)
        ]
        return SavedRound(numbers.of[round.group], round.cap, round.work, tuple(saved))


def restore_round(
    master: Master, incumbent: Incumbent, saved: SavedRound, groups: Sequence[GroupState]
) -> Round:
    group = groups[saved.group]
    if not saved.cap < group.plan_cost < float("inf"):
        raise InputError(f"the round's cap of {saved.cap} does not lie below a plan of its group")
    for split in dict.fromkeys(split for cube in saved.cubes for split in cube.splits):
        if split.first_train == split.second_train:
            raise InputError(f"a cube is split on two visits of train {split.first_train}")
        try:
            side_of(master, split)
        except KeyError:
            raise InputError(f"a cube is split on visits that the problem lacks: {tuple(split)}") from None
    master.propagate(group.trains, group.cost)  # All cubes then share what holds at the root.
    round = Round(
        master, incumbent, group, saved.cap, cubes=[restore_cube(each, groups) for each in saved.cubes]
    )
    round.earlier_work = saved.work
    return round


def restore_cube(saved: SavedCube, groups: Sequence[GroupState]) -> Cube:
    return Cube(splits=saved.splits, bounds={groups[part]: bound for part, bound in saved.bounds})
