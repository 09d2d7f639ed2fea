"""What a problem and a schedule are, and the verifier that judges one against the other.

It imports nothing else of lbbd, and only the standard library, so that every solver is judged by code
that it does not share. Start at ``problem.py``, ``solution.py`` and ``verify.py``. ``parsing.py`` checks
a DISPLIB document against ``limits.py``, and ``documents.py`` makes one.

To add a modelling pattern to the `Builder`, record it in ``plans.py``, turn it into operations in
``assembly.py``, give it a row in docs/how-to/modelling.md, and state that row again in tests/model/manual.py.
"""

from lbbd.model.builder import Builder
from lbbd.model.documents import validate
from lbbd.model.errors import InputError
from lbbd.model.problem import Component, Operation, Problem, ResourceUse, Train
from lbbd.model.solution import Event, Solution
from lbbd.model.verify import Violation, verify

__all__ = [
    "Builder",
    "Component",
    "Event",
    "InputError",
    "Operation",
    "Problem",
    "ResourceUse",
    "Solution",
    "Train",
    "Violation",
    "validate",
    "verify",
]
