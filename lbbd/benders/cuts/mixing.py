"""Mixing cuts, which tighten the relaxation between candidates.

Many cuts say ``θ ≥ g_k · w_k``, where ``w_k = 1 − Σ (1 − literal)`` is 1 if all of a cut's literals hold,
and at most 0 if not. A fractional solution pays only for the largest product. With ``g_1 ≥ g_2 ≥ … ≥ 0``,

    θ ≥ (g_1 − g_2) · w_1 + (g_2 − g_3) · w_2 + … + g_n · w_n

holds too: if ``w_k`` is the first to be 1, the right side telescopes to at most ``g_k``.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from lbbd.backends.protocol import Row

_LEAST_VIOLATION = 0.02


class Mixing:
    """Collects a master's implications, and finds the most violated mixing cut of each estimate."""

    def __init__(self) -> None:
        self._implications: list[tuple[int, float, dict[int, int], int]] = []
        self._indexed = 0

    def add(self, estimate: int, gain: float, terms: dict[int, int], constant: int) -> None:
        """Note that the column ``estimate`` is at least ``gain · w``, where ``w = Σ terms + constant``."""
        self._implications.append((estimate, gain, terms, constant))

    def separate(self, values: Sequence[float]) -> Iterator[Row]:
        if not self._implications:
            return
        if self._indexed < len(self._implications):
            self._index()
        point = np.asarray(values)
        products = point[self._columns] * self._signs
        w = np.bincount(self._owners, products, self._indexed) + self._constants
        # The best cut takes each implication whose w is above that of all with a larger gain. The offset
        # restarts the running maximum at each estimate.
        offset = 2.0 * self._estimates
        highest = np.maximum.accumulate(np.maximum(w, 0) + offset)
        rises = highest - np.maximum(offset, np.concatenate(([0], highest[:-1])))
        owed = np.bincount(self._estimates, rises * self._gains)
        paid = point[: len(owed)]
        chosen = np.flatnonzero(rises > 1e-4)
        for estimate in np.flatnonzero(owed - paid > _LEAST_VIOLATION * owed + 0.1).tolist():
            yield self._row(estimate, chosen[self._estimates[chosen] == estimate].tolist())

    def _row(self, estimate: int, chosen: list[int]) -> Row:
        row, lower, lesser_gain = {estimate: 1.0}, 0.0, 0.0
        for index in reversed(chosen):
            _, gain, terms, constant = self._implications[index]
            step, lesser_gain = gain - lesser_gain, gain
            lower += step * constant
            for column, sign in terms.items():
                row[column] = row.get(column, 0) - step * sign
        return Row(row, lower)

    def _index(self) -> None:
        self._implications.sort(key=lambda implication: (implication[0], -implication[1]))
        estimates, gains, terms, constants = zip(*self._implications, strict=True)
        self._estimates, self._gains, self._constants = np.array(estimates), np.array(gains), np.array(constants)
        self._owners = np.repeat(np.arange(len(terms)), [len(each) for each in terms])
        self._columns = np.array([column for each in terms for column in each], np.int64)
        self._signs = np.array([sign for each in terms for sign in each.values()])
        self._indexed = len(terms)
