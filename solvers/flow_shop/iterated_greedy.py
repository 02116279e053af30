"""Iterated greedy for any permutation flow shop (Ruiz and Stützle 2007).

Take a few jobs out, put each back at its best place, move single jobs until none gains, and
accept the outcome by Metropolis's rule. Putting all jobs into an empty sequence is NEH.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, get_args

import numpy as np

from shopwright.models.flow_shop.instance import Line, Order
from shopwright.models.objectives import Objective
from shopwright.solvers.compiled import Ints, draw, inline, kernel
from shopwright.solvers.flow_shop.insertion import (
    Jobs,
    Scratch,
    best_place_by_tails,
    best_place_by_trial,
    scratch_for,
)
from shopwright.solvers.run import Run

_WORST = 2**62
_REMOVED = 4
# Operations timed in one call to the kernel: about 10 ms.
_WORK_PER_STEP = 5_000_000

_LENGTH, _COST, _TRIED, _CURSOR, _ACCEPTED, _BEST = range(6)


class State(NamedTuple):
    """`sequence[:length]` is placed and the rest waits its turn. `visits` orders the moves."""

    sequence: Ints
    accepted: Ints
    best: Ints
    visits: Ints
    counters: Ints
    rng: Ints


@kernel
def _advance(jobs: Jobs, scratch: Scratch, state: State, heat: float, insertions: int) -> None:
    """Make that many insertions. Each is a step, so that a large shop can be left at any time."""
    sequence, counters, count = state.sequence, state.counters, len(state.sequence)
    for _ in range(insertions):
        moving = counters[_LENGTH] == count
        if moving and counters[_TRIED] >= count:
            _accept_and_destroy(state, heat)
            moving = False
        elif moving:
            counters[_CURSOR] = (counters[_CURSOR] + 1) % count
            position = 0
            while sequence[position] != state.visits[counters[_CURSOR]]:
                position += 1
            _take_out(state, position)
        length = counters[_LENGTH]
        job = sequence[length]
        if jobs.plain:
            place, cost = best_place_by_tails(jobs.times, scratch, sequence, length, job, state.rng)
        else:
            place, cost = best_place_by_trial(jobs, scratch, sequence, length, job, state.rng)
        for k in range(length, place, -1):
            sequence[k] = sequence[k - 1]
        sequence[place] = job
        counters[_TRIED] = counters[_TRIED] + 1 if moving and cost >= counters[_COST] else 0
        counters[_LENGTH], counters[_COST] = length + 1, cost
        if length + 1 == count and cost < counters[_BEST]:
            counters[_BEST] = cost
            _copy(sequence, state.best)


@inline
def _copy(source: Ints, target: Ints) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@inline
def _take_out(state: State, position: int) -> None:
    sequence, last = state.sequence, state.counters[_LENGTH] - 1
    job = sequence[position]
    for k in range(position, last):
        sequence[k] = sequence[k + 1]
    sequence[last] = job
    state.counters[_LENGTH] = last


@inline
def _accept_and_destroy(state: State, heat: float) -> None:
    counters, visits = state.counters, state.visits
    allowed = -heat * math.log((draw(state.rng, 2**30) + 1) / 2**30)
    if counters[_COST] - counters[_ACCEPTED] <= allowed:
        counters[_ACCEPTED] = counters[_COST]
        _copy(state.sequence, state.accepted)
    else:
        _copy(state.accepted, state.sequence)
    for _ in range(min(_REMOVED, len(visits))):
        _take_out(state, draw(state.rng, counters[_LENGTH]))
    for k in range(len(visits)):
        other = draw(state.rng, k + 1)
        visits[k], visits[other] = visits[other], visits[k]


class Walker:
    """One thread's iterated greedy."""

    def __init__(self, jobs: Jobs, heat: float, seed: int) -> None:
        self._jobs, self._heat, self._scratch = jobs, heat, scratch_for(jobs)
        count = len(jobs.times)
        sequence, accepted, best, visits = (np.arange(count, dtype=np.int64) for _ in range(4))
        counters, rng = np.zeros(6, np.int64), np.array([seed], np.int64)
        self._state = State(sequence, accepted, best, visits, counters, rng)
        self.step = max(1, _WORK_PER_STEP // (jobs.times.size * (3 if jobs.plain else count)))

    @property
    def best(self) -> Order:
        """Its objective is huge until all jobs are placed."""
        return Order(self._state.best.tolist(), int(self._state.counters[_BEST]))

    def begin(self, order: Sequence[int], placed: int) -> None:
        """Start afresh with the first `placed` jobs of `order`; at least the last is inserted."""
        self._state.sequence[:] = order
        self._state.counters[:] = min(placed, len(order) - 1), _WORST, 0, 0, _WORST, _WORST

    def advance(self, insertions: int) -> None:
        _advance(self._jobs, self._scratch, self._state, self._heat, insertions)


def walker_for(line: Line, seed: int) -> Walker:
    objective = get_args(Objective).index(line.objective)
    jobs = Jobs(
        line.times, line.releases, line.dues, line.weights, objective, line.no_wait, line.is_plain
    )
    time, weight = float(line.times.mean()), float(line.weights.mean())
    heat = {
        "makespan": 0.04 * time,
        "max_lateness": 0.04 * time,
        "tardy_jobs": 0.25 * weight,
    }.get(line.objective, 0.02 * time * weight * line.jobs)
    return Walker(jobs, heat, seed)


class IteratedGreedy:
    """An iteration is one insertion."""

    def __init__(self, line: Line, run: Run[Order], first: Sequence[int]) -> None:
        """`first` is the order in which the jobs are inserted into the first sequence."""
        self._line, self._run, self._first = line, run, first

    def load(self) -> None:
        walker_for(self._line, 0).advance(0)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        run, count = self._run, self._line.jobs
        walker = walker_for(self._line, run.seed_for(number))
        walker.begin(self._first, placed=0)
        done, limit, seen = 0, _WORST if iterations is None else iterations, None
        while done < limit:
            step = min(walker.step, limit - done)
            walker.advance(step)
            done += step
            if done >= count:
                run.offer(own := walker.best)
                best = run.best
                # Another method's sequence is taken up once; after that the walk is its own.
                if best is not None and best is not seen and best.objective < own.objective:
                    walker.begin(best.jobs, placed=count)
                seen = best
            yield done
