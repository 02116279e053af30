"""What a model needs, beyond times that do not overlap, to order a machine's operations."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from shopwright.models.core.objective.terms import IDLE, SETUP
from shopwright.models.core.times import NEVER
from shopwright.models.shop.primitives import Primitives
from shopwright.models.shop.records import Choice

# Beyond this many families the test takes longer than the better model saves.
_MOST_FAMILIES_TESTED = 300


def needs_neighbours(
    shop: Primitives, machine: int, operations: Sequence[int], in_reach: Sequence[int]
) -> bool:
    """Whether a rule asks which operation comes directly after which. Only those `in_reach` can
    get other neighbours."""
    if shop.machines[machine].units > 1:
        return False
    next_to = (link[:2] for link in shop.links if link.machine == "next")
    return (
        (shop.machines[machine].no_idle and not has_known_work(shop, machine, operations))
        or (bool(shop.changeovers[machine]) and SETUP in shop.objective.quantities)
        or any(machine in shop.times[i] and machine in shop.times[k] for i, k in next_to)
        or any(may_stay_for_setup(shop, i, machine) for i in operations)
        or has_detours(shop, machine, in_reach)
    )


def has_known_work(shop: Primitives, machine: int, operations: Sequence[int]) -> bool:
    """Whether the modes alone say how long the machine is busy, with no changeover or pause."""
    modes = (mode for i in operations if shop.resumable[i] for mode in shop.modes[i])
    return not shop.changeovers[machine] and not any(shop.calendar(Choice(mode)) for mode in modes)


def may_stay_for_setup(shop: Primitives, i: int, machine: int) -> bool:
    """Whether the part might need no place while its unit is set up for its next operation."""
    following = shop.successors[i] if shop.machines[machine].buffer < NEVER else ()
    return any(machine in shop.times[k] and shop.gap(machine, i, k) for k in following)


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
    sources = *quickest, shop.machines[machine].first_family
    direct = np.array([[table.get((a, b), 0) for b in quickest] for a in sources], np.int64)
    return any(
        (direct[:, [via]] + time + direct[via] < direct).any()
        for via, time in enumerate(quickest.values())
    )


def instants(shop: Primitives) -> list[int]:
    """The operations that may take no time, if a rule makes their order matter.

    Their times could tie in a circle, which the models rule out by giving each a rank.
    """
    matters = shop.features & {"setup", "changeovers", "buffer", "no_idle"}
    if not matters and all(link.machine != "next" for link in shop.links):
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
