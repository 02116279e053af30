"""Continuous lots as lots of whole cells, each of many grains, so that kernels can count them.

Take any continuous split, and move the fractional parts of its cumulative sizes to the grid of
cells without changing their order or making two equal. The split stays valid, every item waits for
the same sublots, and no size moves by more cells than there are sizes. That limits what is lost.
"""

import copy
from typing import NamedTuple

from shopwright.models.core.instance import Measure
from shopwright.models.lot_sizing.instance import Lot, LotSizingInstance

# A power of ten that divides the grains of an item.
_LARGEST_CELL = 10**8
_LONGEST = 2**55


class Grid(NamedTuple):
    """A size or a time in `shop` is `cell` times that in the problem's own instance. Its optimum is
    at most `loss` higher, in the problem's ticks. `shop` cannot write solutions."""

    shop: LotSizingInstance
    cell: int
    loss: int


def grid_for(shop: LotSizingInstance) -> Grid | None:
    """`None` if no grid is both fine enough for a proof and coarse enough for 64 bits."""
    coarse = copy.copy(shop)
    coarse.measure = Measure(shop.scale, 1)
    if shop.grains == 1:
        return Grid(coarse, 1, 0)
    cell, loss = _LARGEST_CELL, sum(_loss_per_grain(shop, lot) for lot in shop.lots)
    while cell > 1 and 4 * cell * loss > shop.measure.tolerance:
        cell //= 10
    if 4 * cell * loss > shop.measure.tolerance or shop.horizon > _LONGEST * cell:
        return None
    coarse.lots, coarse.return_time = (
        [_in(cell, lot) for lot in shop.lots],
        shop.return_time // cell,
    )
    return Grid(coarse, cell, cell * loss)


def _loss_per_grain(shop: LotSizingInstance, lot: Lot) -> int:
    """A path has each sublot at most once on each machine and trip, and a sublot has two ends."""
    rates = sum(s.time + s.first_per_unit + s.each_per_unit for s in lot.stages)
    return shop.pairs * lot.limit * 2 * lot.limit * (rates + shop.pairs * lot.travel_per_unit)


def _in(cell: int, lot: Lot) -> Lot:
    return lot._replace(
        units=lot.units // cell,
        capacity=lot.capacity // cell,
        travel=lot.travel // cell,
        stages=[s._replace(first=s.first // cell, each=s.each // cell) for s in lot.stages],
    )
