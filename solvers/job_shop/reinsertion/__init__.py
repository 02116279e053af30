"""Iterated greedy with whole jobs, for the makespan of shops with blocking or greatest lags.

There a single operation can hardly move, so jobs are taken out and put back in one piece.
"""

from shopwright.models.core.features import features
from shopwright.models.core.times import NEVER
from shopwright.models.job_shop.groups.sequencing import may_stay_for_setup
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.core.size_limits import too_many

SUPPORTS = features("release", "lag", "max_lag", "buffer", "setup", "family", "resumable")

LONGEST_PATH = 2**28
"""In time steps. The lengths of paths are 32-bit numbers, which makes their table fast."""
# That table has the square of this many entries.
_MOST_OPERATIONS = 2000


def limits(shop: JobShopInstance) -> str | None:
    if any(0 < machine.buffer < NEVER for machine in shop.machines):
        return "it takes buffers that are unlimited or have no places"
    if len(shop.arcs) != shop.size - len(shop.job_names) or any(
        k != i + 1 for i, k, *_ in shop.arcs
    ):
        return "it takes jobs that are chains"
    if not all(shop.shortest):
        return "it takes no operations of time 0"
    if any(may_stay_for_setup(shop, i, m) for i, times in enumerate(shop.times) for m in times):
        return "a part may stay on a blocking machine during its own setup"
    too_long = too_many(shop.horizon // int(shop.time.step), LONGEST_PATH, "time steps")
    return too_long or too_many(shop.size, _MOST_OPERATIONS, "operations")
