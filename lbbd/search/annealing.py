"""Simulated annealing, one window at a time. A move removes a few runners and reinserts them."""

import numpy as np

from lbbd.search.chance import between, uniform
from lbbd.search.editing import drop_absent, weave
from lbbd.search.graph import evaluate
from lbbd.search.insertion import Request, find_path
from lbbd.search.jit import entry_point, inline
from lbbd.search.network import Network
from lbbd.search.schedule import advance, copy_schedule, rewind, settle
from lbbd.search.selection import choose_runners, choose_stretch, measure_closeness, weigh_runners
from lbbd.search.tuning import Tuning
from lbbd.search.window import clear, set_boundaries, take_events
from lbbd.search.workspace import Frontier, Schedule, Window


@entry_point
def anneal(
    network: Network,
    window: Window,
    frontier: Frontier,
    current: Schedule,
    best: Schedule,
    draft: Schedule,
    tuning: Tuning,
    temperature: float,
    last_work: int,
    last_move: int,
) -> None:
    """Walk from ``current`` until the window has counted so much work, or so many moves.

    Both ``current`` and ``best`` are settled schedules throughout, and ``best`` never gets worse.
    """
    extent = window.extent[0]
    while extent.work < last_work and extent.moves < last_move:
        first, end = _open(network, window, frontier, current, tuning)
        if first == end:
            extent.moves += 1
            continue
        opening_cost = extent.cost
        record = opening_cost + best.totals[0].cost - current.totals[0].cost
        headway = _headway(window)
        leave = extent.work + min(int(tuning.stay * current.totals[0].size) + 2000, 2_000_000)
        changed = False
        while extent.work < leave and extent.moves < last_move:
            # Below the record only go down, or the record would be lost before the window is put back.
            allowance = 0.0 if extent.cost < record else -temperature * np.log(uniform(window.random))
            changed |= _move(network, window, tuning, extent.cost + allowance, headway)
        if changed:
            _splice(window, current, first, end, draft)
            settle(network, frontier, draft)
            expected = current.totals[0].cost + max(0.0, extent.cost - opening_cost)
            if draft.totals[0].cost <= expected - temperature * np.log(uniform(window.random)):
                copy_schedule(draft, current)
                if current.totals[0].cost < best.totals[0].cost:
                    copy_schedule(current, best)


@inline
def _open(
    network: Network, window: Window, frontier: Frontier, schedule: Schedule, tuning: Tuning
) -> tuple[int, int]:
    """Open a window somewhere in a schedule, and return the range of events that it stands for."""
    extent, events, size = window.extent[0], schedule.events, schedule.totals[0].size
    first, end = choose_stretch(network, window, schedule, tuning)
    rewind(network, frontier)
    advance(network, frontier, events, np.int64(0), first)
    clear(network, window)
    end = take_events(network, window, frontier, events, first, end)
    extent.work += 3 * size + 100
    if first < end:
        extent.epoch = events[(first + end) // 2].time
        set_boundaries(network, window, frontier, events, end, size, np.bool_(False))
        extent.cost = evaluate(network, window, np.int64(0), extent.size)
        measure_closeness(window)
        weigh_runners(network, window, schedule, tuning)
    return first, end


@inline
def _headway(window: Window) -> float:
    """Return the window's scale of time: the mean time from one train's acquiring to the next's."""
    total, count = 1.0, 1
    for arc in range(window.nodes[window.extent[0].size].end_arc):
        gap = window.gaps[window.arcs[arc]]
        if gap.closer <= window.extent[0].size:
            total += window.nodes[gap.closer].time - window.nodes[gap.opener].time
            count += 1
    return max(1.0, 0.5 * total / count)


@inline
def _move(network: Network, window: Window, tuning: Tuning, limit: float, headway: float) -> bool:
    """Make one move, and keep it if it costs at most ``limit``. Return whether it was kept."""
    extent = window.extent[0]
    extent.moves += 1
    count = choose_runners(window, tuning, headway)
    order, spare = np.int64((extent.current + 1) % 3), np.int64((extent.current + 2) % 3)
    size = drop_absent(window, np.int64(extent.current), order)
    for place in range(count):
        window.runners[window.removed[place]].absent = False
    for place in range(count + 1):
        cost = evaluate(network, window, order, size)
        if cost > limit:
            return False
        if place == count:
            break
        runner = np.int64(window.removed[place])
        selfishness = between(window.random, 1 / tuning.selfish, tuning.selfish)
        haste = tuning.haste * network.scale[0].delay_weight
        last = find_path(
            network, window, Request(runner, limit, tuning.beam, tuning.look_back, selfishness, haste)
        )
        size = weave(window, runner, last, order, size, spare) if last >= 0 else -1
        if size < 0:
            return False
        order, spare = spare, order
    differs = cost != extent.cost
    extent.current, extent.size, extent.cost = order, size, cost
    if differs:
        measure_closeness(window)
    return True


@inline
def _splice(window: Window, schedule: Schedule, first: int, end: int, draft: Schedule) -> None:
    """List in ``draft`` a schedule's operations, with the window's in place of those it stands for."""
    extent, size = window.extent[0], schedule.totals[0].size
    shift = first + extent.size - end
    for place in range(first):
        draft.events[place].operation = schedule.events[place].operation
    for place in range(extent.size):
        draft.events[first + place].operation = window.orders[extent.current, place].operation
    for place in range(end, size):
        draft.events[place + shift].operation = schedule.events[place].operation
    draft.totals[0].size = size + shift
