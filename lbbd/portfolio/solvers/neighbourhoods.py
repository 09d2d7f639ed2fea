"""The large-neighbourhood search of the clause-learning master, on one of the search's threads."""

from typing import TYPE_CHECKING

from lbbd.portfolio.solvers.clauses import WORK_PER_SECOND, ClauseLearning
from lbbd.portfolio.subsolver import Outlook, SolveState, SubSolver
from lbbd.run.incumbent import Incumbent
from lbbd.run.solvers import NEIGHBOURHOODS
from lbbd.run.strategy import Strategy

if TYPE_CHECKING:
    from lbbd.clauses.groups.neighbourhoods import NeighbourhoodSearch


class Neighbourhoods(SubSolver):
    """It has a master of its own, and waits for ``clauses`` only to know that their kernels are loaded."""

    name, title = NEIGHBOURHOODS, "the search of neighbourhoods"

    def __init__(self, incumbent: Incumbent, strategy: Strategy, seed: int, clauses: ClauseLearning) -> None:
        self._incumbent, self._strategy, self._seed, self._clauses = incumbent, strategy, seed, clauses
        self._search: NeighbourhoodSearch | None = None

    def outlook(self) -> Outlook:
        """It is good while its fresh starts come near the incumbent."""
        if self._clauses.is_closed:
            return Outlook.DONE
        if self._clauses.solver is None or not (self._incumbent.solution or self._incumbent.near_miss):
            return Outlook.IDLE
        return Outlook.GOOD if self._search is None or self._search.comes_near else Outlook.FAIR

    def step(self, state: SolveState) -> float:
        from lbbd.clauses.groups.neighbourhoods import NeighbourhoodSearch

        if self._search is None or self._search.constraints is not self._incumbent.constraints:
            self._search = NeighbourhoodSearch(self._incumbent, self._seed, self._strategy)
        search = self._search
        before = search.work
        search.step()
        return (search.work - before) / WORK_PER_SECOND

    def close(self) -> None:
        self._search = None
