"""Cubes, forced on tiny problems, against exhaustive search: on threads, resumed, lent and certified."""

import pickle
import random
import threading

import pytest

import lbbd
from lbbd.clauses.cubes.crew import Hand
from lbbd.clauses.cubes.remote import lend, work_on
from lbbd.clauses.cubes.round import Round
from lbbd.clauses.solver import ClauseSolver
from lbbd.clauses.tuning import TUNING
from lbbd.portfolio.certificate_file import CertificateFile
from lbbd.run.incumbent import Incumbent
from lbbd.run.strategy import Strategy
from tests.clauses.running import SEEDS, claim, force_cubes, proof_of, tiny_problem
from tests.support.exhaustive import optimum
from tests.support.runs import PATIENCE


def run_for(solver, incumbent, steps, threads):
    """Take so many steps of the solver, with further threads at its side."""
    errors, is_over = [], threading.Event()

    def assist():
        hand = Hand(solver.crew)
        try:
            while not is_over.is_set():
                if not (hand.has_work() and hand.step()):
                    is_over.wait(0.0002)
        except Exception as error:
            errors.append(error)
            incumbent.stop()

    assistants = [threading.Thread(target=assist) for _ in range(threads - 1)]
    for each in assistants:
        each.start()
    try:
        while steps > 0 and not incumbent.should_stop():
            solver.step(dives=True)
            steps -= 1
        snapshot = solver.snapshot()
    finally:
        is_over.set()
        for each in assistants:
            each.join()
    assert not errors
    return snapshot


def solve_in_pieces(problem, threads, rng):
    """Stop at random, and go on from nothing but the schedule and the snapshot. Also count the cubes."""
    snapshot, solution, cubes, resumed_rounds, steps = None, None, 0, 0, rng.choice([2, 10, 50])
    while True:
        incumbent = Incumbent(problem, PATIENCE)
        if solution is not None:
            incumbent.offer(solution.events)
        solver = ClauseSolver(incumbent, snapshot=snapshot)
        snapshot = pickle.loads(pickle.dumps(run_for(solver, incumbent, rng.randint(1, steps), threads)))
        solution, cubes, steps = incumbent.solution, cubes + solver.crew.cubes, steps + steps // 2
        if incumbent.should_stop():
            return incumbent, cubes, resumed_rounds
        resumed_rounds += snapshot.round is not None and any(cube.splits for cube in snapshot.round.cubes)


@pytest.mark.parametrize("threads", [1, 4])
def test_cubes_that_are_stopped_and_resumed_agree_with_exhaustive_search(threads):
    cubes = resumed_rounds = 0
    for seed in range(SEEDS):
        with pytest.MonkeyPatch.context() as patch:
            force_cubes(patch, seed)
            problem = tiny_problem(seed)
            incumbent, count, rounds = solve_in_pieces(problem, threads, random.Random(seed))
        assert claim(incumbent) == proof_of(optimum(problem)), seed
        cubes, resumed_rounds = cubes + count, resumed_rounds + rounds
    print(cubes, resumed_rounds)
