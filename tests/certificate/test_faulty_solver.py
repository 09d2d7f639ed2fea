"""A solver whose explanations are too strong reports wrong bounds, and the checker rejects each of them."""

import pytest

from lbbd import CertificateError, check_certificate
from lbbd.clauses.solver import ClauseSolver
from lbbd.portfolio.certificate_file import CertificateFile
from lbbd.run.incumbent import Incumbent
from tests.clauses.interpreter import interpreted, replace_kernel
from tests.clauses.running import look_for_overloads_at_once, look_for_queues_at_once, step
from tests.support.exhaustive import optimum
from tests.support.queue_problems import queue_problem
from tests.support.random_problems import random_problem

NO_CONTRADICTION = "the lemma's hints reach no contradiction"


def without_the_last_reason(explain):
    def faulty(s, *arguments):
        before = s.reasons.length
        explain(s, *arguments)
        s.reasons.length = max(before, s.reasons.length - 1)

    return faulty


def with_weaker_reasons(explain):
    def faulty(s, *arguments):
        before = s.reasons.length
        explain(s, *arguments)
        for position in range(before, s.reasons.length):
            s.reasons[position].at_least -= 1

    return faulty


def with_longer_stays(measure_stays):
    def faulty(s):
        measure_stays(s)
        s.uses.array["stay"] += s.uses.array["stay"] > 0

    return faulty


def with_a_wider_window(explain_overload):
    return lambda s, resource, opens, closes: explain_overload(s, resource, opens, closes + 1)


def with_later_starts(mean_starts):
    return lambda *arguments: {start: time + 1 for start, time in mean_starts(*arguments).items()}


def claim(problem, path):
    """Return the bound that the solver certifies, or None for infeasibility."""
    incumbent, file = Incumbent(problem), CertificateFile(path)
    solver = ClauseSolver(incumbent, write=file.write)
    says_infeasible = False
    try:
        while not incumbent.should_stop():
            step(solver, incumbent)
        says_infeasible = incumbent.infeasible
    except RuntimeError as error:  # it has come upon a schedule that costs less than its bound
        assert "a proof is invalid" in str(error)
    bound, costs = solver.end_certificate()
    file.conclude(None if says_infeasible else bound, costs)
    return None if says_infeasible else bound


@pytest.mark.parametrize(
    ("kernel", "fault", "make", "reason"),
    [
        ("explain_link", without_the_last_reason, random_problem, NO_CONTRADICTION),
        ("explain_link", with_weaker_reasons, random_problem, NO_CONTRADICTION),
        ("explain_charge", with_weaker_reasons, random_problem, NO_CONTRADICTION),
        ("measure_stays", with_longer_stays, queue_problem, "need not block"),
        ("explain_overload", with_a_wider_window, queue_problem, "the window has room"),
        ("mean_starts", with_later_starts, queue_problem, "claims the bound"),
    ],
)
def test_a_wrong_bound_is_rejected(kernel, fault, make, reason, tmp_path):
    with interpreted() as patch:
        replace_kernel(patch, kernel, fault)
        look_for_overloads_at_once(patch)
        if kernel == "mean_starts":
            look_for_queues_at_once(patch)
        for seed in [71, 9, *range(200)]:  # The first two show the faults that are slowest to find.
            problem = make(seed)
            if (best := optimum(problem)) is None:
                continue
            bound = claim(problem, tmp_path / "proof")
            if bound is None or bound > best:
                with pytest.raises(CertificateError, match=reason):
                    check_certificate(problem, tmp_path / "proof")
                return
    pytest.fail("the fault led to no wrong bound")
