"""Lower bounds for the job shop, in ticks."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection

from shopwright.models.core.objective import terms
from shopwright.models.core.objective.terms import Aggregate, JobTimes
from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.search.one_machine import Task, one_machine_bound

SUPPORTS = terms.ANY_OBJECTIVE | {
    *("release", "deadline", "pins", "lag", "max_lag", "transfer_batches"),
    *("setup", "family", "changeovers", "breaks", "resumable"),
}
"""Each is either in the heads and tails, or can only make a schedule worse."""

_MACHINE_SETS_TRIED = 200


def tasks_by_machine(shop: JobShopInstance) -> dict[int, dict[int, Task]]:
    """The operations that have no alternative, each with its setup."""
    found: dict[int, dict[int, Task]] = defaultdict(dict)
    for i, (times, setup) in enumerate(zip(shop.times, shop.setups, strict=True)):
        if len(times) == 1:
            ((machine, time),) = times.items()
            found[machine][i] = Task(
                shop.jobs[i], shop.heads[i] - setup, time + setup, shop.tails[i]
            )
    return found


def one_job(shop: JobShopInstance) -> int:
    """The objective if no job had to wait for another, each operation on its fastest machine."""
    return shop.objective.combined(lambda aggregate: _alone(shop, aggregate))


def one_machine(shop: JobShopInstance) -> int:
    """The best bound from one machine, over the operations that have no alternative."""
    machines = tasks_by_machine(shop)

    def bound(aggregate: Aggregate) -> int:
        if aggregate.quantity is terms.IDLE:
            setups = ([shop.setups[i] for i in own] for own in machines.values())
            return sum(sum(own) - max(own) for own in setups)
        if not aggregate.quantity.is_regular:
            return _alone(shop, aggregate)
        tasks = [list(own.values()) for own in machines.values()]
        found = one_machine_bound(shop.objective, aggregate, _earliest(shop), tasks)
        if aggregate == terms.largest(terms.COMPLETION):
            return max([found, *(_with_breaks(shop, *machine) for machine in machines.items())])
        return found

    return shop.objective.combined(bound)


def _earliest(shop: JobShopInstance) -> JobTimes:
    return shop.objective.ending_at(timing.job_ends(shop, shop.first_ends))


def _alone(shop: JobShopInstance, aggregate: Aggregate) -> int:
    if aggregate.quantity is terms.FLOW_TIME:
        lengths = [max(shop.shortest[i] + shop.tails[i] for i in own) for own in shop.firsts]
        return shop.objective.value_of(aggregate, shop.objective.ending_at(lengths))
    # Waiting might bring any other quantity that is not regular down to 0.
    is_regular = aggregate.quantity.is_regular
    return shop.objective.value_of(aggregate, _earliest(shop)) if is_regular else 0


def _with_breaks(shop: JobShopInstance, machine: int, operations: Collection[int]) -> int:
    """The makespan if the machine's processing were all one operation that resumes after breaks."""
    first = min(shop.heads[i] for i in operations)
    work = sum(shop.shortest[i] for i in operations)
    _, end = shop.calendars[machine].earliest(first, work, resumable=True)
    return end + min(shop.tails[i] for i in operations)


def machine_sets(shop: JobShopInstance) -> int:
    """For the makespan: the work that only a set of machines can do, spread evenly over them.

    Each machine that takes part also idles for a head and a tail of its own, at best the
    shortest ones. How many take part is not known, so the most favourable number counts.
    """
    bound = one_job(shop)
    if not shop.flexible or not shop.objective.is_makespan:
        return bound
    members: dict[frozenset[int], list[int]] = defaultdict(list)
    for i, times in enumerate(shop.times):
        members[frozenset(times)].append(i)
    least = [time + setup for time, setup in zip(shop.shortest, shop.setups, strict=True)]
    work = Counter({group: sum(least[i] for i in ops) for group, ops in members.items()})
    busiest = [group for group, _ in work.most_common() if len(group) > 1]
    # Each set costs a pass over the operations, and a bound has to be quick.
    tried = min(_MACHINE_SETS_TRIED, 1_000_000 // shop.size)
    for machines in [frozenset[int]().union(*members), *busiest[:tried]]:
        inside = [i for group, ops in members.items() if group <= machines for i in ops]
        heads = heapq.nsmallest(len(machines), (shop.heads[i] - shop.setups[i] for i in inside))
        tails = heapq.nsmallest(len(machines), (shop.tails[i] for i in inside))
        total = sum(least[i] for i in inside)
        spans = []
        for used, (head, tail) in enumerate(zip(heads, tails, strict=True), 1):
            total += head + tail
            spans.append(-(-total // used))
        bound = max(bound, min(spans))
    return bound
