"""Cutting off a candidate: cuts are generated, strengthened and selected, and the master takes them."""

import time
from collections.abc import Sequence

from lbbd.backends.protocol import BackendError
from lbbd.benders.constraining import broken_constraints, constraint_rows, lag_cycle_cuts
from lbbd.benders.context import Context
from lbbd.benders.cuts.cut import Cut
from lbbd.benders.cuts.lifting import delays_of
from lbbd.benders.cuts.named import NamedCuts
from lbbd.benders.cuts.protocol import cuts_of
from lbbd.benders.cuts.selection import best_cuts
from lbbd.benders.cuts.strengthening import strengthened
from lbbd.benders.master.milp import Master
from lbbd.benders.subproblem.candidate import Candidate
from lbbd.benders.variables.literals import Literal


def cut_off(
    context: Context, master: Master, candidate: Candidate, values: Sequence[float], is_integer: bool
) -> NamedCuts:
    """Add cuts and precedences to the master, and return the cuts by name.

    A fractional solution has been rounded to the candidate. Its cuts are just as valid, and often violated.
    """
    before, has_news = master.size, context.formulation.constraints.follow(context.incumbent.constraints)
    context.check_is_current(master)
    proposed = _generate(context, master, candidate, None if is_integer else values)
    cuts = NamedCuts()
    for name, found in _select(context, master, candidate, proposed).items():
        cuts.add(name, context.formulation.learn(name, found))
    master.add(cut for found in cuts.values() for cut in found)
    for name, row in master.decide(candidate.conflicting_visits):
        cuts.add(name, [row])
    broken = broken_constraints(master, candidate)
    for name, rows in (
        ("constraint", constraint_rows(master, broken)),
        ("lag_cycle", lag_cycle_cuts(candidate)),
    ):
        if found := list(rows):
            cuts.add(name, found := context.formulation.learn(name, found))
            master.add(found)
    # With a new precedence or lag, the same solution is another candidate.
    is_the_same = master.size.decisions == before.decisions and not has_news
    if is_integer and is_the_same and not master.rejects(values, before):
        paid_for = [literal for literals in broken.values() for literal in literals]
        cuts.add(*_last_resort(context, master, candidate, paid_for))
    context.clock.advance(master.work_per_candidate)
    return cuts


def _generate(
    context: Context, master: Master, candidate: Candidate, fractional: Sequence[float] | None
) -> NamedCuts:
    proposed = NamedCuts()
    for position, generator in enumerate((*context.built_in_generators, *context.user_generators)):
        started = time.perf_counter()
        found = list(dict.fromkeys(cuts_of(generator, candidate)))
        if position >= len(context.built_in_generators):
            context.audit.add_cuts(generator.name, found, context.schedule_in(candidate) if found else None)
        elif fractional is not None:
            found = [cut for cut in found if master.is_violated(cut, fractional)]
        proposed.add(generator.name, [_strengthen(context, cut, candidate) for cut in found])
        context.statistics.count(generator.name, 0, time.perf_counter() - started)
    return proposed


def _strengthen(context: Context, cut: Cut, candidate: Candidate) -> Cut:
    if context.strengthening and not context.incumbent.should_stop():
        return strengthened(cut, candidate, context.strengthening)
    return cut


def _select(context: Context, master: Master, candidate: Candidate, proposed: NamedCuts) -> NamedCuts:
    most, criterion = context.settings.max_cuts, context.settings.cut_selection
    if not most or sum(map(len, proposed.values())) <= most:
        return proposed
    names = {cut: name for name, found in proposed.items() for cut in found if not master.has(cut)}
    selected = NamedCuts()
    for cut in best_cuts(names, candidate, most, criterion):
        selected.add(names[cut], [cut])
    return selected


def _last_resort(
    context: Context, master: Master, candidate: Candidate, paid_for: list[Literal]
) -> tuple[str, list[Cut]]:
    """Remove a candidate that nothing else has, so that the loop is exact whatever the generators are."""
    if candidate.is_feasible:
        style = context.settings.cost_cuts
        cut = incumbent_cut(candidate, "no_good" if style == "none" else style, paid_for)
        master.add_row(cut)
        context.statistics.count("incumbent", 1)
        return "incumbent", [cut]
    cut = _strengthen(context, Cut.no_good(candidate.literals()), candidate)
    if master.has(cut) or not (candidate.cycles or candidate.missed_deadlines):
        raise BackendError("the backend offered a candidate that breaks a row of its master")
    master.add(context.formulation.learn("no_good", [cut]))
    return "no_good", [cut]


def incumbent_cut(candidate: Candidate, style: str, paid_for: Sequence[Literal] = ()) -> Cut:
    """Return the no-good that removes a feasible candidate which no other cut does.

    Such a candidate claims its true cost to within the solver's tolerance, or no generator has objected. It
    costs at least as much as the best schedule known, which may be itself, and so does every schedule that
    shares the reasons for its costs. The cut removes feasible schedules, so it is valid only in the search
    for a strictly better one, and is never passed on to another master.
    """
    literals = list(paid_for)  # the reasons for its prices
    for estimate, event, _, actual in candidate.charges:
        if actual > estimate.floor:
            component = estimate.component
            time = component.threshold if component.increment else candidate.times[event]
            literals += delays_of(candidate, event, style)[-1].literals_for(time)
    return Cut.no_good(literals)
