"""A cube: the schedules that keep a few orders. It has a master of its own, in which those are facts."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.master import Master
from lbbd.clauses.state.literals import is_upper, lower_side, opposite, truth, variable_of
from lbbd.run.snapshot import Split

END_OF_SCOPE = b"e\n"


@dataclass(eq=False, kw_only=True)
class Cube:
    """A node of a round's tree.

    Attributes
    ----------
    splits
        The orders that it keeps.
    bounds
        What some parts of the group cost at least in it, under the cap.
    origin
        A frozen master with all that the cubes above have learned. Without one, it starts from the round's.
    halves
        The two cubes that it was split into.
    text, assumption
        For a certificate: its own lines, and the line that opens the scope of its first half.
    """

    splits: tuple[Split, ...] = ()
    bounds: dict[GroupState, int] = field(default_factory=dict)
    origin: Master | None = None
    work: int = 0
    halves: tuple["Cube", ...] = ()
    text: list[object] = field(default_factory=list)
    assumption: bytes = b""

    @property
    def share(self) -> float:
        """Its share of the round, if each split is taken to halve the work."""
        return 0.5 ** len(self.splits)

    def impose_on(self, master: Master) -> None:
        """Make its orders and bounds facts. It sets all, as a cube without an origin inherits none."""
        sides = [side_of(master, split) for split in self.splits]
        bounds = [(lower_side(part.cost), bound) for part, bound in self.bounds.items()]
        master.add_facts([*((side, truth(side)) for side in sides), *bounds])

    def split(self, master: Master, side: int, bounds: dict[GroupState, int]) -> None:
        """Make the two halves, which both start from what the master knows now."""
        origin = master.frozen()
        self.halves = tuple(
            Cube(splits=(*self.splits, _split_of(master, each)), bounds=bounds, origin=origin)
            for each in (side, opposite(side))
        )
        self.assumption = master.assumption_line(side, truth(side))

    def certificate_text(self) -> Iterator[object]:
        """Yield the lines that refute it. The end of the first half's scope makes the second half a fact."""
        due: list[Cube | bytes] = [self]
        while due:
            if isinstance(cube := due.pop(), bytes):
                yield cube
                continue
            yield from cube.text
            if cube.halves:
                due += [cube.halves[1], END_OF_SCOPE, cube.halves[0], cube.assumption]


def side_of(master: Master, split: Split) -> int:
    (first,) = master.visits.of(split.resource, split.first_train, [split.first_operation])
    (second,) = master.visits.of(split.resource, split.second_train, [split.second_operation])
    side = int(master.precedences([(first, second)])[0])
    return side if split.holds else opposite(side)


def _split_of(master: Master, side: int) -> Split:
    s = master.state
    row = s.precedences[s.variables[variable_of(side)].definition]
    first, second = master.visits.names[row.first], master.visits.names[row.second]
    return Split(
        first.resource,
        first.train,
        first.operations[0],
        second.train,
        second.operations[0],
        not is_upper(side),
    )
