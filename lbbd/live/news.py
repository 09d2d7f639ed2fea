"""What can happen in a day, and when a dispatcher hears of it."""

import random
from dataclasses import dataclass

from lbbd.model import InputError, Problem, Train, validate
from lbbd.model.fields import natural
from lbbd.model.limits import MAX_NUMBER
from lbbd.replanning.changes import delay_train
from lbbd.replanning.closures import close_resource
from lbbd.run.options import checked_integer, checked_number
from lbbd.structure.bounds import fixed_part
from lbbd.structure.closures import closures
from lbbd.structure.trains import TrainGraph


@dataclass(frozen=True)
class Delay:
    """A train is held up, as by `delay_train`.

    Attributes
    ----------
    train, duration, operation
        The operation takes so much longer. With None, the train sets off so much later.
    known
        When it is announced. In any case it is known when the train enters the operation, or could have
        set off.
    """

    train: int | str
    duration: int
    operation: int | None = None
    known: int | None = None


@dataclass(frozen=True)
class Blockage:
    """A resource is closed, as by `close_resource`.

    Attributes
    ----------
    resource, start, end
        What is closed, and from when to when. The start waits for a train that is on the resource when it is
        announced, or is held up there later. If that train stays past the end, nothing is closed.
    known
        When it is announced. In any case it is known from its start.
    """

    resource: str
    start: int
    end: int
    known: int | None = None


News = Delay | Blockage


def after(problem: Problem, news: News) -> Problem:
    """Return the problem with a piece of news. Each train keeps its index, but a closure may not."""
    if news.known is not None:
        natural(news.known, "known")
    if isinstance(news, Delay):
        return delay_train(problem, news.train, news.duration, news.operation)
    closed = close_resource(problem, news.resource, news.start, news.end)
    count = 1 + max(set(range(len(problem.trains))) - closures(problem).keys(), default=-1)
    if closed.trains[:count] != problem.trains[:count]:
        raise InputError(
            "it joins a closure of the problem, which would give the trains after that new indices"
        )
    return closed


def random_delays(problem: Problem, *, seed: int = 0, share: float = 0.3, mean: float = 600) -> list[Delay]:
    """Draw a day's delays. Each is at an operation of every route, so all policies meet the same day.

    Parameters
    ----------
    problem
        A train is not delayed before a deadline of its own, nor in a frozen past.
    seed
        The same arguments give the same delays.
    share
        This share of the trains that can be delayed, rounded to the nearest number, get one delay each.
    mean
        That of the durations, which are exponential, in the problem's unit of time.
    """
    problem, rng = validate(problem), random.Random(checked_integer("seed", seed, 0))
    share, mean = checked_number("share", share, 1), checked_number("mean", mean, MAX_NUMBER)
    closed = closures(problem)
    places = {index: _unavoidable(train) for index, train in enumerate(problem.trains) if index not in closed}
    trains = [index for index, operations in places.items() if operations]
    return [
        Delay(train, round(mean * rng.expovariate(1)), rng.choice(places[train]))
        for train in sorted(rng.sample(trains, int(share * len(trains) + 0.5)))
    ]


def _unavoidable(train: Train) -> list[int]:
    is_milestone, past = TrainGraph(train).is_milestone, fixed_part(train)
    deadlines = [a for a, each in enumerate(train) if (each.start_ub or 0) >= max(1, each.start_lb)]
    first = max([0, *past, *deadlines])
    return [a for a in range(first, len(train) - 1) if is_milestone[a]]
