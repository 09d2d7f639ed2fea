"""The big-M model of section 5 of arXiv:2509.12254, corrected: a baseline and a second opinion.

It shares no modelling code with the decomposition, so that the two do not share a mistake. It imports only
`lbbd.model`, the backends, the incumbent and `lbbd.io`. docs/how-it-works/reference-milp.md sets it beside
the paper.

`solving.py` builds and solves one model for each budget on the cost:

1. `windows.py` finds when each operation can start within the budget.
2. `occupations.py` finds the pairs of occupations that need an order.
3. `formulation.py` writes the rows, with `route_flow.py` and `linear.py`, in the units of `units.py`.
4. `earliest_schedule.py` times the solver's routes and orders again, in exact integers.

`export.py` writes the model of steps 1 to 3 as a file.

To add a family of rows, give `Formulation` a method that states them with `at_least`, which works out each
big-M. They must keep every earliest schedule within the windows, also when durations are rounded down to
whole ticks. tests/reference/test_solving.py holds the model against exhaustive search. For a baseline on
another kind of solver, replace only step 3, as experiments/baselines/cpsat.py does.
"""

from lbbd.reference.limits import TooLargeError
from lbbd.reference.solving import solve_milp

__all__ = ["TooLargeError", "solve_milp"]
