"""Every timetable that docs/how-to/modelling.md allows, by exhaustive search. It knows nothing of operations.

A model is plain data with the names of the builder's arguments. A place is a pair of a train's name and the
position of one of its sections. Costs never fall with time, so each move is as early as those before allow.
"""

from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass
class Section:
    tracks: dict
    earliest: int = 0
    latest: int | None = None
    release_time: int = 0
    length: int | None = None
    also: tuple = ()


@dataclass
class Train:
    sections: list
    start: int = 0
    running: bool = False
    length: int = 0
    delay_costs: list = field(default_factory=list)  # (at, due, rate), where `at` is a position or None
    convex_costs: list = field(default_factory=list)  # (at, rates)
    step_costs: list = field(default_factory=list)  # (at, steps)
    cancellations: list = field(default_factory=list)  # (cost, after)
    short_turns: list = field(default_factory=list)  # (cost, after, the place to resume in, turnaround)


@dataclass
class Model:
    trains: dict
    rolling_stock: dict = field(default_factory=dict)  # first: (second, turnaround)
    correspondences: list = field(default_factory=list)  # (arrival, departure, transfer_time)
    has_clock: bool = False

    def users(self, name):
        """Return a train, and the later users of its rolling stock."""
        return [name, *(self.users(self.rolling_stock[name][0]) if name in self.rolling_stock else [])]

    def places_from(self, name, position):
        places = [(user, k) for user in self.users(name) for k in range(len(self.trains[user].sections))]
        return places[position:]

    def section(self, place):
        return self.trains[place[0]].sections[place[1]]


class Vehicles(NamedTuple):
    """One set of rolling stock. Without a ``place`` its work is over."""

    place: tuple | None  # the section that it is in, or outside the network the one that it will enter
    behind: tuple = ()  # each place and track since it entered the network, the latest first
    ready: int = 0
    cancellable_from: int | None = None  # for a train that has not set off


class State(NamedTuple):
    vehicles: tuple
    released: frozenset = frozenset()  # (resource, vehicles, until when the others stay off)
    entered: frozenset = frozenset()  # (place, track, time)
    given_up: frozenset = frozenset()  # (place, since when it is known that no train will enter it)
    cost: int = 0


def timetables(model):
    """Return each outcome: the entries ``(train, track, time)``, train by train, and the cost."""
    takers = {second for second, _ in model.rolling_stock.values()}
    start = State(tuple(Vehicles((name, 0), (), 0, 0) for name in model.trains if name not in takers))
    seen, stack, found = {start}, [start], set()
    while stack:
        state = stack.pop()
        if not any(each.place for each in state.vehicles):
            found.add((tuple((name, *entry) for (name, _), *entry in sorted(state.entered)), state.cost))
        for who, each in enumerate(state.vehicles):
            moves = set(_moves(model, state, who) if each.place else ()) - seen
            seen |= moves
            stack += moves
    return found


def _moves(model, state, who):
    (name, position), behind, now, cancellable_from = state.vehicles[who]
    train = model.trains[name]

    def leave(vehicles, time, cost, skipped=()):
        given_up = state.given_up | {(place, time) for place in skipped}
        return _moved(model, state, who, vehicles, time, cost)._replace(given_up=given_up)

    if not behind:
        yield from _entries(model, state, who, (name, position))
        for cost, after in train.cancellations:
            if after is None and cancellable_from is not None:
                yield leave(Vehicles(None), cancellable_from, cost, model.places_from(name, 0))
        return
    ahead = model.places_from(name, position + 1)
    if position + 1 < len(train.sections):
        yield from _entries(model, state, who, (name, position + 1))
    elif name in model.rolling_stock:
        second, turnaround = model.rolling_stock[name]
        yield leave(Vehicles((second, 0), (), now + turnaround, now), now, _cost(train, None, now))
    else:
        yield leave(Vehicles(None), now, _cost(train, None, now))
    for cost, after in train.cancellations:
        if after == position:
            yield leave(Vehicles(None), now, cost, ahead)
    for cost, after, resume, turnaround in train.short_turns:
        if after == position:
            yield leave(Vehicles(resume, (), now + turnaround), now, cost, ahead[: ahead.index(resume)])


def _entries(model, state, who, place):
    train, section, vehicles = model.trains[place[0]], model.section(place), state.vehicles[who]
    not_before = [vehicles.ready, train.start, section.earliest]
    for arrival, departure, transfer_time in model.correspondences:
        if departure == place:
            waits = [time + transfer_time for at, _, time in state.entered if at == arrival]
            waits += [time for at, time in state.given_up if at == arrival]
            if not waits:
                return
            not_before += waits
    others = [each for other, each in enumerate(state.vehicles) if other != who]
    taken = {resource for each in others for resource, _ in _held(model, each)}
    for track, duration in section.tracks.items():
        wanted = {track, *section.also}
        releases = [until for name, other, until in state.released if name in wanted and other != who]
        time = max(not_before + releases)
        is_late = section.latest is not None and time > section.latest
        is_held_back = train.running and place[1] == 0 and time > train.start
        if not (wanted & taken or is_late or is_held_back):
            inside = Vehicles(place, ((place, track), *vehicles.behind), time + duration)
            moved = _moved(model, state, who, inside, time, _cost(train, place[1], time))
            yield moved._replace(entered=state.entered | {(place, track, time)})


def _moved(model, state, who, vehicles, time, cost):
    left = _held(model, state.vehicles[who])
    return state._replace(
        vehicles=(*state.vehicles[:who], vehicles, *state.vehicles[who + 1 :]),
        released=state.released | {(resource, who, time + release_time) for resource, release_time in left},
        cost=state.cost + cost,
    )


def _held(model, vehicles):
    """Yield the resources under a train whose head is at the end of its section, with their release times."""
    rest = model.trains[vehicles.place[0]].length if vehicles.behind else 0
    for place, track in vehicles.behind:
        section = model.section(place)
        yield from ((resource, section.release_time) for resource in (track, *section.also))
        if section.length is None or (rest := rest - section.length) <= 0:
            return


def _cost(train, here, time):
    cost = sum(rate * max(0, time - due) for at, due, rate in train.delay_costs if at == here)
    for at, rates in train.convex_costs:
        for moment in range(min(rates), time) if at == here else ():
            cost += rates[max(since for since in rates if since <= moment)]
    for at, steps in train.step_costs:
        cost += sum(amount for since, amount in steps.items() if at == here and time >= since)
    return cost
