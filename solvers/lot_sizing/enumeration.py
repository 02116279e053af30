"""Brute force for lot sizing: every order of the jobs with every split of each."""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise, permutations, product

from shopwright.models.lot_sizing.instance import Lot, Lots, Sizing, Splits

_MOST_PLANS = 1_000_000


def enumeration_limits(lots: Lots) -> str | None:
    if lots.grains > 1 and not lots.is_equal:
        return "'continuous' sizes cannot be counted"
    plans = math.factorial(min(lots.jobs, 20))
    for lot in () if lots.is_equal else lots.lots[:20]:
        splits = sum(math.comb(lot.units - 1, cuts) for cuts in range(min(lot.limit, 25)))
        plans *= splits ** (1 if lots.is_consistent else min(lots.pairs, 25))
    return (
        f"it takes up to {_MOST_PLANS:,} plans, and there are more" if plans > _MOST_PLANS else None
    )


def plans(lots: Lots) -> Iterator[Sizing]:
    """Fewer sublots come first, so they win a tie."""
    for splits in product(*(_choices(lots, lot) for lot in lots.lots)):
        for order in permutations(range(lots.jobs)):
            yield lots.evaluate(order, splits)


def _choices(lots: Lots, lot: Lot) -> list[Splits]:
    if lots.is_equal:
        return [[lot.even(lot.limit)] * lots.pairs]
    cuts = (
        cut
        for count in range(lot.limit)
        for cut in combinations(range(1, lot.units) if count else (), count)
    )
    every = ([b - a for a, b in pairwise([0, *cut, lot.units])] for cut in cuts)
    allowed = [sizes for sizes in every if max(sizes) <= lot.capacity]
    if lots.is_consistent:
        return [[sizes] * lots.pairs for sizes in allowed]
    return list(product(allowed, repeat=lots.pairs))
