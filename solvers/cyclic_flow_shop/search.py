"""Iterated greedy for the cyclic flow shop.

As in Taillard's acceleration, the paths up to each place and on from it are worked out once, so
that trying a job at all places costs O(nm²): as much as timing one order.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from shopwright.models.cyclic_flow_shop.instance import Cycle, CyclicFlowShopInstance
from shopwright.solvers.core.run import Run
from shopwright.solvers.cyclic_flow_shop.stations import backward, forward, identity, most_places
from shopwright.solvers.search.kernels import Ints, draw, inline, kernel
from shopwright.solvers.search.line.iterated_greedy import (
    GreedyWorker,
    IteratedGreedy,
    State,
    next_job,
    put,
)

_WORST = 2**62


class _Paths(NamedTuple):
    """`heads[k]` is after the first k jobs, and `tails[k]` before the last k."""

    times: Ints
    blocks: Ints
    heads: Ints
    tails: Ints
    trial: Ints
    scratch: Ints


@kernel
def _advance(paths: _Paths, temperature: float, state: State, insertions: int) -> None:
    for _ in range(insertions):
        length, moving = next_job(state, temperature)
        place, cycle_time = _best_place(paths, state.sequence, length, state.rng)
        put(state, place, cycle_time, moving)


@inline
def _best_place(paths: _Paths, sequence: Ints, length: int, rng: Ints) -> tuple[int, int]:
    times, blocks, heads, tails, trial, scratch = paths
    for k in range(length):
        forward(times[sequence[k]], blocks, heads[k], heads[k + 1], scratch)
        backward(times[sequence[length - 1 - k]], blocks, tails[k + 1], tails[k], scratch)
    place, best, ties = 0, _WORST, 0
    for k in range(min(1, length), length + 1):
        forward(times[sequence[length]], blocks, heads[k], trial, scratch)
        tail, cycle_time = tails[length - k], 0
        for i in range(len(blocks)):
            for s in range(len(blocks)):
                cycle_time = max(cycle_time, trial[i, s] + tail[i, s])
        if cycle_time <= best:
            ties = ties + 1 if cycle_time == best else 1
            if ties == 1 or draw(rng, ties) == 0:
                place, best = k, cycle_time
    return place, best


def iterated_greedy(line: CyclicFlowShopInstance, run: Run[Cycle]) -> IteratedGreedy[Cycle]:
    """The kernel's jobs are copies. It shortens long buffers, so its values may be too high."""
    by_type, blocks = line.with_stations(most_places(line))
    times, stations, types = by_type[line.part_set], len(blocks), line.part_set

    def worker(seed: int) -> GreedyWorker:
        heads, tails = (identity(line.count + 1, stations) for _ in range(2))
        paths = _Paths(times, blocks, heads, tails, heads[0].copy(), np.zeros(stations, np.int64))
        advance = partial(_advance, paths, 0.04 * float(line.times.mean()))
        return GreedyWorker(advance, line.count, 2 * line.count * stations**2, seed)

    def to_copies(plan: Cycle) -> Any:
        return np.argsort(np.argsort(plan.jobs, kind="stable")).tolist()

    return IteratedGreedy(run, worker, to_copies, lambda own: line.evaluate(types[c] for c in own))
