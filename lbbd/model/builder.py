"""Problems from named trains and tracks, with the patterns of section 2.1 of arXiv:2509.12254."""

from lbbd.model.assembly import Assembly, Correspondence
from lbbd.model.clock import Clock, has_clock
from lbbd.model.documents import plain_events, validate
from lbbd.model.errors import InputError
from lbbd.model.fields import natural, text
from lbbd.model.plans import Section, Time, TrainPlan
from lbbd.model.problem import Problem
from lbbd.model.solution import Solution, SolutionOrResult, as_events, solution_of
from lbbd.model.verify import verify


class Builder:
    """Collects trains and the links between them, and numbers their operations.

    Parameters
    ----------
    clock
        What the clock shows at time 0, such as ``"06:00"``. Each time may then be a clock time, as text or
        as a ``datetime`` or ``time``, and durations are seconds.

    Examples
    --------
    >>> builder = lbbd.Builder()
    >>> train = builder.train("local", start=10)
    >>> station = train.section({"main": 30, "siding": 45})
    >>> line = train.section("line", 120, release_time=15)
    >>> train.delay_cost(due=160)
    >>> builder.build()
    <Problem: 1 trains, 5 operations, 1 components>
    """

    _clock: Clock = None  # for a builder that was pickled without one

    def __init__(self, *, clock: Clock = None) -> None:
        self._clock = clock if has_clock(clock) else None
        self._plans: dict[str, TrainPlan] = {}
        self._next: dict[TrainPlan, tuple[TrainPlan, int]] = {}
        self._links: list[Correspondence] = []

    def train(self, name: str, *, start: Time = 0, running: bool = False, length: int = 0) -> TrainPlan:
        """Add a train, and return its plan to add sections and costs to.

        Parameters
        ----------
        name
            A name that no other train has.
        start
            The earliest time at which it enters a section. Until then it blocks nothing.
        running
            Whether it is in its first section at ``start`` already, and so cannot be held back.
            Give that section the duration that remains.
        length
            Its length, in the unit of the sections' lengths.
        """
        if text(name, "name") in self._plans:
            raise InputError(f"there is a train {name!r} already")
        self._plans[name] = TrainPlan(name, start, running, length, self._clock)
        return self._plans[name]

    def rolling_stock(self, first: TrainPlan, second: TrainPlan, *, turnaround: int = 0) -> None:
        """Run ``second`` with the vehicles of ``first``, at least ``turnaround`` after that has ended.

        The two become one train of the problem, which blocks no track in between.
        """
        self._require_own(first, second)
        if first in self._next:
            raise InputError(f"train {first.name!r}: its rolling stock goes to another train already")
        if any(second is taker for taker, _ in self._next.values()) or second._running:
            raise InputError(f"train {second.name!r}: has its rolling stock already")
        if any(first is plan for plan, _ in self._chain(second)):
            raise InputError(f"train {first.name!r}: its rolling stock would go round in a circle")
        self._next[first] = second, natural(turnaround, "turnaround")

    def correspondence(self, arrival: Section, departure: Section, *, transfer_time: int = 0) -> None:
        """Keep a train out of ``departure`` until ``transfer_time`` after another has entered ``arrival``.

        A feeder that is cancelled, or turns short of ``arrival``, is waited for only until then, and with
        no transfer time.
        """
        if not (isinstance(arrival, Section) and isinstance(departure, Section)):
            raise InputError("arrival and departure must be what section() returned")
        self._require_own(arrival.train, departure.train)
        resource = f"correspondence {len(self._links)}: {arrival.train.name} to {departure.train.name}"
        self._links.append(
            Correspondence(resource, arrival, departure, natural(transfer_time, "transfer_time"))
        )

    def build(self) -> Problem:
        """Return the problem, or raise `InputError` if the plans do not fit together."""
        return _problem(self._assemble()).with_names(_distinct(self.train_names()))

    def train_names(self) -> list[str]:
        """Return the names of the problem's trains by index. Shared rolling stock reads ``"A+B"``."""
        return ["+".join(plan.name for plan, _ in chain) for chain in self._chains()]

    def timetable(self, solution: SolutionOrResult) -> dict[str, list[tuple[str, int]]]:
        """Verify a schedule, and return each named train's tracks with the times of entering them.

        The schedule may be from after a freeze, delays and closures. The closures are left out.
        """
        assemblies = self._assemble()
        # A closure is one more train, of two operations.
        events = plain_events(solution_of(solution))
        own = [event for event in as_events(events) if event.train < len(assemblies) or event.operation > 1]
        verify(_problem(assemblies), Solution(tuple(own)))
        timetable: dict[str, list[tuple[str, int]]] = {name: [] for name in self._plans}
        for time, train, operation in own:
            node = assemblies[train].nodes[operation]
            if node.cover and not node.bound_for:
                section, track = node.cover[0]
                timetable[section.train.name].append((track, time))
        return timetable

    def _assemble(self) -> list[Assembly]:
        chains = self._chains()
        train_of = {plan: index for index, chain in enumerate(chains) for plan, _ in chain}
        for link in self._links:
            if train_of[link.arrival.train] == train_of[link.departure.train]:
                raise InputError(f"{link.resource}: both are the same rolling stock")
        return [Assembly(chain, self._links) for chain in chains]

    def _chains(self) -> list[list[tuple[TrainPlan, int]]]:
        takers = {taker for taker, _ in self._next.values()}
        return [self._chain(plan) for plan in self._plans.values() if plan not in takers]

    def _chain(self, plan: TrainPlan) -> list[tuple[TrainPlan, int]]:
        """Return a plan and those that get its rolling stock, each with the turnaround after it."""
        chain = []
        while plan in self._next:
            taker, turnaround = self._next[plan]
            chain.append((plan, turnaround))
            plan = taker
        return [*chain, (plan, 0)]

    def _require_own(self, *plans: TrainPlan) -> None:
        if not all(isinstance(plan, TrainPlan) and self._plans.get(plan.name) is plan for plan in plans):
            raise InputError("expected trains of this builder, as returned by train()")


def _distinct(names: list[str]) -> list[str]:
    """Tell a train that is called ``"A+B"`` from the rolling stock of ``"A"`` and ``"B"``."""
    if len(set(names)) == len(names):
        return names
    return [f"{name} ({index})" for index, name in enumerate(names)]


def _problem(assemblies: list[Assembly]) -> Problem:
    trains = tuple(assembly.operations() for assembly in assemblies)
    objective = tuple(
        term for index, assembly in enumerate(assemblies) for term in assembly.components(index)
    )
    return validate(Problem(trains, objective))
