"""From a failure to a clause: the cut that Benders would add, found by resolution.

A failure is a set of true literals that cannot hold together. The latest is replaced by its explanation
until only one is left of the last level (the first unique implication point). Of earlier levels, earliest
times are explained away too, so that the clause speaks of precedences, costs and latest times. The search
then jumps back to where the clause first implies something.
"""

from lbbd.clauses.agenda import bump, rank_again, unshelve
from lbbd.clauses.explanation import explain, need_reasons
from lbbd.clauses.proof import note_hint, write_lemma
from lbbd.clauses.rules.clauses import add_clause
from lbbd.clauses.state.literals import is_upper, negated, opposite, variable_of
from lbbd.clauses.state.rows import Change
from lbbd.clauses.state.tables import (
    CLAUSE,
    COST,
    DECISION,
    INFEASIBLE,
    NO_GOOD,
    ORDER,
    REFUTED,
    UNFINISHED,
    State,
)
from lbbd.clauses.trail import because, infer, undo
from lbbd.kernels.jit import inline, kernel, signed
from lbbd.kernels.tables import grow, pop


@kernel
def learn(s: State) -> int:
    """Learn from the failure, jump back and apply the new clause, which leaves the loop `UNFINISHED`.

    It is `INFEASIBLE` if the clause is empty, and `REFUTED` if ``learned`` has only several assumptions.
    """
    s.failures += 1
    s.hints.length = s.learned.length = 0
    _explain_failure(s)
    _resolve(s)
    write_lemma(s)
    rank_again(s)
    if s.learned.length == 0:
        return INFEASIBLE
    levels = 0  # how many decision levels it spans, beside the last
    for position in range(s.learned.length):
        literal = s.learned[position]
        s.sides[literal.side].is_learned = False
        levels += position > 0 and literal.level != s.learned[position - 1].level
    if s.learned.length > 1 and s.learned[1].level == s.learned[0].level:
        backtrack(s, signed(0))
        add_clause(s, levels)
        return REFUTED
    backtrack(s, s.learned[1].level if s.learned.length > 1 else signed(0))
    clause = add_clause(s, levels)
    # A time past its start_ub means ∞, so even a literal that is not false can fail.
    last = s.learned[0]
    s.is_failure_due = not infer(s, opposite(last.side), negated(last.at_least), CLAUSE, clause)
    return UNFINISHED


@kernel
def backtrack(s: State, level: int) -> None:
    if level < s.levels.length:
        undo(s, level)
        unshelve(s)
        s.next_minimum = s.settled_minima


@inline
def _explain_failure(s: State) -> None:
    """A rule gave ``x ≥ 30`` against ``x ≤ 10``. The clause needs only ``x ≤ 29``, and so refutes more."""
    failure = s.failure
    note_hint(s, failure)
    if failure.reason != NO_GOOD:  # which has put its literals there itself
        other = opposite(failure.side)
        at_least = min(failure.new, s.sides[failure.side].latest + 1)
        because(s, other, min(s.value[other], negated(at_least)))
        explain(s, failure, at_least, s.trail.length)
    need_reasons(s)


@inline
def _resolve(s: State) -> None:
    """Fill ``learned`` with true literals that cannot all hold, from the latest to the earliest."""
    while s.pending.length > 0:
        index = pop(s.pending)
        change = s.trail[index]
        side = s.sides[change.side]
        change.is_needed = False
        if side.kind == ORDER:
            bump(s, s.variables[variable_of(change.side)].definition)
        if side.is_learned:
            continue  # a stronger literal on this side is there already
        if _is_kept(s, change):
            literal = s.learned[grow(s.learned)]
            literal.side, literal.at_least, literal.level = change.side, change.need, change.level
            side.is_learned = True
        else:
            note_hint(s, change)
            explain(s, change, change.need, index)
            need_reasons(s)


@inline
def _is_kept(s: State, change: Change) -> bool:
    """Tell whether a change goes into the clause as it is. If not, its explanation takes its place."""
    if change.reason == DECISION:
        return True
    if s.learned.length == 0:  # the first is the last one left of its level
        return s.pending.length == 0 or s.trail[s.pending[0].index].level < change.level
    kind = s.sides[change.side].kind
    return kind in (ORDER, COST) or is_upper(change.side)
