"""Random strategies and restrictions, and what docs/how-to/restricting.md says that a restriction allows."""

from itertools import combinations, islice

from lbbd import Fixed, Settings
from tests.support.exhaustive import schedules

MOST_SCHEDULES = 1500


def random_strategy(rng, problem):
    """Return options of `solve` for the clause-learning master."""
    trains = list(range(len(problem.trains)))
    settings = Settings(
        sums=rng.choice(["tree", "tree", "tree", "flat"]),
        trials=rng.choice([0, 2, 30]),
        clause_pools=rng.random() < 0.5,
        restart_interval=rng.choice([0, 1, 100, 10**30]),
        cap_step=rng.choice([0, 0.03, 1, 1000]),
        branching=rng.choice(["activity", "earliest"]),
        phase_saving=rng.random() < 0.5,
        train_priorities={train: rng.choice([-1000, 1, 1000]) for train in _some(rng, trains)},
        resource_priorities={name: rng.choice([-1000, 1, 1000]) for name in _some(rng, _resources(problem))},
    )
    if settings.sums == "flat":
        return {"settings": settings}
    labels = [rng.randrange(4) for _ in trains]
    groups = [[train for train in trains if labels[train] == label] for label in range(rng.randint(0, 2))]
    merge = rng.choice([None, "most_overlap", "fewest_trains", "least_work", lambda a, b, by: rng.random()])
    return {"settings": settings, "groups": groups, "merge": merge}


def few_schedules(problem):
    """Return all the schedules, or None if they are too many."""
    found = list(islice(schedules(problem), MOST_SCHEDULES + 1))
    return found if len(found) <= MOST_SCHEDULES else None


def random_fixed(rng, problem, every_schedule):
    trains = range(len(problem.trains))
    forbid = [(train, rng.randrange(len(problem.trains[train]))) for train in trains if rng.random() < 0.07]
    shared = [
        (first, second, resource)
        for resource in _resources(problem)
        for first in trains
        for second in trains
        if first != second
        and resource in _resources(problem, first)
        and resource in _resources(problem, second)
    ]
    require = rng.sample(shared, min(len(shared), rng.choice([0, 0, 1, 2])))
    if not every_schedule or rng.random() < 0.2:
        return Fixed(require=require, forbid=forbid)
    routes, orders = _some(rng, trains, rng.choice([0.1, 0.5])), _some(rng, trains, 0.85)
    return Fixed(rng.choice(every_schedule), routes=routes, orders=orders, require=require, forbid=forbid)


def keeps(problem, fixed, schedule):
    old = fixed.solution
    if any(event[1:] in fixed.forbid for event in schedule.events):
        return False
    if any(_route(schedule, train) != _route(old, train) for train in fixed.routes or ()):
        return False
    for first, second, resource in fixed.require:
        users = [train for train, _ in _uses(problem, schedule, resource) if train in (first, second)]
        if users != sorted(users, key=[first, second].index):
            return False
    for resource in _resources(problem) if fixed.orders else ():
        was = _uses(problem, old, resource)
        now = [use for use in _uses(problem, schedule, resource) if use[0] in fixed.orders]
        for ahead, behind in combinations(now, 2):
            mine, theirs = (_old_places(problem, was, *use) for use in (ahead, behind))
            if ahead[0] != behind[0] and mine and theirs and max(theirs) < min(mine):
                return False
    return True


def _old_places(problem, was, train, operation):
    """Return the places, in the old order on a resource, of the operations that one stands for."""
    own = {a: place for place, (user, a) in enumerate(was) if user == train}
    if operation in own:
        return [own[operation]]
    routes = [route for route in _every_route(problem.trains[train]) if operation in route]
    return [own[a] for a in own if not any(a in route for route in routes)] or list(own.values())


def _every_route(train, at=0):
    return [[at, *rest] for b in train[at].successors for rest in _every_route(train, b)] or [[at]]


def _uses(problem, schedule, resource):
    return [(i, a) for _, i, a in schedule.events if resource in problem.trains[i][a].release_times()]


def _route(schedule, train):
    return [event.operation for event in schedule.events if event.train == train]


def _resources(problem, train=None):
    trains = problem.trains if train is None else [problem.trains[train]]
    return sorted({use.resource for each in trains for operation in each for use in operation.resources})


def _some(rng, items, share=0.5):
    return [item for item in items if rng.random() < share]
