"""The cheapest windows that begin with each job, by branch and bound.

A window's reduced cost is its cost, less a price for each job after the first at its position.
The cost of a window is at least the sum of the costs of its parts, so the cheapest walk over pairs
of jobs bounds what is still to come.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.search.blocking.paths import (
    NO_RESTART,
    Stations,
    Weights,
    begin,
    blank_paths,
    cost,
    extend,
    measure,
)
from shopwright.solvers.search.kernels import Ints, copy, inline, kernel
from shopwright.solvers.search.tree.compiled import add_child, depth_first
from shopwright.solvers.search.tree.depth_first import CUTOFF, DEPTH, Stack

FAR = 2**61
FIRST, WORK = range(2)


class Pool(NamedTuple):
    """For each first job, the cheapest windows found: their `jobs`, their `lengths` as `measure`
    gives them, and their `reduced` costs. Places without a window cost `FAR`."""

    jobs: Ints
    lengths: Ints
    reduced: Ints


class Pricing(NamedTuple):
    """`pairs[j, k]` is the cost of k behind j. `onward[position, j]` is the least reduced cost of
    the pairs from j on, with j's own price taken off. `left` counts the copies not in `window`."""

    stations: Stations
    copies: Ints
    weights: Weights
    prices: Ints
    pool: Pool
    pairs: Ints
    onward: Ints
    window: Ints
    left: Ints
    paths: Ints
    lengths: Ints
    counters: Ints
    progress: Ints


def pricing_for(
    stations: Stations, copies: Ints, weights: Weights, prices: Ints, kept: int, stack: Stack
) -> Pricing:
    """With an empty pool. `prices` has a row for each position in a window."""
    (size, jobs), machines = prices.shape, len(stations.machines)
    pool = Pool(
        np.zeros((jobs, kept, size), np.int64),
        np.zeros((jobs, kept, machines, 4), np.int64),
        np.full((jobs, kept), FAR, np.int64),
    )
    return Pricing(
        *(stations, copies, weights, prices, pool),
        pairs=np.zeros((jobs, jobs), np.int64),
        onward=np.zeros_like(prices),
        window=np.zeros(size, np.int64),
        left=copies.copy(),
        paths=blank_paths(stations, size),
        lengths=np.zeros((machines, 4), np.int64),
        counters=stack.counters,
        progress=np.zeros(2, np.int64),
    )


@kernel
def cost_pairs(pricing: Pricing, start: int, stop: int) -> None:
    """Fill these rows of `pairs`. O(nm) a row."""
    stations, paths = pricing.stations, pricing.paths
    for j in range(start, stop):
        begin(stations, j, paths[0])
        for k in range(len(pricing.pairs)):
            down = len(stations.holds) if j == stations.restart else 1
            extend(stations, k, paths[0], paths[1], down, 1)
            measure(stations, j, k, paths[1], pricing.lengths)
            pricing.pairs[j, k] = cost(pricing.weights, j, k, pricing.lengths)
        if pricing.copies[j] == 1:
            pricing.pairs[j, j] = FAR


def restart_pricing(pricing: Pricing) -> None:
    """After a change of the prices or of `pairs`."""
    pricing.onward[-1] = -pricing.prices[-1]
    for position in range(len(pricing.prices) - 2, 0, -1):
        walks = (pricing.pairs + pricing.onward[position + 1]).min(axis=1)
        pricing.onward[position] = walks - pricing.prices[position]
    pricing.progress[FIRST] = 0


@kernel
def price(pricing: Pricing, stack: Stack, work: int) -> bool:
    """Time about `work` operations, and return whether the pool now has the cheapest windows."""
    progress = pricing.progress
    progress[WORK] = 0
    while progress[FIRST] < len(pricing.copies) and progress[WORK] < work:
        if depth_first(pricing, stack, 1, _branch, _descend):
            progress[FIRST] += 1
            stack.counters[DEPTH] = 0
    return bool(progress[FIRST] == len(pricing.copies))


@inline
def reduced_cost(weights: Weights, prices: Ints, window: Ints, lengths: Ints) -> int:
    total = cost(weights, window[0], window[len(window) - 1], lengths)
    for position in range(1, len(window)):
        total -= prices[position, window[position]]
    return total


@inline
def _branch(pricing: Pricing, depth: int, _cutoff: int, _round: int, children: Ints) -> int:
    """Whole windows go straight to the pool, whose dearest window is the cutoff."""
    window, left, so_far = pricing.window, pricing.left, 0
    if depth == 0:
        _begin_first(pricing)
    else:
        measure(pricing.stations, window[0], window[depth], pricing.paths[depth], pricing.lengths)
        so_far = reduced_cost(pricing.weights, pricing.prices, window[: depth + 1], pricing.lengths)
    for job in window[: depth + 1]:
        left[job] -= 1
    pairs, onward, count = pricing.pairs[window[depth]], pricing.onward[depth + 1], 0
    for job in range(len(left)):
        bound = so_far + pairs[job] + onward[job]
        if bound < pricing.counters[CUTOFF] and left[job]:
            if depth + 2 < len(window):
                count = add_child(children, count, job, bound, 0)
            else:
                _descend(pricing, depth, job)
                _keep_if_cheap(pricing)
    for job in window[: depth + 1]:
        left[job] += 1
    pricing.progress[WORK] += len(left)
    return count


@inline
def _descend(pricing: Pricing, depth: int, job: int) -> bool:
    stations, window = pricing.stations, pricing.window
    window[depth + 1], moments = job, len(stations.holds)
    down, up = depth + 1, len(window) - depth - 1
    if stations.restart != NO_RESTART:
        # A restart ahead needs the paths to the end of the line, and one behind leads to its start.
        up = moments if up > 1 else up
        for earlier in window[: depth + 1]:
            down = moments if earlier == stations.restart else down
    extend(stations, job, pricing.paths[depth], pricing.paths[depth + 1], down, up)
    pricing.progress[WORK] += moments * (min(moments, down + up) + 8)
    return False


@inline
def _begin_first(pricing: Pricing) -> None:
    """The windows in the pool stay there at their new costs, and give a cutoff from the start."""
    pool, first = pricing.pool, pricing.progress[FIRST]
    pricing.window[0], reduced = first, pool.reduced[first]
    begin(pricing.stations, first, pricing.paths[0])
    for k in range(len(reduced)):
        if reduced[k] < FAR:
            window, lengths = pool.jobs[first, k], pool.lengths[first, k]
            reduced[k] = reduced_cost(pricing.weights, pricing.prices, window, lengths)
    pricing.counters[CUTOFF] = reduced[_dearest(reduced)]


@inline
def _keep_if_cheap(pricing: Pricing) -> None:
    window, pool, lengths = pricing.window, pricing.pool, pricing.lengths
    first, last = window[0], len(window) - 1
    measure(pricing.stations, first, window[last], pricing.paths[last], lengths)
    own = reduced_cost(pricing.weights, pricing.prices, window, lengths)
    if own >= pricing.counters[CUTOFF]:
        return
    reduced = pool.reduced[first]
    for k in range(len(reduced)):
        if reduced[k] == own and _are_equal(pool.jobs[first, k], window):
            return
    place = _dearest(reduced)
    reduced[place] = own
    copy(window, pool.jobs[first, place])
    for k in range(len(lengths)):
        copy(lengths[k], pool.lengths[first, place, k])
    pricing.counters[CUTOFF] = reduced[_dearest(reduced)]


@inline
def _dearest(reduced: Ints) -> int:
    place = 0
    for k in range(len(reduced)):
        place = k if reduced[k] > reduced[place] else place
    return place


@inline
def _are_equal(one: Ints, other: Ints) -> bool:
    differences = 0
    for k in range(len(one)):
        differences += one[k] != other[k]
    return differences == 0
