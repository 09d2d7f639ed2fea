"""Each learned clause, and each explanation on the way to it, holds in every feasible schedule."""

from functools import cache
from itertools import islice

import pytest

from lbbd.clauses.rules.queues import Queues
from lbbd.clauses.solver import ClauseSolver
from lbbd.clauses.state import tables
from lbbd.clauses.state.literals import is_upper, negated, opposite, upper_side
from lbbd.run.incumbent import Incumbent
from tests.clauses.interpreter import interpreted, replace_kernel
from tests.clauses.running import (
    SEEDS,
    feign_hardship,
    look_for_overloads_at_once,
    look_for_queues_at_once,
    run,
    step,
    tiny_problem,
)
from tests.clauses.truth import Truth
from tests.support.disturbed_problems import disturbed_problem
from tests.support.exhaustive import schedules
from tests.support.queue_problems import queue_problem

MOST_SCHEDULES = 400
RULES = {
    tables.LINK: "link",
    tables.GUARD: "guard",
    tables.MINIMUM: "minimum",
    tables.EXCLUSION: "exclusion",
    tables.LAST_INPUT: "last input",
    tables.CLAUSE: "clause",
}
KINDS = [*RULES.values(), "charge: cost", "charge: latest time", "charge: never", "sum: total", "sum: part"]
COUNTS = ["overload", "queue"]
RICH_SEEDS = [14, 50, 19, 77, 185, 355, 559, 490, 635, 857]
"""Between them these use the rare kinds too. They are only tried first, which saves time."""


class InvalidError(Exception):
    pass


def kind_of(s, change):
    if change.reason == tables.SUM:
        return "sum: part" if is_upper(change.side) else "sum: total"
    if change.reason != tables.CHARGE:
        return RULES[change.reason]
    if s.sides[change.side].kind == tables.COST:
        return "charge: cost"
    return "charge: latest time" if is_upper(change.side) else "charge: never"


@cache
def all_schedules(seed, make):
    """Return None if they are too many, and if the compiled master shows that there is little to learn."""
    problem = make(seed)
    if run(problem)[1].failures < 3:
        return None
    found = list(islice(schedules(problem), MOST_SCHEDULES + 1))
    return found if 0 < len(found) <= MOST_SCHEDULES else None


def seeds(count, make=tiny_problem):
    return (seed for seed in [*RICH_SEEDS, *range(count)] if all_schedules(seed, make))


def rows(table, first=0):
    return [table[position] for position in range(first, table.length)]


@cache
def check(seed, spoiled=None, make=tiny_problem):
    """Solve a problem, and return the kinds of explanation and the number of clauses that it took.

    Explanations of the kind ``spoiled`` are too strong: each bound that they rest on is weaker by 1. A queue
    then proves 1 more.
    """
    problem, kinds, claims = make(seed), set(), []  # A claim is that not all of some literals hold.

    def watch_explanations(explain):
        def watched(s, change, at_least, position):
            first, kind = s.reasons.length, kind_of(s, change)
            explain(s, change, at_least, position)
            reasons = rows(s.reasons, first)
            for literal in reasons:
                literal.at_least -= kind == spoiled and s.sides[literal.side].kind != tables.ORDER
            kinds.add(kind)
            literals = [(each.side, each.at_least) for each in reasons]
            claims.append((s, kind, [*literals, (opposite(change.side), negated(at_least))]))

        return watched

    def watch_overloads(explain_overload):
        def watched(s, resource, opens, closes):
            explain_overload(s, resource, opens, closes + (spoiled == "overload"))
            kinds.add("overload")
            claims.append((s, "overload", [(each.side, each.at_least) for each in rows(s.reasons)]))

        return watched

    def watched_queue(queues, cost, dearest=Queues.dearest):
        if queue := dearest(queues, cost):
            kinds.add("queue")
            claims.append(
                (queues._state, "queue", [(upper_side(cost), 1 - queue.bound - (spoiled == "queue"))])
            )
        return queue

    def watch_lemmas(write_lemma):
        def watched(s, *arguments):
            claims.append((s, "learned", [(each.side, each.at_least) for each in rows(s.learned)]))
            write_lemma(s, *arguments)

        return watched

    incumbent = Incumbent(problem)
    with interpreted() as patch:
        replace_kernel(patch, "explain", watch_explanations)
        replace_kernel(patch, "write_lemma", watch_lemmas)
        replace_kernel(patch, "explain_overload", watch_overloads)
        patch.setattr(Queues, "dearest", watched_queue)
        look_for_overloads_at_once(patch)
        if make is queue_problem and seed % 2 == 0:
            look_for_queues_at_once(patch)
        if seed % 3 == 0 and not spoiled:
            feign_hardship(patch, seed)
        solver = ClauseSolver(incumbent)
        try:
            while not incumbent.should_stop():
                step(solver, incumbent, dives=True)
        except RuntimeError:  # A schedule has shown a bound to be false. The claims will say why.
            if not spoiled:
                raise
    for master in solver._masters:
        truth = Truth(master, problem, all_schedules(seed, make))
        for s, kind, literals in claims:
            if s is master.state and truth.allows(literals):
                raise InvalidError(f"{kind}: seed {seed} has a schedule with all of {literals}")
    return kinds, sum(kind == "learned" for _, kind, _ in claims)


@pytest.mark.parametrize("make", [tiny_problem, disturbed_problem, queue_problem])
@pytest.mark.slow
def test_every_clause_holds_in_every_schedule(make):
    assert sum(check(seed, None, make)[1] for seed in seeds(SEEDS // 20, make)) > 20


@pytest.mark.parametrize("kind", [*KINDS, *COUNTS])
@pytest.mark.slow
def test_an_explanation_that_is_too_strong_by_1_is_caught(kind):
    make = queue_problem if kind in COUNTS else tiny_problem
    with pytest.raises(InvalidError, match=f"^{kind}"):
        for seed in seeds(3000, make):
            if kind in check(seed, None, make)[0]:
                check(seed, kind, make)
