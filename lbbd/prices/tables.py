"""The records that the kernels read. A pair of fields ``first_x`` and ``end_x`` is a range of a table."""

from typing import NamedTuple

from lbbd.kernels.jit import Array, signed
from lbbd.kernels.records import Index, Integer, Record, Table

FOREVER = signed(2**62)
"""Later than any time, and more than any priced cost."""


class Node(Record):
    """An operation within one gap between obstacles, such as "on track A, after the closure"."""

    operation: Integer
    earliest: Integer
    latest: Integer
    leave_by: Integer
    """The next operation starts by then, or the train would run into an obstacle."""
    min_duration: Integer
    time_to_goal: Integer
    earliest_at_goal: Integer
    """The *goal* is the train's last milestone with a cost. What it will cost there prunes the labels."""
    first_goal_term: Index
    end_goal_term: Index
    first_term: Index
    end_term: Index
    first_arc: Index
    end_arc: Index
    """The arcs that lead here."""
    first_held: Index
    end_held: Index
    """The uses of all that it holds."""
    first_label: Index
    end_label: Index


class Arc(Record):
    """A step into a node. Its uses are those that the train leaves, and then those that it takes."""

    origin: Index
    first_left: Index
    first_taken: Index
    end_taken: Index


class Use(Record):
    resource: Index
    release_time: Integer


class Term(Record):
    """A component of the objective. Those of a node are sorted by threshold."""

    threshold: Integer
    coeff: Integer
    increment: Integer


class Journey(Record):
    """A train's nodes, and its cheapest way through them at the last prices.

    The first node is a source, in which it waits to enter. The last is a sink, which it enters `FOREVER`.
    """

    source: Index
    sink: Index
    alone: Integer
    """Its cost when nothing has a price."""
    priced_cost: Integer
    """Its cost and the prices that it pays, or `FOREVER` if it has no way through."""
    own_cost: Integer
    """Its cost without the prices, and without the scale."""


class Label(Record):
    """A way to start a node at a time.

    Its cost is short of the prices of all instants before it leaves what it holds, whether it held them
    or not. So it does not matter when a resource was taken, and an earlier, cheaper label is better.
    """

    time: Integer
    cost: Integer
    parent: Index
    arc: Index


class Network(NamedTuple):
    journeys: Table[Journey]
    nodes: Table[Node]
    arcs: Table[Arc]
    uses: Table[Use]
    terms: Table[Term]


class Timeline(Record):
    """The instants at which a resource has a price: ``origin``, ``origin + spacing``, and so on."""

    origin: Integer
    spacing: Integer
    capacity: Integer
    first_cell: Integer
    """Where its instants lie in the arrays of a `Grid`. One more cell follows the last."""
    size: Integer
    reached: Integer
    """Only so many instants, from the first on, have ever been held. The others need no update."""
    priced: Integer
    """Only so many have a price now. ``before`` and ``next_priced`` hold for these, and for one more."""


class Grid(NamedTuple):
    """Each array has a cell for each resource and instant."""

    timelines: Table[Timeline]
    before: Array
    """The sum of the resource's whole prices at earlier instants."""
    next_priced: Array
    """The first instant from this one on that has a price, counted within the timeline, or -1."""
    arrivals: Array
    """How many more trains hold the resource than at the instant before."""
    level: Array
    """The price before it is rounded. Below zero there is none."""
    direction: Array
    """The load less the capacity, averaged over the last passes."""
    highest_price: float
    """It keeps every sum of prices within 64 bits."""
