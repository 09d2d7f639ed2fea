"""Chooses what to change: a window of the schedule, and a few runners in it that get in each other's way."""

import numpy as np

from lbbd.search.chance import below, between, uniform
from lbbd.search.jit import inline, kernel
from lbbd.search.network import Network
from lbbd.search.tuning import Tuning
from lbbd.search.workspace import NOBODY, Schedule, Window

MOST_REMOVED = 10


@inline
def urge(network: Network, schedule: Schedule, train: int) -> float:
    """Return how much a train deserves attention, by what it pays above its cost when alone."""
    return np.sqrt(max(0.0, schedule.train_costs[train] - network.trains[train].least_cost))


@kernel
def choose_stretch(network: Network, window: Window, schedule: Schedule, tuning: Tuning) -> tuple[int, int]:
    """Return the first and the end of a range of events, most likely around a wait of a delayed train.

    Its length is drawn so that a train in it makes about a given share of a typical journey.
    """
    events, size = schedule.events, schedule.totals[0].size
    pinned = 0
    while pinned < size and is_pinned(network, events[pinned].operation):
        pinned += 1
    train = _choose_train(network, window, schedule)
    focus, total, moving, traffic = pinned, 0.0, 0, 1
    for place in range(pinned, size):
        event = events[place]
        operation = network.operations[event.operation]
        previous = network.operations[event.previous]
        moving += np.int64(operation.first_use < operation.end_use) - np.int64(
            previous.first_use < previous.end_use
        )
        if operation.train == train:
            weight = 1.0 + tuning.wait_focus * event.waited
            total += weight
            if uniform(window.random) * total < weight:
                focus, traffic = place, moving
    for place in range(pinned):
        operation = network.operations[events[place].operation]
        traffic += operation.first_use < operation.end_use
    journey = size / len(network.trains)
    length = int(max(traffic * journey, 64.0) * between(window.random, tuning.shortest, tuning.longest))
    first = max(pinned, min(focus - int(length * (0.2 + 0.6 * uniform(window.random))), size - length))
    return first, min(size, first + length)


@inline
def is_pinned(network: Network, index: int) -> bool:
    """Tell whether an operation is an entry that can stay at the head of the list."""
    operation = network.operations[index]
    if index != network.trains[operation.train].outside + 1:
        return False
    return operation.first_use == operation.end_use or operation.start_lb == operation.start_ub


@inline
def _choose_train(network: Network, window: Window, schedule: Schedule) -> int:
    chosen, total = below(window.random, len(network.trains)), 0.0
    if schedule.totals[0].overdue == 0:
        for train in range(len(network.trains)):
            weight = urge(network, schedule, train)
            if weight > 0:
                total += weight
                if uniform(window.random) * total < weight:
                    chosen = train
    return chosen


@kernel
def weigh_runners(network: Network, window: Window, schedule: Schedule, tuning: Tuning) -> None:
    """Give each runner the running total of the chances to start a move."""
    count, total = window.extent[0].runners, 0.0
    for index in range(1, count):
        total += urge(network, schedule, window.runners[index].train)
    floor = tuning.idle_urge * total / count if total > 0 else 1.0
    for index in range(1, count):
        runner = window.runners[index]
        runner.urge = window.runners[index - 1].urge + floor + urge(network, schedule, runner.train)


@kernel
def measure_closeness(window: Window) -> None:
    """Find for each pair of runners the shortest gap between them. The graph must be up to date."""
    extent = window.extent[0]
    for one in range(extent.runners):
        for other in range(extent.runners):
            window.closeness[one, other] = np.inf
    for arc in range(window.nodes[extent.size].end_arc):
        gap = window.gaps[window.arcs[arc]]
        if gap.closer <= extent.size:
            closer, other = window.nodes[gap.closer], window.nodes[gap.opener].runner
            slack = min(window.closeness[closer.runner, other], max(0, closer.time - gap.opens))
            window.closeness[closer.runner, other] = window.closeness[other, closer.runner] = slack


@kernel
def choose_runners(window: Window, tuning: Tuning, headway: float) -> int:
    """Mark some runners as absent, list them in random order in ``removed``, and return their number."""
    runners, removed, random = window.runners, window.removed, window.random
    draw, seed = uniform(random) * runners[window.extent[0].runners - 1].urge, 1
    while runners[seed].urge < draw:
        seed += 1
    removed[0], runners[seed].absent, count = seed, True, 1
    while count < MOST_REMOVED and uniform(random) < (tuning.second if count == 1 else tuning.further):
        blur = headway * (0.001 if uniform(random) < 0.5 else 1.0)
        neighbour = _choose_neighbour(window, removed[below(random, count)], blur)
        if neighbour == NOBODY:
            continue
        place = below(random, count + 1)
        removed[count] = removed[place]
        removed[place], runners[neighbour].absent = neighbour, True
        count += 1
    return count


@inline
def _choose_neighbour(window: Window, runner: int, blur: float) -> int:
    """Return a runner that is present and close to this one. Gaps below ``blur`` count as alike."""
    nearest, nearest_distance = NOBODY, np.inf
    for other in range(1, window.extent[0].runners):
        if window.closeness[runner, other] < np.inf and not window.runners[other].absent:
            distance = (window.closeness[runner, other] + blur) * uniform(window.random)
            if distance < nearest_distance:
                nearest, nearest_distance = other, distance
    return nearest
