"""The loop of the clause-learning master. docs/how-it-works/clauses.md has it as pseudocode."""

from lbbd.clauses.branching import branch
from lbbd.clauses.groups.focus import focus_on_group
from lbbd.clauses.jumps import aim_jumps
from lbbd.clauses.learning import backtrack, learn
from lbbd.clauses.proof import write_facts
from lbbd.clauses.propagation import propagate
from lbbd.clauses.rules.clauses import forget_clauses
from lbbd.clauses.state.room import has_room
from lbbd.clauses.state.tables import (
    DEADLOCKED,
    DECISION,
    FAILED,
    FOUND,
    INFEASIBLE,
    NONE,
    REFUTED,
    SETTLED,
    UNFINISHED,
    State,
)
from lbbd.clauses.subproblem.background import mark_background
from lbbd.clauses.subproblem.deadlocks import cut_deadlock, open_step
from lbbd.clauses.subproblem.overloads import measure_stays
from lbbd.clauses.trail import decide_at_most, infer, is_false, lower
from lbbd.clauses.tuning import FAILURES_PER_CLEAN_UP
from lbbd.kernels.jit import entry_point, inline, pasted


@entry_point
def find_schedule(s: State, cost: int, cap: int, work_limit: int) -> int:
    """Look for a schedule of the group in which the variable ``cost`` is at most the cap.

    The cap is an assumption and not a fact, so each clause holds for the whole problem, and stays of use for
    every other cap and group. After `UNFINISHED`, the same call goes on where this one stopped.
    """
    while s.work < work_limit and has_room(s):
        outcome = propagate(s, work_limit)
        if _assuming(s, outcome):
            outcome = _assume(s, outcome, cost, cap)
        elif outcome == DEADLOCKED:
            outcome = cut_deadlock(s)
        elif outcome == SETTLED and _restarting(s):
            _restart(s)
        elif outcome == SETTLED:
            outcome = branch(s)

        if outcome == FAILED:
            outcome = learn(s)
        if outcome in (FOUND, REFUTED, INFEASIBLE):
            return outcome
    return UNFINISHED


@inline
def _assuming(s: State, outcome: int) -> bool:
    """The cap must be the first decision. So it also precedes any decision that a deadlock asks for."""
    return s.levels.length == 0 and (outcome == SETTLED or (outcome == DEADLOCKED and open_step(s) != NONE))


@pasted
def _assume(s: State, outcome: int, cost: int, cap: int) -> int:
    if outcome == SETTLED:
        _tidy_root(s)
        if not s.is_surveyed:
            _survey(s, cost)
    if lower(s, cost) > cap or _is_an_assumption_false(s):
        write_facts(s)
        return REFUTED
    if outcome == DEADLOCKED or s.queue.length == 0:  # else tidying has left facts to propagate first
        decide_at_most(s, cost, cap)
        for position in range(s.assumptions.length):
            infer(s, s.assumptions[position].side, s.assumptions[position].at_least, DECISION, NONE)
    return UNFINISHED


@inline
def _is_an_assumption_false(s: State) -> bool:
    for position in range(s.assumptions.length):
        if is_false(s, s.assumptions[position].side, s.assumptions[position].at_least):
            return True
    return False


@pasted
def _survey(s: State, cost: int) -> None:
    """Read off the first fixed point what holds for each train alone. More may then concern the group."""
    s.is_surveyed = True
    measure_stays(s)
    mark_background(s)
    if s.precedences.length > 0:
        focus_on_group(s, cost)


@inline
def _restarting(s: State) -> bool:
    """Without restarts, it must still go back to the root to forget clauses."""
    return s.failures >= (s.restart_at if s.failures_per_restart > 0 else s.clean_up_at)


@inline
def _restart(s: State) -> None:
    """Undo all decisions. The cap stays, unless there is something to tidy at the root."""
    s.restart_at = s.failures + s.failures_per_restart
    needs_root = s.failures >= s.clean_up_at or s.has_new_precedences
    backtrack(s, 0 if needs_root else 1)


@pasted
def _tidy_root(s: State) -> None:
    """Clear the trail of facts, which are never explained or undone. Arcs and clauses may then change."""
    write_facts(s)
    for index in range(s.trail.length):
        s.sides[s.trail[index].side].last_change = NONE
    s.trail.length = s.head = s.written_facts = 0
    s.settled_minima = s.minima.length
    if s.has_new_precedences:
        aim_jumps(s)
    s.has_new_precedences = False
    if s.failures >= s.clean_up_at:
        s.clean_up_at = s.failures + FAILURES_PER_CLEAN_UP
        forget_clauses(s)
