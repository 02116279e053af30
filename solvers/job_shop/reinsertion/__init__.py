"""Iterated greedy with whole jobs, for the makespan of shops with blocking or greatest lags.

There a single operation can hardly move, so jobs are taken out and put back in one piece.
"""

from shopwright.models.core.features import features
from shopwright.models.core.times import NEVER
from shopwright.models.job_shop.groups.sequencing import may_stay_for_setup
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.portfolio import Search
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.size_limits import too_many

SUPPORTS = features("release", "lag", "max_lag", "buffer", "setup", "family", "resumable")

LONGEST_PATH = 2**28
"""In time steps. The lengths of paths are 32-bit numbers, which makes their table fast."""
# That table has the square of this many entries.
_MOST_OPERATIONS = 2000
# Pairs of jobs times machines, in the table of clashes between rigid jobs.
_MOST_CLASHES = 2_000_000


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


def best(shop: JobShopInstance, run: Run[Schedule]) -> Search:
    """Where no job can wait at all, their order alone is searched, which is far quicker."""
    if _is_rigid(shop):
        from shopwright.solvers.job_shop.reinsertion.timetabling import Timetabling

        return Timetabling(shop, run)
    from shopwright.solvers.job_shop.reinsertion.search import Reinsertion

    return Reinsertion(shop, run)


def _is_rigid(shop: JobShopInstance) -> bool:
    """Whether each job has one shape, in which it holds a machine at most once."""
    visits = {(shop.jobs[i], machine) for i, times in enumerate(shop.times) for machine in times}
    return (
        all(arc.lag == arc.max_lag for arc in shop.arcs)
        and not shop.flexible
        and len(visits) == shop.size
        and not {"lag", "buffer"} <= shop.features
        and len(shop.job_names) ** 2 * len(shop.machines) <= _MOST_CLASHES
    )
