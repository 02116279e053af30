"""Brute force for job shops: every choice of machines with every order on them.

It is the reference for tiny shops, so it prunes nothing and trusts no bound.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Protocol, TypeVar

from shopwright.models.shop.graph import OperationGraph

MOST_OPERATIONS = 200

_Step = tuple[int, int]
S_co = TypeVar("S_co", covariant=True)


class ScheduleBuilder(Protocol[S_co]):
    """Appends operations to machines, and takes them back."""

    last: list[int | None]

    def append(self, i: int, machine: int) -> None: ...

    def pop(self, previous: int | None) -> None: ...

    def schedule(self) -> S_co | None: ...


def most_schedules(shop: OperationGraph) -> float:
    """Two counts that are both too high: by inserting operations, and by interleaving jobs."""
    if shop.size > MOST_OPERATIONS:
        return math.inf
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


def schedules(shop: OperationGraph, built: ScheduleBuilder[S_co]) -> Iterator[S_co | None]:
    """Every semi-active schedule once, and `None` at each dead end so that time can be kept."""
    waiting = [len(before) for before in shop.predecessors]

    def extend(ready: list[int], skipped: list[_Step]) -> Iterator[S_co | None]:
        """A step that was passed over is not taken until its machine has done something else:
        taking it earlier would only repeat a schedule (a sleep set)."""
        steps = [(i, m) for i in ready for m in shop.times[i] if (i, m) not in skipped]
        if not steps:
            yield None if ready else built.schedule()
        for k, (i, machine) in enumerate(steps):
            previous = built.last[machine]
            built.append(i, machine)
            for later in shop.successors[i]:
                waiting[later] -= 1
            yield from extend(
                [o for o in ready if o != i] + [o for o in shop.successors[i] if not waiting[o]],
                [(o, m) for o, m in skipped + steps[:k] if o != i and m != machine],
            )
            for later in shop.successors[i]:
                waiting[later] += 1
            built.pop(previous)

    return extend([i for i in range(shop.size) if not waiting[i]], [])
