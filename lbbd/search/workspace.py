"""The memory of one worker. It is allocated here once, so that no kernel allocates."""

from typing import NamedTuple

import numpy as np

from lbbd.search.network import NEVER, Array, Network, record

TAILS_PER_VECTOR = 16
CLOCKS_PER_VECTOR = 32
MOST_NODES = 65_000
"""A clock holds the number of a node in 16 bits."""
MOST_LANES = 512
WIDEST_BEAM = 32

NOBODY = 0
"""The runner, and the node, that stand for none. Real ones count from 1."""

# Lanes of a row of tails. Each later one belongs to one component.
DEADLINE_LANE = 0
SHARED_LANE = 1
FIRST_OWN_LANE = 2

# Rows of tails after those of the nodes, counted from `Extent.fixed_rows`.
COEFFS, INCREMENTS, BASELINE, LATENESS, TRIAL, FIXED_ROWS = range(6)

EVENT = record(times="time", indices="operation previous waited")
"""A train leaves ``previous`` for ``operation``. It has ``waited`` if another train held it up."""
TOTALS = record(times="size overdue", reals="cost")
TRAIN_STATE = record(times="time longest_wait", reals="cost", indices="operation culprit")
RESOURCE_STATE = record(times="free_at", indices="user train held")
"""The last operation to use a resource, its train, and whether that train still holds it."""


class Schedule(NamedTuple):
    """The first ``totals[0].size`` events, in order of time, and what each train pays.

    ``overdue`` counts the time by which events miss their ``start_ub``. It is priced into ``cost``.
    """

    events: Array
    train_costs: Array
    culprits: Array  # by train: the one at the root of its longest wait
    totals: Array

    @property
    def cost(self) -> float:
        return float(self.totals["cost"][0])

    @property
    def size(self) -> int:
        return int(self.totals["size"][0])

    @property
    def is_valid(self) -> bool:
        return bool(self.cost < np.inf and self.totals["overdue"][0] == 0)


class Frontier(NamedTuple):
    """Where every train is, and who used each resource last, after the first events of a list."""

    trains: Array
    resources: Array
    spare: Array  # room to sort events in


EXTENT = record(
    times="region_start region_end span epoch size runners cost_lanes tail_width clock_width work moves"
    " most_runners most_cost_lanes fixed_rows resource_rows end_rows label_rows train_rows",
    reals="cost typical_regret mean_gap",
    indices="current suspect is_culprit",
)
"""The scalars of a window.

region_start, region_end
    The times between which this round cuts its windows.
span
    The number of events that pass, of all trains, during a typical journey.
epoch
    The time from which tails count.
current, size, cost
    The row of ``Window.orders`` that holds the current list, its length, and its cost.
runners, cost_lanes
    How many are in use, counting `NOBODY` and the lanes that belong to no component.
tail_width, clock_width
    The lanes in a row, a whole number of vectors. There is room for ``most_cost_lanes`` and ``most_runners``.
work, moves
    Counted over the worker's life. Work stands in for the clock, so that a run can repeat exactly.
fixed_rows, resource_rows, end_rows, train_rows, label_rows
    Where each block of rows of tails starts, after those of the nodes. A resource's row and a train's are
    for their first event after the window, and an end row is for a runner's target.
typical_regret, mean_gap
    The scales of the temperature and of closeness.
suspect, is_culprit
    The train that moves favour, and whether it was chosen for the delay that it causes another.
"""
RUNNER = record(
    times="origin_time time",
    reals="urge_total",
    indices="train origin target cost_lane culprit absent operation node stage",
)
"""``operation``, ``time`` and ``node`` are where the sweep of the graph has brought a runner.

``cost_lane`` is that of its next component from the target on. ``urge_total`` sums the weights of the
runners up to this one, to draw one from.
"""
STEP = record(indices="operation runner")
NODE = record(times="time", reals="duration", indices="runner next end_arc stage is_source is_charged")
"""The runner's ``next`` node is at least ``duration`` later. A node's arcs start where the last one's end.

A *source* is its runner's first node, or one that waits. A *charged* one has a component or a ``start_ub``.
"""
TRACK = record(
    times="first_opens",
    indices="first_gap first_user first_runner gap user runner hint next_train in_corridor",
)
"""A resource, whose gaps run from ``first_gap`` to ``gap``.

The other ``first_`` fields are its state when the window opens, and ``user`` and ``runner`` its state in the
sweep. ``hint`` is where the last look for a gap ended, and ``next_train`` its first user after the window.
"""
GAP = record(times="opens", reals="lag", indices="opener closer")
"""It ``opens`` a ``lag`` after the node that frees the resource, and lasts until the node that takes it."""
LABEL = record(times="time", reals="cost paid rank", indices="operation parent lateness")
"""``cost`` is the price of its row of ``lateness``, plus what the runner has ``paid`` on the way there."""
BUCKET = record(reals="cutoff", indices="size")
"""The labels of one operation. Once it is full, one that ranks above ``cutoff`` is not kept."""
PROGRESS = record(times="placed frozen", reals="selfishness")
"""Of a construction: the trains that are in, and the events at the head of the list that are final."""
REACH = record(times="earliest to_go")
"""Of an operation, for a train alone: its earliest start, and the least time from there to the target."""


class Window(NamedTuple):
    """A stretch of a schedule as a small problem, with the room to solve it.

    A *runner* is a train with events in the window. It runs from its ``origin``, the operation that it
    is in when the window opens, to its ``target``, the one that it is in when the window closes.
    A *node* is an event of the window, numbered by its place in the list.
    A *gap* is the pause between two occupations of a resource, in which another train could use it.
    """

    extent: Array
    runners: Array
    runner_of: Array  # by train
    cost_lane_of: Array  # by component
    reach: Array  # by operation
    orders: Array  # the current list of steps, and two to build the next in
    nodes: Array
    arcs: Array  # the gaps that the nodes open, in order of node
    tracks: Array  # by resource
    gaps: Array
    tails: Array
    clocks: Array
    labels: Array
    label_gaps: Array  # by label, and then by resource of its operation
    buckets: Array  # by operation, from the origin
    inherited: Array  # by use
    path: Array  # room to weave a runner in
    closeness: Array  # by pair of runners: the shortest gap between them
    is_chosen: Array  # by train: whether the window is cut for it
    marks: Array  # by resource, and then by train
    sides: Array  # by event
    removed: Array  # the runners that a move takes out, in their order of return
    random: Array  # the state of `chance`


def new_schedule(network: Network) -> Schedule:
    """Return room for a schedule, with an infinite cost."""
    totals = np.array([(0, 0, np.inf)], TOTALS)
    events, trains = np.zeros(len(network.operations), EVENT), len(network.trains)
    return Schedule(events, np.zeros(trains), np.zeros(trains, np.uint32), totals)


def new_frontier(network: Network) -> Frontier:
    return Frontier(
        np.zeros(len(network.trains), TRAIN_STATE),
        np.zeros(network.scale["resources"][0], RESOURCE_STATE),
        np.zeros(len(network.operations), EVENT),
    )


def new_window(network: Network, seed: np.random.SeedSequence) -> Window:
    """Return room for the largest window of a network."""
    operations, trains, resources = network.operations, network.trains, int(network.scale["resources"][0])
    use_counts = operations["end_use"] - operations["first_use"]
    on_network = int(np.count_nonzero(use_counts[trains["outside"] + 1]))
    runners = _round_up(1 + min(len(trains), on_network + MOST_LANES - 1), CLOCKS_PER_VECTOR)
    cost_lanes = _round_up(min(FIRST_OWN_LANE + len(network.components), 2 * MOST_LANES), TAILS_PER_VECTOR)
    nodes = 1 + min(len(operations), MOST_NODES)
    longest = 1 + int((trains["exit"] - trains["outside"]).max(initial=0))
    labels = longest * WIDEST_BEAM + 1
    widest = int(use_counts.max())

    extent = np.zeros(1, EXTENT)
    extent["most_runners"], extent["most_cost_lanes"] = runners, cost_lanes
    extent["fixed_rows"] = nodes
    extent["resource_rows"] = extent["fixed_rows"] + FIXED_ROWS
    extent["end_rows"] = extent["resource_rows"] + resources
    extent["train_rows"] = extent["end_rows"] + runners
    extent["label_rows"] = extent["train_rows"] + len(trains)
    rows = int(extent["label_rows"][0]) + labels

    tracks = np.zeros(resources, TRACK)
    gap_counts = 1 + np.bincount(network.uses["resource"], minlength=resources)
    tracks["first_gap"] = np.cumsum(gap_counts) - gap_counts
    # A resource's last gap is closed by a node that never comes, which has the number of the resource's row.
    node_records = np.zeros(nodes + FIXED_ROWS + resources, NODE)
    node_records["time"][nodes:] = NEVER
    return Window(
        extent=extent,
        runners=np.zeros(runners, RUNNER),
        runner_of=np.zeros(len(trains) + 1, np.uint32),
        cost_lane_of=np.zeros(len(network.components), np.uint32),
        reach=np.zeros(len(operations), REACH),
        orders=np.zeros((3, nodes), STEP),
        nodes=node_records,
        arcs=np.zeros(len(network.uses), np.uint32),
        tracks=tracks,
        gaps=np.zeros(gap_counts.sum(), GAP),
        tails=_aligned(rows * cost_lanes, np.float32),
        clocks=_aligned((nodes + labels) * runners, np.uint16),
        labels=np.zeros(labels, LABEL),
        label_gaps=np.zeros((labels, widest), np.uint32),
        buckets=np.zeros(longest, BUCKET),
        inherited=np.zeros(widest, np.int64),
        path=np.zeros((2, longest + 1), np.uint32),
        is_chosen=np.zeros(len(trains), np.bool_),
        marks=np.zeros(len(trains) + resources, np.bool_),
        sides=np.zeros(len(operations), np.uint8),
        closeness=np.zeros((runners, runners)),
        removed=np.zeros(runners, np.uint32),
        random=seed.generate_state(1, np.uint64),
    )


def _round_up(count: int, multiple: int) -> int:
    return int(-(-count // multiple) * multiple)


def _aligned(size: int, kind: type) -> Array:
    """Return zeros that start on a cache line, so that no vector straddles two."""
    memory = np.zeros(size * np.dtype(kind).itemsize + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start - 64].view(kind)
