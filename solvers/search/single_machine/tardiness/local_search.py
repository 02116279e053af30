"""Iterated local search with insertions and swaps, for a schedule to start the proof from.

An iteration makes the best move of the job at one position, in about O(n). At a local optimum that
is no worse than the last, the search goes on from there, and otherwise from the last. Either way a
few random swaps come first.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from shopwright.solvers.core.portfolio import batches
from shopwright.solvers.search.kernels import Ints, copy, draw, inline, kernel
from shopwright.solvers.search.single_machine.tardiness.cost import cost
from shopwright.solvers.search.single_machine.tardiness.instance import Jobs

_COST, _BEST, _POSITION, _FAILURES = range(4)
_RANDOM_SWAPS = 6
_REACH = 30
"""Of a random swap, in positions."""
# Positions looked at in one call to the kernel: a few milliseconds.
_WORK_PER_STEP = 300_000


class _Walk(NamedTuple):
    """`ends` are by position in `order`."""

    order: Ints
    ends: Ints
    best: Ints
    counters: Ints
    rng: Ints


class LocalSearch:
    """Each worker starts from the order that `start` gives, and hands better ones to `offer`."""

    def __init__(
        self,
        jobs: Jobs,
        start: Callable[[], Ints],
        offer: Callable[[list[int]], None],
        seed_for: Callable[[int], int],
    ) -> None:
        self._jobs, self._start, self._offer, self._seed_for = jobs, start, offer, seed_for

    def load(self) -> None:
        _advance(self._jobs, self._walk(0), 0)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        walk = self._walk(number)
        for done, count in batches(max(1, _WORK_PER_STEP // len(walk.order)), iterations):
            before = walk.counters[_BEST]
            _advance(self._jobs, walk, count)
            if walk.counters[_BEST] < before:
                self._offer(walk.best.tolist())
            yield done + count

    def _walk(self, number: int) -> _Walk:
        order, counters = self._start(), np.array([0, 2**62, 0, 0], np.int64)
        rng = np.array([self._seed_for(number)], np.int64)
        return _Walk(order.copy(), np.zeros_like(order), order.copy(), counters, rng)


@kernel
def _advance(jobs: Jobs, walk: _Walk, count: int) -> None:
    counters, size = walk.counters, len(walk.order)
    _time(jobs, walk)
    for _ in range(count):
        counters[_POSITION] = (counters[_POSITION] + 1) % size
        is_changed = _insert(jobs, walk, counters[_POSITION]) or _swap(
            jobs, walk, counters[_POSITION]
        )
        counters[_FAILURES] = 0 if is_changed else counters[_FAILURES] + 1
        if is_changed or counters[_FAILURES] == size:
            _time(jobs, walk)
            if counters[_COST] <= counters[_BEST]:
                counters[_BEST] = counters[_COST]
                copy(walk.order, walk.best)
        if counters[_FAILURES] == size:
            _perturb(walk)
            _time(jobs, walk)


@inline
def _time(jobs: Jobs, walk: _Walk) -> None:
    now = total = 0
    for position in range(len(walk.order)):
        now = walk.ends[position] = now + jobs.times[walk.order[position]]
        total += cost(jobs, walk.order[position], now)
    walk.counters[_COST] = total


@inline
def _perturb(walk: _Walk) -> None:
    order, size = walk.order, len(walk.order)
    copy(walk.best, order)
    for _ in range(1 + draw(walk.rng, _RANDOM_SWAPS)):
        a = draw(walk.rng, size)
        b = (a + 1 + draw(walk.rng, _REACH)) % size
        order[a], order[b] = order[b], order[a]
    walk.counters[_FAILURES] = 0


@inline
def _insert(jobs: Jobs, walk: _Walk, origin: int) -> bool:
    order, ends = walk.order, walk.ends
    job, target, least = order[origin], origin, 0
    for by in (1, -1):
        change, end = -cost(jobs, job, ends[origin]), ends[origin]
        for k in range(origin + by, len(order) if by == 1 else -1, by):
            other = order[k]
            change += cost(jobs, other, ends[k] - by * jobs.times[job]) - cost(jobs, other, ends[k])
            end += by * jobs.times[other]
            if change + cost(jobs, job, end) < least:
                target, least = k, change + cost(jobs, job, end)
    by = 1 if origin < target else -1
    for k in range(origin, target, by):
        order[k] = order[k + by]
    order[target] = job
    return least < 0


@inline
def _swap(jobs: Jobs, walk: _Walk, first: int) -> bool:
    """With a later job. Those between change by at least their shift times their late weight."""
    order, ends = walk.order, walk.ends
    job, target, least, late_weight = order[first], first, 0, 0
    for last in range(first + 1, len(order)):
        other = order[last]
        shift = jobs.times[other] - jobs.times[job]
        change = cost(jobs, job, ends[last]) - cost(jobs, job, ends[first])
        change += cost(jobs, other, ends[first] + shift) - cost(jobs, other, ends[last])
        if change + shift * late_weight < least:
            for k in range(first + 1, last):
                change += cost(jobs, order[k], ends[k] + shift) - cost(jobs, order[k], ends[k])
            if change < least:
                target, least = last, change
        late_weight += jobs.weights[other] * (ends[last] > jobs.dues[other])
    order[first], order[target] = order[target], job
    return least < 0
