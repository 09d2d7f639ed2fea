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
TOTALS = record(times="size overdue", reals="cost")
TRAIN_STATE = record(times="time longest_wait", reals="cost", indices="operation culprit")
RESOURCE_STATE = record(times="free_at", indices="user train held")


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
RUNNER = record(
    times="origin_time time",
    reals="urge",
    indices="train origin target cost_lane culprit absent operation node stage",
)
STEP = record(indices="operation runner")
NODE = record(times="time", reals="duration", indices="runner next end_arc stage is_source is_charged")
TRACK = record(
    times="first_opens",
    indices="first_gap first_user first_runner gap user runner hint next_train in_corridor",
)
GAP = record(times="opens", reals="lag", indices="opener closer")
LABEL = record(times="time", reals="cost paid rank", indices="operation parent lateness")
BUCKET = record(reals="cutoff", indices="size")
PROGRESS = record(times="placed frozen", reals="selfishness")
REACH = record(times="earliest to_go")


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
    label_gaps: Array
    buckets: Array  # by operation, from the origin
    inherited: Array  # by use
    path: Array
    closeness: Array
    is_chosen: Array  # by train: whether the window is cut for it
    marks: Array  # by resource, and then by train
    sides: Array  # by event
    removed: Array
    random: Array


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
    rows = nodes
    for name, count in (
        ("fixed_rows", FIXED_ROWS),
        ("resource_rows", resources),
        ("end_rows", runners),
        ("train_rows", len(trains)),
        ("label_rows", labels),
    ):
        extent[name], rows = rows, rows + count

    tracks = np.zeros(resources, TRACK)
    gap_counts = 1 + np.bincount(network.uses["resource"], minlength=resources)
    tracks["first_gap"] = np.cumsum(gap_counts) - gap_counts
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
