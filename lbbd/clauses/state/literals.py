"""How literals are written as numbers. No other module knows.

A variable has two *sides*. The value of its lower side is its lower bound, and that of its upper side is its
upper bound, negated. So values only rise, and a *literal* is a side with the least value that it must have.
A Boolean is a variable from 0 to 1, and a side alone names one of its two literals.

===========  =================  ========
literal      side               at least
===========  =================  ========
``t ≥ 30``   ``lower_side(t)``  30
``t ≤ 29``   ``upper_side(t)``  -29
``z``        ``lower_side(z)``  1
``¬z``       ``upper_side(z)``  0
===========  =================  ========

The negation of a literal has the `opposite` side, and the `negated` value: the rows above are two such pairs.
All functions here serve kernels, Python's integers and numpy's arrays alike.
"""

from typing import TypeVar

import numpy as np

from lbbd.kernels.jit import shared

Numbers = TypeVar("Numbers", int, np.ndarray)

SIDES_PER_VARIABLE = 2
LOWER_SIDES, UPPER_SIDES = slice(0, None, 2), slice(1, None, 2)
"""They pick one side of every variable from an array."""


@shared
def lower_side(variable: Numbers) -> Numbers:
    return 2 * variable


@shared
def upper_side(variable: Numbers) -> Numbers:
    return 2 * variable + 1


@shared
def variable_of(side: Numbers) -> Numbers:
    return side >> 1


@shared
def is_upper(side: int) -> bool:
    return side & 1 == 1


@shared
def opposite(side: Numbers) -> Numbers:
    return side ^ 1


@shared
def negated(at_least: Numbers) -> Numbers:
    """Return the value that the opposite side has at least if this side stays below ``at_least``."""
    return 1 - at_least


@shared
def truth(side: Numbers) -> Numbers:
    """Return the value at which a side of a Boolean holds: ``z ≥ 1``, or ``-z ≥ 0``."""
    return 1 - (side & 1)
