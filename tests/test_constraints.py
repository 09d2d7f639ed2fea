"""Constraints and a user's subproblem, against exhaustive search."""

import os
import random
import threading
from collections import Counter
from contextlib import contextmanager

import pytest

import lbbd
import lbbd.benders.constraining
import lbbd.benders.separation
import lbbd.clauses.constraints.encoding as encoding
from lbbd import Lag, NoGood
from lbbd.clauses.solver import ClauseSolver
from lbbd.kernels.compilation import compile_kernels
from lbbd.run.incumbent import Incumbent
from lbbd.structure.constraints import Constraints
from tests.clauses.running import feign_hardship, force_cubes, proof_of, set_values
from tests.replanning.disturbances import resources
from tests.support.constraints import all_orders, constrained_case, has_order, holds, small_case, total
from tests.support.runs import PATIENCE, SMALL, SMALL_OPTIMUM, in_batches, one_at_a_time

SEEDS = int(os.environ.get("LBBD_CONSTRAINT_SEEDS", "20"))
HEAD_ON = lbbd.read_problem("instances/head_on.json")
SOLVERS = {
    "clauses": {"method": "clauses"},
    "scip": {"method": "benders", "backend": "scip"},
    "gurobi": {"method": "benders", "backend": "gurobi"},
}


def check(seed, **options):
    """Give some at the start. The subproblem returns the others: all that are broken, or the first."""
    problem, every, constraints, best = constrained_case(seed)
    rng = random.Random(seed)
    hidden = list(dict.fromkeys(constraints))[: rng.choice([0, 0, 2, 9])]
    hidden = [each for each in hidden if constraints.count(each) == 1 and not _has_twin(each, constraints)]
    given, most = [each for each in constraints if each not in hidden], rng.choice([1, 9])

    def subproblem(solution):
        broken = [each for each in hidden if not holds(problem, solution.events, each)][:most]
        if most == 1 and broken:
            hidden.remove(broken[0])
        return broken

    if hidden:
        options["subproblem"] = subproblem
    if seed % 4 == 0:
        options["initial"] = rng.choice(every)
    result = lbbd.solve(problem, constraints=given, time_limit=PATIENCE, **{"threads": 1} | options)
    assert (result.status, result.objective) == proof_of(best), f"seed {seed}"
    if best is not None:
        assert total(problem, result.solution.events, constraints) == best, f"seed {seed}"
        assert lbbd.verify(problem, result, constraints=constraints) == best == result.bound
        assert lbbd.verify(problem, result) == result.solution.objective_value == best - result.penalty
        assert (
            sum(group.bound for group in result.groups) == sum(group.cost for group in result.groups) == best
        )
    return result


def _has_twin(constraint, constraints):
    """A subproblem that gives equal prices one at a time seems to repeat itself."""

    def items(each):
        return (
            each if isinstance(each, Lag) else [*map(set, (each.orders, each.uses, each.avoids)), each.price]
        )

    return sum(items(each) == items(constraint) for each in constraints) > 1


@in_batches(SEEDS)
@pytest.mark.slow
def test_both_masters_agree_with_exhaustive_search(seeds):
    for seed in seeds:
        check(seed, **SOLVERS["clauses"])
        milp = (
            lbbd.Settings(loop="classical")
            if seed % 7 == 0
            else lbbd.Settings.textbook()
            if seed % 7 == 1
            else None
        )
        for backend in ("scip", "gurobi"):
            check(seed, **SOLVERS[backend], settings=milp)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_tiny_cost_beside_a_huge_one_does_not_make_the_master_infeasible(solver):
    assert check(8816, **SOLVERS[solver]).objective == 870_600_000_072_379


@pytest.mark.parametrize("hardship", [feign_hardship, force_cubes])
@pytest.mark.slow
def test_so_does_clause_learning_on_the_paths_of_hard_problems(hardship):
    for seed in range(min(SEEDS, 2000)):
        with pytest.MonkeyPatch.context() as patch:
            hardship(patch, seed)
            check(seed, method="clauses", threads=1 + seed % 3)


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.slow
def test_so_do_all_solvers_together(threads, monkeypatch):
    compile_kernels()
    set_values(monkeypatch, head_start=0, prices_wait=0, prices_wait_per_operation=0, fallback=0.002)
    ran = set()
    for seed in range(min(SEEDS, 2000) // 2):
        method = ["benders", "clauses", "prices", "search"] if seed % 2 else "auto"
        ran |= check(seed, method=method, threads=threads).statistics.solver_seconds.keys()
    assert "clauses" in ran
    if threads == 1:  # On more, a proof can come before another thread has begun.
        assert ran >= {"benders", "clauses", "search"}


def test_the_random_cases_have_what_they_promise():
    kinds = Counter()
    for seed in range(100):
        _, every, constraints, best = constrained_case(seed)
        kinds["infeasible" if best is None else "dearer" if best > every[0].objective_value else "same"] += 1
        kinds.update((type(each), each.price is None) for each in constraints)
        kinds["account"] += any(getattr(each, "account", None) for each in constraints)
    assert min(kinds.values()) >= 5
    assert len(kinds) == 8


@contextmanager
def planted(fault):
    with pytest.MonkeyPatch.context() as patch:
        if fault == "a lag is longer":
            add_lag = lbbd.clauses.master.Master.add_lag
            patch.setattr("lbbd.clauses.master.Master.add_lag", lambda m, a, b, n: add_lag(m, a, b, n + 1))
            arc = lbbd.benders.variables.constraints.LagArc
            patch.setattr("lbbd.benders.variables.constraints.LagArc", lambda a, b, n, g: arc(a, b, n + 1, g))
        elif fault == "a no-good loses an item":
            rows, broken = encoding.add_no_goods, lbbd.benders.separation.broken_constraints
            patch.setattr(
                encoding, "add_no_goods", lambda m, new: rows(m, [r._replace(atoms=r.atoms[:1]) for r in new])
            )
            shorter = lambda *a: {key: each[:1] for key, each in broken(*a).items()}  # noqa: E731
            patch.setattr(lbbd.benders.separation, "broken_constraints", shorter)
        else:  # An account pays for two.
            extended = lbbd.structure.constraints.Constraints.extended

            def dearer(constraints, more, *arguments, **keywords):
                more = [
                    NoGood(*(getattr(e, n) for n in ("orders", "uses", "avoids", "price")))
                    if isinstance(e, NoGood)
                    else e
                    for e in more
                ]
                return extended(constraints, more, *arguments, **keywords)

            patch.setattr(lbbd.structure.constraints.Constraints, "extended", dearer)
        yield


@pytest.mark.parametrize("solver", ["clauses", "scip"])
@pytest.mark.parametrize("fault", ["a lag is longer", "a no-good loses an item", "an account pays for each"])
def test_a_planted_fault_is_caught(fault, solver):
    check(0, **SOLVERS[solver])  # which loads the modules
    with planted(fault), pytest.raises((AssertionError, RuntimeError), match=r"seed|a proof is invalid"):
        for seed in range(1000):
            check(seed, **SOLVERS[solver])


def test_orders_are_those_that_a_schedule_has():
    for seed in range(SEEDS):
        problem, every = small_case(seed)
        schedule = every[seed % len(every)]
        expected = [order for order in all_orders(problem) if has_order(problem, schedule.events, *order)]
        assert sorted(lbbd.orders(problem, schedule)) == sorted(expected)
    assert lbbd.orders(HEAD_ON, lbbd.solve(HEAD_ON), iter(["B"])) == [(0, 1, "B")]
    with pytest.raises(lbbd.InputError, match=r"^resources: there is no resource 'b'; did you mean `B`"):
        lbbd.orders(HEAD_ON, lbbd.solve(HEAD_ON), ["b"])


def test_a_master_keeps_its_clauses_when_a_constraint_arrives():
    line, calls = lbbd.generate_line(8, 4, interval=300, seed=1), []
    plain = lbbd.solve(line, method="clauses", threads=1)

    def once(solution):
        calls.append(solution)
        return [NoGood(price=7)]

    result = lbbd.solve(line, method="clauses", threads=1, subproblem=once)
    assert (result.objective, result.penalty) == (plain.objective + 7, 7)
    assert result.statistics.work < 1.6 * plain.statistics.work
    assert (result.statistics.subproblem_calls, result.constraints) == (len(calls), (NoGood(price=7),))
    assert result.statistics.subproblem_call_seconds > 0


def test_a_constraint_ends_only_the_pool_that_it_names():
    builder = lbbd.Builder()
    for name in "abc":
        train = builder.train(name)
        for tracks in (["A1", "A2"], ["line"], ["B1", "B2"]):
            train.section(dict.fromkeys(tracks, 10))
    problem = builder.build()
    pools = pools_of(problem)
    track = min(pools)
    user = next(
        (train, a)
        for train, operations in enumerate(problem.trains)
        for a, operation in enumerate(operations)
        if track in dict(operation.resources)
    )
    assert pools_of(problem, NoGood(uses=[user])) == pools - {track} != set()


def pools_of(problem, *constraints):
    incumbent = Incumbent(problem, constraints=Constraints(problem).extended(constraints, ""))
    pools = ClauseSolver(incumbent)._master.network.pools
    return {pools.name(name) for name in resources(problem) if pools.capacity(name) > 1}


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_subproblem_may_take_back_a_schedule_that_it_has_accepted(solver):
    start = one_at_a_time(SMALL)
    against = NoGood(orders=lbbd.orders(SMALL, start)[:1]), NoGood(price=10**6)
    expected = lbbd.solve(SMALL, constraints=against).objective
    result = lbbd.solve(
        SMALL, initial=start, subproblem=lambda s: () if s == start else against, **SOLVERS[solver]
    )
    assert (result.status, result.objective) == ("optimal", expected)


@pytest.mark.parametrize("solver", [*SOLVERS.values(), {"threads": 3}], ids=str)
@pytest.mark.parametrize("answer", [ZeroDivisionError, 5, [NoGood(uses=[(9, 0)])]], ids=str)
def test_a_subproblem_that_fails_loses_no_result(solver, answer):
    start, calls = one_at_a_time(SMALL), []

    def subproblem(solution):
        calls.append(solution)
        return None if solution == start else 1 / 0 if answer is ZeroDivisionError else answer

    with pytest.raises((ZeroDivisionError, lbbd.InputError), match=r"zero|^subproblem\(solution\)") as caught:
        lbbd.solve(SMALL, initial=start, subproblem=subproblem, **solver)
    result = caught.value.result
    assert (result.status, result.solution, len(calls)) == ("feasible", start, 2)
    assert result.bound <= SMALL_OPTIMUM


def test_calls_come_one_at_a_time(monkeypatch):
    set_values(monkeypatch, head_start=0)
    lock, line = threading.Lock(), lbbd.generate_line(8, 4, interval=300, seed=1)

    def subproblem(solution):
        assert lock.acquire(blocking=False)
        threading.Event().wait(0.002)
        lock.release()

    assert lbbd.solve(line, threads=4, subproblem=subproblem).statistics.subproblem_calls > 1


def test_the_search_alone_keeps_lags_by_holding_trains_back():
    lag = Lag((0, 1), (1, 1), at_least=5000)
    result = lbbd.solve(SMALL, method="search", iterations=300, constraints=[lag])
    assert lbbd.verify(SMALL, result, constraints=[lag]) == result.objective > SMALL_OPTIMUM


def test_a_start_that_breaks_a_constraint_is_a_hint(caplog):
    best = lbbd.solve(HEAD_ON)
    result = lbbd.solve(HEAD_ON, initial=best, constraints=iter([NoGood(orders=[(0, 1, "A")])]))
    assert (result.objective, caplog.messages) == (
        16,
        ["initial: it breaks a constraint, so it is only a hint"],
    )


def test_trains_go_by_name_too():
    named, constraint = HEAD_ON.with_names(["up", "down"]), NoGood(orders=[("up", "down", "A")], price=2)
    result = lbbd.solve(named, constraints=[constraint], subproblem=lambda _: NoGood([(0, 1, "A")], price=2))
    assert (result.objective, result.penalty, result.constraints) == (12, 2, (constraint,))
    assert "penalty 2" in str(result)


def test_verify_names_the_constraint():
    best = lbbd.solve(HEAD_ON)
    with pytest.raises(lbbd.Violation, match=r"breaks constraints\[1\]: the time from \(0, 0\) to") as caught:
        lbbd.verify(HEAD_ON, best, constraints=[NoGood(price=1), Lag((0, 0), (1, 1), at_most=-1)])
    assert caught.value.rule == "lag"
    with pytest.raises(lbbd.Violation, match="rule: no_good"):
        lbbd.verify(HEAD_ON, best, constraints=[NoGood()])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Lag((0, 0), (1, 0)), "Lag: give `at_least`"),
        (lambda: Lag((0, 0), (1, 0), at_least=5, at_most=4), "Lag: `at_least` is 5"),
        (lambda: Lag(0, (1, 0), at_least=5), r"Lag: `first`: must be \(train, operation\)"),
        (lambda: Lag((0, 0), (1, 0), at_most=1.5), "Lag: `at_most`: expected a whole number"),
        (lambda: Lag((0, 0), (0, 0), at_least=5), r"constraints\[0\]: a lag needs two events"),
        (lambda: Lag((0, 0), (2, 0), at_least=5), r"constraints\[0\]: there is no train 2"),
        (lambda: Lag((0, 0), (1, 0), at_least=2**53 - 1), "constraints: with these lags"),
        (lambda: NoGood(price=-1), "NoGood: `price`: must not be negative"),
        (lambda: NoGood(account="a"), "NoGood: an `account` needs a `price`"),
        (lambda: NoGood(price=1, account=[]), "NoGood: `account` must be a label"),
        (lambda: NoGood(orders=(0, 1, "A")), r"NoGood: `orders`: must be \(first, second, resource\)"),
        (lambda: NoGood(orders=[(0, 1, "C")]), r"constraints\[0\]: train 0 never uses the resource 'C'"),
        (lambda: NoGood(orders=[(0, 0, "A")]), r"constraints\[0\]: an order needs two trains"),
        (lambda: NoGood(avoids=[(0, 99)]), r"constraints\[0\]: train 0 has no operation 99"),
        (lambda: (0, 1, "A"), r"constraints\[0\]: must be an lbbd.Lag or an lbbd.NoGood"),
    ],
)
def test_a_senseless_constraint_is_refused(make, message):
    with pytest.raises(lbbd.InputError, match=f"^{message}"):
        lbbd.solve(HEAD_ON, constraints=[make()])


@pytest.mark.parametrize("given", [{"constraints": [NoGood(price=1)]}, {"subproblem": lambda _: None}])
def test_what_cannot_honour_them_refuses_them(given, tmp_path):
    others = [{"certificate": tmp_path / "a"}, {"checkpoint": tmp_path / "b"}, {"method": "milp"}]
    for other in [*others, {"scheduler": "tcp://127.0.0.1:1"}]:
        with pytest.raises(lbbd.InputError, match=next(iter(given))):
            lbbd.solve(HEAD_ON, **given, **other)
    with pytest.raises(lbbd.InputError, match=next(iter(given))):
        lbbd.rolling_horizon(HEAD_ON, window=5, **given)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_sweep_makes_them_for_each_instance(tmp_path):
    from lbbd.bench import Sweep, load_results, run_sweep

    def by_size(problem, solution=None):
        return [NoGood(price=len(problem.trains))]

    settings = {
        "given": {"constraints": by_size},
        "asked": {"subproblem": lambda problem, solution: by_size(problem)},
        "same": {"constraints": [NoGood(price=2)], "subproblem": lambda solution: None},
    }
    run_sweep(Sweep(["instances/head_on.json"], settings), tmp_path)
    assert load_results(tmp_path)["objective"].tolist() == [12] * 3
