"""The master's tables, which are derived in arrays, against each train's graph."""

from collections import Counter, defaultdict

import pytest

from lbbd.clauses.master import Master
from lbbd.structure.pools import TrackPools
from lbbd.structure.trains import TrainGraph
from tests.clauses.running import SEEDS, claim, proof_of, run, tiny_problem
from tests.support.constraints import small_case


def blocks_for_longer(graph, holders):
    steps = ((a, b) for a in holders for b in graph.successors[a] if b in holders)
    return any(holders[a] > graph.operations[b].min_duration + holders[b] for a, b in steps)


def test_milestones_and_visits_are_those_of_the_graphs():
    split = 0
    for seed in range(3 * SEEDS):
        pools = TrackPools(problem := tiny_problem(seed))
        master, graphs = Master(problem, pools), [pools.graph(*each) for each in enumerate(problem.trains)]
        milestones = [graph.is_milestone[a] for graph in graphs for a in graph.in_use]
        assert master.state.operations.array["is_milestone"].tolist() == milestones
        users, visits = Counter(name for graph in graphs for name in graph.uses), []
        for train, graph in enumerate(graphs):
            for name, holders in graph.visits():
                is_split = blocks_for_longer(graph, holders)
                parts = [[a] for a in holders] if is_split else [list(holders)]
                visits += [(name, train, part) for part in parts if users[name] > 1]
                split += is_split or holders != graph.uses[name]
        assert master.visits.names == visits, f"seed {seed}"
    assert split


def test_a_pool_has_the_tracks_that_no_train_can_tell_apart():
    pooled = 0
    for seed in range(3 * SEEDS):
        problem, roles, unfit = tiny_problem(seed), defaultdict(list), set()
        charged = {(each.train, each.operation) for each in problem.objective}
        for train, graph in enumerate(map(TrainGraph, problem.trains)):
            for a, each in enumerate(graph.operations):
                for name, release_time in each.resources:
                    times = each.start_lb, each.start_ub, each.min_duration, release_time
                    roles[name].append((train, times, graph.predecessors[a], set(each.successors)))
                    if len(each.resources) > 1 or (train, a) in charged or len(graph.uses[name]) > 1:
                        unfit.add(name)
        pools = TrackPools(problem)
        for name, role in roles.items():
            alike = [name] if name in unfit else [k for k in roles if roles[k] == role and k not in unfit]
            assert (pools.name(name), pools.capacity(name)) == (alike[0], len(alike)), f"seed {seed}"
        pooled += bool(pools)
    assert pooled


@pytest.mark.parametrize("seed", [863, 1883, 1888, 2548, 2723])
def test_a_plan_that_fills_a_pool_for_an_instant_collides_with_one_that_stays_there(seed):
    problem, every = small_case(seed)
    assert claim(run(problem)[0]) == proof_of(every[0].objective_value)
