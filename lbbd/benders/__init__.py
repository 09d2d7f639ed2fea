"""Logic-based Benders decomposition, as docs/how-it-works/method.md writes it out. Start reading at `loop`.

Each part may import those above it, and from the rest of lbbd all but the other solvers::

    trains/                 what holds for one train on all of its routes
    variables/              the master's variables: routes, precedences and estimates
    subproblem/             the timing of a candidate
    cuts/                   feasibility cuts, optimality cuts, and rows that need no candidate
    master/                 the MILP
    context, bounds         what the masters of one solve share, and what each must beat
    restricting             the rows that keep what is fixed
    candidate_log           a table of the candidates
    constraining            the rows of a user's constraints
    separation, callbacks   the cutting off of a candidate, and the backend's calls
    loop                    the Benders loop
    groups/                 a loop per independent group of trains
    decompose, stepping     the ways in, for `solve` and by hand

A new strategy is a field of `Settings`, with its docstring, and an entry of ``STRATEGIES`` in
tests/benders/test_decompose.py, which holds it against exhaustive search. The names in `__init__.pyi` are
public, and docs/how-to/cuts.md shows their use.
"""

from lbbd.imports import loaded_on_use

# Importing one part must not load them all.
__getattr__, __dir__, __all__ = loaded_on_use(__name__, __file__)
