"""Genuine certificates are accepted, and no false bound is. Exhaustive search is the judge.

Set LBBD_CERTIFICATE_SEEDS for a longer run.
"""

import os
import random
from contextlib import suppress

import pytest

from lbbd import CertificateError, InputError, check_certificate
from lbbd.certificate.checker import Checker
from lbbd.certificate.reading import Line, read_lines
from tests.certificate.forgeries import certify, check, mutated, overclaiming, relaxed
from tests.support.cases import OPTIMA, read_case
from tests.support.exhaustive import optimum
from tests.support.random_problems import mixed_problem, random_problem

SEEDS = int(os.environ.get("LBBD_CERTIFICATE_SEEDS", "24"))


@pytest.mark.parametrize("name", OPTIMA)
def test_each_corner_case_is_certified(name, tmp_path):
    certify(read_case(name), tmp_path / "proof")
    assert check_certificate(read_case(name), tmp_path / "proof").bound == OPTIMA[name]


@pytest.mark.parametrize("make", [random_problem, mixed_problem])
@pytest.mark.slow
def test_each_random_problem_is_certified(make, tmp_path):
    for seed in range(SEEDS):
        problem = make(seed)
        result, _ = certify(problem, tmp_path / "proof")
        assert check_certificate(problem, tmp_path / "proof").bound == result.bound == optimum(problem), seed


def test_a_proof_holds_under_any_further_assumptions(tmp_path):
    """The rules are monotone in the bounds, so a scope may assume more than its lines were found under."""
    path, unrefuted = tmp_path / "proof", 0
    for seed in range(SEEDS // 2):
        problem, rng = random_problem(seed), random.Random(seed)
        certify(problem, path)
        *lines, _ = read_lines(str(path), progress=False)
        for _ in range(10):
            checker = Checker(problem)
            for line in lines:
                checker.check(line)
                if line.kind != "g" and rng.random() < 0.1:
                    side = rng.choice(list(checker.bounds.value))
                    value = max(-checker.network.horizon, min(checker.bounds.value[side], 10**9))
                    checker.check(Line(0, "a", [side, value + rng.randint(0, 3)], []))
                unrefuted += line.kind == "l" and bool(checker.scopes) and not checker.is_refuted
    assert unrefuted > SEEDS // 10


@pytest.mark.slow
def test_no_mutation_proves_more_than_the_optimum(tmp_path):
    path, tried = tmp_path / "proof", 0
    for seed in range(SEEDS // 2):
        problem, rng = random_problem(seed), random.Random(seed)
        if (best := optimum(problem)) is None:
            continue
        _, lines = certify(problem, path)
        forged = overclaiming(lines, best)
        with pytest.raises(CertificateError, match=f"line {len(lines)}: claims the bound {best + 1}"):
            check(problem, forged, path)
        for _ in range(30):
            mutant = rng.choice([forged, forged, [*lines[:-1], "i"]])
            for _ in range(rng.randint(1, 3)):
                mutant = mutated(mutant, rng)
            tried += 1
            with suppress(CertificateError, InputError):
                proven = check(problem, mutant, path)
                assert not proven.infeasible and proven.bound <= best, (seed, mutant)
    assert tried > SEEDS


def test_the_certificate_of_a_harder_problem_is_rejected(tmp_path):
    path, rejected = tmp_path / "proof", 0
    for seed in range(SEEDS // 2):
        problem, rng = random_problem(seed), random.Random(seed)
        result, _ = certify(problem, path)
        for _ in range(6):
            other = relaxed(problem, rng)
            try:
                proven = check_certificate(other, path)
            except CertificateError:
                rejected += 1
            else:
                best = optimum(other)
                assert proven.bound == result.bound
                assert best is None or (not proven.infeasible and proven.bound <= best), seed
    assert rejected > SEEDS // 4
