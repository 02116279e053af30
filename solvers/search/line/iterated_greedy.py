"""Iterated greedy over a sequence of jobs (Ruiz and Stützle 2007).

Take a few jobs out, put each back at its best place, move single jobs until none gains, and
accept the outcome by Metropolis's rule. Putting all jobs into an empty sequence is NEH. A kind
supplies the kernel, which calls `next_job`, finds the best place for that job, and calls `put`. An
insertion costs what finding the place does; the rest is O(n).
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Generic, NamedTuple

import numpy as np

from shopwright.models.core.instance import P
from shopwright.models.core.times import Exact
from shopwright.models.line.instance import Permutation
from shopwright.solvers.core.portfolio import batches
from shopwright.solvers.core.run import Run
from shopwright.solvers.search.annealing import allowed_rise
from shopwright.solvers.search.kernels import Ints, copy, draw, inline

_WORST = 2**62
_REMOVED = 4
# Operations timed in one call to the kernel: about 10 ms.
_WORK_PER_STEP = 5_000_000

_LENGTH, _COST, _TRIED, _CURSOR, _ACCEPTED, _BEST = range(6)


class State(NamedTuple):
    """`sequence[:length]` is placed, and the other jobs wait to be inserted. `visits` is the order
    in which the local search moves single jobs."""

    sequence: Ints
    accepted: Ints
    best: Ints
    visits: Ints
    counters: Ints
    rng: Ints


@inline
def next_job(state: State, temperature: float) -> tuple[int, bool]:
    """Make `sequence[length]` the job to insert next. Returns `length`, and whether the job is
    being moved by the local search rather than put back after a destruction.

    Each insertion is a step of its own, so that a large shop can be left at any time.
    """
    counters, count = state.counters, len(state.sequence)
    moving = counters[_LENGTH] == count
    if moving and counters[_TRIED] >= count:
        _accept_and_destroy(state, temperature)
        moving = False
    elif moving:
        counters[_CURSOR] = (counters[_CURSOR] + 1) % count
        position = 0
        while state.sequence[position] != state.visits[counters[_CURSOR]]:
            position += 1
        _take_out(state, position)
    return counters[_LENGTH], moving


@inline
def put(state: State, place: int, cost: int, moving: bool) -> None:
    sequence, counters, length = state.sequence, state.counters, state.counters[_LENGTH]
    job = sequence[length]
    for k in range(length, place, -1):
        sequence[k] = sequence[k - 1]
    sequence[place] = job
    counters[_TRIED] = counters[_TRIED] + 1 if moving and cost >= counters[_COST] else 0
    counters[_LENGTH], counters[_COST] = length + 1, cost
    if length + 1 == len(sequence) and cost < counters[_BEST]:
        counters[_BEST] = cost
        copy(sequence, state.best)


@inline
def _take_out(state: State, position: int) -> None:
    sequence, last = state.sequence, state.counters[_LENGTH] - 1
    job = sequence[position]
    for k in range(position, last):
        sequence[k] = sequence[k + 1]
    sequence[last] = job
    state.counters[_LENGTH] = last


@inline
def _accept_and_destroy(state: State, temperature: float) -> None:
    counters, visits = state.counters, state.visits
    if counters[_COST] - counters[_ACCEPTED] <= allowed_rise(state.rng, temperature):
        counters[_ACCEPTED] = counters[_COST]
        copy(state.sequence, state.accepted)
    else:
        copy(state.accepted, state.sequence)
    for _ in range(min(_REMOVED, len(visits))):
        _take_out(state, draw(state.rng, counters[_LENGTH]))
    for k in range(len(visits)):
        other = draw(state.rng, k + 1)
        visits[k], visits[other] = visits[other], visits[k]


class GreedyWorker:
    """One thread's iterated greedy."""

    def __init__(self, advance: Callable[..., None], count: int, work: int, seed: int) -> None:
        """`advance` is a kernel that makes so many insertions, each of which costs `work`."""
        sequence, accepted, best, visits = (np.arange(count, dtype=np.int64) for _ in range(4))
        counters, rng = np.zeros(6, np.int64), np.array([seed], np.int64)
        self._state = State(sequence, accepted, best, visits, counters, rng)
        self.advance = partial(advance, self._state)
        self.step = max(1, _WORK_PER_STEP // work)

    @property
    def best(self) -> Permutation:
        """Its objective is huge until all jobs are placed."""
        return Permutation(self._state.best.tolist(), int(self._state.counters[_BEST]))

    def begin(self, order: Sequence[int], is_placed: bool = True) -> None:
        """Start afresh from `order`, or from an empty sequence with the jobs waiting in it."""
        self._state.sequence[:] = order
        # The last job is inserted in any case, which works out the cost.
        self._state.counters[:] = len(order) - 1 if is_placed else 0, _WORST, 0, 0, _WORST, _WORST


class IteratedGreedy(Generic[P]):
    """An iteration is one insertion."""

    def __init__(
        self,
        run: Run[P],
        make_worker: Callable[[int], GreedyWorker],
        to_order: Callable[[P], Sequence[int]],
        to_plan: Callable[[Sequence[int]], P | None],
        first: Sequence[int] | None = None,
    ) -> None:
        """The jobs are inserted in the order `first`; without it, the run's best is the start.

        `to_plan` gives `None` for a sequence that is not allowed.
        """
        self._run, self._make_worker, self._first = run, make_worker, first
        self._to_order, self._to_plan = to_order, to_plan

    def load(self) -> None:
        self._make_worker(0).advance(0)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        run, greedy = self._run, self._make_worker(self._run.seed_for(number))
        seen = run.best if self._first is None else None
        if seen is None:
            greedy.begin(self._first or (), is_placed=False)
        else:
            greedy.begin(self._to_order(seen))
        offered = _WORST
        value: Exact | float = math.inf
        for done, insertions in batches(greedy.step, iterations):
            greedy.advance(insertions)
            if (own := greedy.best).objective < offered:
                offered = own.objective
                if (plan := self._to_plan(own.jobs)) is not None:
                    run.offer(plan)
                    seen, value = plan if run.best is plan else seen, plan.objective
            # A better sequence from another search is taken up once, as a new start.
            best = run.best
            if best and best is not seen and offered < _WORST and best.objective < value:
                greedy.begin(self._to_order(seen := best))
            yield done + insertions
