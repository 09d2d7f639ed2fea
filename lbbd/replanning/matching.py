"""Which train of a changed problem made which journey of an old schedule.

A schedule knows its trains by index alone, and `select_trains` renumbers them. But a journey bears the
marks of its train: it follows the train's graph, and most of its events are at a ``start_lb`` or exactly one
``min_duration`` after the last. That also holds for a problem that has been through a file.
"""

from collections import defaultdict
from collections.abc import Container, Iterable
from itertools import chain, pairwise, product
from typing import NamedTuple

from lbbd.model import Event, InputError, Problem, Train
from lbbd.structure import occupations
from lbbd.structure.bounds import is_fixed

_FOREIGN = "old_solution: not a schedule of this problem, or of one that it was made from"
_STEPS_OF_A_STRANGER = 3  # a delay makes one step of the old journey too fast
_FEW_PAIRS = 1000  # so many are all compared, since a shared start time may be a coincidence


class _Marks(NamedTuple):
    """Counts of a journey's events, held against one train."""

    at_bound: int  # at a start_lb other than 0
    at_pace: int  # one min_duration after the last
    out_of_bounds: int
    too_fast: int

    @property
    def is_sure(self) -> bool:
        return self.at_bound > 0 and not (self.out_of_bounds or self.too_fast)

    @property
    def likeness(self) -> int:
        return 2 * self.at_bound + self.at_pace - self.out_of_bounds - self.too_fast


def match_journeys(problem: Problem, events: Iterable[Event], closures: Container[int]) -> dict[int, int]:
    """Return the new index of each old train that is still there, closures aside.

    Raises
    ------
    InputError
        If the events are those of another problem.
    """
    journeys = occupations.journeys(events)
    trains = {index: train for index, train in enumerate(problem.trains) if index not in closures}
    if trains and not journeys:
        raise InputError(f"{_FOREIGN}: it has no events")

    # Most trains have kept their index, or else their start times, which saves comparing each with all.
    matches: dict[int, int] = {}
    taken: set[int] = set()

    def match(pairs: Iterable[tuple[int, int]], only_if_sure: bool) -> None:
        fits = [
            (_marks(trains[new], journeys[old]), old, new)
            for old, new in pairs
            if not _misfit(trains[new], journeys[old])
        ]
        for marks, old, new in sorted(
            fits, key=lambda fit: (-fit[0].likeness, abs(fit[1] - fit[2]), fit[1:])
        ):
            if old not in matches and new not in taken and (marks.is_sure or not only_if_sure):
                matches[old] = new
                taken.add(new)

    match(((index, index) for index in trains.keys() & journeys.keys()), only_if_sure=True)
    left = journeys.keys() - matches.keys(), trains.keys() - taken
    if len(left[0]) * len(left[1]) > _FEW_PAIRS:
        match(
            _sharing_a_bound({k: journeys[k] for k in left[0]}, {k: trains[k] for k in left[1]}),
            only_if_sure=True,
        )
    match(product(journeys.keys() - matches.keys(), trains.keys() - taken), only_if_sure=False)

    _check_routes(problem, {new: trains[new] for new in trains if new not in taken}, journeys, matches)
    _check_pace([_marks(trains[new], journeys[old]) for old, new in matches.items()])
    if any(matches.get(old) != old for old in journeys):
        # A copy must not take the place of a dropped train that only looks like it.
        copies = _copies(trains)
        for old, new in list(matches.items()):
            if new in copies and not _marks(trains[new], journeys[old]).at_bound:
                del matches[old]
    return matches


def _sharing_a_bound(journeys: dict[int, list[Event]], trains: dict[int, Train]) -> set[tuple[int, int]]:
    """Return each journey with each train at whose ``start_lb`` it has an event."""
    bound_at = defaultdict(list)
    for new, train in trains.items():
        for index, operation in enumerate(train):
            if operation.start_lb:
                bound_at[index, operation.start_lb].append(new)
    events = chain.from_iterable(journeys.values())
    return {(old, new) for time, old, index in events for new in bound_at.get((index, time), ())}


def _misfit(train: Train, journey: list[Event]) -> str | None:
    """Say why a journey cannot be this train's."""
    first, last = journey[0].operation, journey[-1].operation
    if first != 0 or last != len(train) - 1:
        return f"runs from operation {first} to {last}, but here from 0 to {len(train) - 1}"
    for (_, _, before), (_, _, after) in pairwise(journey):
        # Freezing may have cut the branch, if it was another schedule that was frozen.
        if not (before < after <= last and (after in train[before].successors or is_fixed(train[before]))):
            return f"goes from operation {before} to {after}, which is not a successor here"
    return None


def _marks(train: Train, journey: list[Event]) -> _Marks:
    at_bound = at_pace = out_of_bounds = too_fast = ready = 0
    for time, _, index in journey:
        operation = train[index]
        at_bound += 0 < time == operation.start_lb
        at_pace += 0 < time == ready
        out_of_bounds += time < operation.start_lb or (
            operation.start_ub is not None and time > operation.start_ub
        )
        too_fast += time < ready
        ready = time + operation.min_duration
    return _Marks(at_bound, at_pace, out_of_bounds, too_fast)


def _copies(trains: dict[int, Train]) -> set[int]:
    """Return the trains that are what `repeat_trains` makes of an earlier one."""
    seen, copies = set(), set()
    for index, train in trains.items():
        shape = tuple((each.successors, each.min_duration, each.resources) for each in train)
        if shape in seen and all(each.start_ub is None for each in train):
            copies.add(index)
        seen.add(shape)
    return copies


def _check_routes(
    problem: Problem, new_trains: dict[int, Train], journeys: dict[int, list[Event]], matches: dict[int, int]
) -> None:
    """Allow for trains that were dropped, added or copied, but not for a train that is another one now."""
    dropped = sorted(journeys.keys() - matches.keys())
    for new, train in new_trains.items():
        if dropped and all(_misfit(train, journey) for journey in journeys.values()):
            old = new if new in dropped else dropped[0]
            raise InputError(
                f"{_FOREIGN}: none of its journeys fits train {problem.train_name(new)}; "
                f"its train {old} {_misfit(train, journeys[old])}"
            )


def _check_pace(matched: list[_Marks]) -> None:
    """Tell problems of the same shape apart, such as two generated lines."""
    strangers = sum(marks.too_fast >= _STEPS_OF_A_STRANGER and not marks.at_bound for marks in matched)
    if strangers > max(1, len(matched) // 2):
        raise InputError(
            f"{_FOREIGN}: {strangers} of its trains keep neither the start times nor the running times here"
        )
