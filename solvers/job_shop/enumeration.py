"""Brute force for FJ|prec|Cmax: every choice of machines with every order on them.

It is the reference for tiny shops, so it prunes nothing and trusts no bound.
"""

import math
from collections import Counter
from collections.abc import Iterator

from shopwright.models.job_shop.instance import Schedule, Shop

MOST_SCHEDULES = 2_000_000
_MOST_OPERATIONS = 200

_Step = tuple[int, int]


def refusal(shop: Shop) -> str | None:
    if shop.size > _MOST_OPERATIONS or _most_schedules(shop) > MOST_SCHEDULES:
        return (
            f"it takes shops of up to {MOST_SCHEDULES:,} schedules and {_MOST_OPERATIONS} "
            "operations, and this one may have more"
        )
    return None


def _most_schedules(shop: Shop) -> int:
    """Two counts that are both too high: by inserting operations, and by interleaving jobs."""
    insertions, seen = 1, [0] * len(shop.machine_names)
    for times in shop.times:
        for machine in times:
            seen[machine] += 1
        insertions *= sum(seen[machine] for machine in times)
    interleavings = math.factorial(shop.size) * math.prod(map(len, shop.times))
    chains: list[int] = []
    for i, predecessors in enumerate(shop.predecessors):
        chains.append(chains[-1] if i - 1 in predecessors else i)
    interleavings //= math.prod(map(math.factorial, Counter(chains).values()))
    return min(insertions, interleavings)


def schedules(shop: Shop) -> Iterator[Schedule | None]:
    """Every semi-active schedule once, and `None` at each dead end so that time can be kept."""
    machines, starts, ends = [0] * shop.size, [0] * shop.size, [0] * shop.size
    free = [0] * len(shop.machine_names)
    waiting = [len(before) for before in shop.predecessors]

    def extend(ready: list[int], skipped: list[_Step]) -> Iterator[Schedule | None]:
        """A step that was passed over is not taken until its machine has done something else:
        taking it earlier would only repeat a schedule (a sleep set)."""
        steps = [(i, m) for i in ready for m in shop.times[i] if (i, m) not in skipped]
        if not steps:
            yield None if ready else Schedule(list(machines), list(starts), max(ends))
        for k, (i, machine) in enumerate(steps):
            was_free = free[machine]
            machines[i] = machine
            starts[i] = max([was_free, *(ends[before] for before in shop.predecessors[i])])
            ends[i] = free[machine] = starts[i] + shop.times[i][machine]
            for later in shop.successors[i]:
                waiting[later] -= 1
            yield from extend(
                [o for o in ready if o != i] + [o for o in shop.successors[i] if not waiting[o]],
                [(o, m) for o, m in skipped + steps[:k] if o != i and m != machine],
            )
            for later in shop.successors[i]:
                waiting[later] += 1
            free[machine] = was_free

    return extend([i for i in range(shop.size) if not waiting[i]], [])
