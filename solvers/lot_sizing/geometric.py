"""The closed forms for one continuous lot on two or three machines (Trietsch and Baker 1993)."""

from itertools import accumulate, pairwise

from shopwright.models.lot_sizing.instance import Lot, LotSizingInstance, Splits

_MOST_SUBLOTS = 1000


def limits(shop: LotSizingInstance) -> str | None:
    lot = shop.lots[0]
    if shop.grains == 1:
        return "it needs 'continuous' sizes"
    if shop.jobs > 1 or shop.machines > 3 or lot.limit > _MOST_SUBLOTS:
        return f"it is for one job, up to three machines and {_MOST_SUBLOTS} sublots"
    needs_one_series = shop.machines == 3 and shop.is_consistent
    if needs_one_series and not (shop.problem.idling and middle_is_dominated(lot)):
        return "with consistent 'sizes' it needs 'idling' and p2² <= p1 * p3"
    return None


def middle_is_dominated(lot: Lot) -> bool:
    first, second, third = (stage.time for stage in lot.stages)
    return second**2 <= first * third


def splits(shop: LotSizingInstance) -> Splits:
    """Sizes grow by the ratio of the times after and before the transfer."""
    lot = shop.lots[0]
    times = [stage.time for stage in lot.stages]
    if shop.machines == 3 and shop.problem.idling and middle_is_dominated(lot):
        return [_series(lot, times[0] + times[1], times[1] + times[2])] * 2
    return [_series(lot, before, after) for before, after in pairwise(times)]


def _series(lot: Lot, before: int, after: int) -> list[int]:
    if not before or not after:
        # One side takes no time, so there is nothing to overlap.
        return [lot.units]
    totals = list(accumulate(before ** (lot.limit - 1 - k) * after**k for k in range(lot.limit)))
    sent = sorted({0, *(lot.units * total // totals[-1] for total in totals)})
    return [later - earlier for earlier, later in pairwise(sent)]
