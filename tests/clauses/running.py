"""Runs the master on the caller's thread, as it is or driven down the paths that only hard problems take."""

import os
import random
from dataclasses import replace

import lbbd.clauses.master
import lbbd.clauses.state.visits
import lbbd.portfolio.policy
from lbbd.clauses.solver import ClauseSolver
from lbbd.clauses.tuning import TUNING
from lbbd.kernels.structs import Table
from lbbd.portfolio.policy import Policy
from lbbd.portfolio.subsolver import SolveState
from lbbd.run.incumbent import Incumbent
from lbbd.run.solvers import CLAUSES, SEARCH, Choice
from tests.support.pooled_problems import pooled_problem
from tests.support.random_problems import mixed_problem, random_problem
from tests.support.runs import PATIENCE

SEEDS = int(os.environ.get("LBBD_CLAUSE_SEEDS", "40"))


def tiny_problem(seed):
    return (random_problem, mixed_problem, random_problem, mixed_problem, pooled_problem)[seed % 5](seed)


POLICY = Policy(choice=Choice((CLAUSES,)), threads=1, operations=0)


def step(solver, incumbent, dives=False):
    """Give a turn to the task that the policy names. It lets the master dive if no search runs."""
    running = frozenset([CLAUSES] if dives else [CLAUSES, SEARCH])
    state = SolveState(time_limit=PATIENCE, effort={}, running=running, cost=incumbent.cost)
    values = lbbd.portfolio.policy.VALUES
    solver.step(replace(POLICY, values=values).task_shares(state, solver.task_state()))


def set_values(patch, **values):
    """Change the policy's table, for `step` and for whole solves."""
    patch.setattr(lbbd.portfolio.policy, "VALUES", replace(lbbd.portfolio.policy.VALUES, **values))


def run(problem, *, dives=False, initial=None, **options):
    """Return the incumbent and the solver once there is a proof."""
    incumbent = Incumbent(problem, PATIENCE)
    if initial is not None:
        incumbent.offer(initial.events)
    solver = ClauseSolver(incumbent, **options)
    while not incumbent.should_stop():
        step(solver, incumbent, dives)
    return incumbent, solver


def claim(incumbent):
    return incumbent.status, incumbent.cost


def proof_of(optimum):
    return "infeasible" if optimum is None else "optimal", optimum


def look_for_overloads_at_once(patch):
    patch.setattr(lbbd.clauses.state.visits, "_FIRST_PAUSE", 0)


def look_for_queues_at_once(patch):
    """Have the master bound its cost as a queue before each stretch, as it does only after much work."""
    find = lbbd.clauses.master.Master.find

    def eager(master, trains, cost, cap):
        master.bound_as_queue(cost)
        return find(master, trains, cost, cap)

    patch.setattr(lbbd.clauses.master.Master, "find", eager)


def force_cubes(patch, seed=0):
    """Split every group that has a plan, after a few steps of the kernel, so that tiny ones have cubes."""
    rng, calls, find_schedule = random.Random(seed), 0, lbbd.clauses.master.find_schedule
    stretch = rng.choice([3, 10, 30])

    def brief(s, cost, cap, work_limit):
        nonlocal calls
        calls += 1  # Stretches get longer, so that it ends.
        return find_schedule(s, cost, cap, s.work + 1 + rng.randrange(stretch + calls // 50))

    patch.setattr(lbbd.clauses.master, "find_schedule", brief)
    patch.setattr(TUNING, "work_per_stretch", 2000)
    patch.setattr(TUNING, "work_before_cubes", rng.choice([1, 1, 3000]))
    patch.setattr(TUNING, "work_per_cube", rng.choice([0, 0, 1500]))
    patch.setattr(TUNING, "work_per_part", rng.choice([0, 1000, 4000]))
    patch.setattr(TUNING, "most_work_per_part", 6000)
    patch.setattr(TUNING, "first_round_step", rng.choice([0.03, 1.0, 1e18]))
    patch.setattr(TUNING, "round_patience", rng.choice([2.0, 1e9]))
    patch.setattr(TUNING, "work_before_regrouping", rng.choice([0, 10**9]))
    patch.setattr(TUNING, "nearly_all", rng.choice([0.5, 0.8]))
    patch.setattr(TUNING, "largest_half", 0.8)


def feign_hardship(patch, seed, *, ages_clauses=True):
    """Cut each call of the kernel short, and have it count as much work and many failures.

    A tiny problem then sees trials, completing, dives, restarts and forgetting, with no change to the tuning.
    Every table also moves now and then, as it does when it grows.
    """
    rng, find_schedule = random.Random(seed), lbbd.clauses.master.find_schedule
    calls, stretch, toll = 0, rng.choice([3, 20, 100]), rng.choice([10**5, 10**6, 10**7])

    def laboured(s, cost, at_most, work_limit):
        nonlocal calls
        calls += 1  # Stretches get longer and forgetting gets rarer, so that it ends.
        outcome = find_schedule(s, cost, at_most, s.work + rng.randint(1, stretch + calls // 8))
        s.work += toll
        if ages_clauses and rng.random() < 30 / (100 + calls):
            s.failures += rng.choice([100, 3000, 100_000])
            s.restart_at = s.clean_up_at = 0
        if rng.random() < 0.05:
            for table in vars(s).values():
                if isinstance(table, Table) and table.capacity < 2000:
                    table.reserve(table.capacity + 1)
        return outcome

    patch.setattr(lbbd.clauses.master, "find_schedule", laboured)
