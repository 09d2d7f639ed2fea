"""Equal trains that need one track. Every order is as good as any other, so a proof has to count."""

from lbbd import Component, Operation, Problem, ResourceUse

_RUNNING_TIME = 60


def by_end_times(trains: int) -> Problem:
    """Return a queue in which each train pays for the time at which it leaves the track."""
    objective = (Component(train=train, operation=2, coeff=1) for train in range(trains))
    return Problem((_train(deadline=None),) * trains, tuple(objective))


def one_too_many(trains: int) -> Problem:
    """Return a queue whose last train misses the common deadline by 1 s."""
    return Problem((_train(deadline=trains * _RUNNING_TIME - 1),) * trains)


def _train(deadline: int | None) -> tuple[Operation, ...]:
    return (
        Operation(successors=(1,)),
        Operation(min_duration=_RUNNING_TIME, resources=(ResourceUse("A"),), successors=(2,)),
        Operation(start_ub=deadline),
    )
