"""A master as a user sees it before the solve."""

from numbers import Integral

from lbbd.benders.cuts.cut import Cut
from lbbd.benders.master.audit import CutAudit
from lbbd.benders.master.milp import Master
from lbbd.benders.trains.operation_graph import Visit
from lbbd.benders.variables.estimates import Estimate
from lbbd.benders.variables.literals import FALSE, TRUE, Literal
from lbbd.benders.variables.train_model import TrainModel
from lbbd.model import Component, InputError

_HIGHEST_PRIORITY = 10**6


class MasterEditor:
    """What the method ``prepare`` of an object in ``cuts=`` gets, once for each master of a solve.

    On a pool of tracks, the first track and a train's operation on it stand for the whole pool, and
    naming another is an error. With ``track_pools=False`` each track is its own.

    Attributes
    ----------
    problem
        The whole problem.
    trains
        The trains of this master, which may be a group's and its guests, and not all.
    """

    def __init__(self, master: Master, name: str, audit: CutAudit) -> None:
        self._master, self._formulation, self._name = master, master.formulation, name
        self._audit = audit
        self.problem = master.formulation.problem
        self.trains = tuple(master.models)

    def operation(self, train: int, operation: int) -> Literal:
        """Return the literal for "the operation is on the train's route"."""
        literals = self._model(train).flow.operation
        if operation in literals:
            return literals[operation]
        if operation in range(len(self.problem.trains[train])):
            raise _pooled(f"operation {operation} of train {train}")
        raise InputError(f"train {train} has no operation {operation!r}")

    def precedence(
        self, first: int, second: int, resource: str, visits: tuple[int, int] | None = None
    ) -> Literal:
        """Return the literal for "both trains use the resource, and the first frees it before the second".

        Where a train can leave the resource and come back, ``visits`` names an operation of each train.
        """
        if first == second:
            raise InputError(f"a precedence needs two trains, not train {first} twice")
        at_first, at_second = visits or (None, None)
        leader, follower = self._visit(first, resource, at_first), self._visit(second, resource, at_second)
        return self._master.precedence(leader, follower)

    def estimates(self, component: Component) -> list[Estimate]:
        """Return the estimates of a component: that of its linear part, then that of its increment."""
        if component not in self.problem.objective:
            raise InputError(f"{component!r} is not a component of the problem's objective")
        parts = [each for each in self._model(component.train).estimates if each.whole == component]
        # Of components that are equal, each has its own.
        own = [each for each in parts if each.whole is component] or parts
        return own[: bool(component.coeff) + bool(component.increment)]

    def add(self, cut: Cut) -> None:
        """Add a `Cut` as a row, under your ``name``. It must hold for every feasible schedule."""
        if not isinstance(cut, Cut):
            raise TypeError(f"{self._name!r} added {cut!r}, which is not an lbbd.Cut")
        self._audit.add_cuts(self._name, [cut])
        self._master.add(self._formulation.learn(self._name, [cut]))

    def set_priority(self, literal: Literal, priority: int) -> None:
        """Have the backend branch on higher priorities first. Precedences start with 1, and routes with 0."""
        if (
            isinstance(priority, bool)
            or not isinstance(priority, Integral)
            or abs(priority) > _HIGHEST_PRIORITY
        ):
            raise InputError(
                f"priority: must be a whole number within ±{_HIGHEST_PRIORITY}, not {priority!r}"
            )
        if literal in (TRUE, FALSE):
            return
        columns = self._master.columns
        variable = self._binary(literal)
        columns.open([variable])
        self._master.program.set_priority(columns.of[variable], int(priority))

    def _binary(self, literal: Literal) -> int:
        variables, columns = self._formulation.variables, self._master.columns
        variable = max(literal, ~literal) if isinstance(literal, Integral) else -1
        is_ours = 0 < variable < len(variables.names) and variables.trains_of([variable]) <= set(self.trains)
        continuous = columns.estimates, columns.accounts, columns.uncounted, columns.subtotals
        if not is_ours or any(variable in each for each in continuous):
            raise InputError(f"{literal!r} is not a literal of this master")
        return variable

    def _model(self, train: int) -> TrainModel:
        if train not in self.trains:
            raise InputError(
                f"train {train!r} is not in this master, whose `trains` are {list(self.trains)}; "
                "with groups = 'off' one master has them all"
            )
        return self._master.models[train]

    def _visit(self, train: int, resource: str, operation: int | None) -> Visit:
        if self._formulation.pools.name(resource) != resource:
            raise _pooled(f"resource {resource!r}")
        visits = [
            visit
            for visit in self._model(train).graph.visits
            if visit.resource == resource and (operation is None or operation in visit.release_times)
        ]
        if not visits:
            where = "" if operation is None else f" in operation {operation!r}"
            raise InputError(f"train {train} does not use resource {resource!r}{where}")
        if len(visits) > 1:
            operations = [a for visit in visits for a in visit.release_times]
            raise InputError(
                f"train {train} can come back to resource {resource!r}: "
                f"name one of its operations {operations} in `visits`"
            )
        return visits[0]


def _pooled(what: str) -> InputError:
    return InputError(
        f"{what} is on a pool of tracks, where the master makes no choice; set track_pools = false"
    )
