"""Genuine prices are accepted, and no forged ones prove a false bound. Set LBBD_PRICE_SEEDS for more."""

import random
from contextlib import suppress

import pytest

from lbbd import CertificateError, InputError, read_problem
from lbbd.certificate import prices as checked
from lbbd.certificate.network import Network
from lbbd.prices.proof import price_lines
from tests.certificate.forgeries import HEAD_ON, HEADER, PRICES_EXAMPLE, check, mutated
from tests.prices.trials import SEEDS, optimised, trial

PROBLEM = read_problem(HEAD_ON)


def claiming(bound, problem, lines):
    return [HEADER, *lines, f"b {bound} {Network(problem).last_number + 1}"]


def test_the_example_of_the_manual_proves_its_bound_and_no_more(tmp_path):
    *lines, conclusion = PRICES_EXAMPLE.splitlines()
    assert check(PROBLEM, [*lines, conclusion], tmp_path / "proof").bound == 4
    with pytest.raises(CertificateError, match="claims the bound 5, but proves only 4"):
        check(PROBLEM, [*lines, "b 5 12"], tmp_path / "proof")


def test_a_priced_cost_adds_to_those_of_other_trains(tmp_path):
    lines = [HEADER, "t 0 : 3 4", "p 1 0", "p 1 1", "s 12 10"]
    assert check(PROBLEM, [*lines, "b 0 12 13"], tmp_path / "proof").bound == 0
    with pytest.raises(CertificateError, match="cost 13 counts a charge again"):
        check(PROBLEM, [*lines, "b 0 14 13"], tmp_path / "proof")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("t 2 : 3 4", "no resource number 2"),
        ("w 0 -1 : 3 4", "no resource number -1"),
        ("t 0 : 3 4 3 4", "instants do not rise"),
        ("t 0 : 30 -4", "price is negative"),
        ("p 0 0 1", "scale is not positive"),
        ("p 1 0 0", "listed twice"),
        ("p 1 -1", "no train -1"),
        ("p 1 2", "no train 2"),
    ],
)
def test_a_line_that_could_prove_too_much_is_rejected(line, cause, tmp_path):
    with pytest.raises(CertificateError, match=f"line 2: .*{cause}"):
        check(PROBLEM, [HEADER, line, "b 0"], tmp_path / "proof")


@pytest.mark.slow
def test_the_solvers_prices_are_accepted_and_no_mutant_proves_too_much(tmp_path):
    path = tmp_path / "proof"
    for seed in range(SEEDS):
        (problem, trains, least), rng = trial(seed), random.Random(seed)
        engine = optimised(problem, trains)
        lines = price_lines(problem, engine.prices()).decode().splitlines()
        if engine.is_infeasible:
            assert check(problem, [HEADER, *lines, "i"], path).infeasible
        assert check(problem, claiming(engine.bound, problem, lines), path).bound == engine.bound
        for _ in range(4 if least is not None and len(lines) > 1 else 0):
            _, *tariffs, _ = mutated(mutated([HEADER, *lines[:-1], "i"], rng), rng)
            with suppress(CertificateError, InputError):
                check(problem, claiming(least + 1, problem, [*tariffs, lines[-1]]), path)
                pytest.fail(f"seed {seed}: {tariffs}")


def forged_tariffs(problem, rng):
    """Return pools and stretches of any resources, with prices where trains are likely to be."""
    operations = [operation for train in problem.trains for operation in train]
    names = sorted({use.resource for operation in operations for use in operation.resources})
    times = [each.start_lb + rng.choice(operations).min_duration + rng.randint(-1, 3) for each in operations]
    for _ in range(rng.randint(0, 3) if names else 0):
        instants = sorted(set(rng.choices(times, k=rng.randint(1, 4))))
        prices = [rng.choice([1, 3, 10, 10**6, 10**18]) for _ in instants]
        yield checked.Tariff(rng.choices(names, k=rng.randint(1, 3)), rng.random() < 0.5, instants, prices)


def false_bounds(seeds):
    for seed in range(seeds):
        (problem, trains, least), rng = trial(seed), random.Random(seed)
        horizon = Network(problem).horizon
        for _ in range(0 if least is None else 15):
            bound = checked.price_bound(problem, horizon, trains, 1, list(forged_tariffs(problem, rng)))
            if bound is None or bound > least:
                yield seed


def test_no_forged_pool_stretch_or_price_gives_a_false_bound():
    assert list(false_bounds(SEEDS)) == []


def test_the_forgeries_would_expose_a_checker_that_believed_in_any_stretch(monkeypatch):
    monkeypatch.setattr(checked, "_must_pass", lambda train, a, blocks: blocks[0] in train[a].release_times())
    assert next(false_bounds(1000), None) is not None
