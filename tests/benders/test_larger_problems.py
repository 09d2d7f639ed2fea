"""Problems beyond exhaustive search, whose optimum is known otherwise."""

import random

import pytest

import lbbd
from lbbd.io.library import best_known


@pytest.mark.parametrize(
    "name", ["smi_close_3", "smi_close_6", "smi_headway_4", "smi_headway_9", "nor1_critical_0"]
)
@pytest.mark.slow
def test_library_optimum(name, backend, displib):
    problem = lbbd.read_problem(displib / "problems" / f"{name}.json.gz")
    result = lbbd.solve(problem, method="benders", backend=backend, time_limit=300)
    assert (result.status, result.objective) == ("optimal", best_known()[name].best_known)


def line_with_slow_sidings(seed, coeff):
    rng, trains = random.Random(seed), []
    for direction in (1, -1, 1):
        operations = [lbbd.Operation(start_lb=rng.randint(0, 20), successors=(1,))]
        for station in range(7)[::direction]:
            here = len(operations)
            for name, successors in (
                ("line", (here + 1, here + 2)),
                ("main", (here + 3,)),
                ("siding", (here + 3,)),
            ):
                resources = (lbbd.ResourceUse(f"{name}{station + (name == 'line' and direction < 0)}"),)
                duration = rng.randint(1, 15)
                operations.append(
                    lbbd.Operation(min_duration=duration, resources=resources, successors=successors)
                )
        trains.append((*operations, lbbd.Operation()))
    objective = (
        lbbd.Component(train=i, operation=len(train) - 1, coeff=coeff) for i, train in enumerate(trains)
    )
    return lbbd.Problem(tuple(trains), tuple(objective))


@pytest.mark.parametrize("coeff", [5000, 10**10, 10**13])
@pytest.mark.slow
def test_scaling_every_cost_scales_the_optimum(coeff, backend):
    for seed in range(3):
        small, large = (
            lbbd.solve(line_with_slow_sidings(seed, each), method="benders", backend=backend)
            for each in (1, coeff)
        )
        assert (small.status, large.status, large.objective) == (
            "optimal",
            "optimal",
            coeff * small.objective,
        )
