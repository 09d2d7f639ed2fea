"""Cubes, forced on tiny problems, against exhaustive search: on threads, resumed, lent and certified."""

import pickle
import random
import threading
from collections import Counter
from functools import cache
from unittest.mock import Mock

import pytest

import lbbd
from lbbd.clauses.cubes.caps import next_cap
from lbbd.clauses.cubes.remote import lend, work_on
from lbbd.clauses.cubes.round import Round
from lbbd.clauses.cubes.rounds import CubeWorker
from lbbd.clauses.groups import regrouping
from lbbd.clauses.groups.group import GroupState
from lbbd.clauses.solver import ClauseSolver
from lbbd.clauses.tuning import TUNING
from lbbd.portfolio.certificate_file import CertificateFile
from lbbd.run.incumbent import Incumbent
from lbbd.run.strategy import Strategy
from tests.clauses.running import SEEDS, claim, force_cubes, proof_of, step, tiny_problem
from tests.support.disturbed_problems import disturbed_problem
from tests.support.exhaustive import optimum, schedules
from tests.support.queue_problems import queue_problem
from tests.support.runs import PATIENCE, one_at_a_time

CUBE_SEEDS = range(SEEDS // 2)
CONTESTED = lbbd.generate_line(7, 4, interval=200)


@cache
def case(seed):
    """Return a problem, its optimum, and often a poor schedule, so that cubes find better ones."""
    problem = {0: queue_problem, 1: disturbed_problem}.get(seed % 7, tiny_problem)(seed)
    best = optimum(problem)
    return problem, best, next(schedules(problem)) if seed % 3 and best is not None else None


def start(problem, solution):
    incumbent = Incumbent(problem, PATIENCE)
    if solution is not None:
        incumbent.offer(solution.events)
    return incumbent


def run_for(solver, incumbent, steps, threads):
    """Take so many steps of the solver, with further threads at its side."""
    errors, is_over = [], threading.Event()

    def assist():
        worker = CubeWorker(solver.rounds)
        try:
            while not is_over.is_set():
                if not worker.step():
                    is_over.wait(0.0002)
        except Exception as error:
            errors.append(error)
            incumbent.stop()

    assistants = [threading.Thread(target=assist) for _ in range(threads - 1)]
    for each in assistants:
        each.start()
    try:
        while steps > 0 and not incumbent.should_stop():
            step(solver, incumbent)
            steps -= 1
        snapshot = solver.snapshot()
    finally:
        is_over.set()
        for each in assistants:
            each.join()
    assert not errors
    return snapshot


def solve_in_pieces(seed, threads, seen):
    """Stop at random, and go on from nothing but the schedule and the snapshot."""
    (problem, _, solution), rng = case(seed), random.Random(seed)
    snapshot, steps = None, rng.choice([5, 20, 50])
    while True:
        incumbent = start(problem, solution)
        solver = ClauseSolver(incumbent, snapshot=snapshot)
        snapshot = pickle.loads(pickle.dumps(run_for(solver, incumbent, rng.randint(1, steps), threads)))
        seen["cubes"] += solver.rounds.cubes
        if incumbent.should_stop():
            return incumbent
        seen["resumed in a split"] += bool(
            snapshot.round and any(cube.splits for cube in snapshot.round.cubes)
        )
        solution, steps = incumbent.solution, 2 * steps


def certified_bound(seed, threads, path):
    problem, _, solution = case(seed)
    incumbent, file = start(problem, solution), CertificateFile(path)
    solver = ClauseSolver(incumbent, write=file.write, spool=file.spool)
    try:
        run_for(solver, incumbent, 10**9, threads)
    except RuntimeError as error:  # With a planted fault, it may come upon a schedule below its bound.
        assert "a proof is invalid" in str(error)
    bound, costs = solver.end_certificate()
    file.conclude(None if incumbent.infeasible else bound, costs)
    return lbbd.check_certificate(problem, path).bound


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.slow
def test_cubes_that_are_stopped_and_resumed_agree_with_exhaustive_search(threads):
    seen = Counter()
    for seed in CUBE_SEEDS:
        with pytest.MonkeyPatch.context() as patch:
            force_cubes(patch, seed)
            assert claim(solve_in_pieces(seed, threads, seen)) == proof_of(case(seed)[1]), f"seed {seed}"
    assert seen["cubes"] > len(CUBE_SEEDS)
    assert seen["resumed in a split"] > len(CUBE_SEEDS) / 50


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.slow
def test_certificates_with_cubes_prove_the_optimum(threads, tmp_path):
    path, scopes = tmp_path / "proof", 0
    for seed in CUBE_SEEDS:
        with pytest.MonkeyPatch.context() as patch:
            force_cubes(patch, seed)
            assert certified_bound(seed, threads, path) == case(seed)[1], f"seed {seed}"
        scopes += path.read_bytes().count(b"\ne\n")
        path.unlink()
    assert scopes > len(CUBE_SEEDS) / 2


@pytest.mark.slow
def test_cubes_that_are_lent_agree_with_exhaustive_search():
    settled = 0
    for seed in CUBE_SEEDS:
        (problem, best, solution), rng, loans = case(seed), random.Random(seed), []
        with pytest.MonkeyPatch.context() as patch:
            force_cubes(patch, seed)
            incumbent = start(problem, solution)
            solver = ClauseSolver(incumbent)
            while not incumbent.should_stop():
                if solver.rounds.current and (loan := lend(solver.rounds.current)):
                    loans.append(loan)
                step(solver, incumbent)
                if loans and rng.random() < 0.7:
                    loan = loans.pop(rng.randrange(len(loans)))
                    report = work_on(problem, Strategy(), loan.snapshot, rng.choice([1, 5000, 50_000]))
                    if rng.random() < 0.2:
                        loan.give_back()
                    settled += loan.is_wanted
                    loan.settle(report)
                    loan.settle(report)
                    loan.give_back()
        assert claim(incumbent) == proof_of(best), f"seed {seed}"
    assert settled > len(CUBE_SEEDS) / 2


def drop_first_halves(patch):
    replace = Round.replace
    patch.setattr(Round, "replace", lambda round, cube, rest: replace(round, cube, rest[1:]))


def test_a_dropped_cube_is_caught_by_exhaustive_search():
    def is_caught(seed):
        with pytest.MonkeyPatch.context() as patch:
            force_cubes(patch, seed)
            drop_first_halves(patch)
            try:
                return claim(solve_in_pieces(seed, 1, Counter())) != proof_of(case(seed)[1])
            except RuntimeError as error:
                return "a proof is invalid" in str(error)

    assert any(map(is_caught, range(1000)))


def test_a_dropped_cube_is_caught_by_the_checker(tmp_path):
    def reason(seed):
        with pytest.MonkeyPatch.context() as patch:
            force_cubes(patch, seed)
            drop_first_halves(patch)
            try:
                assert certified_bound(seed, 1, tmp_path / f"{seed}") == case(seed)[1]
            except lbbd.CertificateError as error:
                return error.reason

    assert "scope" in next(filter(None, map(reason, range(1000))))


def contested(**options):
    return lbbd.solve(CONTESTED, method="clauses", time_limit=PATIENCE, **options)


def test_the_setting_and_the_memory_limit_hold_cubes_back(monkeypatch):
    monkeypatch.setattr(TUNING, "work_before_cubes", 1)
    monkeypatch.setattr(TUNING, "work_per_cube", 0)
    monkeypatch.setattr(TUNING, "work_per_stretch", 2000)
    split, plain = contested(threads=1), contested(threads=1, settings=lbbd.Settings(cubes=False))
    monkeypatch.setattr(TUNING, "memory_for_cubes", 0)
    monkeypatch.setattr("lbbd.clauses.cubes.cube.Cube.split", None)
    whole = contested(threads=1)
    assert split.status == plain.status == whole.status == "optimal"
    assert split.objective == plain.objective == whole.objective
    assert split.statistics.cubes > whole.statistics.cubes > plain.statistics.cubes == 0


def test_a_cube_whose_thread_gets_no_memory_is_taken_by_another(monkeypatch):
    monkeypatch.setattr(TUNING, "work_before_cubes", 1)
    monkeypatch.setattr(TUNING, "work_per_cube", 0)
    monkeypatch.setattr(TUNING, "work_per_stretch", 2000)
    expected, incumbent = contested(threads=1).objective, start(CONTESTED, None)
    solver, failures = ClauseSolver(incumbent), 0
    while not incumbent.should_stop():
        step(solver, incumbent)
        if solver.rounds.current and solver.rounds.current.waiting_cubes > 1:
            with monkeypatch.context() as patch:
                patch.setattr("lbbd.clauses.master.make_first_room", Mock(side_effect=MemoryError))
                with pytest.raises(MemoryError):
                    CubeWorker(solver.rounds).step()
            failures += 1
    assert claim(incumbent) == proof_of(expected)
    assert failures > 0


@pytest.mark.slow
def test_better_halves_have_the_same_trains_and_change_no_optimum(monkeypatch, tmp_path):
    adopted, regroup = [], regrouping.regroup

    def watched(forest, group, join, adopt):
        def check(new):
            assert (new.trains, new.rounds) == (group.trains, group.rounds)
            adopted.append(new)
            adopt(new)

        return regroup(forest, group, join, check)

    problems = [lbbd.generate_line(8, 4, interval=200, seed=seed) for seed in range(SEEDS // 40)]
    optima = [lbbd.solve(each, method="clauses", threads=1).objective for each in problems]
    monkeypatch.setattr(regrouping, "regroup", watched)
    monkeypatch.setattr(TUNING, "work_before_cubes", 5000)
    monkeypatch.setattr(TUNING, "work_before_regrouping", 0)
    monkeypatch.setattr(TUNING, "work_per_stretch", 2000)
    for seed, (problem, best) in enumerate(zip(problems, optima, strict=True)):
        path, poor = tmp_path / f"{seed}", one_at_a_time(problem)
        result = lbbd.solve(problem, method="clauses", threads=1, initial=poor, certificate=path)
        assert result.objective == result.bound == lbbd.check_certificate(problem, path).bound == best
    assert adopted


@pytest.mark.parametrize(
    ("rounds", "cap"),
    [
        ((), 10_299),  # 3% of the loss
        (((9_699, 100), (9_999, 400)), 10_299),  # The last step made the work grow as it should.
        (((9_699, 100), (9_999, 1600)), 10_149),
        (((9_699, 100), (9_999, 50)), 10_599),  # A step at most doubles.
        (((5_999, 100), (9_999, 100)), 19_999),  # The plan is near.
    ],
)
def test_the_next_cap_follows_the_growth_of_the_work(rounds, cap):
    group = GroupState(trains=frozenset(), cost=0, bound=10_000, plan_cost=20_000, rounds=rounds)
    assert next_cap(group) == cap
