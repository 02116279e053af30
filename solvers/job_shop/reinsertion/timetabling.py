"""Annealing on the order in which rigid jobs take their earliest starts.

A job that cannot wait has a fixed shape, so two jobs clash for some differences between their
starts, whatever the others do. Some schedules follow from no order, and rounds therefore take
turns between the shop and its mirror image in time. O(n^2 m) a move.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.run import Run
from shopwright.solvers.search.annealing import allowed_rise, cooled
from shopwright.solvers.search.kernels import Ints, copy, draw, inline, kernel

# Pairs of operations compared in one call to the kernel: about 20 ms.
_WORK_PER_STEP = 5_000_000
# In mean processing times, at the start and at the end of a round.
_TEMPERATURES = 1.5, 0.6
# Moves in a round, for each pair of jobs.
_ROUND = 100
_CURRENT, _TRIAL, _BEST = range(3)


class _Clashes(NamedTuple):
    """Job `j` may not start more than `low[k, j, c]` and less than `high[k, j, c]` after job `k`.
    These ranges are sorted. A job starts with its first setup."""

    low: Ints
    high: Ints
    length: Ints
    release: Ints


class _State(NamedTuple):
    """The current, the trial and the best solution. `start` goes by the place in the order."""

    order: Ints
    start: Ints
    makespan: Ints
    random: Ints


class Timetabling:
    def __init__(self, shop: JobShopInstance, run: Run[Schedule]) -> None:
        self._shop, self._run = shop, run
        times, setups, jobs = np.array(shop.shortest), np.array(shop.setups), np.array(shop.jobs)
        self._machines = [next(iter(own)) for own in shop.times]
        self._offsets = np.zeros(shop.size, np.int64)
        for i, k, lag, *_ in shop.arcs:
            self._offsets[k] = self._offsets[i] + times[i] + lag
        ahead, release = (np.zeros(len(shop.job_names), np.int64) for _ in range(2))
        np.maximum.at(ahead, jobs, setups - self._offsets)
        self._offsets += ahead[jobs]
        np.maximum.at(release, jobs, shop.releases - self._offsets)
        begin, end = np.zeros((2, len(release), len(shop.machines)), np.int64)
        begin[jobs, self._machines] = self._offsets - setups
        end[jobs, self._machines] = self._offsets + times
        self._views = [_clashes(begin, end, release)]
        if not release.any():
            length = end.max(axis=1, keepdims=True)
            self._views.append(_clashes(length - end, length - begin, release))

    def load(self) -> None:
        _anneal(self._views[0], self._state(0), 0, 0.0)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        run, jobs, done = self._run, len(self._shop.job_names), 0
        state, length = self._state(number), _ROUND * jobs**2
        step = max(1, _WORK_PER_STEP // (jobs * self._shop.size + 100))
        hot, cold = (share * float(np.mean(self._shop.shortest)) for share in _TEMPERATURES)
        for round_ in count(number):
            view, state.makespan[:] = round_ % len(self._views), NEVER
            for made in range(0, length, step):
                moves = step if iterations is None else min(step, iterations - done)
                if not moves:
                    return
                progress = max(made / length, run.progress(done, iterations))
                _anneal(self._views[view], state, moves, cooled(progress, hot, cold))
                if run.best is None or state.makespan[_BEST] < run.best.objective:
                    self._offer(state, is_mirrored=view == 1)
                yield (done := done + moves)

    def _state(self, worker: int) -> _State:
        length = self._views[0].length
        order = np.tile(np.argsort(-length, kind="stable").astype(np.int64), (3, 1))
        random = np.array([self._run.seed_for(worker)])
        return _State(order, np.zeros_like(order), np.full(3, NEVER, np.int64), random)

    def _offer(self, state: _State, is_mirrored: bool) -> None:
        shop, begins = self._shop, state.start[_BEST][np.argsort(state.order[_BEST])]
        if is_mirrored:
            begins = state.makespan[_BEST] - begins - self._views[0].length
        starts = (begins[shop.jobs] + self._offsets).tolist()
        if schedule := shop.retimed(shop.timeline(Schedule(self._machines, starts, 0))):
            self._run.offer(schedule)


def _clashes(begin: Ints, end: Ints, release: Ints) -> _Clashes:
    """From when to when each job holds each machine; for no time if it does not visit it."""
    is_shared = (begin < end)[:, None] & (begin < end)
    low = np.where(is_shared, begin[:, None] - end, NEVER)
    by_low = low.argsort(axis=2)
    low, high = (np.take_along_axis(own, by_low, 2) for own in (low, end[:, None] - begin))
    return _Clashes(np.ascontiguousarray(low), np.ascontiguousarray(high), end.max(axis=1), release)


@kernel
def _anneal(clashes: _Clashes, state: _State, moves: int, temperature: float) -> None:
    """A move puts a job elsewhere in the order, or swaps two. A makespan of `NEVER` is untimed."""
    order, jobs = state.order[_TRIAL], len(clashes.length)
    for _ in range(moves):
        copy(state.order[_CURRENT], order)
        a, b = draw(state.random, jobs), draw(state.random, jobs)
        _move(order, a, b, draw(state.random, 3) == 0)
        kept = min(a, b) if state.makespan[_CURRENT] < NEVER else 0
        limit = state.makespan[_CURRENT] + int(allowed_rise(state.random, temperature))
        state.makespan[_TRIAL] = _timetable(clashes, state, kept, limit)
        if state.makespan[_TRIAL] <= limit:
            _sort_by_start(order, state.start[_TRIAL])
            _keep_trial(state, _CURRENT)
            if state.makespan[_TRIAL] < state.makespan[_BEST]:
                _keep_trial(state, _BEST)


@inline
def _move(order: Ints, origin: int, target: int, is_swap: bool) -> None:
    job, direction = order[origin], 1 if origin < target else -1
    if is_swap:
        order[origin] = order[target]
    else:
        for place in range(origin, target, direction):
            order[place] = order[place + direction]
    order[target] = job


@inline
def _timetable(clashes: _Clashes, state: _State, kept: int, limit: int) -> int:
    """The trial's makespan, or one above `limit`. The first `kept` jobs start as they do now."""
    order, start, makespan = state.order[_TRIAL], state.start[_TRIAL], 0
    for place in range(len(order)):
        is_kept = place < kept
        start[place] = (
            state.start[_CURRENT, place] if is_kept else _earliest(clashes, order, start, place)
        )
        makespan = max(makespan, start[place] + clashes.length[order[place]])
        if makespan > limit:
            break
    return makespan


@inline
def _earliest(clashes: _Clashes, order: Ints, start: Ints, place: int) -> int:
    """Goes round the jobs before `place` until none of them puts this one off."""
    j = order[place]
    time, other, clear = clashes.release[j], 0, 0
    while clear < place:
        k, gap, clear = order[other], time - start[other], clear + 1
        for c in range(clashes.low.shape[2] if gap < clashes.length[k] else 0):
            if clashes.low[k, j, c] >= gap:
                break
            if gap < clashes.high[k, j, c]:
                gap, clear = clashes.high[k, j, c], 1
        time, other = start[other] + gap, other + 1 if other + 1 < place else 0
    return int(time)


@inline
def _sort_by_start(order: Ints, start: Ints) -> None:
    """A job may have fitted in before others. In the order of time, a move disturbs less."""
    for last in range(1, len(order)):
        k = last
        while k and start[k - 1] > start[k]:
            order[k - 1], order[k] = order[k], order[k - 1]
            start[k - 1], start[k] = start[k], start[k - 1]
            k -= 1


@inline
def _keep_trial(state: _State, row: int) -> None:
    copy(state.order[_TRIAL], state.order[row])
    copy(state.start[_TRIAL], state.start[row])
    state.makespan[row] = state.makespan[_TRIAL]
