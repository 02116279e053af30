"""Several lots: size each alone (Vickson 1995), then order them by Johnson's rule.

On two machines, let a job take `alone` by itself, with `first` and `second` of work on each. Behind
other jobs it ends at the later of its start plus `alone`, and the previous job's end plus `second`.
That is an ordinary two-machine job with the times `alone - second`, its run-in, and
`alone - first`, its run-out. So if the sizes do not change the work, and no vehicles tie the jobs
together, the least `alone` and Johnson's order are optimal. In any other case it is a heuristic.
"""

from collections.abc import Sequence

import numpy as np

from shopwright.models.lot_sizing.instance import LotSizingInstance, Splits, SublotPlan
from shopwright.solvers.search.line.johnson import johnson


def work_is_fixed(shop: LotSizingInstance) -> bool:
    stages = (stage for lot in shop.lots for stage in lot.stages)
    return shop.is_equal or not any(stage.each or stage.first_per_unit for stage in stages)


def sequenced(shop: LotSizingInstance, splits: Sequence[Splits]) -> SublotPlan:
    """The plan with these sizes, in Johnson's order."""
    run_in, run_out = [], []
    for j, (lot, own) in enumerate(zip(shop.lots, splits, strict=True)):
        alone, _ = shop.timed([j], splits)
        run_in.append(alone - lot.stages[-1].load(lot.units, len(own[-1]), own[-1][0]))
        run_out.append(alone - lot.stages[0].load(lot.units, len(own[0]), own[0][0]))
    return shop.evaluate(johnson(np.array(run_in, object), np.array(run_out, object)), splits)
