"""Brute force for lot sizing: every order of the jobs with every split of each."""

import math
from collections.abc import Iterator
from itertools import chain, combinations, pairwise, permutations, product

from shopwright.models.lot_sizing.instance import Lot, LotSizingInstance, Splits, SublotPlan

_MOST_PLANS = 1_000_000


def enumeration_limits(shop: LotSizingInstance) -> str | None:
    if shop.grains > 1 and not shop.is_equal:
        return "'continuous' sizes cannot be counted"
    plans = math.factorial(min(shop.jobs, 20))
    for lot in () if shop.is_equal else shop.lots[:20]:
        splits = sum(math.comb(lot.units - 1, cuts) for cuts in range(min(lot.limit, 25)))
        plans *= splits ** (1 if shop.is_consistent else min(shop.pairs, 25))
    if plans > _MOST_PLANS:
        return f"it takes up to {_MOST_PLANS:,} plans, and there are more"
    return None


def plans(shop: LotSizingInstance) -> Iterator[SublotPlan]:
    """Fewer sublots come first, so they win a tie."""
    for splits in product(*(_choices(shop, lot) for lot in shop.lots)):
        for order in permutations(range(shop.jobs)):
            yield shop.evaluate(order, splits)


def _choices(shop: LotSizingInstance, lot: Lot) -> list[Splits]:
    if shop.is_equal:
        return [[lot.even(lot.limit)] * shop.pairs]
    # Even for no cut at all, `combinations` would list every item of a huge lot.
    cuts = chain([()], *(combinations(range(1, lot.units), n) for n in range(1, lot.limit)))
    every = ([b - a for a, b in pairwise([0, *cut, lot.units])] for cut in cuts)
    allowed = [sizes for sizes in every if max(sizes) <= lot.capacity]
    if shop.is_consistent:
        return [[sizes] * shop.pairs for sizes in allowed]
    return list(product(allowed, repeat=shop.pairs))
