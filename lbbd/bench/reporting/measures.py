"""The columns of the tables: what is measured over a group of runs."""

import difflib
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import pandas as pd
from pandas.api.types import is_numeric_dtype

from lbbd.bench.reporting.scoring import shifted_geometric_mean
from lbbd.model import InputError


class Measure(NamedTuple):
    """``over`` is the column of the runs that it averages or adds up. A run with no value there drops out."""

    of: Callable[[pd.DataFrame], Any]
    over: str | None = None


def _mean(column: str, scale: float = 1) -> Measure:
    return Measure(lambda runs: scale * runs[column].astype(float).mean(), column)


def _worst_instance(column: str) -> Measure:
    """Name the instance with the largest value in a column, if any is above 0."""

    def name(runs: pd.DataFrame) -> str | None:
        values = runs[column].astype(float)
        return str(runs["instance"][values.idxmax()]) if (values > 0).any() else None

    return Measure(name)


def _best_bound(runs: pd.DataFrame) -> Any:
    """A bound under ``fixed`` is none of the instance."""
    return runs["bound"][~runs["restricted"]].max() if "restricted" in runs else runs["bound"].max()


MEASURES = {
    "runs": Measure(len),
    "refused": Measure(lambda runs: int((runs["status"] == "refused").sum())),
    "scheduled": Measure(lambda runs: int(runs["objective"].count())),
    "at best": Measure(lambda runs: int((runs["gap"] <= 0).sum())),
    "proven": Measure(lambda runs: int(runs["proven"].sum())),
    "mean gap (%)": _mean("gap", 100),
    "worst gap (%)": Measure(lambda runs: 100 * runs["gap"].max(), "gap"),
    "worst gap on": _worst_instance("gap"),
    "bound (%)": _mean("bound_ratio", 100),
    "first schedule (s)": _mean("first_schedule"),
    "proof (s)": Measure(lambda runs: shifted_geometric_mean(runs["proof_time"]), "proof_time"),
    "mean (s)": _mean("runtime"),
    "total (s)": Measure(lambda runs: float(runs["runtime"].sum()), "runtime"),
    "worst (s)": Measure(lambda runs: float(runs["runtime"].max()), "runtime"),
    "worst time on": _worst_instance("runtime"),
    "primal integral": _mean("primal_integral"),
    "points": Measure(lambda runs: runs.groupby("instance")["points"].mean().sum()),
    "peak MB": Measure(lambda runs: runs["peak_memory_mb"].max()),
}
OF_ONE_INSTANCE = {
    "best known": Measure(lambda runs: runs["best_known"].iloc[0]),
    "best": Measure(lambda runs: runs["objective"].min()),
    "bound": Measure(_best_bound),
    "best bound": Measure(lambda runs: runs["best_bound"].iloc[0]),
}
"""Costs, which stay exact integers, and mean nothing across instances."""

_WORK = ["candidates", "cuts", "nodes"]
_QUALITY = ["scheduled", "at best", "proven", "mean gap (%)", "worst gap (%)", "worst gap on", "bound (%)"]
_TIMES = ["first schedule (s)", "proof (s)", "total (s)", "worst (s)", "worst time on", "primal integral"]
_COSTS = ["best known", "best", "mean gap (%)", "bound", "best bound"]


def default_columns(runs: pd.DataFrame, per_instance: bool) -> list[str]:
    refused = ["refused"] if (runs["status"] == "refused").any() else []
    work = [*_WORK, "work"] if "work" in runs and runs["work"].any() else _WORK
    if per_instance:
        return ["runs", "proven", *_COSTS, "first schedule (s)", "mean (s)", "peak MB", *work, *refused]
    return ["runs", *_QUALITY, *_TIMES, "points", *work, *refused]


def checked_measures(runs: pd.DataFrame, columns: Iterable[str]) -> dict[str, Measure]:
    """Return the measure for each name. Any numeric column of the runs stands for its mean."""
    means = {str(name): _mean(str(name)) for name, kind in runs.dtypes.items() if is_numeric_dtype(kind)}
    known = means | MEASURES | OF_ONE_INSTANCE
    names = [columns] if isinstance(columns, str) else list(columns)
    for name in names:
        if name not in known:
            guesses = difflib.get_close_matches(str(name), known, n=1)
            advice = f"did you mean {guesses[0]!r}?" if guesses else f"choose from {', '.join(known)}"
            raise InputError(f"columns: there is no {name!r}; {advice}")
    return {name: known[name] for name in names}
