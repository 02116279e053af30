"""Brute force for a job shop with any rules, if no operation gains from waiting.

It tries every set of jobs, every mode, and every order on every unit. Where the earliest times then
overload a resource, a buffer or an open job, it tries every way for two of those involved to take
turns. Like `search/shop/enumeration.py`, it prunes nothing and trusts no bound.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, pairwise, permutations, product

from shopwright.models.core.times import NEVER
from shopwright.models.shop import network
from shopwright.models.shop.allocation import Holding, all_uses
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.network import END, START, Network, Wait
from shopwright.models.shop.records import Choice
from shopwright.models.shop.timeline import Timeline, Unit
from shopwright.models.shop.timing import Schedule

_Queues = dict[Unit, list[int]]
_MOST_OPERATIONS = 60
_MOST_SCHEDULES = 500_000


def limits(shop: JobShopInstance) -> str | None:
    if _most_schedules(shop) > _MOST_SCHEDULES:
        return f"it takes up to {_MOST_SCHEDULES:,} schedules, and this shop may have more"
    return None


def _most_schedules(shop: JobShopInstance) -> float:
    """A count that is too high, by inserting one operation after another."""
    if shop.size > _MOST_OPERATIONS:
        return math.inf
    count, seen, contending = 2.0 ** len(shop.optional), Counter[int](), 0
    for i, modes in enumerate(shop.modes):
        seen.update(shop.times[i].keys())
        places = {
            m: 1 if m == shop.nowhere else seen[m] + min(seen[m], shop.machines[m].units) - 1
            for m in shop.times[i]
        }
        count *= min(NEVER, sum(places[mode.machine] * mode.crews() for mode in modes))
        may_wait = any(0 < shop.machines[m].buffer < NEVER for m in shop.times[i])
        if may_wait or shop.jobs[i] in shop.any_order or any(mode.demands for mode in modes):
            count = min(NEVER, count * (contending := contending + 1))
        count = min(NEVER, count)
    return count


def schedules(shop: JobShopInstance) -> Iterator[Schedule | None]:
    """With `None` at each dead end, so that time can be kept."""
    options = [
        [
            Choice(mode, uses)
            for mode in modes
            for uses in sorted(all_uses(mode.demands, shop.capacities))
        ]
        for modes in shop.modes
    ]
    for left_out in _sets_left_out(shop):
        yield None
        for choices in product(
            *([None] if j in left_out else own for j, own in zip(shop.jobs, options, strict=True))
        ):
            for queues in _queues(shop, choices, 0, {}):
                yield None
                if (order := _in_turn(shop, choices, queues)) is not None:
                    timing = Network(shop, choices, queues, order)
                    if timing.is_consistent():
                        yield from _without_overloads(timing, queues, [])


def _sets_left_out(shop: JobShopInstance) -> Iterator[set[int]]:
    ways = [[set(group) - {j} for j in group] for group in shop.one_of]
    ways += [[set(), {j}] for j in shop.reject_costs]
    return (set[int]().union(*parts) for parts in product(*ways))


def _queues(
    shop: JobShopInstance, choices: Sequence[Choice | None], i: int, queues: _Queues
) -> Iterator[_Queues]:
    """Of the units that are still empty, only the first is tried."""
    if i == shop.size:
        yield queues
    elif (choice := choices[i]) is None or (m := choice.mode.machine) == shop.nowhere:
        yield from _queues(shop, choices, i + 1, queues)
    else:
        for unit in range(min(shop.machines[m].units, 1 + sum(own == m for own, _ in queues))):
            own = queues.get((m, unit), [])
            first = max(
                (k + 1 for k, other in enumerate(own) if shop.precedes(other, i)), default=0
            )
            for k in range(first, len(own) + 1):
                yield from _queues(
                    shop, choices, i + 1, queues | {(m, unit): [*own[:k], i, *own[k:]]}
                )


def _in_turn(
    shop: JobShopInstance, choices: Sequence[Choice | None], queues: _Queues
) -> list[int] | None:
    graph = TopologicalSorter({i: shop.predecessors[i] for i, own in enumerate(choices) if own})
    for i, k in (pair for queue in queues.values() for pair in pairwise(queue)):
        graph.add(k, i)
    try:
        return list(graph.static_order())
    except CycleError:
        return None


def _without_overloads(
    timing: Network, queues: _Queues, waits: list[Wait]
) -> Iterator[Schedule | None]:
    if (timeline := timing.earliest(waits)) is None:
        yield None
        return
    # The units are those that were tried, not those that the times suggest.
    timeline.queues = queues
    remedies = next(_overloads(timeline), None)
    if remedies is None:
        yield network.schedule_of(timeline)
    for wait in remedies or ():
        yield from _without_overloads(timing, queues, [*waits, wait])


def _overloads(timeline: Timeline) -> Iterator[list[Wait]]:
    """For each overload, the ways to relieve it. Any schedule without it takes one of them."""
    shop, starts, ends = timeline.shop, timeline.starts, timeline.ends
    for r, holdings in timeline.holdings.items():
        if not shop.resources[r].is_stock and (own := _too_many(holdings, shop.capacities[r])):
            yield [Wait(i, END, k, START) for i, k in permutations(own, 2)]
    for j in shop.any_order:
        for i, k in combinations(shop.of_job[j], 2):
            if starts[i] < ends[k] and starts[k] < ends[i]:
                yield [Wait(i, END, k, START), Wait(k, END, i, START)]
    for name, stays in timeline.stays.items():
        if own := _too_many(stays, shop.machines[shop.work_centres[name][0]].buffer):
            in_turn = (network.taking_over_a_place(shop, i, k) for i, k in permutations(own, 2))
            yield [*in_turn, *(network.blocking(shop, i) for i in own)]


def _too_many(holdings: Sequence[Holding], capacity: int) -> list[int]:
    """Operations that together hold more than the capacity at one time."""
    for time in sorted(holding.begin for holding in holdings):
        running = [own for own in holdings if own.begin <= time < own.finish]
        if sum(own.amount for own in running) > capacity:
            return [own.operation for own in running]
    return []
