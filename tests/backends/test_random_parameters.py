"""No parameter that a user may set changes what is proven.

$LBBD_PARAMETER_SEEDS sets the number of generated lines, and of tiny problems, on each backend.
"""

import logging
import os
import random

import pytest

import lbbd
from lbbd.backends.scip.parameters import NO_PLUGINS_FOR_FIXED_COLUMNS
from tests.backends.random_parameters import random_parameters
from tests.benders.learning import tiny_problem
from tests.support.cases import FAULTS
from tests.support.exhaustive import optimum

SEEDS = int(os.environ.get("LBBD_PARAMETER_SEEDS", "5"))
SECONDS = 1
"""Some values cripple a solver. What it has claimed by then must hold all the same."""

WAYS = [
    {"method": "benders"},
    {"method": "benders", "settings": lbbd.Settings(groups="on")},
    {"method": "benders", "settings": lbbd.Settings(loop="classical")},
    {"method": "milp"},
]


class Bounds(list):
    def on_bound(self, bound):
        self.append(bound)


def may_spoil_an_lp(parameters):
    """SCIP may give up if it trusts no LP, or if the barrier method leaves it no basis."""
    algorithms = parameters.get("lp/initalgorithm"), parameters.get("lp/resolvealgorithm")
    return "lp/conditionlimit" in parameters or "b" in algorithms


def is_proven(problem, best, backend, seed, **way):
    """Hold all that a solve claims against the truth, and tell whether it came to a proof."""
    parameters, bounds = random_parameters(backend, seed), Bounds([0])
    label = f"seed {seed}: {parameters}"
    options = {"backend": backend, "backend_parameters": parameters, "threads": 1, "time_limit": SECONDS}
    try:
        status = lbbd.solve(problem, observers=[bounds], **options, **way).status
    except Exception as error:
        if not (str(error).startswith("SCIP failed") and may_spoil_an_lp(parameters)):
            raise AssertionError(label) from error
        status = "unknown"
    assert best is None or (max(bounds) <= best and status != "infeasible"), label
    return status in ("optimal", "infeasible")


def small_line(seed):
    rng = random.Random(seed)
    return lbbd.generate_line(
        rng.randint(3, 4), rng.randint(2, 3), interval=rng.choice([200, 400]), seed=seed
    )


@pytest.mark.slow
def test_generated_lines(backend, record_property):
    proofs = 0
    for seed in range(SEEDS):
        problem = small_line(seed)
        truth = lbbd.solve(problem, method="clauses", threads=1)
        assert truth.status == "optimal"
        proofs += is_proven(problem, truth.objective, backend, seed, method="benders")
    record_property("proofs", proofs)
    assert proofs


@pytest.mark.slow
def test_tiny_problems_against_exhaustive_search(backend, record_property):
    proofs = 0
    for seed in range(SEEDS):
        problem = tiny_problem(seed)
        proofs += is_proven(problem, optimum(problem), backend, seed, **WAYS[seed % len(WAYS)])
    record_property("proofs", proofs)
    assert proofs


@pytest.mark.parametrize(
    ("problem", "best", "parameters"),
    [
        (lbbd.read_problem(FAULTS / "new_columns.json"), 918, {"constraints/linear/sepafreq": 0}),
        (
            lbbd.generate_line(4, 3, interval=400, seed=1),
            1499,
            {"constraints/linear/sepafreq": -1, "constraints/linear/propfreq": -1},
        ),
    ],
)
def test_scip_drops_no_node_whose_lp_lacks_a_new_column(problem, best, parameters):
    assert lbbd.solve(problem, method="clauses", threads=1).objective == best
    result = lbbd.solve(problem, method="benders", backend="scip", backend_parameters=parameters)
    assert (result.status, result.objective) == ("optimal", best)


@pytest.mark.parametrize("name", NO_PLUGINS_FOR_FIXED_COLUMNS)
@pytest.mark.parametrize(("loop", "notices"), [("lazy", 1), ("classical", 0)])
@pytest.mark.slow
def test_a_plugin_that_cannot_take_new_columns_stays_off_in_a_lazy_tree(name, loop, notices, caplog):
    with caplog.at_level(logging.WARNING, "lbbd"):
        result = lbbd.solve(
            lbbd.generate_line(4, 3, interval=400, seed=1),
            method="benders",
            backend="scip",
            backend_parameters={name: 10**6 if name.endswith("priority") else 1},
            settings=lbbd.Settings(loop=loop, groups="on"),
        )
    assert (result.status, result.objective) == ("optimal", 1499)
    assert sum(name in message for message in caplog.messages) == notices
