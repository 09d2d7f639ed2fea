"""A table of the candidates of a solve."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import pandas as pd

from lbbd.benders.cuts.cut import Cut
from lbbd.benders.subproblem.candidate import Candidate

_COLUMNS = ("time", "bound", "trains", "claimed_cost", "cost", "is_feasible", "conflicts", "cycles")


class CandidateLog:
    """An observer that keeps a row per candidate. With a `Decomposition`, call `on_candidate` yourself."""

    def __init__(self) -> None:
        self._rows: list[dict[str, Any]] = []

    def on_candidate(self, candidate: Candidate, cuts: Mapping[str, Sequence[Cut]]) -> None:
        """Add a row."""
        row = {
            "time": candidate.elapsed,
            "bound": candidate.bound,
            "trains": len(candidate.routes),
            "claimed_cost": candidate.claimed_cost,
            "cost": candidate.cost,
            "is_feasible": candidate.is_feasible,
            "conflicts": len(candidate.conflicts),
            "cycles": len(candidate.cycles),
        }
        for name, found in cuts.items():
            row |= {f"{name}_cuts": len(found), f"{name}_size": fmean(cut.size for cut in found)}
        self._rows.append(row)

    def frame(self) -> pd.DataFrame:
        """Return the rows so far.

        Returns
        -------
        pandas.DataFrame
            The columns are ``time``, ``bound``, the number of ``trains``, ``claimed_cost``, ``cost``,
            ``is_feasible``, and the numbers of ``conflicts`` and ``cycles``. Each name of a cut adds their
            number, as in ``cycle_cuts``, and their mean size, as in ``cycle_size``. A cut that an earlier
            candidate gave counts again.
        """
        frame = pd.DataFrame(self._rows, columns=None if self._rows else list(_COLUMNS))
        counts = [column for column in frame if column.endswith("_cuts")]
        frame[counts] = frame[counts].fillna(0).astype(int)
        return frame.rename_axis("candidate")
