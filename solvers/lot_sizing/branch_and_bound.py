"""The two stages of the branch and bound: each job's Pareto set of splits, and then the order."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from shopwright.models.lot_sizing.instance import Lot, LotSizingInstance, SublotPlan
from shopwright.solvers.core import compiling
from shopwright.solvers.core.portfolio import search_alone
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.lot_sizing import two_ended
from shopwright.solvers.lot_sizing.best_split import Goal, best_split
from shopwright.solvers.lot_sizing.boxes import splits_of
from shopwright.solvers.lot_sizing.grid import grid_for
from shopwright.solvers.lot_sizing.pareto import ParetoSet, pareto_set
from shopwright.solvers.lot_sizing.refinement import Refinement
from shopwright.solvers.search.tree.search import BranchAndBound

# Of one job. Beyond these, refinement is the quicker way.
_MOST_SPLITS = 5000
_MOST_NODES = 20_000
# The tree has a child for each split at each depth.
_MOST_CHILDREN = 4_000_000


def solve(
    shop: LotSizingInstance,
    run: Run[SublotPlan],
    share: float = 1,
    last_chance: Callable[[], None] = lambda: None,
) -> str | None:
    """Refinement gets that share of the time. Says why, if it ends before the run does."""
    grid, most = grid_for(shop), min(_MOST_SPLITS, _MOST_CHILDREN // shop.jobs**2)
    assert grid is not None
    compiling.load(run, partial(_load, grid.shop, run), last_chance)
    stage = run.stage(share)
    is_countable = shop.grains == 1 or shop.is_equal
    sets = _pareto_sets(grid.shop, most, stage) if is_countable else [None] * shop.jobs
    known = [own for own in sets if own is not None]
    if len(known) == shop.jobs and shop.grains == 1:
        tree = two_ended.tree([own.lags for own in known], partial(_plan, shop, known))
        search_alone(run, BranchAndBound(tree, run), math.inf)
        return None
    with suppress(Stopped):
        return Refinement(shop, grid, sets, stage).solve(most)
    return None


def _pareto_sets(
    shop: LotSizingInstance, most: int, run: Run[SublotPlan]
) -> list[ParetoSet | None]:
    lots = [lot._replace(stages=tuple(lot.stages)) for lot in shop.lots]
    found: dict[Lot, ParetoSet | None] = dict.fromkeys(lots)
    waiting = iter(list(found))

    def find() -> None:
        for lot in waiting:
            found[lot] = pareto_set(shop, lot, most, _MOST_NODES, run.checkpoint)

    run.in_parallel([find] * run.settings.workers)
    return [found[lot] for lot in lots]


def _plan(
    shop: LotSizingInstance, sets: Sequence[ParetoSet], choices: two_ended.Choices
) -> SublotPlan:
    splits = [splits_of(sets[job].sent[split], shop.pairs) for job, split in sorted(choices)]
    return shop.merged(shop.evaluate([job for job, _ in choices], splits))


def _load(shop: LotSizingInstance, run: Run[SublotPlan]) -> None:
    """All kernels, on a lot of one item."""
    lot = shop.lots[0]._replace(units=1, limit=1, capacity=1)
    own = pareto_set(shop, lot, 1, _MOST_NODES, lambda: None)
    assert own is not None
    best_split(shop, lot, np.zeros_like(own.lags[0]), Goal(0, 0, 1), lambda: None)
    BranchAndBound(two_ended.tree([own.lags], partial(_plan, shop, [own])), run).load()
