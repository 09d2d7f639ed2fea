"""A reason why an event is late, and the inequalities that follow from it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from lbbd.benders.costs import Estimate
from lbbd.benders.cuts.cut import Cut, Implication
from lbbd.benders.train_model import TrainModel
from lbbd.benders.variables import Literal

Detours = list[tuple[Literal, int]]


@dataclass
class Delay:
    """In every schedule in which all the ``conditions`` hold, the operation is on the route, and

        start ≥ time − Σ detours · (1 − literal) + Σ excess · literal

    A detour is a slow step of the candidate that another schedule may avoid. The excess is that of
    the delayed train's steps after the operations ``resumes_at``, if there are any.
    """

    model: TrainModel
    operation: int
    time: int
    conditions: list[Literal]
    detours: Detours = field(default_factory=list)
    resumes_at: list[int] = field(default_factory=list)
    own_detours: Detours = field(default_factory=list)
    """The part of that excess which the candidate incurs. It is not in ``time``."""

    @property
    def candidate_time(self) -> int:
        return self.time + sum(length for _, length in self.own_detours)

    def literals_for(self, time: int) -> list[Literal]:
        """Return literals under which the start is at least ``time``, which `candidate_time` must reach."""
        slack = self.candidate_time - time
        needed = list(self.conditions)
        for literal, length in sorted(self.detours + self.own_detours, key=lambda detour: detour[1]):
            slack -= length
            if slack < 0:
                needed.append(literal)
        return needed

    def cost_cuts(self, estimate: Estimate) -> Iterator[Cut]:
        """Yield the cuts that make an estimate pay for this delay."""
        component, graph = estimate.component, self.model.graph
        if component.increment:
            if self.candidate_time >= component.threshold:
                yield Cut.cost(estimate, component.increment, self.literals_for(component.threshold))
            return
        free_until = component.threshold + estimate.floor // component.coeff
        if not (self.resumes_at and graph.is_unavoidable(self.operation)):
            detours = self.detours + self.own_detours
            if self.candidate_time > free_until:
                yield self._linear_cut(estimate, self.candidate_time, free_until, detours, [])
            return
        # The excess terms stay on when a condition fails, so the cut then falls back to a start that
        # ignores later bounds and waits: those could absorb the excess.
        checkpoint = graph.checkpoints[min(self.resumes_at)]
        base = graph.earliest[checkpoint] + graph.distances(self.operation)[checkpoint]
        excess = self.model.excess_after(self.resumes_at, self.operation)
        if self.time > free_until and (base < free_until or not excess):
            yield self._linear_cut(estimate, self.time, free_until, self.detours, [])
        if excess and self.candidate_time > free_until:
            yield self._linear_cut(estimate, max(self.time, base), base, self.detours, excess)

    def _linear_cut(
        self, estimate: Estimate, time: int, base: int, detours: Detours, excess: Detours
    ) -> Cut:
        """``start ≥ base + Σ excess · y + gain · (1 − Σ (1 − condition)) − Σ min(detour, gain) · (1 − y)``

        It is valid if ``start ≥ base + Σ excess · y`` holds always, or costs nothing.
        """
        coeff, gain = estimate.component.coeff, time - base
        weighted = [(estimate.variable, 1)]
        weighted += [(~literal, coeff * gain) for literal in dict.fromkeys(self.conditions)]
        weighted += [(~literal, coeff * min(length, gain)) for literal, length in detours]
        weighted += [(literal, -coeff * length) for literal, length in excess]
        owed = coeff * (time - estimate.component.threshold) - estimate.floor
        cut = Cut(weighted, owed)
        owed_on_any_route = owed - coeff * sum(length for _, length in detours)
        cut.implication = Implication(estimate.variable, owed_on_any_route, list(dict.fromkeys(self.conditions)))
        return cut
