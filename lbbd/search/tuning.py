"""The search's parameters. None has a unit, so one set fits instances of every scale."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """Where two numbers bound a range, each use draws from it anew, with a uniform logarithm.

    A *span* is the number of events that happen during one typical journey. *Work* is counted by the
    kernels, at about 20 ns a unit. Temperatures are shares of what a delayed train typically pays.
    """

    # Rounds
    narrowest_region: float  # spans
    widest_region: float
    least_effort: float  # work per event of the region
    effort_growth: float  # the most effort, as a share of the work per event so far
    least_heat: float
    most_heat: float
    cold: float
    detours: float  # the share that begin with random weights on the trains
    # Windows
    journeys: float  # the share that cover whole journeys
    journey_margin: float  # spans
    shortest_window: float  # spans
    longest_window: float
    stay: float  # the work on a window's moves, as a multiple of the work to open it
    # Moves
    suspicion: float  # the odds that a move starts from the train that the window was cut for
    families: float  # the share that remove a culprit and its victims
    second: float  # the chance to remove a second train
    further: float  # the chance to remove one more after that
    selfishness: float  # from 1 / this to this
    beam: int
    look_back: int


SPARSE = Tuning(
    narrowest_region=8.0,
    widest_region=40.0,
    least_effort=300.0,
    effort_growth=0.06,
    least_heat=0.15,
    most_heat=1.4,
    cold=0.03,
    detours=0.15,
    journeys=0.8,
    journey_margin=0.1,
    shortest_window=0.5,
    longest_window=5.0,
    stay=3.0,
    suspicion=0.6,
    families=0.5,
    second=0.85,
    further=0.75,
    selfishness=3.0,
    beam=24,
    look_back=3,
)
"""For traffic in which most trains run on time. The gains lie in a few large changes of who yields."""

DENSE = SPARSE._replace(
    narrowest_region=0.6,
    widest_region=2.5,
    least_effort=4000.0,
    effort_growth=0.04,
    least_heat=0.2,
    most_heat=0.8,
    cold=0.015,
    detours=0.8,
    journeys=0.1,
    longest_window=3.0,
    stay=10.0,
    suspicion=0.3,
    families=0.1,
    further=0.55,
    selfishness=2.0,
    look_back=2,
)
"""For traffic in which most trains are delayed. The gains lie in very many small changes."""


class Plan(NamedTuple):
    """What lies above the rounds."""

    prelude_work: int = 20_000_000  # spent on short rounds, which are all that a small problem needs
    # The long cooling of dense traffic
    cooling_end: float = 0.25  # as a share of the run
    cooling_hot: float = 0.8
    cooling_cold: float = 0.04
    # Hops from round to round in dense traffic
    hopping: float = 0.25  # the temperature at which a round's end is accepted; it falls to 0
    farthest_hop: float = 5.0  # from the best, in such temperatures
    # Detours
    least_spread: float = 0.6  # the standard deviation of a weight's logarithm
    most_spread: float = 2.5
    least_detour_heat: float = 0.4
    most_detour_heat: float = 3.0
    detour_cold: float = 0.1


PLAN = Plan()
