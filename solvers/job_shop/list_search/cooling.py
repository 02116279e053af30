"""A worker of the annealing: where it starts, and how it cools.

A few starts are annealed briefly, and the best goes on. It cools in rounds, each twice as long as
the one before; the round that the limit cuts short is cooled by the clock.
"""

from collections.abc import Iterator
from random import Random

import numpy as np

from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop.list_search.annealing import (
    BEST,
    CURRENT,
    EXCESS,
    Chain,
    anneal,
    chain_from,
)
from shopwright.solvers.job_shop.list_search.decoding import ALWAYS, Draft, decode, empty_draft
from shopwright.solvers.job_shop.list_search.energy import Scales
from shopwright.solvers.job_shop.list_search.first_list import FirstList
from shopwright.solvers.job_shop.list_search.loads import Workload
from shopwright.solvers.job_shop.list_search.objective import goal_of
from shopwright.solvers.job_shop.list_search.translation import Found, Translation

# Operations placed in one call to the kernel: about 20 ms, after which a worker can be stopped.
_WORK_PER_STEP = 80_000
_LEAST_PASSES_PER_STEP = 4
# In units. A round begins that hot if it has so many moves, and so many for each operation.
_HOT, _MOVES_TO_COOL, _MOVES_TO_COOL_EACH = 10, 100_000, 100
_COLD = 0.05
# Moves for each operation.
_TRIAL = 3
_FIRST_ROUND = 300
_MOST_STARTS = 3
_SHARE_OF_STARTS = 0.06
# At these points of a round, a worker takes over from another one that is ahead.
_MEETINGS = 0.55, 0.7, 0.8, 0.9
_STRICTER, _STRICTEST = 1.3, 1e6


class Annealer:
    """What the workers share."""

    def __init__(self, shop: JobShopInstance, translation: Translation, run: Run[Schedule]) -> None:
        self.shop, self.translation, self.run = shop, translation, run
        self.goal, project = goal_of(shop.objective), translation.project
        horizon = max(run.best.starts if run.best else shop.first_ends)
        self.workload = Workload(shop, project, horizon)
        duration = float(self.workload.time.mean())
        self.scales = Scales(shop, project, self.goal, horizon, duration)
        # Below a ceiling, only the schedule that has set it is likely to do.
        by_jobs = any(aggregate.is_weighted for aggregate in shop.objective.aggregates)
        self.orders_jobs = by_jobs and not shop.objective.ceilings

    def load(self) -> object:
        if self.orders_jobs:
            next(self.first_list(0).steps())
        return next(self.steps(0, 1))

    def first_list(self, seed: int) -> FirstList:
        return FirstList(self.shop, self.translation.project, self.workload, self.scales, seed)

    def steps(self, seed: int, iterations: int | None) -> Iterator[tuple[int, Found]]:
        """The moves so far, and the best schedule."""
        return _Worker(self, seed, iterations).steps()


class _Worker:
    def __init__(self, shared: Annealer, seed: int, iterations: int | None) -> None:
        self._shared, self._random, self._iterations = shared, Random(seed), iterations
        self._project, self._size = shared.translation.project, shared.shop.size
        self._done, self._strictness = 0, 1.0
        self._given = shared.translation.found(shared.run.best)
        self._best = self._given

    def steps(self) -> Iterator[tuple[int, Found]]:
        for _ in self._search():
            yield self._done, self._best
            if self._done == self._iterations:
                return

    def _search(self) -> Iterator[None]:
        leader = self._begin(self._given, trying=0 if self._given.value < np.inf else ALWAYS)
        self._step(*leader, _COLD, _TRIAL * self._size)
        yield
        for number in range(_MOST_STARTS * self._shared.orders_jobs):
            if number and self._progress() > _SHARE_OF_STARTS:
                break
            first = self._shared.first_list(self._seed())
            yield from first.steps()
            rival = self._begin(self._given._replace(start=first.keys()), ALWAYS)
            until = self._done + _TRIAL * self._size
            while self._done < until and self._progress() < 2 * _SHARE_OF_STARTS:
                self._step(*rival, _COLD, until - self._done)
                yield
            leader = min(leader, rival, key=lambda own: float(own[1].values[CURRENT]))
        length = _FIRST_ROUND * self._size
        while True:
            yield from self._round(*leader, length)
            leader = self._begin(self._best, 0) if self._best.value < np.inf else leader
            length *= 2

    def _round(self, draft: Draft, chain: Chain, length: int) -> Iterator[None]:
        run, began, first = self._shared.run, self._progress(), self._done
        meetings = list(_MEETINGS) if self._iterations is None else []
        while (done := self._done - first) < length:
            by_clock = max(0.0, self._progress() - began) / (1.001 - began)
            share = max(done / length, by_clock)
            if meetings and share > meetings[0]:
                del meetings[0]
                if run.best is not None and run.best.objective < self._best.value:
                    self._best = self._shared.translation.found(run.best)
                    draft, chain = self._begin(self._best, 0)
            moves = done / share if share else 0
            room = min(1, moves / _MOVES_TO_COOL, moves / (_MOVES_TO_COOL_EACH * self._size))
            temperature = _COLD + _HOT * room**0.5 * (1 - share) ** 2
            self._step(draft, chain, temperature, 1 + length // 50)
            yield

    def _step(self, draft: Draft, chain: Chain, temperature: float, moves: int) -> None:
        shared, work = self._shared, max(_WORK_PER_STEP, _LEAST_PASSES_PER_STEP * self._size)
        if self._iterations is not None:
            moves = min(moves, 1 + self._iterations // 20, self._iterations - self._done)
        energy = shared.scales.energy(temperature, self._strictness)
        self._done += anneal(self._project, shared.goal, energy, draft, chain, work, moves)
        factor = _STRICTER if chain.values[EXCESS] else 1 / _STRICTER
        self._strictness = min(_STRICTEST, max(1.0, self._strictness * factor))
        if chain.values[BEST] < self._best.value:
            self._best = Found(
                chain.values[BEST], chain.best.option.copy(), chain.best.start.copy()
            )

    def _begin(self, found: Found, trying: int) -> tuple[Draft, Chain]:
        """From a list in the order of these starts."""
        draft = empty_draft(self._project, self._seed())
        draft.plan.key[:], draft.plan.option[:] = found.start, found.option
        decode(self._project, self._shared.goal.counts, draft, 0, 1, trying)
        return draft, chain_from(draft)

    def _progress(self) -> float:
        return self._shared.run.progress(self._done, self._iterations)

    def _seed(self) -> int:
        return self._random.getrandbits(62)
