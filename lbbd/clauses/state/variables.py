"""Lays out the variables and rules that a problem has from the start: its times, routes and charges.

Some optimal schedule has each event as early as can be, and so none after the horizon. That is the only
cap on a time beside its ``start_ub``: no bound rests on an incumbent.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from lbbd.clauses.state.literals import (
    LOWER_SIDES,
    SIDES_PER_VARIABLE,
    UPPER_SIDES,
    lower_side,
    upper_side,
    variable_of,
)
from lbbd.clauses.state.network import Network, ranges
from lbbd.clauses.state.tables import CHARGE, COST, LINK, MINIMUM, NEVER, NONE, TIME, State
from lbbd.model import Component


def fill_variables(s: State, network: Network) -> int:
    """The operations come first, then the steps and the charges. Return the last, which is always 0."""
    steps, layout = s.steps.array, network.layout
    own_steps = steps[steps["variable"] >= len(network)]
    operation = np.concatenate([np.arange(len(network)), own_steps["destination"]])
    most_costs = [*_fill_charges(s, network, len(operation)), 0]
    count = len(operation) + len(most_costs)

    deadlines = np.minimum(layout.start_ub[network.addresses[operation]], s.horizon)
    latest = np.concatenate([deadlines, most_costs]).astype(np.int64)
    earliest = np.zeros(count, np.int64)
    earliest[: len(operation)] = layout.start_lb[network.addresses[operation]]
    is_certain = np.arange(count) >= len(operation)
    is_certain[: len(network)] = s.operations.array["is_milestone"]

    s.variables.fill(count, definition=NONE, number=np.arange(1, count + 1))
    s.variables.array["operation"][: len(operation)] = operation
    s.last_number = count
    sides = SIDES_PER_VARIABLE * count
    s.value.fill(sides)
    s.value.array[LOWER_SIDES] = np.where(earliest > latest, NEVER, earliest)
    s.value.array[UPPER_SIDES] = -np.where(is_certain, latest, NEVER)
    kind = np.where(variable_of(np.arange(sides)) < len(operation), TIME, COST)
    s.sides.fill(sides, kind=kind, latest=NEVER, last_change=NONE, first_arc=NONE, first_group_arc=NONE)
    s.sides.array["latest"][LOWER_SIDES] = latest
    _fill_arcs(s, own_steps)
    return count - 1


def _fill_charges(s: State, network: Network, first_variable: int) -> list[int]:
    """Return the most that each charge can be."""
    components, layout = defaultdict(list), network.layout
    for component in layout.problem.objective:
        components[int(network.numbers[layout.entries[component.train] + component.operation])].append(
            component
        )
    charged = sorted(components)
    parts = [components[a] for a in charged]
    pieces = [_pieces(each, s.horizon) for each in parts]
    start, cost, slope = np.array([piece for each in pieces for piece in each], np.int64).reshape(-1, 3).T
    s.pieces.fill(len(start), start=start, cost=cost, slope=slope)
    variable = first_variable + np.arange(len(charged))
    s.charges.fill(len(charged), variable=variable, operation=charged, **ranges("piece", [*map(len, pieces)]))
    per_train = np.bincount(s.operations.array["train"][charged], minlength=s.trains.length)
    s.trains.fill(s.trains.length, **ranges("charge", per_train))
    return [sum(component.cost(s.horizon) for component in each) for each in parts]


def _pieces(components: Sequence[Component], horizon: int) -> list[tuple[int, int, int]]:
    pieces = [(0, 0, 0)]
    for component in sorted(components, key=lambda each: each.threshold):
        if (start := max(0, component.threshold)) <= horizon:
            before, cost, slope = pieces[-1]
            if before == start:
                pieces.pop()
            cost += slope * (start - before) + component.cost(start)
            pieces.append((start, cost, slope + component.coeff * (start < horizon)))
    return pieces


def _fill_arcs(s: State, own_steps: np.ndarray) -> None:
    """Say which rule to run when each side rises, as a chain of arcs for each side."""
    steps, charges = s.steps.array, s.charges.array
    merges, sizes = np.unique(own_steps["destination"], return_counts=True)
    s.minima.fill(len(merges), variable=merges, **ranges("input", sizes))
    s.inputs.fill(len(own_steps), variable=own_steps["variable"])
    s.settled_minima = s.next_minimum = len(merges)
    durations = s.operations.array["min_duration"]
    minima, rules = np.arange(len(merges)), np.arange(len(charges))
    before, after, least = _shortcuts(s)

    groups = [  # source, target, length, kind, rule
        *_links(steps["origin"], steps["variable"], durations[steps["origin"]], steps["variable"]),
        *_links(own_steps["destination"], own_steps["variable"], 0, own_steps["destination"]),
        _links(before, after, least, after)[1],
        (lower_side(own_steps["variable"]), NONE, 0, MINIMUM, minima.repeat(sizes)),
        (upper_side(merges), NONE, 0, MINIMUM, minima),
        (lower_side(charges["operation"]), NONE, 0, CHARGE, rules),
        (upper_side(charges["operation"]), NONE, 0, CHARGE, rules),
        (upper_side(charges["variable"]), NONE, 0, CHARGE, rules),
    ]
    columns = np.hstack([np.array(np.broadcast_arrays(*group), np.int64) for group in groups])
    source, target, length, kind, rule = columns[:, columns[0].argsort(kind="stable")]
    following = np.where(np.diff(source, append=-1) == 0, np.arange(1, len(source) + 1), NONE)
    s.arcs.fill(
        len(source),
        source=source,
        target=target,
        length=length,
        kind=kind,
        rule=rule,
        guard=NONE,
        next=following,
    )
    sides, firsts = np.unique(source, return_index=True)
    s.sides.array["first_arc"][sides] = firsts
    is_milestone = np.zeros(s.sides.length, bool)
    is_milestone[upper_side(np.arange(s.operations.length))] = s.operations.array["is_milestone"]
    jumps = np.flatnonzero((kind == LINK) & is_milestone[source] & is_milestone[target])
    s.operations.array["jump"][variable_of(source[jumps])] = jumps


def _links(earlier: np.ndarray, later: np.ndarray, length: Any, rule: np.ndarray) -> list[tuple[Any, ...]]:
    """Return the arcs for earliest times, and those for latest times."""
    return [
        (lower_side(earlier), lower_side(later), length, LINK, rule),
        (upper_side(later), upper_side(earlier), length, LINK, rule),
    ]


def _shortcuts(s: State) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the milestones with a choice of route between, and the least time from one to the next."""
    operations, origins = s.operations.array, s.steps.array["origin"]
    least = np.where(operations["first_step"] == operations["end_step"], 0, NEVER).tolist()
    steps = origins, s.steps.array["destination"], operations["min_duration"][origins]
    for a, b, duration in zip(*(each.tolist() for each in steps), strict=True):
        if least[a] + duration < least[b]:
            least[b] = least[a] + duration
    operations["least_time"] = least
    before = np.flatnonzero(
        operations["is_milestone"] & (operations["milestone"] > np.arange(len(operations)) + 1)
    )
    after = operations["milestone"][before].astype(np.int64)
    return before, after, operations["least_time"][after] - operations["least_time"][before]
