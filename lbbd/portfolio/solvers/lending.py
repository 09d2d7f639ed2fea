"""Lends cubes to a cluster. It has a thread to itself, and one step that lasts as long as the solve."""

from typing import TYPE_CHECKING

from lbbd.portfolio.long_runs.lending import Lender
from lbbd.portfolio.long_runs.tasks import Parcel
from lbbd.portfolio.solvers.clauses import ClauseLearning
from lbbd.portfolio.subsolver import Outlook, SolveState, SubSolver
from lbbd.run.incumbent import Incumbent
from lbbd.run.solvers import LENDING
from lbbd.run.strategy import Strategy

if TYPE_CHECKING:
    from distributed import Client


class Lending(SubSolver):
    name, title = LENDING, "the cluster"

    def __init__(
        self, incumbent: Incumbent, strategy: Strategy, client: "Client", clauses: ClauseLearning
    ) -> None:
        self._incumbent, self._strategy, self._client, self._clauses = incumbent, strategy, client, clauses
        self._is_lost = False

    def outlook(self) -> Outlook:
        return Outlook.DONE if self._is_lost or self._clauses.is_closed else Outlook.FAIR

    def step(self, state: SolveState) -> float:
        parcel = Parcel.of(self._incumbent.problem, self._strategy)
        Lender(self._client, parcel, self._clauses.current_round, self._is_over).run()
        self._is_lost = not self._is_over()
        return 0.0

    def _is_over(self) -> bool:
        return self._incumbent.should_stop() or self._clauses.is_closed
