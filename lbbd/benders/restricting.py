"""What a MILP master needs in order to keep routes and orders."""

from dataclasses import replace

from lbbd.benders.cuts.cut import Cut
from lbbd.benders.master.editor import MasterEditor
from lbbd.run.settings import Settings
from lbbd.structure.restriction import Restriction


def settings_under(restriction: Restriction, settings: Settings) -> Settings:
    """One track of a pool may now be unlike the others, and an order needs both trains in one master."""
    return replace(settings, track_pools=False, groups="off" if restriction.orders else settings.groups)


class FixedRows:
    """Gives each master the rows of a restriction, in the way that a user's generator would."""

    name = "fixed"

    def __init__(self, restriction: Restriction) -> None:
        self._restriction = restriction

    def prepare(self, master: MasterEditor) -> None:
        for train in master.trains:
            for operation in self._restriction.forbidden.get(train, ()):
                master.add(Cut.no_good([master.operation(train, operation)]))
        for resource, first, second in self._restriction.orders:
            visits = second.operations[0], first.operations[0]
            master.add(Cut.no_good([master.precedence(second.train, first.train, resource, visits)]))
