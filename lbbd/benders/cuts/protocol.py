"""What a cut generator is, and which ones a strategy uses."""

from collections.abc import Iterable, Iterator
from typing import Protocol

from lbbd.benders.cuts.cut import Cut
from lbbd.benders.cuts.cycle import CycleCuts
from lbbd.benders.cuts.deadline import DeadlineCuts
from lbbd.benders.cuts.path import PathCuts
from lbbd.benders.subproblem.candidate import Candidate
from lbbd.run.settings import Settings


class CutGenerator(Protocol):
    """Turns what is wrong with a candidate into cuts, which are counted under its ``name``.

    A candidate may cover only a group of trains. It may be rounded from a fractional solution, and so
    break cuts that were added before.

    Beside `separate`, or in its place, an object in ``cuts=`` may have these methods:

    ``prepare(master)``
        Gets a `MasterEditor` of each master before that is solved.
    ``strengthen(literals, holds)``
        Gets the literals of each no-good, and returns some of them for which ``holds(some)`` is true.

    Examples
    --------
    >>> problem = lbbd.read_problem("instances/head_on.json")
    >>> class Cycles:
    ...     name = "mine"
    ...
    ...     def separate(self, candidate):
    ...         return [lbbd.Cut.no_good(candidate.literals(cycle)) for cycle in candidate.cycles]
    >>> settings = lbbd.Settings(cycle_cuts="none")
    >>> lbbd.solve(problem, method="benders", settings=settings, cuts=[Cycles()]).objective
    10
    """

    @property
    def name(self) -> str:
        """The name under which the statistics count its cuts."""

    def separate(self, candidate: Candidate) -> Iterable[Cut]:
        """Yield or return a `Cut` for each thing that is wrong with a `Candidate`."""


def cuts_of(generator: CutGenerator, candidate: Candidate) -> Iterator[Cut]:
    """Yield a generator's cuts, and refuse what is not one."""
    for cut in generator.separate(candidate) or ():
        if not isinstance(cut, Cut):
            raise TypeError(f"the cut generator {generator.name!r} gave {cut!r}, which is not an lbbd.Cut")
        yield cut


def built_in_generators(settings: Settings) -> list[CutGenerator]:
    generators: list[CutGenerator] = []
    if settings.cycle_cuts != "none":
        generators.append(CycleCuts(whole_candidate=settings.cycle_cuts == "no_good"))
    if settings.cost_cuts != "none":
        generators += [DeadlineCuts(settings.cost_cuts), PathCuts(settings.cost_cuts)]
    return generators
