"""The rows of a user's constraints. Each is added when a candidate first breaks it."""

from collections.abc import Iterator

from lbbd.benders.cuts.cut import Cut
from lbbd.benders.master.milp import Master
from lbbd.benders.subproblem.candidate import Candidate
from lbbd.benders.variables.literals import Literal
from lbbd.model.constraints import Lag, Order, account_of


def broken_constraints(master: Master, candidate: Candidate) -> dict[int, list[Literal]]:
    """Return by position each constraint that a candidate breaks, with literals that break it anywhere."""
    variables = master.formulation.constraints
    if not variables.known or candidate.cycles:
        return {}
    broken = {}
    for position in variables.known.broken(candidate.events()):
        constraint = variables.known.resolved[position]
        used = constraint.places if isinstance(constraint, Lag) else constraint.uses
        literals = [master.models[train].flow.operation[a] for train, a in used]
        if isinstance(constraint, Lag):
            literals.append(~variables.guards[position])  # A hard one is an arc, and so needs no row.
        else:
            literals += (~master.models[train].flow.operation[a] for train, a in constraint.avoids)
            literals += (each for order in constraint.orders for each in _order(master, candidate, order))
        broken[position] = literals
    return broken


def constraint_rows(master: Master, broken: dict[int, list[Literal]]) -> Iterator[Cut]:
    """A hard one is a no-good. A price is an optimality cut on the estimate of its account."""
    variables = master.formulation.constraints
    for position, literals in broken.items():
        constraint = variables.known.resolved[position]
        if (price := constraint.price) is None:
            yield Cut.no_good(literals)
        else:
            account = variables.accounts[account_of(constraint, position)]
            yield Cut([(account, 1), *((~literal, price) for literal in dict.fromkeys(literals))], price)


def lag_cycle_cuts(candidate: Candidate) -> Iterator[Cut]:
    """A path is at least as long in any schedule with its literals, so the lag back cannot hold too."""
    for lag, path in candidate.timing.lag_cycles:
        yield Cut.no_good([lag.literal, *candidate.literals(path)])


def _order(master: Master, candidate: Candidate, order: Order) -> Iterator[Literal]:
    """Each visit that the first train makes precedes each of the second's, and they make no others."""
    *trains, resource = order
    made = []
    for train in trains:
        model, route = master.models[train], candidate.paths[train]
        visits = [visit for visit in model.graph.visits if visit.resource == resource]
        made.append([visit for visit in visits if visit in route.occupations])
        yield from (~each for visit in visits if visit not in made[-1] for each in model.flow.usage(visit))
    yield from (master.precedence(leader, follower) for leader in made[0] for follower in made[1])
