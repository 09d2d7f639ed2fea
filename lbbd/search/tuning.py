"""The parameters of the search, each with its reason.

None is in the problem's units, so one set fits all scales. Three measures take the place of units:

- A *span* is the number of events, of all trains, that happen during one typical journey.
- *Work* is counted by the kernels, at about 20 ns a unit. It stands in for time, so that a run can repeat.
- A *regret* is what a delayed train pays above its cost when alone. Temperatures are shares of a typical one.

Where two numbers bound a range, each use draws from it anew, with a uniform logarithm.
"""

from typing import NamedTuple


class Tuning(NamedTuple):
    """The parameters that depend on the traffic. `SPARSE` and `DENSE` give the reasons for their values."""

    # Rounds
    narrowest_region: float  # the fewest spans that a round works on
    widest_region: float  # the most
    least_effort: float  # the least work of a round, per event of its region
    effort_growth: float  # the most is greater by this share of the work so far, per event of the day
    coolest_start: float  # the lowest temperature at which a round starts
    hottest_start: float  # the highest
    end_temperature: float  # the temperature at which every round ends
    perturbations: float  # the share of rounds that begin with random weights on the trains
    # Windows
    journeys: float  # the share of windows that cover whole journeys, and not the stretch around one wait
    journey_margin: float  # the most spans that such a window adds on each side
    shortest_window: float  # the fewest spans in a window around a wait
    longest_window: float  # the most
    stay: float  # the work on a window's moves, as a multiple of the work to open it
    # Moves
    focus_odds: float  # the odds that a move starts from the train that the window was cut for
    blocker_moves: float  # the share of moves that remove a blocker and its victims
    second: float  # the probability that any other move removes a second train
    further: float  # the probability that it removes one more, each time after that
    own_weight: float  # a train weighs its own delay against that of the others by 1 / this up to this
    beam: int  # the labels that an insertion keeps per operation, at most `WIDEST_BEAM`
    look_back: int  # how many of the trains that reach a resource first the inserted train may get ahead of


SPARSE = Tuning(
    narrowest_region=8.0,  # Delays lie far apart, so a region must be long to hold several.
    widest_region=40.0,  # A round over much more would spend its moves on what is settled.
    least_effort=300.0,  # Most events are on time, and need no attention.
    effort_growth=0.06,  # No round takes more than a small part of the run so far.
    coolest_start=0.15,  # Cool enough to keep who yields to whom, and only mend details.
    hottest_start=1.4,  # Hot enough to accept a whole new delay.
    end_temperature=0.03,  # Hardly any worse move passes, so the round ends at the bottom of its valley.
    perturbations=0.15,  # Few are needed, as a single move can change who yields.
    journeys=0.8,  # A train that is to yield must often change its whole journey.
    journey_margin=0.1,  # It leaves room to start or to end a little later.
    shortest_window=0.5,  # It still holds a meeting, with the stations on either side.
    longest_window=5.0,  # It holds a chain of trains that delay each other.
    stay=3.0,  # A window has few delays, so its good moves are soon used up.
    focus_odds=0.6,  # Most other runners are on time, and have nothing to gain.
    blocker_moves=0.5,  # One train is often at the root of most of a window's delay.
    second=0.85,  # One train alone mostly goes back to where it was.
    further=0.75,  # With room between the trains, several can be put back.
    own_weight=3.0,  # A wide range, so that a train now pushes in and now gives way.
    beam=24,  # Room for several tracks and orders at each station of a whole journey.
    look_back=3,  # Getting ahead of more trains pushes them too far to pay.
)
"""For traffic in which most trains run on time. The gains lie in a few large changes of who yields."""

DENSE = SPARSE._replace(
    narrowest_region=0.6,  # Delays are everywhere, so a short region holds enough of them.
    widest_region=2.5,  # A longer one could not be cooled slowly enough.
    least_effort=4000.0,  # Nearly every event can be improved.
    effort_growth=0.04,  # Rounds are long from the start, so they grow more slowly.
    coolest_start=0.2,  # A cooler round would only find the same schedule again.
    hottest_start=0.8,  # A hotter one melts more than it has time to rebuild.
    end_temperature=0.015,  # The gains are small against a typical regret, so the end must be colder.
    perturbations=0.8,  # No single move changes who yields, so most rounds need this help.
    journeys=0.1,  # A whole journey seldom fits back in better than it was.
    longest_window=3.0,  # A move costs in proportion to its window, and very many are needed.
    stay=10.0,  # A window holds many delays, and is worth many moves.
    focus_odds=0.3,  # The other runners have as much to gain.
    blocker_moves=0.1,  # Delays seldom have a single root.
    further=0.55,  # Each further train is likely to find no good place again.
    own_weight=2.0,  # Each push is passed on to many trains, so a narrower range is enough.
    look_back=2,  # For the same reason, getting far ahead seldom pays.
)
"""For traffic in which most trains are delayed. The gains lie in very many small changes."""

# The course of a run

STEP_WORK = 1_200_000
"""The work in a step. A thread can then stop, or change tasks, within hundredths of a second."""
USUAL_WIDTH = 8
"""The resources per operation up to which work keeps pace with time. With more, steps hold less work."""
PRELUDE_WORK = 20_000_000
"""The work that goes first to short rounds without perturbations. A small problem needs no more."""
SHORTEST_ROUND = 300_000
"""The least work in a round. Setting it up and combining its result must not take longer than its moves."""
EFFORT_RANGE = 20
"""The ratio of a round's greatest possible effort to its least, so that short rounds stay among the long."""
LONG_COOLING_END = 0.25
"""The share of the run in which dense traffic is cooled as a whole. Rounds then refine the result."""
LONG_COOLING_TEMPERATURES = (0.8, 0.04)
"""The long cooling goes from the hottest start of a dense round to a little above such a round's end."""
GOOD_START = 1.02
"""A warm start that costs at most this many times the best is too good to melt in the long cooling."""
HOPPING_TEMPERATURE = 0.25
"""The temperature for accepting one dense round's end as the next one's start.

It falls to 0 over the run, so that the last rounds start from the best schedule.
"""
FARTHEST_HOP = 5.0
"""A worker whose schedule is worse than the best by this many such temperatures goes back to the best."""
PERTURBATION_SPREADS = (0.6, 2.5)
"""The standard deviation of a random weight's logarithm. It must be enough to change which train yields."""
PERTURBATION_STARTS = (0.4, 3.0)
"""A perturbation starts hotter than a plain round, as its purpose is to leave the valley."""
PERTURBATION_END = 0.1
"""A perturbation ends while still warm, as a cooling at the true weights follows."""
SPARE_MEMORY = 1 << 30
"""The bytes that must be left after adding a worker. The masters and the verifier allocate as they go."""

# The first schedule

CONSTRUCTION_OWN_WEIGHTS = (2.0, 4.0)
"""The weight of a train's own delay against that of the trains it pushes. A schedule is built with each.

Both are above 1, as a train's wait also holds up those that are yet to be inserted behind it.
"""
CONSTRUCTION_LOOK_BACK = 4
"""As `Tuning.look_back`. It can be more than in a move, as each train goes in only once."""
ATTEMPT_WORK = 10_000
"""The work that is charged for a failed attempt. Its time goes mostly to Python, where none is counted."""
LONG_ATTEMPT = 10_000_000
"""After this much work an attempt is too dear to start again, so a stuck train goes behind all the others."""
ATTEMPTS_PER_SHUFFLE = 5
"""Once in this many attempts the order is shuffled, as putting the stuck train first can go in circles."""
ATTEMPTS_PER_LATE_ENTRY = 8
"""Once in this many attempts a train may pass before another enters. It is rare, as few problems need it."""

# Windows

SHORTEST_SPAN = 64
"""The fewest events in a span. On short journeys a window would otherwise hold too little to rearrange."""
WAIT_WEIGHT = 9.0
"""A wait is this many times as likely as another event to become the focus, as that is where delay arises."""
REGRET_CEILING = 16.0
"""A regret counts as at most this many typical ones, as a very large one is seldom avoidable."""
BLOCKER_WINDOWS = 0.5
"""The share of windows over whole journeys that favour the blocker. Either train may be the one to yield."""
ALL_VICTIMS_WINDOWS = 0.5
"""The share of a blocker's windows that cover all its victims. Only all their gains may pay for its wait."""
FOCUS_MARGIN = 0.2
"""The least share of a window on each side of its focus, which leaves room to change a wait either way."""
LONGEST_STAY = 1_200_000
"""The most work on one window, which keeps a step short however long the day is."""
FARTHEST_PRICED = 20_000
"""The most events after a window that its prices take in. This bounds the time to open it.

The exact timing, which decides whether the window is kept, covers the rest.
"""
MOST_RUNNERS = 512
"""The most trains in a window. Every node's clock has a lane for each, so this bounds their memory."""
MOST_COST_LANES = 1024
"""The most components with a lane of their own, which bounds the memory for tails. The others share one."""

# Moves

IDLE_ATTENTION = 0.2
"""The attention that every runner gets, as a share of the mean. Even a punctual one may be in the way."""
LEAST_VICTIM_SHARE = 0.4
"""The least share of a blocker's victims that are removed with it. Too few would not make it yield."""
BYSTANDER = 0.3
"""The probability of removing one more neighbour along with them, which may hold the track that they need."""
MOST_NEIGHBOURS = 12
"""The most trains in a move of neighbours. Each reinsertion can fail, so a larger move is seldom kept."""
LEAST_BLUR = 1e-4
"""The least blur, as a share of the mean gap between trains. The most is all of that gap.

Gaps below a move's blur count as equally close, so that it does not always take the same neighbours.
"""
WIDEST_BEAM = 32
"""The labels per operation that there is room for. A first schedule uses all, as it is made only once."""
HASTE = 1e-3
"""Each label pays this share of the price of a delay for its time, so the earlier of two equals wins."""

# Combining and offering

CROSSOVER_PARTS = 16
"""The most parts into which a crossover cuts the day. Each costs two timings of the whole schedule.

It can be at most 62, as a mask has a bit for each.
"""
EVENTS_PER_STEP = 500
"""An offer waits one step for every so many events, as verifying takes time for each."""
