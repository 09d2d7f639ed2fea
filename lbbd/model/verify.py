"""The verifier (Definition 1 of arXiv:2509.12254). It shares no code with the solver."""

from dataclasses import dataclass
from itertools import chain

from lbbd.model.documents import solution_document
from lbbd.model.errors import InputError
from lbbd.model.parsing import parse_solution
from lbbd.model.problem import Operation, Problem
from lbbd.model.solution import Event, Solution


class Violation(Exception):
    """A schedule breaks a rule of its problem.

    Attributes
    ----------
    rule
        One of ``index``, ``chronology``, ``entry``, ``successor``, ``exit``, ``start_lb``,
        ``start_ub``, ``min_duration``, ``resource`` and ``release_time``.
    event
        The position of the offending event, or None for a train without events.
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

    def __str__(self) -> str:
        place = "" if self.event is None else f"event {self.event}: "
        return f"{place}train {self.train} {self._detail} (rule: {self.rule})"


def verify(problem: Problem, solution: Solution) -> int:
    """Replay a schedule and return its true cost, whatever cost the solution states.

    Raises
    ------
    Violation
        For the first event that breaks a rule.
    InputError
        If an event holds anything but whole numbers.
    """
    if not (isinstance(problem, Problem) and isinstance(solution, Solution)):
        found = f"{type(problem).__name__} and {type(solution).__name__}"
        raise InputError(f"verify takes a Problem and a Solution, found {found}")
    if set(map(type, chain.from_iterable(solution.events))) - {int}:
        # NaN would pass every comparison, and a numpy integer could overflow.
        solution = parse_solution(solution_document(solution))
    replay = _Replay(problem)
    for position, event in enumerate(solution.events):
        replay.play(position, event)
    replay.check_exits()
    return sum(
        component.cost(start)
        for component in problem.objective
        if (start := replay.starts[component.train].get(component.operation)) is not None
    )


@dataclass(slots=True)
class _Claim:
    """The last train to acquire a resource. Claims of earlier trains had run out by then."""

    train: int
    held: bool = True
    free_at: int = 0


class _Replay:
    """The state of the trains and resources after the events played so far."""

    def __init__(self, problem: Problem) -> None:
        self.trains = problem.trains
        self.clock = 0
        self.starts: list[dict[int, int]] = [{} for _ in self.trains]
        self.latest: dict[int, tuple[int, int]] = {}  # train: (position of its event, operation)
        self.claims: dict[str, _Claim] = {}

    def play(self, position: int, event: Event) -> None:
        time, train, index = event
        if not (0 <= train < len(self.trains) and 0 <= index < len(self.trains[train])):
            detail = f"has no operation {index}" if 0 <= train < len(self.trains) else "does not exist"
            raise Violation("index", position, train, detail)
        operation = self.trains[train][index]
        if time < operation.start_lb:
            raise _broken("start_lb", position, event, f"before its start_lb of {operation.start_lb}")
        if operation.start_ub is not None and time > operation.start_ub:
            raise _broken("start_ub", position, event, f"after its start_ub of {operation.start_ub}")
        if time < self.clock:
            raise _broken("chronology", position, event, f"but the event before it is at {self.clock}")

        if train in self.latest:
            self._end_previous(position, event)
        elif index != 0:
            raise _broken("entry", position, event, "but must begin with its entry operation 0")
        self._acquire(position, event, operation)
        self.clock = self.starts[train][index] = time
        self.latest[train] = position, index

    def check_exits(self) -> None:
        for train, operations in enumerate(self.trains):
            if train not in self.latest:
                raise Violation("entry", None, train, "has no events")
            position, index = self.latest[train]
            if index != len(operations) - 1:
                detail = f"stops in operation {index}, before its exit operation {len(operations) - 1}"
                raise Violation("exit", position, train, detail)

    def _end_previous(self, position: int, event: Event) -> None:
        time, train, successor = event
        _, index = self.latest[train]
        operation = self.trains[train][index]
        if successor not in operation.successors:
            raise _broken("successor", position, event, f"which is not a successor of operation {index}")
        earliest = self.starts[train][index] + operation.min_duration
        if time < earliest:
            raise _broken("min_duration", position, event, f"but operation {index} lasts until {earliest}")
        for resource, release_time in operation.resources:
            claim = self.claims[resource]
            claim.held = False
            if time + release_time > claim.free_at:
                claim.free_at = time + release_time

    def _acquire(self, position: int, event: Event, operation: Operation) -> None:
        time, train, _ = event
        for resource, _ in operation.resources:
            claim = self.claims.get(resource)
            if claim is None:
                self.claims[resource] = _Claim(train)
            elif claim.train == train or (not claim.held and claim.free_at <= time):
                claim.train, claim.held = train, True
            elif claim.held:
                cause = f"while train {claim.train} holds resource {resource!r}"
                raise _broken("resource", position, event, cause, resource, claim.train)
            else:
                cause = f"but train {claim.train} releases resource {resource!r} only at {claim.free_at}"
                raise _broken("release_time", position, event, cause, resource, claim.train)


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
