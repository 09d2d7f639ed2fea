"""A linear inequality over the master's variables."""

from collections.abc import Iterable
from typing import NamedTuple, Self

from lbbd.benders.variables.estimates import Estimate
from lbbd.benders.variables.literals import Literal, linear_form


class Implication(NamedTuple):
    """An estimate exceeds its floor by ``gain`` when all the literals hold.

    The cost of the excess in ``subtotal`` comes on top, whether they hold or not.
    """

    estimate: Estimate
    gain: int
    literals: list[Literal]
    subtotal: int | None = None


class Cut:
    """``Σ weight · literal ≥ at_least``, in exact integers.

    A cut must hold for every feasible schedule, with each estimate at its true cost. The proofs rely on that,
    and lbbd can check it only on the schedules that it comes across.

    Parameters
    ----------
    weighted
        Pairs ``(literal, weight)``. An estimate's ``variable`` may stand in the place of a literal.
    at_least
        The right-hand side.

    Attributes
    ----------
    terms, lower
        The same as ``Σ weight · variable ≥ lower``, with a mapping from each variable to its weight.
    """

    __slots__ = ("_hash", "implication", "lower", "terms")

    def __init__(self, weighted: Iterable[tuple[Literal, int]], at_least: int) -> None:
        self.terms, constant = linear_form(weighted)
        self.lower = at_least - constant
        self.implication: Implication | None = None
        self._hash = hash((frozenset(self.terms.items()), self.lower))

    @classmethod
    def no_good(cls, literals: Iterable[Literal]) -> Self:
        """Return the feasibility cut that forbids that all the literals hold."""
        return cls([(~literal, 1) for literal in dict.fromkeys(literals)], 1)

    @classmethod
    def cost(cls, estimate: Estimate, amount: int, literals: Iterable[Literal]) -> Self:
        """Return the optimality cut that makes an `Estimate` at least ``amount`` if all literals hold."""
        gain = max(0, amount - estimate.floor)
        conditions = list(dict.fromkeys(literals))
        cut = cls([(estimate.variable, 1), *((~literal, gain) for literal in conditions)], gain)
        cut.implication = Implication(estimate, gain, conditions)
        return cut

    @property
    def size(self) -> int:
        """The number of variables in it."""
        return len(self.terms)

    def is_trivial(self) -> bool:
        """Tell whether the cut is plainly true whatever the variables are."""
        return self.lower <= 0 and all(weight > 0 for weight in self.terms.values())

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cut) and self.lower == other.lower and self.terms == other.terms

    def __repr__(self) -> str:
        return f"Cut({list(self.terms.items())}, at_least={self.lower})"
