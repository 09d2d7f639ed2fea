"""A reason why an event is late, and the inequalities that follow from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from lbbd.benders.cuts.cut import Cut, Implication
from lbbd.benders.variables.estimates import Estimate
from lbbd.benders.variables.literals import Literal
from lbbd.benders.variables.train_model import TrainModel

SlowSteps = list[tuple[Literal, int]]


@dataclass
class Delay:
    """A reason for the time of an event, from `delays_of`.

    In every schedule in which all the ``conditions`` hold, the operation is on the route, and::

        start ≥ time − Σ_slow length · (1 − literal) + Σ_own excess · literal

    The first sum is over ``slow_steps``: steps of the candidate, each with the length that a schedule
    saves at most by avoiding it. The second is over the delayed train's steps after the operations
    ``resumes_at``, where its last wait ends. Their excess is how much they lengthen its shortest way.
    """

    model: TrainModel
    operation: int
    time: int
    conditions: list[Literal]
    slow_steps: SlowSteps = field(default_factory=list)
    resumes_at: list[int] = field(default_factory=list)
    own_slow_steps: SlowSteps = field(default_factory=list)
    """The part of that excess which the candidate incurs. It is not in ``time``."""

    @property
    def candidate_time(self) -> int:
        """The start that this reason accounts for in its candidate."""
        return self.time + sum(length for _, length in self.own_slow_steps)

    def literals_for(self, time: int) -> list[Literal]:
        """Return literals under which the start is at least ``time``, which `candidate_time` must reach."""
        slack = self.candidate_time - time
        needed = list(self.conditions)
        for literal, length in sorted(self.slow_steps + self.own_slow_steps, key=lambda step: step[1]):
            slack -= length
            if slack < 0:
                needed.append(literal)
        return needed

    def cost_cuts(self, estimate: Estimate) -> Iterator[Cut]:
        """Yield the cuts that make an estimate pay for this delay."""
        component = estimate.component
        if component.increment:
            if self.candidate_time >= component.threshold:
                yield Cut.cost(estimate, component.increment, self.literals_for(component.threshold))
            return
        free_until = estimate.free_until
        if self.candidate_time <= free_until:
            return
        if not (self.resumes_at and self.operation in self.model.excess):
            yield self._linear_cut(
                estimate, self.candidate_time, free_until, self.slow_steps + self.own_slow_steps
            )
            return
        with_excess = list(self.excess_cuts(estimate))
        if self.time > free_until and (not with_excess or self._base() < free_until):
            yield self._linear_cut(estimate, self.time, free_until, self.slow_steps)
        yield from with_excess

    def excess_cuts(self, estimate: Estimate) -> Iterator[Cut]:
        """Yield the cut that also charges for every slow step that the train may yet take, if any."""
        excess, subtotal = self.model.excess[self.operation].after(self.resumes_at)
        if excess:
            base = self._base()
            yield self._linear_cut(estimate, max(self.time, base), base, self.slow_steps, excess, subtotal)

    def _base(self) -> int:
        """Return a time to which the excess adds in any schedule.

        It ignores later waits and start bounds, since those could absorb the excess.
        """
        graph = self.model.graph
        milestone = graph.last_milestone[min(self.resumes_at)]
        return graph.earliest[milestone] + graph.distances(self.operation)[milestone]

    def _linear_cut(
        self,
        estimate: Estimate,
        time: int,
        base: int,
        slow_steps: SlowSteps,
        excess: Sequence[tuple[Literal, int]] = (),
        subtotal: int | None = None,
    ) -> Cut:
        """``start ≥ base + Σ excess · y + gain · (1 − Σ (1 − condition)) − Σ min(slow step, gain) · (1 − y)``

        When a condition fails, no more is left than ``start ≥ base + Σ excess · y``. That must hold in
        any schedule, or cost nothing.
        """
        coeff, gain = estimate.component.coeff, time - base
        conditions = list(dict.fromkeys(self.conditions))
        weighted = [(estimate.variable, 1)]
        weighted += [(~literal, coeff * gain) for literal in conditions]
        weighted += [(~literal, coeff * min(length, gain)) for literal, length in slow_steps]
        weighted += [(literal, -coeff * length) for literal, length in excess]
        owed = coeff * (time - estimate.component.threshold) - estimate.floor
        cut = Cut(weighted, owed)
        owed_on_any_route = owed - coeff * sum(length for _, length in slow_steps)
        adds_in_full = base >= estimate.free_until
        cut.implication = Implication(
            estimate, owed_on_any_route, conditions, subtotal if adds_in_full else None
        )
        return cut
