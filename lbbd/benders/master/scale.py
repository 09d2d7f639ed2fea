"""The passage between exact integer costs and the floating-point numbers of a MILP solver."""

import math
from dataclasses import dataclass

_LARGEST_OBJECTIVE = 2**20
_LARGEST_COEFFICIENT = 2**24
_LEAST_COEFFICIENT = 2**-10
_LEAST_MARGIN = 0.02
_WORST_UNIT_RATIO = 16


@dataclass(frozen=True)
class Scale:
    """A cost is ``floor + unit · objective``, and every optimum is a multiple of ``granularity``.

    The unit is the granularity unless costs are huge. Every conversion errs on the side of claiming less.
    """

    floor: int
    granularity: int
    unit: int

    @classmethod
    def for_costs_up_to(cls, highest: int, floor: int, granularity: int) -> "Scale":
        doublings = (max(0, highest - floor) // (granularity * _LARGEST_OBJECTIVE)).bit_length()
        return cls(floor, granularity, granularity << doublings)

    @property
    def largest_coefficient(self) -> int:
        return self.unit * _LARGEST_COEFFICIENT

    @property
    def least_coefficient(self) -> float:
        """Smaller ones lie near an LP's tolerance, and beside large ones can make it seem infeasible."""
        return self.unit * _LEAST_COEFFICIENT

    def suits(self, upper_bound: int | None) -> bool:
        """Tell whether the unit is near enough to the one that would be chosen for an upper bound."""
        if upper_bound is None:
            return True
        best = Scale.for_costs_up_to(upper_bound, self.floor, self.granularity).unit
        return max(best, self.unit) <= _WORST_UNIT_RATIO * min(best, self.unit)

    def cutoff(self, upper_bound: int) -> float:
        """Return an objective that every optimum below ``upper_bound`` stays well under."""
        highest = (upper_bound - 1) // self.granularity * self.granularity
        return (highest - self.floor) / self.unit + max(0.5 * self.granularity / self.unit, _LEAST_MARGIN)

    def bound(self, objective: float) -> int:
        """Return the cost that a finite bound on the objective proves."""
        safe = max(0.0, objective * (1 - 1e-6) - _LEAST_MARGIN)
        return self.floor + math.ceil(safe * self.unit / self.granularity) * self.granularity
