"""What a model needs, beyond times that do not overlap, to order a machine's operations."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from shopwright.models.core.objective.terms import IDLE
from shopwright.models.shop.primitives import Primitives

# Beyond this many families the test takes longer than the better model saves.
_MOST_FAMILIES_TESTED = 300


def has_detours(shop: Primitives, machine: int, operations: Sequence[int]) -> bool:
    """Whether a changeover may be shortened by running a third operation in between.

    If not, every pair can be held to its changeover, whether or not the two are neighbours.
    """
    if not (table := shop.changeovers[machine]):
        return False
    quickest: dict[int, int] = {}
    for i in operations:
        time = shop.setups[i] + shop.times[i][machine]
        quickest[shop.families[i]] = min(time, quickest.get(shop.families[i], time))
    if len(quickest) > _MOST_FAMILIES_TESTED:
        return True
    direct = np.array([[table.get((a, b), 0) for b in quickest] for a in quickest], np.int64)
    return any(
        (direct[:, [via]] + time + direct[via] < direct).any()
        for via, time in enumerate(quickest.values())
    )


def instants(shop: Primitives) -> list[int]:
    """The operations that may take no time, if setups or changeovers make their order matter.

    Their times could tie in a circle, which the models rule out by giving each a rank.
    """
    if not any(shop.setups) and not any(shop.changeovers):
        return []
    return [i for i, time in enumerate(shop.shortest) if not time]


def pairs_to_order(
    shop: Primitives, machine: int, operations: Sequence[int], ranked: Sequence[int]
) -> Iterator[tuple[int, int]]:
    """The pairs with a changeover between them, or that may tie; all for the idle time, which
    only an LP that sees the orders can bound."""
    if IDLE in shop.objective.quantities:
        yield from combinations(operations, 2)
        return
    table, family, tying = shop.changeovers[machine], shop.families, set(ranked)
    for i, k in combinations(operations if table else [i for i in operations if i in tying], 2):
        if (family[i], family[k]) in table or (family[k], family[i]) in table or {i, k} <= tying:
            yield i, k
