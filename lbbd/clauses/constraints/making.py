"""Makes a master for all that a solve asks: its problem, its restriction and its constraints."""

from collections.abc import Callable

from lbbd.clauses.constraints.encoding import impose, keep_orders
from lbbd.clauses.master import Master
from lbbd.run.incumbent import Incumbent
from lbbd.run.strategy import Strategy
from lbbd.structure.constraints import Constraints, fits
from lbbd.structure.pools import TrackPools
from lbbd.structure.stopping import ShouldStop, never

_LEAST_POOLED = 0.1
"""A freeze ends one pool after another, and each takes clauses with it. So the last few go at once."""


def new_master(
    incumbent: Incumbent,
    strategy: Strategy,
    constraints: Constraints,
    write: Callable[[bytes], object] | None = None,
    should_stop: ShouldStop = never,
    earlier: Master | None = None,
) -> Master:
    """It has the horizon of an ``earlier`` one if that is late enough, and can then inherit its clauses."""
    problem, restriction = incumbent.problem, incumbent.restriction
    if restriction and restriction.orders:
        pools = TrackPools(None)  # An order on one track of a pool makes it unlike the others.
    else:
        pools = strategy.pools_of(problem, should_stop, constraints.named_resources())
    if earlier and pools != earlier.network.pools and pools.share < _LEAST_POOLED:
        pools = TrackPools(None)
    master = Master(problem, pools, write, strategy, should_stop, _horizon(constraints, earlier))
    if constraints:
        impose(master, constraints)
    if restriction and restriction.orders:
        keep_orders(master, restriction)  # The problem has only the routes that are left.
    return master


def _horizon(constraints: Constraints, earlier: Master | None) -> int:
    """Clauses rest on the horizon, so one that may have to last leaves room for lags and delays."""
    needed, problem = constraints.horizon(), constraints.problem
    if earlier and earlier.state.horizon >= needed and fits(problem, earlier.state.horizon):
        return earlier.state.horizon
    return 2 * needed if constraints.is_open and fits(problem, 2 * needed) else needed
