"""Prices on resources over time, in the problem's own terms (docs/how-it-works/prices.md)."""

from dataclasses import dataclass
from typing import NamedTuple


class PricedResource(NamedTuple):
    """Something that only so many trains can hold at one instant, and its prices.

    Attributes
    ----------
    names
        One resource, the tracks of a pool, or the blocks of a stretch of single track, in their order.
    is_stretch
        A train holds a stretch while it is on the block at one end, and must go on to the other.
    instants, prices
        What a train pays if it holds this at each instant, times the ``scale`` of its `Prices`.
    """

    names: tuple[str, ...]
    is_stretch: bool
    instants: tuple[int, ...] = ()
    prices: tuple[int, ...] = ()

    @property
    def capacity(self) -> int:
        """How many trains can hold it at once."""
        return 1 if self.is_stretch else len(self.names)


@dataclass(frozen=True)
class Prices:
    """Prices, and the bound that they prove.

    Attributes
    ----------
    bound
        In no schedule do the ``trains`` cost less together. It is None if one of them has no way through.
    trains
        The indices of the trains that pay the prices.
    scale
        So many units of a price make one unit of cost.
    resources
        Each `PricedResource` that has a price at some instant.
    """

    bound: int | None
    trains: tuple[int, ...]
    scale: int
    resources: tuple[PricedResource, ...]

    def __repr__(self) -> str:
        return (
            f"<Prices: bound {self.bound} for {len(self.trains)} trains, on {len(self.resources)} resources>"
        )
