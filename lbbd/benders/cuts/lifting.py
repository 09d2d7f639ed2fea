"""Critical paths and cycles, lifted over routes.

A critical path is a chain of stretches, each run by one train from acquiring one resource to freeing
another. A cut that names the steps of these stretches is dodged by any other route, however slow. So
a stretch is measured by its shortest length over all routes, and only the candidate's slow steps are
named, each for its excess.

No route makes a visit twice. So a step that follows a visit on the candidate's route follows it on
every route that has both, and likewise for a step before it. That is why a step's excess counts on
any route that takes it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from lbbd.benders.cuts.delay import Delay, SlowSteps
from lbbd.benders.subproblem.candidate import Candidate
from lbbd.benders.trains.operation_graph import Visit
from lbbd.benders.trains.route import Node, Route
from lbbd.benders.variables.literals import Literal
from lbbd.benders.variables.train_model import TrainModel
from lbbd.model import InputError

_STYLES = ("no_good", "critical_path", "lifted")


def delays_of(candidate: Candidate, event: Node, style: str = "lifted") -> list[Delay]:
    """Return reasons for an event's time, each a `Delay`. The last one accounts for all of it.

    By ``style``, a reason is the whole candidate (``"no_good"``), the event's ``"critical_path"``, or an
    ending of that path, ``"lifted"`` over routes.
    """
    if style not in _STYLES:
        raise InputError(f"style: must be one of {', '.join(map(repr, _STYLES))}, not {style!r}")
    model, time = candidate.models[event[0]], candidate.times[event]
    if style == "no_good":
        return [Delay(model, event[1], time, candidate.literals())]
    lags = candidate.timing.lags  # A lag names its operations, so no other route has it.
    has_lag = lags and not lags.keys().isdisjoint(pairwise(candidate.critical_path(event)))
    delays = list(_lifted(candidate, event)) if style == "lifted" and not has_lag else []
    # Lifting sees only an occupation's last release time, and an earlier one may have decided.
    if not delays or delays[-1].candidate_time < time:
        delays.append(Delay(model, event[1], time, candidate.literals(candidate.critical_path(event))))
    return delays


def cycle_literals(candidate: Candidate, cycle: Sequence[Node]) -> list[Literal]:
    """Return literals that put a deadlock of the candidate into any schedule, whatever its other steps."""
    waits = [candidate.waits[tail, head] for tail, head in pairwise(cycle) if tail[0] != head[0]]
    literals = [wait.literal for wait in waits]
    for arrival, departure in pairwise([waits[-1], *waits]):
        train = arrival.second.train
        model, route = candidate.models[train], candidate.paths[train]
        literals += _order_conditions(model, route, arrival.second, departure.first)
    return literals


def _order_conditions(model: TrainModel, route: Route, acquired: Visit, freed: Visit) -> list[Literal]:
    """Return literals under which a train acquires the one visit no later than it frees the other."""
    if acquired.always_acquired_before(freed):
        return []
    positions = route.occupations[acquired].acquired, route.occupations[freed].freed
    return [model.flow.step[route.step_into(position)] for position in positions]


def _lifted(candidate: Candidate, event: Node) -> Iterator[Delay]:
    """Follow the critical path backwards, and yield a delay for each wait on it."""
    train, operation = event
    model, route = candidate.models[train], candidate.paths[train]
    start, cause = _stretch_start(candidate, event)
    first = route.positions[start[1]]
    own_slow_steps = _slow_steps(model, route, first, route.positions[operation], operation)
    conditions = [model.flow.operation[operation]]
    if cause is None:
        conditions.append(model.flow.operation[start[1]])
        time = route.start_lbs[first] + model.graph.distances(operation)[start[1]]
        yield Delay(model, operation, time, conditions, [], [start[1]], own_slow_steps)
        return

    wait = candidate.waits[cause, start]
    if wait.second.before & model.graph.reach[operation]:
        conditions.append(model.flow.step[route.step_into(first)])
    ending = Delay(model, operation, 0, [], resumes_at=[b for _, b in wait.second.acquisitions])
    length, slow_steps = _shortest_after(model, route, wait.second, operation)
    while True:
        conditions.append(wait.literal)
        freed = wait.first
        model, route = candidate.models[freed.train], candidate.paths[freed.train]
        start, cause = _stretch_start(candidate, cause)
        first = route.positions[start[1]]
        if cause is None:
            break
        yield replace(ending, time=freed.earliest_free + length, conditions=list(conditions))
        wait = candidate.waits[cause, start]
        conditions += _order_conditions(model, route, wait.second, freed)
        shortest, slow_entry = _shortest_after(model, route, wait.second, freed)
        length += shortest
        slow_steps += slow_entry + _slow_steps(model, route, first, route.occupations[freed].freed, freed)

    lateness, first_slow_steps = _first_stretch(model, route, first, freed)
    time = freed.earliest_free + lateness + length + sum(amount for _, amount in slow_steps)
    yield replace(
        ending,
        time=time,
        conditions=conditions,
        slow_steps=slow_steps + first_slow_steps,
        own_slow_steps=own_slow_steps,
    )


def _stretch_start(candidate: Candidate, event: Node) -> tuple[Node, Node | None]:
    """Return the event at which the critical path joins this train, and the event that it comes from."""
    causes = candidate.timing.causes
    while (cause := causes[event]) is not None and cause[0] == event[0]:
        event = cause
    return event, cause


def _slow_steps(model: TrainModel, route: Route, first: int, last: int, target: int | Visit) -> SlowSteps:
    """Return the steps between two positions of a route that lengthen the way to the target."""
    graph = model.graph
    steps = pairwise(route.operations[first : last + 1])
    choices = (step for step in steps if len(graph.successors[step[0]]) > 1)
    return [(model.flow.step[step], excess) for step in choices if (excess := graph.excess(step, target))]


def _shortest_after(
    model: TrainModel, route: Route, acquired: Visit, target: int | Visit
) -> tuple[int, SlowSteps]:
    """Return the least time from acquiring a visit to the target, and the route's way in if that is slow."""
    shortest = min(model.graph.time_after(step, target) for step in acquired.acquisitions)
    entry = route.step_into(route.occupations[acquired].acquired)
    excess = model.graph.time_after(entry, target) - shortest
    return shortest, [(model.flow.step[entry], excess)] if excess else []


def _first_stretch(model: TrainModel, route: Route, first: int, freed: Visit) -> tuple[int, SlowSteps]:
    """Return how much later than it could a route frees a visit, for the ``start_lb`` at ``first``.

    Avoiding that operation or a slow step after it gains no more than this lateness.
    """
    last, step = route.occupations[freed].freed, route.step_into(first)
    slow_steps = _slow_steps(model, route, first, last, freed)
    free_at = (
        route.start_lbs[first] + model.graph.time_after(step, freed) + sum(amount for _, amount in slow_steps)
    )
    lateness = free_at - freed.earliest_free
    if lateness <= 0:
        return 0, []
    bound_applies = model.flow.step[step] if first == last else model.flow.operation[step[1]]
    return lateness, [
        (bound_applies, lateness),
        *((literal, min(amount, lateness)) for literal, amount in slow_steps),
    ]
