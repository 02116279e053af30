"""In which order operations are placed, and which of them have to be placed together."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from shopwright.models.core.times import NEVER
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Link

Priority = Callable[[int, int], Any]
"""From an operation and the time at which it is ready. The least goes first."""


def forward_links(shop: JobShopInstance) -> dict[int, list[Link]]:
    """By operation, the links that put it after another one."""
    into = defaultdict(list)
    for link in shop.links:
        if link.least >= 0 or link.machine == "next":
            into[link.second].append(link)
    return into


def blocks(shop: JobShopInstance) -> tuple[list[list[int]], list[set[int]]]:
    """The sets of operations that wait for one another, and for each set those that wait for it."""
    edges = list(_waiting(shop))
    if all(i < k for i, k in edges):
        found = [[i] for i in range(shop.size)]
    else:
        from networkx import DiGraph, strongly_connected_components

        graph = DiGraph(edges)
        graph.add_nodes_from(range(shop.size))
        turns = {i: turn for turn, i in enumerate(shop.by_priority(places_along_links(shop)))}
        found = sorted(
            sorted(own, key=turns.__getitem__) for own in strongly_connected_components(graph)
        )
    number = {i: b for b, block in enumerate(found) for i in block}
    following: list[set[int]] = [set() for _ in found]
    for i, k in edges:
        following[number[i]] |= {number[k]} - {number[i]}
    return found, following


def rules(shop: JobShopInstance) -> Iterator[Priority]:
    """Each puts pinned starts, and what leads up to them, ahead of all else. Then they go by the
    latest start, by the time of being ready, by the job's work for its weight, or by its date."""
    objective, jobs, heads = shop.objective, shop.jobs, shop.heads
    pins = _latest_starts(shop, [NEVER] * shop.size, shop.latest_starts)
    hard = _latest_starts(shop, shop.deadlines, shop.latest_starts)
    end = max(shop.first_ends)
    dates = [due if due < NEVER else end for due in objective.dues]
    soft = _latest_starts(
        shop,
        [min(dates[j], own) for j, own in zip(jobs, shop.deadlines, strict=True)],
        shop.latest_starts,
    )
    work = [
        sum(shop.shortest[i] for i in own) / (weight or 1e-9)
        for own, weight in zip(shop.of_job, objective.weights, strict=True)
    ]
    yield lambda i, ready: (pins[i], max(soft[i], heads[i]), ready)
    yield lambda i, ready: (pins[i], ready, soft[i])
    yield lambda i, ready: (pins[i], hard[i], shop.releases[i], work[jobs[i]], jobs[i], ready)
    if objective.dated or min(hard) < NEVER:
        yield lambda i, ready: (hard[i], dates[jobs[i]], jobs[i], ready)


def phases(shop: JobShopInstance) -> list[int]:
    """Odd for work on a machine with `no_idle`, and growing along each route. If all work of a
    phase is done before the next one begins, such a machine need not wait within a phase."""
    found, into = [0] * shop.size, forward_links(shop)
    for i in shop.along_links(into):
        is_busy = any(shop.machines[m].no_idle for m in shop.times[i])
        before = (*shop.predecessors[i], *(link.first for link in into.get(i, ())))
        phase = max((found[p] + found[p] % 2 for p in before), default=0)
        found[i] = phase + is_busy
    return found


def places_along_links(shop: JobShopInstance) -> list[int]:
    """Each operation's place in an order that follows the arcs and the forward links."""
    places = [0] * shop.size
    for place, i in enumerate(shop.along_links(forward_links(shop))):
        places[i] = place
    return places


def _waiting(shop: JobShopInstance) -> Iterator[tuple[int, int]]:
    """Pairs in which the second may have to be put off because of the first."""
    limited = {m for m, machine in enumerate(shop.machines) if machine.buffer < NEVER}
    for i, k, _, max_lag, _ in shop.arcs:
        yield i, k
        if max_lag < NEVER or not limited.isdisjoint(shop.times[i]):
            yield k, i
    for link in shop.links:
        if link.least > -NEVER or link.machine == "next":
            yield link.first, link.second
        if link.most < NEVER or link.machine == "next":
            yield link.second, link.first


def _latest_starts(shop: JobShopInstance, ends: Sequence[int], starts: Sequence[int]) -> list[int]:
    """If each operation is to end and start by these times, and no other is in the way."""
    into = forward_links(shop)
    latest = [
        min(start, end - time if end < NEVER else end)
        for start, end, time in zip(starts, ends, shop.shortest, strict=True)
    ]
    for k in reversed(shop.along_links(into)) if min(latest) < NEVER else ():
        before = (
            *((arc.earlier, arc.lag) for arc in shop.arcs_into[k]),
            *((own.first, max(0, own.least)) for own in into.get(k, ())),
        )
        for i, lag in before if latest[k] < NEVER else ():
            latest[i] = min(latest[i], latest[k] - lag - shop.shortest[i])
    return latest
