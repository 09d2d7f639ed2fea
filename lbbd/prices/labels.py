"""Finds a train's cheapest route and times, if it pays for each instant at which it holds a resource.

A train that can enter a track at 10 needs 5 on it, and pays 1 for each unit of delay. The instant 12 costs 7.
Entering at 10 costs 7, and entering at 13 costs 3. No other time is worth a look: waiting only pays if it
passes a priced instant of a resource that is about to be taken. So each node keeps a list of labels, later
and cheaper one by one. All is in whole numbers, with costs multiplied by a ``scale``.
"""

from lbbd.kernels.jit import entry_point, inline, kernel, position, signed
from lbbd.kernels.records import Table
from lbbd.prices.tables import FOREVER, Arc, Grid, Journey, Label, Network, Node, Timeline

NO_ROOM = signed(-1)


@entry_point
def route_trains(
    network: Network, grid: Grid, labels: Table[Label], scale: int, first: int, most_work: int
) -> tuple[int, int]:
    """Route the trains from ``first`` on, and count them in the grid. Return the next train, and the work.

    It stops once it has done ``most_work``. If the labels need more room, the work is `NO_ROOM`.
    """
    work, train = 0, first
    while train < len(network.journeys) and work < most_work:
        journey = network.journeys[train]
        # A low limit prunes most labels, and prices change little. So guess, and try again if need be.
        last = journey.priced_cost
        margin = (last - journey.alone) // 16 + scale
        while True:
            limit = last + margin if margin < FOREVER // 8 and last < FOREVER // 2 else FOREVER
            tried = _label_nodes(network, grid, labels, scale, journey, limit)
            if tried == NO_ROOM:
                return train, NO_ROOM
            work += tried
            if _follow_cheapest(network, grid, labels, journey, limit) or limit == FOREVER:
                break
            margin *= 4
        train += 1
    return train, work


@kernel
def _label_nodes(
    network: Network, grid: Grid, labels: Table[Label], scale: int, journey: Journey, limit: int
) -> int:
    """Give each node the labels that may lead to a priced cost within the limit. Return the work."""
    source = network.nodes[journey.source]
    source.first_label, source.end_label = 0, 1
    labels[0].time = labels[0].cost = 0
    top, work = signed(1), signed(0)
    for index in range(journey.source + 1, journey.sink):
        node, first = network.nodes[index], top
        for arc in range(node.first_arc, node.end_arc):
            end, tried = _extend(network, grid, labels, scale, node, signed(arc), top, limit)
            if end == NO_ROOM:
                return NO_ROOM
            top = _merge(labels, first, top, end) if first < top < end else end
            work += tried
        node.first_label, node.end_label = first, top
    return work


@inline
def _extend(
    network: Network,
    grid: Grid,
    labels: Table[Label],
    scale: int,
    node: Node,
    index: int,
    top: int,
    limit: int,
) -> tuple[int, int]:
    """Append the labels that an arc leads to. Return their end, and how many times were tried."""
    arc = network.arcs[position(index)]
    origin = network.nodes[arc.origin]
    at, last = signed(origin.first_label), signed(origin.end_label) - 1
    if at > last:
        return top, signed(1)
    duration, latest = origin.min_duration, min(node.latest, origin.leave_by)
    time = max(labels[position(at)].time + duration, node.earliest)
    cheapest, tried = FOREVER, signed(1)
    while time <= latest:
        tried += 1
        while at < last and labels[position(at + 1)].time + duration <= time:
            at += 1
        at_goal = max(time + node.time_to_goal, node.earliest_at_goal)
        ahead = scale * _cost(network, node.first_goal_term, node.end_goal_term, at_goal)
        own = scale * _cost(network, node.first_term, node.end_term, time)
        if own + ahead > limit:
            break
        prices, next_time = _cross(network, grid, arc, time)
        cost = labels[position(at)].cost + own + prices
        if cost < cheapest:
            cheapest = cost
            if cost + ahead + _leaving(network, grid, node, time + node.min_duration) <= limit:
                if 2 * top >= len(labels):  # The other half is for merging.
                    return NO_ROOM, tried
                label = labels[position(top)]
                label.time, label.cost, label.parent, label.arc = time, cost, at, index
                top += 1
        time = min(next_time, labels[position(at + 1)].time + duration) if at < last else next_time
    return top, tried


@inline
def _cross(network: Network, grid: Grid, arc: Arc, time: int) -> tuple[int, int]:
    """Return what a step at this time adds to a label's cost, and the next time at which it adds less."""
    prices, next_time = signed(0), FOREVER
    for index in range(arc.first_left, arc.first_taken):
        use = network.uses[index]
        line = grid.timelines[use.resource]
        prices += grid.before[_cell(line, time + use.release_time, line.priced)]
    for index in range(arc.first_taken, arc.end_taken):
        line = grid.timelines[network.uses[index].resource]
        cell = _cell(line, time, line.priced)
        prices -= grid.before[cell]
        if grid.next_priced[cell] >= 0:
            next_time = min(next_time, line.origin + grid.next_priced[cell] * line.spacing + 1)
    return prices, next_time


@inline
def _leaving(network: Network, grid: Grid, node: Node, time: int) -> int:
    """Return the least that a label's cost is short of, if the node lasts until this time."""
    prices = signed(0)
    for index in range(node.first_held, node.end_held):
        line = grid.timelines[network.uses[index].resource]
        prices += grid.before[_cell(line, time, line.priced)]
    return prices


@inline
def _cell(line: Timeline, time: int, size: int) -> int:
    """Return the cell of the first instant at or after a time, which is not before the origin."""
    instant = position(time - line.origin + line.spacing - 1) // position(line.spacing)
    return position(line.first_cell + min(signed(instant), size))


@inline
def _cost(network: Network, first: int, end: int, time: int) -> int:
    cost = signed(0)
    for index in range(first, end):
        term = network.terms[index]
        if time < term.threshold:
            break
        cost += term.coeff * (time - term.threshold) + term.increment
    return cost


@kernel
def _merge(labels: Table[Label], first: int, middle: int, end: int) -> int:
    """Merge two neighbouring lists, without the labels that an earlier one beats. Return the new end."""
    one, other, top, cheapest = first, middle, end, FOREVER
    while one < middle or other < end:
        takes_one = other == end or (one < middle and labels[one].time <= labels[other].time)
        at = one if takes_one else other
        one, other = one + takes_one, other + (not takes_one)
        if labels[at].cost < cheapest:
            cheapest = labels[at].cost
            top -= top > end and labels[top - 1].time == labels[at].time
            labels[top] = labels[at]
            top += 1
    for offset in range(top - end):
        labels[first + offset] = labels[end + offset]
    return first + top - end


@kernel
def _follow_cheapest(
    network: Network, grid: Grid, labels: Table[Label], journey: Journey, limit: int
) -> bool:
    """Note the cheapest way to the sink, and count the train along it. Tell whether one is in the limit."""
    sink = network.nodes[journey.sink]
    cheapest, at, index = FOREVER, signed(0), signed(0)
    for into_sink in range(sink.first_arc, sink.end_arc):
        node = network.nodes[network.arcs[into_sink].origin]
        if node.first_label < node.end_label:
            cost = labels[node.end_label - 1].cost + _leaving(network, grid, node, FOREVER)
            if cost < cheapest:
                cheapest, at, index = cost, signed(node.end_label - 1), signed(into_sink)
    if cheapest == FOREVER or cheapest > limit:
        return False
    journey.priced_cost, journey.own_cost = cheapest, 0
    time = FOREVER
    while True:
        arc = network.arcs[index]
        _count(network, grid, arc, time)
        if arc.origin == journey.source:
            return True
        time, at, index = labels[at].time, signed(labels[at].parent), signed(labels[at].arc)
        node = network.nodes[arc.origin]
        journey.own_cost += _cost(network, node.first_term, node.end_term, time)


@inline
def _count(network: Network, grid: Grid, arc: Arc, time: int) -> None:
    for index in range(arc.first_left, arc.end_taken):
        use = network.uses[index]
        line = grid.timelines[use.resource]
        cell = _cell(line, time + use.release_time, line.size)
        grid.arrivals[cell] += 1 if index >= arc.first_taken else -1
        line.reached = max(line.reached, signed(cell) - line.first_cell)
