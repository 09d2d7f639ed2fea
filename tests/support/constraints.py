"""Random constraints, and exhaustive search under them. It follows the manual, and no solver."""

import random
from collections import defaultdict
from functools import cache
from itertools import combinations, islice

from lbbd import Event, Lag, NoGood
from tests.support.disturbed_problems import disturbed_problem
from tests.support.exhaustive import schedules
from tests.support.pooled_problems import pooled_problem
from tests.support.random_problems import mixed_problem, random_problem

MOST_SCHEDULES = 250


def holds(problem, events, constraint):
    time = {(train, operation): time for time, train, operation in events}
    if isinstance(constraint, Lag):
        if constraint.first not in time or constraint.second not in time:
            return True
        lag = time[constraint.second] - time[constraint.first]
        is_long_enough = constraint.at_least is None or lag >= constraint.at_least
        return is_long_enough and (constraint.at_most is None or lag <= constraint.at_most)
    return not (
        all(has_order(problem, events, *order) for order in constraint.orders)
        and all(place in time for place in constraint.uses)
        and all(place not in time for place in constraint.avoids)
    )


def has_order(problem, events, first, second, resource):
    users = [
        i for _, i, a in events if i in (first, second) and resource in dict(problem.trains[i][a].resources)
    ]
    return set(users) == {first, second} and users == sorted(users, key=lambda train: train == second)


def total(problem, events, constraints):
    """Return the cost with the prices, or None if a hard constraint is broken."""
    accounts = defaultdict(int)
    for position, constraint in enumerate(constraints):
        if not holds(problem, events, constraint):
            if constraint.price is None:
                return None
            account = (
                ("own", position) if getattr(constraint, "account", None) is None else constraint.account
            )
            accounts[account] = max(accounts[account], constraint.price)
    time = {(train, operation): time for time, train, operation in events}
    costs = (
        part.cost(time[at]) for part in problem.objective if (at := (part.train, part.operation)) in time
    )
    return sum(costs) + sum(accounts.values())


def optimum_under(problem, every, constraints):
    """Time each of all routes and orders as early as can be, with each choice of priced lags to keep."""
    lags = [each for each in constraints if isinstance(each, Lag)]
    hard, priced = ([lag for lag in lags if (lag.price is None) == is_hard] for is_hard in (True, False))
    choices = [[*hard, *kept] for count in range(len(priced) + 1) for kept in combinations(priced, count)]
    best = None
    for schedule in sorted(every, key=lambda each: each.objective_value):
        if best is not None and schedule.objective_value >= best:
            break
        for kept in choices:
            events = _held_back(problem, schedule.events, kept)
            cost = None if events is None else total(problem, events, constraints)
            best = cost if best is None or (cost is not None and cost < best) else best
    return best


def _held_back(problem, events, lags):
    time = {(train, operation): time for time, train, operation in events}
    arcs = [(lag.first, lag.second, lag.at_least) for lag in lags if lag.at_least is not None]
    arcs += [(lag.second, lag.first, -lag.at_most) for lag in lags if lag.at_most is not None]
    arcs = [arc for arc in arcs if arc[0] in time and arc[1] in time]
    if all(time[b] >= time[a] + length for a, b, length in arcs):
        return events
    places = list(time)
    for position, (train, a) in enumerate(places):
        if end := next((place for place in places[position + 1 :] if place[0] == train), None):
            arcs.append(((train, a), end, problem.trains[train][a].min_duration))
            for resource, release_time in problem.trains[train][a].resources:
                for other, b in places[position + 1 :]:
                    if other != train and resource in dict(problem.trains[other][b].resources):
                        arcs.append((end, (other, b), release_time))
    for _ in range(len(places) + 1):  # Bellman and Ford
        before = dict(time)
        for a, b, length in arcs:
            time[b] = max(time[b], time[a] + length)
        if time == before:
            is_late = any(
                (ub := problem.trains[i][a].start_ub) is not None and time[i, a] > ub for i, a in time
            )
            return None if is_late else sorted((Event(time[at], *at) for at in places), key=lambda e: e.time)
    return None


@cache
def small_case(seed):
    """Return a problem that has a few schedules, and all of them."""
    for attempt in range(100):
        make = (random_problem, mixed_problem, random_problem, pooled_problem, disturbed_problem)[seed % 5]
        problem = make(seed + 10**6 * attempt)
        every = list(islice(schedules(problem), MOST_SCHEDULES + 1))
        if 1 < len(every) <= MOST_SCHEDULES:
            return problem, sorted(every, key=lambda each: each.objective_value)
    raise AssertionError(f"seed {seed} gives no problem of that size")


def random_constraints(problem, every, rng):
    """Most are broken by one of the best schedules, so that they matter."""
    spread = max(3, every[len(every) // 2].objective_value - every[0].objective_value)
    found = []
    for _ in range(rng.randint(1, 5)):
        events = rng.choice([every[0], every[0], rng.choice(every[:5]), rng.choice(every)]).events
        price = rng.choice(
            [None, None, rng.randint(0, 9), rng.randint(1, spread), 10 ** rng.randint(6, 12) + 1]
        )
        found.append((_lag if rng.random() < 0.45 else _no_good)(problem, events, price, rng))
    return [each for each in found if each is not None]


def _lag(problem, events, price, rng):
    if len(events) < 2:
        return None
    one, other = rng.sample(events, 2)
    if rng.random() < 0.4:  # a dwell
        other = rng.choice([each for each in events if each.train == one.train and each != one] or [other])
    lag, span = other.time - one.time, events[-1].time - events[0].time
    if abs(lag) > 10**11:  # from an entry at time 0 into Unix time, which would pass the limit on costs
        return None
    change = rng.choice([0, 1, 1, 2, 5, rng.randint(0, min(span, 10**5) + 1)])
    low, high = rng.choice([(lag + change, None), (None, lag - change), (lag + change, lag + change + 1)])
    return Lag(one[1:], other[1:], at_least=low, at_most=high, price=price)


def _no_good(problem, events, price, rng):
    made = [event[1:] for event in events]
    places = [(train, a) for train, operations in enumerate(problem.trains) for a in range(len(operations))]
    orders = all_orders(problem)
    kept = [order for order in orders if has_order(problem, events, *order)]

    def some(items, others):
        count, items = rng.choice([0, 0, 1, 1, 2]), others if rng.random() < 0.1 else items
        return rng.sample(items, min(count, len(items)))

    avoided = [place for place in places if place not in made]
    chosen = [place for place in made if any(a not in made for a in places if a[0] == place[0])]
    lists = some(kept, orders) + some(kept, orders)[:1], some(chosen, places), some(avoided, places)
    if not any(lists) and price is None:
        return None
    return NoGood(*lists, price=price, account=None if price is None else rng.choice([None, "a", "a", 0]))


def all_orders(problem):
    used = [sorted({name for each in train for name, _ in each.resources}) for train in problem.trains]
    pairs = ((i, j) for i in range(len(used)) for j in range(len(used)) if i != j)
    return [(i, j, resource) for i, j in pairs for resource in used[i] if resource in used[j]]


@cache
def constrained_case(seed):
    """Return a problem, its schedules, some constraints, and the optimum under them."""
    problem, every = small_case(seed)
    constraints = random_constraints(problem, every, random.Random(seed))
    return problem, every, constraints, optimum_under(problem, every, constraints)
