"""Writes prices as lines of a certificate. The checker finds the background itself."""

from itertools import chain

from lbbd.model import Problem
from lbbd.structure.prices import Prices

_INSTANTS_PER_LINE = 100_000
"""This keeps a line within the format's limit. Several tariffs for one resource add up."""


def price_lines(problem: Problem, prices: Prices) -> bytes:
    """Return a tariff for each priced resource, and then the line that defines the trains' cost."""
    names = (use.resource for operation in chain.from_iterable(problem.trains) for use in operation.resources)
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    lines: list[list[object]] = []
    for resource in prices.resources:
        head = ["w" if resource.is_stretch else "t", *(numbers[name] for name in resource.names), ":"]
        pairs = list(zip(resource.instants, resource.prices, strict=True))
        for first in range(0, len(pairs), _INSTANTS_PER_LINE):
            lines.append([*head, *chain.from_iterable(pairs[first : first + _INSTANTS_PER_LINE])])
    lines.append(["p", prices.scale, *prices.trains])
    return "".join(" ".join(map(str, line)) + "\n" for line in lines).encode()
