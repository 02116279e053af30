"""The graph of a schedule with blocking and greatest lags, and the longest paths in it.

A node is an operation's start. A part leaves a blocking machine at its successor's start, so the
arc to the machine's next operation begins at that node (Mascis and Pacciarelli 2002). Times are in
steps. Operations are numbered along their jobs, which are chains.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.job_shop.reinsertion import LONGEST_PATH
from shopwright.solvers.search.kernels import Ints, inline

NO_PATH = -(2**30)
NONE = -1
_ROUTE, _MAX_LAG, _OWN_MACHINE, _LEFT_MACHINE = range(4)


class Routes(NamedTuple):
    """Job `j` has the operations `first[j]:first[j + 1]`, and operation `i` the options
    `option_at[i]:option_at[i + 1]`. The lags lead to the next operation."""

    first: Ints
    release: Ints
    setup: Ints
    lag: Ints
    max_lag: Ints
    is_last: Ints
    option_at: Ints
    option_machine: Ints
    option_time: Ints
    blocks: Ints


class Orders(NamedTuple):
    """Machine `m` does `queue[m, :length[m]]`. `by_head[:placed[0]]` lists them all by `head`."""

    option: Ints
    queue: Ints
    length: Ints
    head: Ints
    by_head: Ints
    placed: Ints


class Graph(NamedTuple):
    """Each node has up to four arcs. `path[v, w]` is the longest path, and the last column of
    `path` is the one to the end of all work."""

    target: Ints
    weight: Ints
    path: NDArray[np.int32]
    stamp: Ints


def routes_of(shop: JobShopInstance) -> Routes:
    step, lags = int(shop.time.step), np.zeros((2, shop.size), np.int64)
    for i, _, lag, max_lag, _ in shop.arcs:
        lags[:, i] = lag // step, min(max_lag // step, 2 * LONGEST_PATH)

    def ints(values: object) -> Ints:
        return np.array(values, np.int64)

    return Routes(
        first=ints([0, *accumulate(map(len, shop.of_job))]),
        release=np.maximum(ints(shop.releases), shop.setups) // step,
        setup=ints(shop.setups) // step,
        lag=lags[0],
        max_lag=lags[1],
        is_last=ints([not following for following in shop.successors]),
        option_at=ints([0, *accumulate(map(len, shop.times))]),
        option_machine=ints([m for times in shop.times for m in times]),
        option_time=ints([time for times in shop.times for time in times.values()]) // step,
        blocks=ints([not machine.buffer for machine in shop.machines]),
    )


def empty_orders(routes: Routes) -> Orders:
    size, machines = len(routes.release), len(routes.blocks)
    queue = np.zeros((machines, np.bincount(routes.option_machine).max()), np.int64)
    option, head, by_head = (np.zeros(size, np.int64) for _ in range(3))
    return Orders(option, queue, np.zeros(machines, np.int64), head, by_head, np.zeros(1, np.int64))


def empty_graph(size: int) -> Graph:
    target, weight = (np.zeros((size, 4), np.int64) for _ in range(2))
    return Graph(target, weight, np.zeros((size, size + 1), np.int32), np.zeros(size, np.int64))


@inline
def leaving(routes: Routes, orders: Orders, i: int) -> tuple[int, int]:
    """The part leaves its machine so long after that node."""
    o = orders.option[i]
    if routes.blocks[routes.option_machine[o]] and not routes.is_last[i]:
        return i + 1, 0
    return i, routes.option_time[o]


@inline
def connect(routes: Routes, orders: Orders, graph: Graph) -> None:
    target, weight = graph.target, graph.weight
    for v in orders.by_head[: orders.placed[0]]:
        target[v, _OWN_MACHINE] = target[v, _LEFT_MACHINE] = target[v, _MAX_LAG] = NONE
        target[v, _ROUTE] = NONE if routes.is_last[v] else v + 1
        weight[v, _ROUTE] = routes.option_time[orders.option[v]] + routes.lag[v]
        if v and not routes.is_last[v - 1] and routes.max_lag[v - 1] <= LONGEST_PATH:
            target[v, _MAX_LAG] = v - 1
            weight[v, _MAX_LAG] = -routes.option_time[orders.option[v - 1]] - routes.max_lag[v - 1]
    for m in range(len(orders.length)):
        for k in range(1, orders.length[m]):
            i, following = orders.queue[m, k - 1], orders.queue[m, k]
            v, after = leaving(routes, orders, i)
            slot = _OWN_MACHINE if v == i else _LEFT_MACHINE
            target[v, slot], weight[v, slot] = following, after + routes.setup[following]


@inline
def longest_from_start(routes: Routes, orders: Orders, graph: Graph) -> int:
    """Set the heads, by passes in the order of the old ones. Returns the makespan, or `NONE` if
    they do not settle."""
    head, nodes, pending = orders.head, orders.by_head[: orders.placed[0]], graph.stamp
    for v in nodes:
        head[v], pending[v] = routes.release[v], 1
    for _ in range(len(nodes) + 1):
        is_settled, makespan = True, 0
        for v in nodes:
            makespan = max(makespan, head[v] + routes.option_time[orders.option[v]])
            if pending[v]:
                pending[v] = 0
                for a in range(4):
                    w = graph.target[v, a]
                    if w != NONE and head[v] + graph.weight[v, a] > head[w]:
                        head[w], pending[w], is_settled = head[v] + graph.weight[v, a], 1, False
        if is_settled:
            sort_by_head(orders)
            return makespan
    return NONE


@inline
def sort_by_head(orders: Orders) -> None:
    nodes = orders.by_head
    for k in range(1, orders.placed[0]):
        v = nodes[k]
        while k and orders.head[nodes[k - 1]] > orders.head[v]:
            nodes[k] = nodes[k - 1]
            k -= 1
        nodes[k] = v


@inline
def longest_between(routes: Routes, orders: Orders, graph: Graph) -> None:
    """Fill in `path`, latest node first, until no row has changed since those that use it. O(n²)
    for a pass, and blocking alone needs little more than one."""
    path, stamp, clock, is_settled = graph.path, graph.stamp, 1, False
    for v in orders.by_head[: orders.placed[0]]:
        row = path[v]
        for w in range(len(row)):
            row[w] = NO_PATH
        row[v], row[len(row) - 1], stamp[v] = 0, routes.option_time[orders.option[v]], 1
    seen = 0
    while not is_settled:
        is_settled, began = True, clock
        for k in range(orders.placed[0] - 1, -1, -1):
            v = orders.by_head[k]
            for a in range(4):
                w = graph.target[v, a]
                is_news = w != NONE and w != v and stamp[w] > seen
                if is_news and seen and stamp[w] <= began and orders.head[w] > orders.head[v]:
                    continue  # It had already changed when the last pass came here.
                if is_news and _extend(path[v], path[w], np.int32(graph.weight[v, a])):
                    clock += 1
                    stamp[v], is_settled = clock, False
        seen = began


@inline
def _extend(row: NDArray[np.int32], further: NDArray[np.int32], weight: np.int32) -> bool:
    """Written without branches, so that it is compiled to vector instructions."""
    changes, none = np.int32(0), np.int32(NO_PATH)
    for w in range(len(row)):
        length = max(row[w], np.int32(further[w] + weight) if further[w] != none else none)
        changes = np.int32(changes | (length ^ row[w]))
        row[w] = length
    return bool(changes)
