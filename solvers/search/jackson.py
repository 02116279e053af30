"""The preemptive one-machine bound."""

import heapq
from collections.abc import Iterable


def jackson_preemptive(operations: Iterable[tuple[int, int, int]]) -> int:
    """Solve 1|r_j,q_j,pmtn|Cmax for (head, time, tail) triples, in O(n log n).

    Jackson's rule always runs the released operation with the longest tail.
    """
    pending = sorted(operations, reverse=True)
    released: list[tuple[int, int]] = []
    now = makespan = 0
    while pending or released:
        if not released:
            now = max(now, pending[-1][0])
        while pending and pending[-1][0] <= now:
            _, time, tail = pending.pop()
            heapq.heappush(released, (-tail, time))
        minus_tail, left = heapq.heappop(released)
        if pending and now + left > pending[-1][0]:
            heapq.heappush(released, (minus_tail, now + left - pending[-1][0]))
            now = pending[-1][0]
        else:
            now += left
            makespan = max(makespan, now - minus_tail)
    return makespan
