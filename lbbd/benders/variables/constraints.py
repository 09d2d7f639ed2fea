"""The variables of a user's constraints: whether a priced lag is kept, and what an account pays."""

from collections.abc import Hashable
from typing import NamedTuple

from lbbd.benders.trains.route import Node
from lbbd.benders.variables.literals import TRUE, Block, Literal, Variables
from lbbd.model.constraints import Lag
from lbbd.structure.constraints import Constraints


class LagArc(NamedTuple):
    """An arc of the precedence graph, if ``literal`` holds and both events are on their routes."""

    tail: Node
    head: Node
    length: int
    literal: Literal


class ConstraintVariables:
    """
    Attributes
    ----------
    known
        The constraints that have their variables.
    accounts
        The estimate of each account.
    guards
        By position, the literal of each lag. In a schedule it is true unless that breaks the lag.
    """

    def __init__(self, constraints: Constraints, variables: Variables) -> None:
        self.known, self._variables = Constraints(constraints.problem), variables
        self.accounts: dict[Hashable, int] = {}
        self.guards: dict[int, Literal] = {}
        self.arcs: list[LagArc] = []
        self.follow(constraints)

    def follow(self, constraints: Constraints) -> bool:
        """Give the new constraints their variables, and tell whether there were any."""
        first, self.known = len(self.known), constraints
        for position, lag in enumerate(constraints.resolved[first:], first):
            if isinstance(lag, Lag):
                block = Block(frozenset(lag.trains))
                guard = TRUE if lag.price is None else self._variables.add(f"keeps_{position}", block)
                self.guards[position] = guard
                self.arcs += (LagArc(*arc, guard) for arc in lag.arcs)
        for account, payer in list(constraints.payers.items())[len(self.accounts) :]:
            name = f"price_{len(self.accounts)}"
            self.accounts[account] = self._variables.add(name, Block(frozenset([payer])))
        return len(constraints) > first
