"""Overloads, and the least that a queue must pay (docs/reference/certificates.md, "Queues").

A *stay* is the start of an operation, and a length for which its train then blocks the resource at least.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction

from lbbd.certificate.bounds import Literal
from lbbd.certificate.charges import have_overlap
from lbbd.certificate.network import Network

Stay = tuple[int, int]
Require = Callable[[bool, str], None]
"""Refuses the line, for the reason given, unless a condition holds."""


def overload(
    network: Network, resource: str, opens: int, closes: int, stays: Sequence[Stay], require: Require
) -> list[Literal]:
    """Return the no-good that the stays all lie within a window."""
    _check_stays(network, resource, stays, require)
    needed, room = sum(length for _, length in stays), network.capacity.get(resource, 1) * (closes - opens)
    require(needed > room, f"the stays need {needed}, and the window has room for {room}")
    return [literal for start, length in stays for literal in ((start, opens), (-start, length - closes))]


def queue_bound(
    network: Network, resource: str, cost: int, terms: Sequence[tuple[int, int, int]], require: Require
) -> int:
    """Return a lower bound on a cost. Each term is a stay, and a charge that rises with its start."""
    require(cost in network.charges, f"{cost} is not a cost")
    stays = list(dict.fromkeys((start, length) for start, length, _ in terms))
    _check_stays(network, resource, stays, require)
    unused = {
        each for each in network.charge_rules if have_overlap(network.charges[each], network.charges[cost])
    }
    weights, constant = Counter[int](), 0
    for start, _, charge in terms:
        require(charge in unused, f"{charge} is no charge of {cost}, or is listed twice")
        unused.remove(charge)
        rule = network.charge_rules[charge]
        running_time = network.running_time(start, rule.start)
        require(
            running_time is not None, f"{start} and the operation of {charge} are not milestones in order"
        )
        for component in rule.components:
            weights[start] += component.coeff
            constant += component.coeff * ((running_time or 0) - component.threshold)
    value = network.bounds.value
    # A milestone's time is ∞ only once the root is refuted, and any bound holds then.
    jobs = [(int(min(value[start], network.horizon)), length, weights[start]) for start, length in stays]
    least = constant + _least_weighted_starts(jobs, network.capacity.get(resource, 1))
    return math.ceil(least) + sum(int(value[charge]) for charge in unused)


def _least_weighted_starts(jobs: list[tuple[int, int, int]], tracks: int) -> Fraction:
    """Return a bound on the sum of weight × start, for jobs with an earliest start, a length and a weight.

    A job's *moment* is the integral of time over its stay: length × (start + length / 2). With the jobs by
    falling weight per length, the weighted sum adds up the moments of the first k, with no factor below 0.
    """
    jobs = sorted(jobs, key=lambda job: Fraction(job[2], job[1]), reverse=True)
    ratios = [*(Fraction(weight, length) for _, length, weight in jobs), Fraction(0)]
    total = -Fraction(sum(weight * length for _, length, weight in jobs), 2)
    for k in range(len(jobs)):
        total += (ratios[k] - ratios[k + 1]) * _least_moment(jobs[: k + 1], tracks)
    return total


def _least_moment(jobs: list[tuple[int, int, int]], tracks: int) -> Fraction:
    """No schedule gets work done sooner than one that uses all tracks whenever any work is waiting."""
    squares = end = 0  # Times are multiplied by the number of tracks.
    for earliest, length, _ in sorted(jobs):
        start = max(end, tracks * earliest)
        end = start + length
        squares += end * end - start * start
    return Fraction(squares, 2 * tracks)


def _check_stays(network: Network, resource: str, stays: Sequence[Stay], require: Require) -> None:
    for start, length in stays:
        require(start in network.operation, f"{start} is not the start of an operation")
        shortest = _shortest_stays(network, network.train[start], resource).get(start, 0)
        require(0 < length <= shortest, f"{start} need not block {resource!r} for {length}")
    require(len({network.train[start] for start, _ in stays}) == len(stays), "a train has two stays")


def _shortest_stays(network: Network, train: int, resource: str) -> dict[int, int]:
    """Return for how long a train blocks a resource at least, from the start of each operation on it."""
    shortest: dict[int, int] = {}
    for a in reversed(network.users[train, resource]):
        operation = network.operation[a]
        goes_on = min((shortest.get(b, 0) for b in network.successors[a]), default=0)
        shortest[a] = operation.min_duration + max(goes_on, operation.release_times()[resource])
    return shortest
