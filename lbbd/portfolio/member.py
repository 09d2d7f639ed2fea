"""What the portfolio asks of a solver that works in short steps, and the loading of its kernels."""

import logging
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from lbbd.kernels.compilation import LOADING, Kernels
from lbbd.portfolio.certificate_file import CertificateFile
from lbbd.portfolio.long_runs.checkpoint_file import CheckpointFile
from lbbd.run.incumbent import Incumbent
from lbbd.run.options import Options
from lbbd.run.result import Statistics
from lbbd.run.solvers import SOLVERS
from lbbd.run.strategy import Strategy
from lbbd.structure.stopping import Stopped

if TYPE_CHECKING:
    from distributed import Client

logger = logging.getLogger("lbbd")


class Shared(NamedTuple):
    """What the solvers of one solve are given."""

    incumbent: Incumbent
    options: Options
    statistics: Statistics
    certificate: CertificateFile | None
    strategy: Strategy = Strategy()
    checkpoint: CheckpointFile | None = None
    cluster: "Client | None" = None


class Member(ABC):
    """A solver with one or more workers, numbered from 0. Each worker stays on one thread.

    Attributes
    ----------
    has_run
        Whether any worker has taken a step.
    has_failed
        Whether its kernels cannot be had. That is an error for a required solver, and a notice for any other.
    """

    name: ClassVar[str]

    def __init__(self, shared: Shared, workers: int) -> None:
        self.has_run = self.has_failed = False
        self.workers = workers
        self._incumbent, self._options, self._statistics = shared.incumbent, shared.options, shared.statistics
        self._certificate, self._strategy = shared.certificate, shared.strategy
        self._title, package = SOLVERS[self.name].title, SOLVERS[self.name].kernels
        self._kernels = Kernels(package) if package else None
        self._ended: set[int] = set()
        self._lacks_memory = False

    @property
    def is_loaded(self) -> bool:
        return self._kernels is None or self._kernels.is_loaded

    def load(self) -> bool:
        """Load the kernels if they are compiled, and have them compiled if not. Return `is_loaded`."""
        kernels = self._kernels
        if kernels is not None and not (kernels.is_loaded or self.has_failed):
            with LOADING:  # The solve may end while this waits for another thread.
                if not self._incumbent.should_stop() and kernels.is_ready():
                    kernels.load()
                if kernels.failure is not None and not self.has_failed:
                    self.has_failed = True
                    if self.name in self._options.choice.required:
                        raise RuntimeError(f"{self._title} cannot run: {kernels.failure}")
                    logger.warning("going on without %s: %s", self._title, kernels.failure)
        return self.is_loaded

    def is_ready(self, worker: int) -> bool:
        """Tell whether a worker can take a step now. The first call may take the time to load."""
        return self.load()

    @property
    def weight(self) -> float:
        """What its time is worth, against the other solvers that prove bounds on its thread."""
        return 1.0

    def is_over(self, worker: int) -> bool:
        return self.has_failed or worker in self._ended

    def step(self, worker: int) -> None:
        """Let a worker take a step. One that gets no memory is left out."""
        self.has_run = True
        try:
            if not self._step(worker):
                self._ended.add(worker)
        except Stopped:  # in its set-up, and the solve is over
            self._ended.add(worker)
        except MemoryError:
            if not self._can_do_without(worker):
                raise
            self._ended.add(worker)
            self._release(worker)
            if not self._lacks_memory:
                self._lacks_memory = True
                logger.warning(
                    "going on without some workers of %s: there is no memory for them", self._title
                )

    @abstractmethod
    def _step(self, worker: int) -> bool:
        """Work for a few hundredths of a second. Return False if there is no point in another step."""

    @abstractmethod
    def _release(self, worker: int) -> None:
        """Free the memory of a worker that is left out."""

    def _can_do_without(self, worker: int) -> bool:
        return True

    def finish(self) -> None:  # noqa: B027
        """Hand in what the workers still hold, once their threads have ended."""
