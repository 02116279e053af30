"""Several lots: size each alone (Vickson 1995), then order them by Johnson's rule.

On two machines, let a job take `alone` by itself, with `first` and `second` of work on each. Behind
other jobs it ends at the later of its start plus `alone`, and the previous job's end plus `second`.
That is an ordinary two-machine job with the times `alone - second`, its run-in, and
`alone - first`, its run-out. So if the sizes do not change the work, and no vehicles tie the jobs
together, the least `alone` and Johnson's order are optimal. In any other case it is a heuristic.
"""

from collections.abc import Sequence

import numpy as np

from shopwright.models.lot_sizing.instance import Lot, LotSizingInstance, Sizes, Splits
from shopwright.solvers.search.line.johnson import johnson


def work_is_fixed(shop: LotSizingInstance) -> bool:
    stages = (stage for lot in shop.lots for stage in lot.stages)
    return shop.is_equal or not any(stage.each or stage.first_per_unit for stage in stages)


def order(shop: LotSizingInstance, splits: Sequence[Splits]) -> list[int]:
    run_in, run_out = [], []
    for j, lot in enumerate(shop.lots):
        alone, _ = shop.timed([j], splits)
        run_in.append(alone - _work(lot, -1, splits[j][-1]))
        run_out.append(alone - _work(lot, 0, splits[j][0]))
    return johnson(np.array(run_in, object), np.array(run_out, object))


def _work(lot: Lot, i: int, sizes: Sizes) -> int:
    stage = lot.stages[i]
    return stage.least_load(lot.units, len(sizes)) + stage.first_per_unit * sizes[0]
