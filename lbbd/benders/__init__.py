"""Logic-based Benders decomposition, as docs/method.md writes it out. Start reading at `loop`.

Each part may import those above it, and from the rest of lbbd all but the other solvers::

    trains/                 what holds for one train on all of its routes
    variables/              the master's variables: routes, precedences and estimates
    subproblem/             the timing of a candidate
    cuts/                   feasibility cuts, optimality cuts, and rows that need no candidate
    master/                 the MILP
    context, bounds         what the masters of one solve share, and what each must beat
    restricting             the rows that keep what is fixed
    candidate_log           a table of the candidates
    separation, callbacks   the cutting off of a candidate, and the backend's calls
    loop                    the Benders loop
    groups/                 a loop per independent group of trains
    decompose, stepping     the ways in, for `solve` and by hand

A new strategy is a field of `Settings`, a row in docs/strategies.md, and an entry of ``STRATEGIES`` in
tests/benders/test_decompose.py, which holds it against exhaustive search. The names below are public,
and docs/strategies.md shows their use.
"""

from lbbd.imports import loaded_on_use

# Loaded on use, so that importing one part does not load them all.
_MODULES = {
    "CandidateLog": "candidate_log",
    "CycleCuts": "cuts.cycle",
    "DeadlineCuts": "cuts.deadline",
    "Delay": "cuts.delay",
    "MasterEditor": "master.editor",
    "PathCuts": "cuts.path",
    "Relaxation": "subproblem.relaxation",
    "cycle_literals": "cuts.lifting",
    "delays_of": "cuts.lifting",
}
__all__ = list(_MODULES)
__getattr__ = loaded_on_use(__name__, _MODULES)


def __dir__() -> list[str]:
    return __all__
