"""A shop as a disjunctive graph in arrays: a relaxation, which is exact for `SUPPORTS`.

An operation stands for the time that it occupies its machine, from the start of its setup. One that
is not sure of its machine takes its shortest time on none, and one of an optional job no time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.job_shop.bounds import tasks_by_machine

Ints = NDArray[np.int64]
FORWARD, BACKWARD = range(2)


class Graph(NamedTuple):
    """Operation `i` is at `queues[machines[i], places[i]]`, or its machine is -1.

    Its arcs in a direction are those from `first_arcs[direction, i]` to the next operation's first.
    From the end of the one to the start of the other is at least the arc's lag, or on a machine
    `gaps[direction, i, place of the other]`, whether or not the two are neighbours.
    """

    lengths: Ints
    heads: Ints
    machines: Ints
    places: Ints
    queues: Ints
    counts: Ints
    gaps: Ints
    first_arcs: Ints
    targets: Ints
    lags: Ints


def zeros(shape: int | tuple[int, ...]) -> Ints:
    return np.zeros(shape, np.int64)


def graph_of(shop: JobShopInstance) -> Graph:
    tasks, is_certain = tasks_by_machine(shop), list(map(shop.is_certain, range(shop.size)))
    lengths, heads = np.array([shop.shortest, shop.heads], np.int64) * is_certain
    machines, places = np.full((2, shop.size), -1, np.int64)
    width = max(map(len, tasks.values()), default=0)
    queues = np.zeros((len(shop.machines), width), np.int64)
    counts = np.zeros(len(shop.machines), np.int64)
    gaps = np.zeros((2, shop.size, width), np.int64)
    for m, own in tasks.items():
        queue = list(own)
        lengths[queue], heads[queue] = zip(*((t.time, t.head) for t in own.values()), strict=True)
        machines[queue], places[queue] = m, range(len(queue))
        queues[m, : len(queue)], counts[m] = queue, len(queue)
        if shop.changeovers[m]:
            between = changeovers_left(shop, m, queue, lengths, is_detour_free=False)
            gaps[:, queue, : len(queue)] = between, between.T
    arcs = []
    for arc in (arc for arc in shop.arcs if is_certain[arc.earlier]):
        i, k = arc[:2]
        distances = (a.duration + lag for (a, _), lag in shop.lags(arc).items())
        lag = min(distances, default=shop.shortest[i] + arc.lag) - shop.shortest[i]
        arcs.append((i, k, lag + shop.shortest[k] - lengths[k]))
    ways = [_by_source(arcs, shop.size), _by_source([(k, i, t) for i, k, t in arcs], shop.size)]
    by_direction = (np.array(own, np.int64) for own in zip(*ways, strict=True))
    return Graph(lengths, heads, machines, places, queues, counts, gaps, *by_direction)


def changeovers_left(
    shop: JobShopInstance, machine: int, queue: Sequence[int], lengths: Ints, is_detour_free: bool
) -> Ints:
    """For each two of the queue, the least time between them that their lengths do not hold.

    Work that runs between the two counts with its time, or for nothing if `is_detour_free`.
    """
    passages: dict[int, int] = {}
    for i in shop.candidates()[machine]:
        time = 0 if is_detour_free else shop.setups[i] + shop.times[i][machine]
        passages[shop.families[i]] = min(time, passages.get(shop.families[i], time))
    number = {family: k for k, family in enumerate(passages)}
    times = np.zeros((len(number), len(number)), np.int64)
    for (a, b), time in shop.changeovers[machine].items():
        if a in number and b in number:
            times[number[a], number[b]] = time
    rows = [number[shop.families[i]] for i in queue]
    held = np.zeros(len(number), np.int64)
    held[rows] = [lengths[i] - shop.setups[i] - shop.shortest[i] for i in queue]
    times = np.maximum(0, times - held)
    for via, passage in enumerate(passages.values()):
        passage += 0 if is_detour_free else int(held[via])
        np.minimum(times, times[:, via, None] + passage + times[via], out=times)
    return np.asarray(times[np.ix_(rows, rows)])


def _by_source(arcs: Sequence[tuple[int, int, int]], size: int) -> tuple[Ints, Ints, Ints]:
    sources, targets, lags = np.array(sorted(arcs), np.int64).reshape(-1, 3).T
    return np.searchsorted(sources, np.arange(size + 1)), targets, lags
