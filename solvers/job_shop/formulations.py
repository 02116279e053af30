"""The job shop's MIPs other than the default, with what each supports."""

from contextlib import suppress

from shopwright.models.core.objective.terms import ANY_OBJECTIVE
from shopwright.models.job_shop.groups.sequencing import instants
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.backends.methods import beat_with_cp, prove_with_mip
from shopwright.solvers.core.kind import Kind, NamedFormulation, lazily
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.core.size_limits import grid_limits

# The longest flow time can be least with starts between two steps.
_ON_A_GRID = (ANY_OBJECTIVE - {"objective=max_flow_time"}) | {
    *("release", "deadline", "pins", "start", "lag", "max_lag", "transfer_batches", "links"),
    *("setup", "family", "breaks", "resumable", "count", "modes", "cost", "no machine"),
    *("needs", "stock", "any_order", "reject_cost", "one_of", "priorities"),
}

# In `auto`: the most binaries, and the time for CP-SAT's first try and then for the MIP.
_SMALL_GRID = 12_000
_FIRST_TRY_SECONDS = 1.0
_SHARE = 0.4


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


def try_time_indexed(
    kind: Kind[JobShopInstance, Schedule], shop: JobShopInstance, run: Run[Schedule]
) -> None:
    """A step of `auto`. For a sum over jobs that share resources or work centres, CP-SAT's bound is
    far below that of the time-indexed LP, which is quick while the grid is small."""
    is_sum = any(aggregate.is_weighted for aggregate in shop.objective.aggregates)
    suits = is_sum and shop.features & {"needs", "count"} and run.settings.max_iterations is None
    if not suits or TIME_INDEXED.refusal(shop) or grid_size(shop) > _SMALL_GRID:
        return
    # CP-SAT settles the easy cases in less time than Pyomo takes to load.
    beat_with_cp(kind, shop, run, run.settings.workers, min(_FIRST_TRY_SECONDS, run.remaining / 10))
    run.checkpoint()
    with suppress(Stopped):
        kind.improve(shop, run)
        prove_with_mip(kind.with_formulation(TIME_INDEXED.name, shop), shop, run.stage(_SHARE))
    run.checkpoint()
