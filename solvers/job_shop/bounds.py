"""Lower bounds on the makespan of a job shop, in ticks."""

import heapq
from collections import Counter, defaultdict

from shopwright.models.job_shop.instance import Shop
from shopwright.solvers.jackson import jackson_preemptive

_MACHINE_SETS_TRIED = 200


def longest_job(shop: Shop) -> int:
    """The longest chain of operations, each on its fastest machine."""
    return max(map(sum, zip(shop.heads, shop.shortest, shop.tails, strict=True)))


def one_machine(shop: Shop) -> int:
    """The best of the machines' preemptive bounds, over operations that have no alternative."""
    bound_to: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for head, times, tail in zip(shop.heads, shop.times, shop.tails, strict=True):
        if len(times) == 1:
            ((machine, time),) = times.items()
            bound_to[machine].append((head, time, tail))
    return max(map(jackson_preemptive, bound_to.values()), default=0)


def machine_sets(shop: Shop) -> int:
    """The work that only a set of machines can do, spread evenly over them.

    Each machine that takes part also idles for a head and a tail of its own, at best the
    shortest ones. How many take part is not known, so the most favourable number counts.
    """
    if not shop.flexible:
        return 0
    members: dict[frozenset[int], list[int]] = defaultdict(list)
    for i, times in enumerate(shop.times):
        members[frozenset(times)].append(i)
    work = Counter({group: sum(shop.shortest[i] for i in ops) for group, ops in members.items()})
    busiest = [group for group, _ in work.most_common() if len(group) > 1]
    # Each set costs a pass over the operations, and a bound has to be quick.
    tried = min(_MACHINE_SETS_TRIED, 1_000_000 // shop.size)
    bound = 0
    for machines in [frozenset[int]().union(*members), *busiest[:tried]]:
        inside = [i for group, ops in members.items() if group <= machines for i in ops]
        heads = heapq.nsmallest(len(machines), (shop.heads[i] for i in inside))
        tails = heapq.nsmallest(len(machines), (shop.tails[i] for i in inside))
        total = sum(shop.shortest[i] for i in inside)
        spans = []
        for used, (head, tail) in enumerate(zip(heads, tails, strict=True), 1):
            total += head + tail
            spans.append(-(-total // used))
        bound = max(bound, min(spans))
    return bound
