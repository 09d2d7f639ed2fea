"""The measures by which runs are compared."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean

from lbbd.bench.store import Row

POINTS = (15, 11, 8, 6, 4, 3, 2, 1)
"""Per instance and rank, in the final phase of the DISPLIB 2025 competition."""


def score(row: Row) -> Row:
    """Return the measures of one run, whose row has its ``best_known``, ``best_bound`` and ``time_limit``."""
    proven = row["status"] in ("optimal", "infeasible")
    # Under ``fixed`` or constraints, a bound or an infeasibility says nothing of the instance.
    is_whole = not row.get("restricted")
    return {
        "proven": proven,
        "gap": gap(row["objective"], row["best_known"]),
        "bound_ratio": bound_ratio(row["bound"] if is_whole else None, row["best_bound"]),
        "proof_time": float(row["runtime"] if proven else row["time_limit"]),
        "primal_integral": primal_integral(
            row["history"],
            row["best_known"],
            row["runtime"] if row["status"] == "infeasible" and is_whole else row["time_limit"],
        ),
    }


def gap(objective: int | None, best: int | None) -> float:
    """Return the excess over the best known value as a share of it. Any excess over 0 counts as 1."""
    if objective is None or best is None:
        return math.nan
    return (objective - best) / best if best else float(objective > 0)


def bound_ratio(bound: int | None, best_bound: int | None) -> float:
    if best_bound is None:
        return math.nan
    return (bound or 0) / best_bound if best_bound else float(bound is not None)


def primal_gap(objective: int | None, best: int | None) -> float:
    """Return 1 with no schedule, 0 at the best known value or below, and ``1 − best / objective`` between."""
    if objective is None or best is None:
        return 1.0
    return 1 - best / objective if objective > best else 0.0


def primal_integral(history: Sequence[Sequence], best: int | None, horizon: float) -> float:
    """Return the integral of the primal gap over the first ``horizon`` seconds."""
    total, since, current = 0.0, 0.0, 1.0
    for time, objective, _ in history:
        total += current * (min(time, horizon) - since)
        since, current = min(time, horizon), primal_gap(objective, best)
    return total + current * (horizon - since)


def shifted_geometric_mean(seconds: Iterable[float], shift: float = 1.0) -> float:
    return math.exp(fmean(math.log(value + shift) for value in seconds)) - shift


def rank_points(objectives: Sequence[int | None]) -> list[int]:
    """Return the competition's points. Ties share evenly, rounded up, and no schedule scores 0."""
    ranked = sorted(objective for objective in objectives if objective is not None)

    def points(objective: int) -> int:
        first, tied = ranked.index(objective), ranked.count(objective)
        return math.ceil(sum(POINTS[first : first + tied]) / tied)

    return [0 if objective is None else points(objective) for objective in objectives]
