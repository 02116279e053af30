"""The job shop's MIPs other than the default, with what each supports."""

from shopwright.models.core.objective.terms import ANY_OBJECTIVE
from shopwright.models.job_shop.groups.sequencing import instants
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.core.kind import NamedFormulation, lazily
from shopwright.solvers.core.size_limits import grid_limits

# The longest flow time can be least with starts between two steps.
_ON_A_GRID = (ANY_OBJECTIVE - {"objective=max_flow_time"}) | {
    *("release", "deadline", "pins", "start", "lag", "max_lag", "transfer_batches", "links"),
    *("setup", "family", "breaks", "resumable", "count", "modes", "cost", "no machine"),
    *("needs", "stock", "any_order", "reject_cost", "one_of", "priorities"),
}


def grid_size(shop: JobShopInstance) -> int:
    """At most how many binaries the time-indexed model has."""
    step, horizon, count = int(shop.time.step), shop.horizon, 0
    for i, modes in enumerate(shop.modes):
        end = min(shop.deadlines[i], horizon - shop.tails[i])
        for mode in modes:
            last = min(shop.latest_starts[i], end - mode.duration)
            count += mode.crews() * max(1, (last - shop.heads[i]) // step + 1)
    return count + (horizon // step + 1) * shop.objective.is_makespan


def _grid_limits(shop: JobShopInstance) -> str | None:
    if any(link.machine == "next" for link in shop.links):
        return "it cannot honour a link whose 'machine' is next"
    if instants(shop):
        return "it cannot order operations of time 0 in a shop with setups"
    return grid_limits(grid_size(shop), shop.time.unit)


TIME_INDEXED = NamedFormulation(
    "time_indexed",
    _ON_A_GRID,
    _grid_limits,
    lazily("models.job_shop.mip_time_indexed", "TimeIndexedMip"),
)
