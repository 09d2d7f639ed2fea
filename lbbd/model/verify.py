"""The verifier (Definition 1 of arXiv:2509.12254). It shares no code with the solver."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from lbbd.model.constraints import Constraint, Lag, Reading, Resolver, dues, listed_constraints
from lbbd.model.documents import plain_events
from lbbd.model.problem import Problem, Train, check_is_problem
from lbbd.model.solution import Event, SolutionOrResult, solution_of


class Violation(Exception):
    """A schedule breaks a rule of its problem.

    Attributes
    ----------
    rule
        One of ``index``, ``chronology``, ``entry``, ``successor``, ``exit``, ``start_lb``,
        ``start_ub``, ``min_duration``, ``resource``, ``release_time``, ``lag`` and ``no_good``.
    event
        The position of the offending event, or None for a train without events and for a constraint.
    train
        The train that breaks the rule.
    resource, other_train
        For ``resource`` and ``release_time``, what is blocked and by whom; otherwise None.
    """

    def __init__(
        self,
        rule: str,
        event: int | None,
        train: int,
        detail: str,
        resource: str | None = None,
        other_train: int | None = None,
    ) -> None:
        super().__init__(rule, event, train, detail, resource, other_train)
        self.rule = rule
        self.event = event
        self.train = train
        self.resource = resource
        self.other_train = other_train
        self._detail = detail

    @property
    def sentence(self) -> str:
        """The message, without the position of the event."""
        return f"train {self.train} {self._detail} (rule: {self.rule})"

    def __str__(self) -> str:
        return self.sentence if self.event is None else f"event {self.event}: {self.sentence}"


def verify(problem: Problem, solution: SolutionOrResult, *, constraints: Iterable[Constraint] = ()) -> int:
    """Replay a schedule and return its true cost, whatever cost the solution states.

    Its running time is linear in the number of events and components.

    Parameters
    ----------
    problem
        It is taken to be well formed. `validate` checks one that was constructed in Python.
    solution
        The schedule, or a `Result` that has one.
    constraints
        Lags and no-goods, as `solve` takes them.

    Returns
    -------
    int
        The sum of the components' costs, and of the prices of the constraints that it breaks.

    Raises
    ------
    Violation
        For the first event that breaks a rule, or else the first constraint without a price that is broken.
    InputError
        If there is no schedule, or an event is anything but three whole numbers.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> lbbd.verify(problem, lbbd.solve(problem).solution)
    10
    """
    check_is_problem(problem)
    replay = _Replay(problem)
    resolved = Resolver(problem).resolved(listed_constraints(constraints))
    for position, event in enumerate(events := plain_events(solution_of(solution))):
        replay.play(position, event)
    replay.check_exits()
    return (_penalty(Reading(problem, events), resolved) if resolved else 0) + sum(
        component.cost(start)
        for component in problem.objective
        if (start := replay.journeys[component.train].starts.get(component.operation)) is not None
    )


def _penalty(reading: Reading, constraints: list[Constraint]) -> int:
    broken = [position for position, constraint in enumerate(constraints) if reading.breaks(constraint)]
    if (paid := dues(constraints, broken)) is not None:
        return sum(paid.values())
    position = next(position for position in broken if constraints[position].price is None)
    constraint, detail = constraints[position], f"breaks constraints[{position}]"
    if not isinstance(constraint, Lag):
        raise Violation(
            "no_good", None, min(constraint.trains, default=0), f"{detail}: all that it lists holds"
        )
    lag = reading.times[constraint.second] - reading.times[constraint.first]
    detail += f": the time from {constraint.first} to {constraint.second} is {lag}"
    raise Violation("lag", None, constraint.second[0], detail)


def verify_so_far(problem: Problem, events: Iterable[Event]) -> None:
    """Raise `Violation` if some first events of a schedule break a rule. No train need have finished."""
    replay = _Replay(problem)
    for position, event in enumerate(events):
        replay.play(position, event)


@dataclass(slots=True)
class _Claim:
    """The last train to acquire a resource. Claims of earlier trains had run out by then."""

    train: int | None = None
    held: bool = False
    free_at: int = 0


@dataclass(slots=True)
class _Journey:
    """How far a train has come: its current operation, and the position of the event that started it."""

    operations: Train
    current: int | None = None
    position: int | None = None
    starts: dict[int, int] = field(default_factory=dict)


class _Replay:
    """The state of the trains and resources after the events played so far."""

    def __init__(self, problem: Problem) -> None:
        self.clock = 0
        self.journeys = {train: _Journey(operations) for train, operations in enumerate(problem.trains)}
        self.claims: dict[str, _Claim] = defaultdict(_Claim)

    def play(self, position: int, event: Event) -> None:
        time, train, index = event
        journey = self.journeys.get(train)
        if journey is None:
            raise Violation("index", position, train, "does not exist")
        if not 0 <= index < len(journey.operations):
            raise Violation("index", position, train, f"has no operation {index}")
        operation = journey.operations[index]
        if time < operation.start_lb:
            raise _broken("start_lb", position, event, f"before its start_lb of {operation.start_lb}")
        if operation.start_ub is not None and time > operation.start_ub:
            raise _broken("start_ub", position, event, f"after its start_ub of {operation.start_ub}")
        if time < self.clock:
            raise _broken("chronology", position, event, f"but the event before it is at {self.clock}")

        if journey.current is not None:
            self._end_operation(journey, journey.current, position, event)
        elif index != 0:
            raise _broken("entry", position, event, "but must begin with its entry operation 0")

        for resource, _ in operation.resources:
            claim = self.claims[resource]
            if claim.train != train and (claim.held or time < claim.free_at):
                raise _blocked(position, event, resource, claim)
            claim.train, claim.held = train, True
        self.clock = journey.starts[index] = time
        journey.current, journey.position = index, position

    def _end_operation(self, journey: _Journey, index: int, position: int, event: Event) -> None:
        operation, (time, _, successor) = journey.operations[index], event
        if successor not in operation.successors:
            raise _broken("successor", position, event, f"which is not a successor of operation {index}")
        earliest = journey.starts[index] + operation.min_duration
        if time < earliest:
            raise _broken("min_duration", position, event, f"but operation {index} lasts until {earliest}")
        for resource, release_time in operation.resources:
            claim = self.claims[resource]
            claim.held = False
            if time + release_time > claim.free_at:
                claim.free_at = time + release_time

    def check_exits(self) -> None:
        for train, journey in self.journeys.items():
            last = len(journey.operations) - 1
            if journey.current is None:
                raise Violation("entry", None, train, "has no events")
            if journey.current != last:
                detail = f"stops in operation {journey.current}, before its exit operation {last}"
                raise Violation("exit", journey.position, train, detail)


def _blocked(position: int, event: Event, resource: str, claim: _Claim) -> Violation:
    if claim.held:
        rule, cause = "resource", f"while train {claim.train} holds resource {resource!r}"
    else:
        rule = "release_time"
        cause = f"but train {claim.train} releases resource {resource!r} only at {claim.free_at}"
    return _broken(rule, position, event, cause, resource, claim.train)


def _broken(
    rule: str,
    position: int,
    event: Event,
    cause: str,
    resource: str | None = None,
    other_train: int | None = None,
) -> Violation:
    time, train, index = event
    detail = f"starts operation {index} at {time}, {cause}"
    return Violation(rule, position, train, detail, resource, other_train)
