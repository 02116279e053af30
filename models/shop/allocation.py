"""Meeting an operation's demands from the resources, and passing them from task to task."""

import heapq
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from shopwright.models.shop.records import Demand, Uses

Supply = list[Counter[int]]
"""For each demand, the amount that each resource gives to it."""


def allocate(demands: Sequence[Demand], free: Mapping[int, int] | Sequence[int]) -> Supply | None:
    """A maximum flow by augmenting paths, which prefers the resources that a demand lists first.

    `None` if the `free` amounts cannot meet all demands.
    """
    supply: Supply = [Counter() for _ in demands]
    left = {r: free[r] for demand in demands for r in demand.resources}
    for d, (_, missing) in enumerate(demands):
        while missing:
            if not (path := _augmenting_path(d, demands, supply, left)):
                return None
            given_up = [(taker, r) for (_, r), (taker, _) in pairwise(path)]
            amount = min(missing, left[path[-1][1]], *(supply[own][r] for own, r in given_up))
            for own, r in path:
                supply[own][r] += amount
            for own, r in given_up:
                supply[own][r] -= amount
            left[path[-1][1]] -= amount
            missing -= amount
    return supply


def uses_of(supply: Supply) -> Uses:
    return tuple(sorted(sum(supply, Counter[int]()).items()))


def shares(amount: int, limits: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Every way to split `amount` into parts within these limits."""
    pending: list[tuple[int, tuple[int, ...]]] = [(amount, ())]
    ranges: list[Iterator[int]] = []
    while pending:
        left, parts = pending[-1]
        if not left:
            yield parts + (0,) * (len(limits) - len(parts))
            pending.pop()
            continue
        if len(ranges) < len(pending):
            least = max(0, left - sum(limits[len(parts) + 1 :]))
            ranges.append(iter(range(min(left, limits[len(parts)]), least - 1, -1)))
        if (part := next(ranges[-1], None)) is None:
            pending.pop()
            ranges.pop()
        else:
            pending.append((left - part, (*parts, part)))


def all_uses(demands: Sequence[Demand], capacities: Sequence[int]) -> set[Uses]:
    """Every way to meet the demands."""
    found = set()
    splits = (shares(amount, [capacities[r] for r in own]) for own, amount in demands)
    for split in product(*splits):
        pairs = zip(demands, split, strict=True)
        uses = uses_of([Counter(dict(zip(d.resources, parts, strict=True))) for d, parts in pairs])
        if all(amount <= capacities[r] for r, amount in uses):
            found.add(uses)
    return found


class Holding(NamedTuple):
    """An operation holds `amount` of something from `begin` to `finish`."""

    begin: float
    finish: float
    operation: int
    amount: int = 1


def handovers(holdings: Iterable[Holding], capacity: int) -> dict[tuple[int | None, int], int]:
    """How much each operation takes over from which other one, or from `None` if it is unused.

    Each takes what has been free for longest. If the holdings are within the capacity, then so is
    every schedule in which each operation waits for those that it takes over from. A holding of no
    length is left out if there is no room for it.
    """
    found: dict[tuple[int | None, int], int] = {}
    free: list[tuple[float, int, int]] = [(-1, -1, capacity)]
    for begin, finish, i, amount in sorted(holdings):
        if finish <= begin < free[0][0]:
            continue
        missing = min(amount, capacity)
        while missing:
            since, holder, held = heapq.heappop(free)
            taken = found[None if holder < 0 else holder, i] = min(held, missing)
            missing -= taken
            if held > taken:
                heapq.heappush(free, (since, holder, held - taken))
        heapq.heappush(free, (finish, i, min(amount, capacity)))
    return found


def _augmenting_path(
    first: int, demands: Sequence[Demand], supply: Supply, left: Mapping[int, int]
) -> list[tuple[int, int]]:
    """Demands with the resource that each takes: from the next demand, or from what is left."""
    paths: deque[tuple[int, list[tuple[int, int]]]] = deque([(first, [])])
    seen = {first}
    while paths:
        d, path = paths.popleft()
        for r in demands[d].resources:
            if left[r] > 0:
                return [*path, (d, r)]
        for r, other in product(demands[d].resources, range(len(demands))):
            if other not in seen and supply[other][r] > 0:
                seen.add(other)
                paths.append((other, [*path, (d, r)]))
    return []
