"""The master's parameters, apart from those that a user can set in `Settings`.

None can make a proof wrong, and none depends on a unit of time or of cost. *Work* is about the number of
bounds changed or explained. A core does some 13 million in a second.
"""

from dataclasses import dataclass

from lbbd.kernels.jit import signed

# These are compiled into the kernels.
ACTIVITY_GROWTH = 0.015
"""Each failure adds this much more to an activity than the one before, so that old ones fade."""
FAILURES_PER_CLEAN_UP = signed(2000)
"""How often unused clauses are forgotten. A clean-up goes back to the root, and packs all clauses."""
CLAUSE_LIFETIME = signed(3000)
"""A clause is forgotten if so many failures in a row have not needed it."""
GOOD_LEVELS = signed(3)
"""A clause is good if it spans at most so many decision levels, since such clauses propagate most."""
GOOD_CLAUSE_LIFETIME = signed(30_000)
"""What `CLAUSE_LIFETIME` is for a good clause."""
SUSPICIOUS_PUSHES = signed(4)
"""A precedence that delays a train so often in one propagation may lie on a deadlock."""


@dataclass
class Tuning:
    """The parameters that only Python reads."""

    work_per_stretch: int = 200_000
    """The work between two looks at the incumbent, and so at the clock."""
    work_per_turn: int = 8_000_000
    """The work for which one task keeps the master. It is long, as giving way loses its decisions."""

    # The caps of one group
    easy_failures: int = 5
    """A cap that is refuted in so few failures was too cautious, so the next step is twice as long."""
    patience: int = 2_000_000
    """Every cap may take this much work before it counts as too hard."""
    patience_growth: float = 1.5
    """A cap may also take this multiple of the group's work so far, if that is more."""
    retreat: int = 4
    """After a cap that was too hard, the step from the bound to the cap is divided by this."""
    last_step: float = 1.5
    """If the group's plan is within so many steps of its bound, the cap goes straight to just below it."""
    plans_before_bisection: int = 4
    """After each of so many plans, the cap goes to just below it: the first is nearly always optimal."""

    work_before_deadlock_search: int = 300_000
    """After so much work on a group that has no plan, its trains' positions are searched for a deadlock."""
    deadlock_search_states: int = 30_000
    """That search gives up after so many states, which take less than a tenth of a second."""
    work_before_uncapped_search: int = 5_000_000
    """After so much, the master is asked whether the group has any schedule at all. That costs more."""

    work_of_a_lasting_merge: int = 1_000_000
    """After a change to its trains, a merge that took less is undone. Groups would otherwise only grow."""

    # Trial merges
    trial_work: int = 700_000
    """The work that each merge gets before they are compared."""
    effort_power: float = 0.3
    """A merge's gain is divided by this power of its work, since a hard merge makes all later ones hard."""
    unsolved: float = 0.5
    """A merge's gain counts for only this share until the merge is solved."""

    # A bottleneck
    work_for_a_bottleneck: int = 1_500_000
    """The work on all trains at once, after which it must have gained."""
    bottleneck_gain: float = 0.1
    """It gets as much again if it has gained this share of its bound. Otherwise the trees do better."""

    # Cubes
    work_before_cubes: int = 20_000_000
    """A group that has taken so much work goes on in rounds of cubes."""
    large_group: int = 30
    """A larger group waits longer, by the square of its size. As a rule it is only slow and not hard, and
    the next merges need its clauses, which cubes would not keep."""
    work_per_cube: int = 2_000_000
    """A cube that is not refuted with so much work is split."""
    work_per_part: int = 1_000_000
    """Before that, the bound of each large part of the group is raised until one step takes so much."""
    most_work_per_part: int = 3_000_000
    """Or until all its steps have taken so much."""
    part_step: float = 0.04
    """Such a step is this share of what the part is known to lose."""
    least_part: float = 0.2
    """A part with at most this share of the group's trains gains too little to be raised."""
    nearly_all: float = 0.8
    """A part with more than this share is nearly as hard as the whole, so its parts are raised instead."""
    voters: int = 30
    """After each stretch, so many of the most active precedences get a vote for the split."""
    memory_for_cubes: int = 300 << 20
    """The bytes, for each thread, that the origins of waiting cubes may take. Beyond it no cube is split."""

    # The caps of rounds
    first_round_step: float = 0.03
    """The first two caps lie this share of what the group is known to lose above its bound."""
    round_growth: float = 4.0
    """Each later round is to take so many times the work of the last."""
    last_round_step: float = 1.5
    """What `last_step` is for rounds."""
    round_patience: float = 30.0
    """After so many times the work of the longest round so far, a cap may have been far too high."""
    hopeless_share: float = 0.75
    """It is lowered if more than this share of the round is then still left."""

    # Regrouping
    work_before_regrouping: int = 200_000_000
    """After the first round of so much work, the proof is going to be long, and better halves would pay."""
    work_for_regrouping: int = 800_000_000
    """The search for them begins no move after so much work."""
    work_per_regrouping_move: int = 40_000_000
    """A half that takes more than this to solve is no use, as each cube works on it again."""
    largest_move: int = 4
    """A move takes a subtree of at most so many trains across."""
    largest_half: float = 0.7
    """No half grows beyond this share of both."""

    # Neighbourhoods
    work_per_move: int = 400_000
    """The work for one neighbourhood. Their size adapts to it, and many small ones beat a few large ones."""
    operations_per_scale: int = 500
    """Constraints bring neighbourhoods to large problems. There each so many operations add as much work."""
    first_free_trains: int = 4
    """A neighbourhood of trains starts with so many, which is cheap on any problem."""
    first_free_events: float = 0.15
    """A neighbourhood in time starts with this share of the events."""
    widening: float = 1.05
    """A neighbourhood grows by this factor after a move that was solved within its work."""
    narrowing: float = 1.1
    """It shrinks by this factor after any other. So it settles where two moves of three are solved."""
    work_per_fresh_start: int = 2_000_000
    """The work for a fresh start. It need not be good, as the moves do the rest."""
    shaken: float = 0.4
    """Every other fresh start frees this share of the trains, and keeps the others as in the incumbent."""
    idle_moves: int = 12
    """A descent ends after so many moves in a row without a gain, or thrice as many if it is promising."""
    promising: float = 0.05
    """A schedule is promising if it costs at most this share more than the incumbent."""
    near: float = 0.1
    """Fresh starts pay if one has ended within this share of the incumbent's cost."""
    first_allowance: float = 0.8
    """While they are few, that share is this over their number."""

    # Diving
    longest_dive: int = 2_000_000
    """A dive is given up with so many changes on its trail, which bounds its memory."""


TUNING = Tuning()
