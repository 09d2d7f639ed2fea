"""Problems, solutions and the verifier. This package imports nothing else of lbbd."""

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
