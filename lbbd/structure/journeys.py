"""What a changed problem leaves of old journeys. Events are given as arrays of times and addresses."""

import numpy as np

from lbbd.structure.layout import Layout


def with_closed_routes(layout: Layout, addresses: np.ndarray) -> set[int]:
    """Return the trains that take a step which the problem lacks, or an operation that it rules out."""
    is_closed = (layout.start_lb > layout.start_ub)[addresses]
    before, after = layout.steps_of(addresses)
    is_closed[before] |= ~layout.can_step(addresses[before], addresses[after])
    return set(layout.train[addresses[is_closed]].tolist())


def with_wrong_times(layout: Layout, times: np.ndarray, addresses: np.ndarray) -> set[int]:
    """Return the trains that break a bound or a minimum duration."""
    is_wrong = (times < layout.start_lb[addresses]) | (times > layout.start_ub[addresses])
    before, after = layout.steps_of(addresses)
    is_wrong[before] |= times[after] - times[before] < layout.min_duration[addresses[before]]
    return set(layout.train[addresses[is_wrong]].tolist())
